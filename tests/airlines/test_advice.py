from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import airfreq
from airfreq.equilibrium import rounds
from airfreq.equilibrium.loop import RoundSteps, settle
from support.hubs import contribution, plans_within_fleet, with_flights, world_of
from support.small_cases import (
    QUICK,
    aircraft,
    by_route,
    flown,
    planned,
    random_traffic,
    rivals,
    write_case,
)

FAULTS = Path(__file__).parents[1] / "fixtures" / "faults"
GOALS = pytest.mark.parametrize("goal", ["profit", "as-usual"])
STILL = {"goal": "profit", "what_if.fixed_airlines": ["BB", "CC"]}


def fault(name, goal="profit", overrides=None, **arguments):
    return airfreq.plan(FAULTS / name, goal=goal, overrides=QUICK | (overrides or {}), **arguments)


def own(run, column):
    return by_route(run, column)["AA"].sum()


def test_a_route_that_loses_is_cut_and_a_full_one_grows():
    run = airfreq.plan(FAULTS / "loss-maker")
    decisions = run.tables["decisions"].set_index("route")
    assert run.info["goal"] == "profit"
    assert decisions["action"].to_dict() == {"TPE-KIX": "add", "TPE-NRT": "close"}
    assert decisions.loc["TPE-KIX", "at_bound"]
    assert decisions.loc["TPE-NRT", ["survives_high_demand", "survives_dearer_fuel"]].all()
    assert decisions["survives_fare_errors"].isna().all(), "its fares are given"
    assert not run.plan["implied_cost_per_week"].any()


@GOALS
def test_a_fleet_that_was_full_binds_and_more_aircraft_add_flights(goal):
    limit = fault("scarce-fleet", goal, airline="AA", year=2025).tables["limits"].iloc[0]
    assert limit["binding"]
    assert limit["one_more_per_week"] > 50_000
    more = fault("scarce-fleet", goal, {"what_if.fleet.AA.X": 3}, airline="AA", year=2025)
    assert own(more, "flights_per_week") > 14


@GOALS
def test_slots_that_were_full_bind_too(tmp_path, goal):
    traffic = [flown(code, "TPE-HKG", 14, load=0.94, fare=400) for code in ("AA", "BB")]
    slots = [{"airport": "HKG", "airline": "AA", "departures_per_week": 14}]
    limit = planned(write_case(tmp_path, traffic, slots=slots), goal=goal).tables["limits"].iloc[0]
    assert (limit["kind"], limit["binding"]) == ("slots", True)
    assert limit["one_more_per_week"] > 10_000


@GOALS
def test_an_entrant_launches_at_a_size_that_fills_with_no_cliff_at_one_flight(tmp_path, goal):
    new = (
        fault("entrant", goal, airline="AA")
        .plan.set_index(["airline", "route"])
        .loc["AA", "TPE-HKG"]
    )
    assert 3 <= new["flights_per_week"] <= 7
    assert new["load_factor"] > 0.65
    assert new["contribution_per_week"] > 0
    traffic = pd.read_csv(FAULTS / "entrant" / "traffic.csv").to_dict("records")
    traffic.append(flown("AA", "TPE-HKG", 1, year=2025, fare=250))
    case = write_case(tmp_path, traffic, routes=[{"airline": "AA", "route": "TPE-HKG"}])
    token = by_route(planned(case, goal=goal, year=2028))["AA", "TPE-HKG"]
    assert abs(token - new["flights_per_week"]) <= 1


@GOALS
def test_two_routes_in_one_market_keep_the_nonstop(goal):
    overrides = {"what_if.demand": 0.7, "what_if.fleet.AA.X": 1}
    run = fault("two-routes", goal, overrides, airline="AA", year=2019)
    assert by_route(run)["AA"].to_dict() in (
        {"TPE-SIN": 5, "TPE-HKG-SIN": 1},
        {"TPE-SIN": 6, "TPE-HKG-SIN": 0},
    )
    assert run.tables["certificate"].loc[0, "proof"] == "global"


def test_a_missing_fare_is_the_latest_known_one():
    run = fault("fare-gap", "as-usual")
    assert run.plan["fare"].tolist() == [250]
    assert run.tables["notices"]["message"].str.contains(r"UA DEN-ORD 250 \(2025\)").any()


def test_a_candidate_beyond_the_default_range_stays_shut(tmp_path):
    traffic = [flown("AA", "TPE-HKG", 14, 180), flown("BB", "TPE-LAX", 14, 350, 0.94, fare=1500)]
    run = planned(
        write_case(tmp_path, traffic, routes=[{"airline": "AA", "route": "TPE-LAX"}]), goal="profit"
    )
    assert by_route(run)["AA", "TPE-LAX"] == 0
    assert run.tables["notices"]["message"].str.contains("no aircraft reaches AA TPE-LAX").any()


def test_cargo_or_a_subsidy_keeps_a_route_open(tmp_path):
    traffic = [flown("AA", "TPE-NRT", 7, load=0.3, fare=90)]
    assert own(planned(write_case(tmp_path, traffic), goal="profit"), "flights_per_week") == 0
    routes = [{"airline": "AA", "route": "TPE-NRT", "other_revenue_per_flight": 20_000}]
    run = planned(write_case(tmp_path, traffic, routes=routes), goal="profit")
    assert own(run, "flights_per_week") >= 7
    assert own(run, "revenue_per_week") > 140_000


@pytest.mark.parametrize("seed", [0, 2])
def test_fewer_aircraft_or_slots_never_raise_contribution(tmp_path, seed):
    traffic, found = random_traffic(seed), []
    exact = STILL | {"solver.gap": 0, "advice.max_fare_change": 0}
    fleet = [aircraft("AA", "S", 160, 40), aircraft("AA", "L", 300, 40)]
    case = airfreq.load_case(write_case(tmp_path, traffic, fleet=fleet))
    for count in (40, 3, 1, 0):
        found.append(
            own(planned(case, exact | {"what_if.fleet.AA.L": count}), "contribution_per_week")
        )
    # A change that a limit forces has no hurdle, so it may earn up to what the hurdle held back.
    assert (np.diff(found) <= 0.005 * found[0]).all()
    assert found[-1] < found[0]
    found, priced = [], [row | {"cost_per_departure": 3000, "cost_per_mile": 6} for row in fleet]
    for most in (200, 50, 20):
        slots = [{"airport": "TPE", "airline": "AA", "departures_per_week": most}]
        found.append(
            own(
                planned(write_case(tmp_path, traffic, fleet=priced, slots=slots), exact),
                "contribution_per_week",
            )
        )
    assert found[0] >= found[1] > found[2]


@pytest.mark.parametrize("seed", range(3))
def test_advice_matches_brute_force_and_no_added_flight_lowers_contribution(tmp_path, seed):
    rng = np.random.default_rng(seed)
    traffic = [
        flown(
            code,
            f"TPE-{end}",
            rng.integers(3, 9),
            200,
            rng.uniform(0.5, 0.95),
            fare=rng.uniform(120, 300),
        )
        for code in ("AA", "BB", "CC")
        for end in ("HKG", "NRT", "MNL")
    ]
    fleet = [aircraft("AA", "X", 200, 1.2, cost_per_departure=4000, cost_per_mile=8)]
    world = world_of(
        tmp_path,
        traffic,
        STILL | {"solver.gap": 0, "advice.hurdle": 0, "advice.flight_hurdle": 0},
        fleet=fleet,
    )
    plan, today = settle(world).last.move.plan, world.start.flights[:3]
    choices = [[0, *(n + np.arange(-max(n // 3, 1), max(n // 3, 1) + 1))] for n in today]
    best = max(contribution(world, other) for other in plans_within_fleet(world, plan, choices))
    assert contribution(world, plan) == pytest.approx(best)
    for route in np.flatnonzero(plan.flights[:3] > today):
        fewer = with_flights(world, plan, plan.flights[:3] - (np.arange(3) == route))
        assert contribution(world, fewer) <= contribution(world, plan)


def test_advice_keeps_to_its_steps(tmp_path):
    case = write_case(tmp_path, rivals())
    for change, most in [(1 / 3, [28, 18, 9]), (0.01, [22, 15, 8])]:
        run = planned(case, {"what_if.demand": 3, "advice.max_change": change}, goal="profit")
        assert by_route(run)["AA"].tolist() == most
        dearer = (by_route(run, "fare") / by_route(run, "base_fare"))["AA"]
        assert dearer.min() > 1
        assert dearer.max() == pytest.approx(1.1)
        assert by_route(run, "hold_flights_per_week")["AA"].tolist() == [21, 14, 7]
        assert (by_route(run, "usual_flights_per_week")["AA"] > most).all()


def test_advice_that_does_not_beat_holding_is_dropped(tmp_path):
    def ill_advised(world, last, aim, damped, memory):
        move = rounds.programme(world, last, "as-usual", damped, memory)
        if aim == "profit":
            return rounds.Move(
                move.number, with_flights(world, world.start, [60, 1, 1]), (), damped, aim
            )
        return move

    world = world_of(tmp_path, rivals(), {"goal": "profit"})
    found = settle(world, RoundSteps(programme=ill_advised))
    assert [played.move.aim for played in found.history[-2:]] == ["profit", "hold"]
    assert found.last.move.plan.flights[:3].tolist() == [21, 14, 7]
    again = settle(replace(world), played=[played.move for played in found.history])
    assert again.last.move.number == found.last.move.number


@GOALS
@pytest.mark.parametrize(
    ("demand", "ownership", "count"), [(1, 50_000, 2), (2, 10_000, 3), (2, 5e6, 1)]
)
def test_the_plan_chooses_how_many_aircraft_to_have(tmp_path, goal, demand, ownership, count):
    traffic = [flown("AA", "TPE-HKG", 28, load=0.9, fare=300, block_hours=2.5)]
    choice = {"min_count": 1, "max_count": 3, "ownership_cost_per_week": ownership}
    fleet = [aircraft("AA", "X", 200, 2 if demand > 1 else 3, **choice)]
    overrides = {"what_if.demand": demand, "advice.max_change": 0.5}
    run = planned(write_case(tmp_path, traffic, fleet=fleet), overrides, goal=goal)
    kept = run.tables["fleet"].iloc[0]
    assert kept["hours_per_week"] <= 70 * kept["count"] < kept["hours_per_week"] + 70
    if goal == "profit" and demand > 1:
        assert kept["count"] == count
    if goal == "as-usual" and demand == 1:
        assert kept["count"] == count


def test_a_type_with_no_count_can_be_retired(tmp_path):
    fleet = [
        {"airline": "AA", "aircraft": name, "seats": seats}
        for name, seats in [("S", 200), ("L", 300)]
    ]
    run = planned(
        write_case(tmp_path, rivals(), fleet=fleet), {"what_if.fleet.AA.L": 0}, goal="profit"
    )
    flights = run.tables["fleet"].set_index("aircraft")["flights_per_week"]
    assert flights["L"] == 0 < flights["S"]


def test_holding_on_too_small_a_fleet_cuts_every_route_alike(tmp_path):
    traffic = [flown("AA", f"TPE-{end}", 10, block_hours=h) for end, h in [("HKG", 2), ("SIN", 5)]]
    case = write_case(tmp_path, traffic, fleet=[aircraft("AA", "X", 200, 2)])
    run = planned(case, {"what_if.fleet.AA.X": 1})
    assert run.plan["hold_flights_per_week"].tolist() == [5, 5]


def test_a_type_that_the_airline_lacks_is_not_the_next_size(tmp_path):
    traffic = [
        flown("AA", "TPE-HKG", 14, 300, fare=300),
        flown("AA", "TPE-NRT", 7, 180, 0.3, fare=90),
    ]
    fleet = [aircraft("AA", *kind) for kind in [("S", 180, 3), ("M", 260, 0), ("L", 300, 2)]]
    case = write_case(tmp_path, traffic, fleet=fleet)
    flights = by_route(planned(case, {"what_if.fleet.AA.L": 0}, goal="profit"))["AA"]
    assert flights["TPE-NRT"] == 0 < flights["TPE-HKG"]


def test_a_larger_aircraft_does_not_make_passengers():
    run = airfreq.plan(FAULTS / "seats-make-passengers", year=2026)
    assert by_route(run, "seats_per_week")["CI", "TPE-PEK"] == 7 * 180
    assert by_route(run, "passengers_per_week")["CI", "TPE-PEK"] == pytest.approx(756)


@GOALS
def test_rivals_follow_only_fares_that_are_on_sale(goal):
    cheap = {"what_if.fares.CI.TPE-HKG": 0.7}

    def rivals_fare(overrides):
        run = fault("rival-matches-absent-fare", goal, overrides, airline="CI")
        return (by_route(run, "fare") / by_route(run, "base_fare"))["BR", "TPE-HKG"]

    assert rivals_fare(cheap | {"what_if.flights.CI.TPE-HKG": 0}) == 1
    assert rivals_fare(cheap | {"what_if.flights.CI.TPE-HKG": 42}) < 0.85


def test_holding_keeps_a_route_open_at_the_nearest_frequency_that_its_rule_allows(tmp_path):
    routes = [{"airline": "AA", "route": "TPE-HKG", "frequencies": "0|7|14"}]
    case = write_case(tmp_path, [flown("AA", "TPE-HKG", 3, load=0.9, fare=600)], routes=routes)
    run = planned(case, goal="profit")
    assert run.plan["hold_flights_per_week"].tolist() == [7]
    assert run.info["gain_per_week"] == 0
