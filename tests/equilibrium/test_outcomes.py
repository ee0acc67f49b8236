import itertools

import numpy as np
import pytest

import airfreq
from airfreq.airlines import unknowns
from airfreq.airlines.gain_range import Range
from airfreq.airlines.world import base_world
from airfreq.network.plan import base_plan
from support.hubs import contribution, hub, with_flights, world_of
from support.small_cases import AIRPORTS, aircraft, by_route, flown, planned, write_case

PROFIT = {"goal": "profit"}
RANGE = ["gain_low_per_week", "gain_per_week", "gain_high_per_week"]
COSTS = {"cost_per_departure": 4000, "cost_per_mile": 12}


def traffic(routes=AIRPORTS):
    loads = np.linspace(0.6, 0.93, len(routes))
    return [
        flown(code, f"TPE-{end}", 9, load=load if code == "AA" else 0.8, fare=200, miles=1000)
        for end, load in zip(routes, loads, strict=True)
        for code in ("AA", "BB")
    ]


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return airfreq.load_case(write_case(tmp_path_factory.mktemp("case"), traffic()))


@pytest.fixture(scope="module")
def run(case):
    return planned(case, PROFIT, year=2021)


def test_a_range_is_that_of_normal_draws():
    draws = np.random.default_rng(0).normal(10, 20, 200_000)
    found = Range.over(draws).columns()
    assert [found[name] for name in RANGE] == pytest.approx(
        np.quantile(draws, [0.1, 0.5, 0.9]), abs=0.3
    )
    assert found["chance_of_loss"] == pytest.approx((draws < 0).mean(), abs=0.005)


def test_each_change_gains_and_has_a_range_and_they_add_up_to_the_headline(run):
    decisions = run.tables["decisions"]
    changes = decisions[decisions["action"] != "keep"]
    assert 1 < len(changes) < len(decisions)
    assert (changes["gain_per_week"] > 0).all()
    assert (np.diff(changes[RANGE]) > 0).all()
    assert changes["chance_of_loss"].between(0, 0.5, inclusive="neither").all()
    assert decisions["gain_per_week"].sum() == pytest.approx(run.info["gain_per_week"])
    assert decisions.filter(regex="survives_(low|high|dearer)").notna().all(axis=None)
    assert run.tables["unknowns"]["share_of_variance"].sum() == pytest.approx(1)


def test_many_other_scenarios_give_about_the_same_range(case, run, monkeypatch):
    monkeypatch.setattr(unknowns, "SEED", 1)
    monkeypatch.setattr(unknowns, "PAIRS", 150)
    other = planned(case, PROFIT, year=2021)
    width = run.info["gain_high_per_week"] - run.info["gain_low_per_week"]
    assert by_route(other).equals(by_route(run)), "the scenarios do not choose the plan"
    for name in RANGE:
        assert other.info[name] == pytest.approx(run.info[name], abs=0.1 * width)


def test_every_scenario_reproduces_the_base_year(tmp_path):
    legs, demand = hub()
    world = world_of(tmp_path, legs, PROFIT, demand=demand)
    for draw in itertools.islice(unknowns.draws_for(world), 4):
        base = base_world(world.model, unknowns.scenario_of(world, draw).effects)
        carried = base.assigned(base_plan(world.network)).carried
        assert carried == pytest.approx(world.model.base_flows, rel=1e-5, abs=1e-6)


def test_a_routes_curve_is_what_its_accounts_give(tmp_path):
    still = PROFIT | {"what_if.fixed_airlines": ["BB"]}
    world = world_of(tmp_path, traffic(), still)
    curve = planned(tmp_path, still).tables["curves"].query("route == 'TPE-BKK'")
    assert curve["flights_per_week"].tolist() == [0, *range(6, 13)]
    held, place = world.start.flights[:8], np.arange(8) == world.network.names.index("TPE-BKK")
    true = [
        contribution(world, with_flights(world, world.start, np.where(place, flights, held)))
        - contribution(world, world.start)
        for flights in curve["flights_per_week"]
    ]
    assert curve["gain_per_week"].tolist() == pytest.approx(true, rel=0.05, abs=300)


@pytest.mark.parametrize("most", [1, 2])
def test_most_changes_gives_the_best_that_brute_force_finds(tmp_path, most):
    settings = PROFIT | {
        "what_if.fixed_airlines": ["BB"],
        "advice.hurdle": 0,
        "advice.flight_hurdle": 0,
    }
    settings |= {"advice.most_changes": most}
    fleet = [aircraft("AA", "X", 200, 2 * 45 * (1000 / 520 + 0.6) / 70 + 0.08, **COSTS)]
    world = world_of(tmp_path, traffic(AIRPORTS[:5]), settings, fleet=fleet)
    plans = [
        with_flights(world, world.start, flights)
        for flights in itertools.product([0, *range(6, 13)], repeat=5)
        if sum(flights) <= 46 and sum(n != 9 for n in flights) <= most
    ]
    best = max(plans, key=lambda plan: contribution(world, plan)).flights[:5]
    assert (best != 9).sum() == most
    assert by_route(planned(tmp_path, settings))["AA"].tolist() == best.tolist()


def test_a_cut_that_loses_stands_with_the_flights_that_take_its_hours(tmp_path):
    legs = [
        flown("AA", "TPE-HKG", 12, load=0.7, fare=300, block_hours=2.5),
        flown("AA", "TPE-NRT", 16, load=0.93, fare=400, block_hours=2.5),
    ]
    case = write_case(tmp_path, legs, fleet=[aircraft("AA", "X", 200, 2, **COSTS)])
    decisions = planned(case, PROFIT).tables["decisions"]
    assert decisions["action"].tolist() == ["cut", "add"]
    assert decisions["package"].tolist() == [1, 1]
    assert decisions["gain_per_week"].iloc[0] < 0 < decisions["gain_per_week"].sum()


def test_one_more_aircraft_has_a_range_of_its_own(tmp_path):
    legs = [flown("AA", "TPE-HKG", 28, load=0.9, fare=300, block_hours=2.5)]
    choice = {"min_count": 2, "max_count": 3, "ownership_cost_per_week": 10_000}
    case = write_case(tmp_path, legs, fleet=[aircraft("AA", "X", 200, 2, **choice)])
    run = planned(case, PROFIT | {"what_if.demand": 1.5})
    fleet = run.tables["fleet"].iloc[0]
    assert fleet["count"] == 3
    assert fleet[RANGE].tolist() == pytest.approx([run.info[name] for name in RANGE])


def test_the_last_digit_and_the_order_of_rows_change_no_flight(tmp_path):
    rng, rows = np.random.default_rng(0), traffic()
    fleet = [aircraft("AA", name, seats, 2.7) for name, seats in (("S", 160), ("L", 240))]
    shaken = [row | {"passengers": row["passengers"] * (1 + 1e-9 * rng.normal())} for row in rows]
    usual, other = (
        planned(write_case(tmp_path, each, fleet=fleet), PROFIT, year=2022).plan
        for each in (rows, shaken[::-1])
    )
    assert (usual["flights_per_week"] != usual["hold_flights_per_week"]).any()
    schedule = ["route", "flights_per_week", "seats_per_week"]
    assert usual[schedule].equals(other[schedule])


def test_an_empty_route_keeps_a_revenue_near_its_passengers_fares(tmp_path):
    fleet = [aircraft("AA", name, seats, 9) for name, seats in (("S", 200), ("L", 300))]
    case = write_case(tmp_path / "case", [flown("AA", "TPE-HKG", 10, load=0.15)], fleet=fleet)
    for flights, size in ((5, 200), (10, 300), (20, 200)):
        header = "origin,destination,airline,flights_per_week,seats_per_week"
        (tmp_path / "given.csv").write_text(f"{header}\nTPE,HKG,AA,{flights},{flights * size}\n")
        route = airfreq.evaluate(case, tmp_path / "given.csv", year=2019).plan.iloc[0]
        fares = route["fare"] * route["passengers_per_week"]
        assert route["revenue_per_week"] - route["revenue_correction_per_week"] == pytest.approx(
            fares
        )
        assert 0.5 * fares < route["revenue_per_week"] < 1.5 * fares


def test_a_new_routes_doubt_is_its_own_revenue_in_its_decision_and_its_curve(tmp_path):
    legs = [flown("AA", "TPE-NRT", 9, fare=250), flown("BB", "TPE-HKG", 28, load=0.9, fare=400)]
    case = write_case(tmp_path, legs, routes=[{"airline": "AA", "route": "TPE-HKG"}])
    run = planned(case, PROFIT | {"what_if.fixed_airlines": ["BB"]})
    opened = run.tables["decisions"].set_index("action").loc["open"]
    curve = run.tables["curves"].set_index(["route", "flights_per_week"])
    point = curve.loc["TPE-HKG", opened["flights_per_week"]]
    assert point[RANGE].tolist() == pytest.approx(opened[RANGE].tolist())
    doubts = run.tables["unknowns"]["unknown"].tolist()
    assert doubts[0] == "route economics"
    assert "rivals" not in doubts


def test_what_idle_aircraft_save_is_no_part_of_a_changes_gain(tmp_path):
    def changes(fewest):
        choice = {"min_count": fewest, "max_count": 12, "ownership_cost_per_week": 1000}
        case = write_case(
            tmp_path, traffic(), fleet=[aircraft("AA", "X", 200, 12, **COSTS, **choice)]
        )
        run = planned(case, PROFIT)
        gains = run.tables["decisions"].query("action != 'keep'")["gain_per_week"]
        return gains.sum(), run.info["gain_per_week"]

    (of_changes, whole), (with_fewer, whole_with_fewer) = changes(11), changes(9)
    assert with_fewer == pytest.approx(of_changes)
    assert whole_with_fewer - whole == pytest.approx(2 * 1000 / 2)
