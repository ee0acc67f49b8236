from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import airfreq
from airfreq.reports.compare_report import what_changed
from airfreq.reports.waterfall import steps_of
from airfreq.runs.bridge import CAUSES, bridge_between, shapley
from airfreq.runs.compare import compare_runs
from airfreq.runs.week_model import parameters_of
from airfreq.runs.weeks import week_of
from support import ROOT
from support.small_cases import QUICK, aircraft, flown, planned, random_traffic, rivals, write_case

#: For each what-if: its cause, and its settings for a size between 0 and 1.
WHAT_IFS = {
    "demand": ("demand", lambda size: {"what_if.demand": 0.6 + 0.3 * size}),
    "fuel": ("costs", lambda size: {"what_if.fuel": 1.1 + size}),
    "costs": ("costs", lambda size: {"what_if.costs": 0.7 + 0.2 * size}),
    "a fare": ("fares", lambda size: {"what_if.fares.AA.TPE-HKG": 0.7 + 0.15 * size}),
    "a fleet count": ("fleet", lambda size: {"what_if.fleet.AA.X": 2 + round(size)}),
    "a rival's flights": (
        "rivals",
        lambda size: {"what_if.flights.DD.TPE-HKG": 20 + int(9 * size)},
    ),
    "own flights": (
        "own schedule",
        lambda size: {"what_if.flights.AA.TPE-HKG": 45 + int(9 * size)},
    ),
    "a rival's fare": ("rivals", lambda size: {"what_if.airline_fares.DD": 0.7 + 0.1 * size}),
}


def amounts(rows, measure, by="cause"):
    return rows[rows["measure"] == measure].groupby(by)["amount"].sum()


def own_total(run, measure):
    return run.plan.loc[run.plan["airline"] == run.airline, f"{measure}_per_week"].sum()


def assert_adds_up(a, b):
    found = compare_runs(a, b)
    for measure in ("flights", "seats", "passengers", "revenue", "profit"):
        whole = own_total(b, measure) - own_total(a, measure)
        assert set(amounts(found.bridge, measure).index) == set(CAUSES)
        assert amounts(found.bridge, measure).sum() == pytest.approx(whole, abs=1e-6)
    return found


def test_shapley_values_are_the_mean_over_every_order():
    players = list("abcd")
    rng = np.random.default_rng(0)
    worth = {}

    def value(joined):
        return worth.setdefault(frozenset(joined), rng.normal(size=3))

    found = shapley(value, players)
    for player in players:
        before = [order[: order.index(player)] for order in permutations(players)]
        added = [value({*joined, player}) - value(joined) for joined in before]
        assert found[player] == pytest.approx(np.mean(added, axis=0))


@pytest.fixture(scope="module", params=[(0, "as-usual"), (1, "profit")], ids=str)
def network(request, tmp_path_factory):
    """A seeded random case, the settings that it is planned with, and its plan."""
    seed, goal = request.param
    traffic = [*random_traffic(seed), flown("DD", "TPE-HKG", 7)]
    fleet = [aircraft("AA", "X", 240, 8)]
    case = airfreq.load_case(write_case(tmp_path_factory.mktemp("case"), traffic, fleet=fleet))
    return seed, case, {"goal": goal}, planned(case, {"goal": goal}, year=2020)


@pytest.mark.parametrize("name", WHAT_IFS)
def test_where_one_what_if_differs_its_cause_is_the_largest(network, name):
    seed, case, settings, run = network
    cause, what_if = WHAT_IFS[name]
    other = planned(case, settings | what_if(np.random.default_rng(seed).random()), year=2020)
    found = assert_adds_up(run, other)
    for measure in ("passengers", "revenue", "profit"):
        parts = amounts(found.bridge, measure).abs()
        assert parts.idxmax() == cause or parts.max() < 1e-6
    # The attribution above follows from the inputs. What moved is measured, and leaves little over.
    moved = amounts(found.route_bridges, "profit", "through").abs()
    assert moved[cause] > 0
    assert moved["unexplained"] < 0.1 * moved.sum()


def test_a_bridge_run_backwards_has_the_opposite_amounts(network):
    _, case, settings, run = network
    other = planned(case, settings | {"what_if.demand": 1.3, "what_if.fuel": 1.4}, year=2020)
    there, back = assert_adds_up(run, other), assert_adds_up(other, run)
    assert there.bridge["amount"].tolist() == pytest.approx(-back.bridge["amount"], abs=1e-6)
    profit = amounts(there.bridge, "profit")
    assert there.sole_cause == ""
    assert profit["demand"] > 0 > profit["costs"]


def test_each_routes_bridge_adds_up_to_its_change_of_contribution(network):
    _, case, settings, run = network
    other = planned(
        case, settings | {"what_if.flights.AA.TPE-NRT": 0, "what_if.fuel": 2}, year=2020
    )
    first, second = (
        each.plan.query("airline == 'AA'").set_index("route")["contribution_per_week"]
        for each in (run, other)
    )
    found = compare_runs(run, other)
    by_route = amounts(found.route_bridges, "profit", "route").drop("")
    assert by_route.to_dict() == pytest.approx((second - first).to_dict())
    assert "TPE-NRT" in found.advice["route"].tolist()


@pytest.mark.parametrize("goal", ["as-usual", "profit"])
def test_the_causes_are_those_of_the_full_model_asked_in_every_order(tmp_path, goal):
    case = airfreq.load_case(write_case(tmp_path / "case", rivals()), QUICK | {"goal": goal})
    players = ["demand", "rivals", "own schedule", "fares"]
    runs = {}

    def evaluated(changed):
        own = 28 if "own schedule" in changed else 21
        rival = 24 if "rivals" in changed else 14
        rows = [("AA", own, 300), ("BB", rival, 180)]
        schedule = pd.DataFrame(rows, columns=["airline", "flights_per_week", "size"])
        schedule["seats_per_week"] = schedule["flights_per_week"] * schedule.pop("size")
        schedule.assign(origin="TPE", destination="HKG").to_csv(tmp_path / "s.csv", index=False)
        what_ifs = {
            "what_if.demand": 0.85 if "demand" in changed else 1,
            "what_if.airline_fares": {"AA": 1.1 if "fares" in changed else 1, "BB": 1},
        }
        run = airfreq.evaluate(case, tmp_path / "s.csv", year=2019, overrides=what_ifs)
        runs[len(changed)] = run
        return np.array([own_total(run, "profit")])

    true = {cause: float(value[0]) for cause, value in shapley(evaluated, players).items()}
    found = amounts(compare_runs(runs[0], runs[4]).bridge, "profit")
    scale = sum(map(abs, true.values()))
    assert found[players].to_dict() == pytest.approx(true, abs=0.03 * scale)


def test_dearer_fuel_on_the_same_schedule_costs_its_part_of_the_fuel_bill(tmp_path):
    case = write_case(tmp_path, rivals())
    fixed = {"what_if.fixed_airlines": ["AA", "BB", "CC"]}
    run, dearer = planned(case, fixed), planned(case, fixed | {"what_if.fuel": 1.5})
    bill = run.tables["accounts"].set_index(["airline", "schedule"])["fuel_per_week"]["AA", "plan"]
    moved = amounts(compare_runs(run, dearer).route_bridges, "profit", "through")
    assert moved["costs"] == pytest.approx(-0.5 * bill)


@pytest.mark.parametrize("linear", [False, True])
def test_larger_aircraft_at_the_same_prices_are_no_change_of_costs(tmp_path, linear):
    fleet = [aircraft("AA", "S", 140, 9), aircraft("AA", "L", 190, 9)]
    folder = write_case(tmp_path / "case", [flown("AA", "TPE-SIN", 14, 140)], fleet=fleet)
    case = airfreq.load_case(folder, QUICK | {"supply.linear_cost": linear})

    def flown_with(size):
        route = {"origin": "TPE", "destination": "SIN", "airline": "AA", "flights_per_week": 14}
        pd.DataFrame([route | {"seats_per_week": 14 * size}]).to_csv(
            tmp_path / "s.csv", index=False
        )
        return airfreq.evaluate(case, tmp_path / "s.csv", year=2019)

    small, large = flown_with(140), flown_with(190)
    # As in a review, the bridge is not told that the prices are the same.
    rows = bridge_between(week_of(small), week_of(large), "AA", parameters_of(small, large))
    profit = amounts(rows[rows["route"] == "TPE-SIN"], "profit")
    assert abs(profit["costs"]) < 0.005 * own_total(small, "cost")


def test_more_aircraft_that_do_not_fly_cost_their_ownership(tmp_path):
    fleet = [aircraft("AA", "X", 260, 9)]
    case = write_case(tmp_path, rivals(), fleet=fleet)
    run, more = (
        planned(case),
        planned(case, {"what_if.fleet.AA.X": 11, "what_if.fares.AA.TPE-SIN": 1.1}),
    )
    each = run.tables["fleet"].set_index("aircraft").loc["X", "ownership_per_aircraft_per_week"]
    assert amounts(compare_runs(run, more).bridge, "profit")["fleet"] == pytest.approx(-2 * each)


@pytest.mark.parametrize("release", ["format-1", "format-2"])
def test_a_stored_run_of_each_release_has_a_bridge_to_one_of_today(release):
    folder = ROOT / "tests" / "fixtures" / release
    today = airfreq.plan(folder / "case", seasons=False, overrides=QUICK | {"what_if.demand": 1.5})
    found = assert_adds_up(airfreq.load_run(folder / "run"), today)
    assert amounts(found.bridge, "passengers").idxmax() == "demand"


def test_a_what_if_is_not_the_sole_cause_between_runs_of_different_code(network):
    _, case, settings, run = network
    dearer = planned(case, settings | {"what_if.fuel": 1.2}, year=2020)
    earlier = {name: value for name, value in run.info["settings"].items() if name != "seasons"}
    old = replace(run, info=run.info | {"settings": earlier})
    assert (compare_runs(run, dearer).sole_cause, compare_runs(old, dearer).sole_cause) == (
        "costs",
        "",
    )


def test_a_sole_cause_is_named_once_and_its_parts_are_what_it_worked_through(network):
    _, case, settings, run = network
    found = compare_runs(run, planned(case, settings | {"what_if.fuel": 1.2}, year=2020))
    cause, parts = what_changed(found).split("through")
    assert cause.count(found.sole_cause) == 1
    assert steps_of(found.route_bridges, "profit", "through").abs().idxmax() in parts


def test_nothing_explains_the_difference_between_two_airlines(network):
    run = network[-1]
    found = assert_adds_up(run, replace(run, info=run.info | {"airline": "DD"}))
    assert set(found.bridge.loc[found.bridge["amount"] != 0, "cause"]) == {"unexplained"}
