"""A run's decisions as values."""

from math import isnan

import pytest

import airfreq
from airfreq.runs.decisions import decisions_of, fleet_decisions_of
from support import ROOT
from support.pages import as_advice, with_columns, with_tables
from support.small_cases import aircraft, flown, planned, write_case

FIXTURES = ROOT / "tests" / "fixtures"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    traffic = [flown("AA", f"TPE-{code}", 14) for code in ("BKK", "HKG", "MNL", "NRT", "SIN")]
    fleet = [aircraft("AA", "A321", 200, 20)]
    return planned(write_case(tmp_path_factory.mktemp("case"), traffic, fleet=fleet))


def by_route(run):
    return {decision.route: decision for decision in decisions_of(run)}


def test_a_package_stays_together_and_ranks_by_its_whole_gain(run):
    advice = as_advice(run, [-300, 500, 900, 700], packages=[1, None, 1, None])
    order = [(each.gain.per_week, each.package) for each in decisions_of(advice)]
    assert order == [(700, None), (900, 1), (-300, 1), (500, None), (0, None)]


def test_a_decision_has_its_range_and_its_chance_of_loss(run):
    [first, *others] = decisions_of(as_advice(run, [800]))
    gain = first.gain
    assert (gain.low_per_week, gain.high_per_week, gain.chance_of_loss) == (400, 1600, 0.1)
    assert first.flights_change == 1
    assert not any(decision.changes for decision in others)


def test_a_stress_that_was_not_tried_is_not_claimed(run):
    tried = {"survives_low_demand": True, "survives_high_demand": False}
    untried = {"survives_dearer_fuel": None, "survives_fare_errors": None}
    first = decisions_of(with_columns(run, "decisions", **tried, **untried))[0]
    assert first.survives == {"low_demand": True, "high_demand": False}


def test_a_change_that_only_restores_the_last_season_is_marked(run):
    starts = run.plan[["airline", "route"]].head(2).assign(restores=[False, True])
    decisions = decisions_of(with_tables(run, season_starts=starts))
    assert [each.route for each in decisions if each.restores_last_season] == [starts["route"][1]]


def test_a_cut_in_slots_is_told_from_today(tmp_path):
    slots = [{"airport": "HKG", "airline": "AA", "departures_per_week": 14}]
    case = write_case(tmp_path, [flown("AA", "TPE-HKG", 28, fare=250)], slots=slots)
    [decision] = decisions_of(planned(case, {"goal": "profit"}))
    assert (decision.todays_flights, decision.before.flights) == (28, 14)


def test_a_route_that_a_retired_type_flew_is_closed(tmp_path):
    traffic = [
        flown("AA", "TPE-HKG", 14, aircraft="L"),
        flown("AA", "TPE-MNL", 7, 80, aircraft="S"),
    ]
    fleet = [aircraft("AA", "S", 80, 1), aircraft("AA", "L", 200, 3)]
    case = write_case(tmp_path, traffic, fleet=fleet)
    decision = by_route(planned(case, {"goal": "profit", "what_if.fleet.AA.S": 0}))["TPE-MNL"]
    assert (decision.action == "close") == (decision.planned.flights == 0)
    assert decision.todays_flights == 7


def test_a_base_year_of_nearly_whole_flights_is_no_change(tmp_path):
    [decision] = decisions_of(planned(write_case(tmp_path, [flown("AA", "TPE-HKG", 6.96)])))
    assert (decision.action, decision.flights_change) == ("keep", 0)


def test_only_a_change_in_the_number_of_aircraft_is_a_fleet_decision(run):
    assert fleet_decisions_of(run) == []
    hours = {"hours_per_week": 90.0, "available_hours_per_week": 100.0}
    [fewer] = fleet_decisions_of(with_columns(run, "fleet", count=3.0, hold_count=5.0, **hours))
    assert (fewer.aircraft, fewer.todays_count, fewer.count, fewer.use) == ("A321", 5, 3, 0.9)


def test_a_run_of_the_first_release_is_set_beside_its_base_year():
    stored = airfreq.load_run(FIXTURES / "format-1" / "run")
    changes = [decision for decision in decisions_of(stored) if decision.changes]
    assert [decision.flights_change for decision in changes] == [1, 1, 1, 1]
    assert all(isnan(decision.gain.chance_of_loss) for decision in changes)


def test_a_year_of_seasons_has_the_decisions_of_each():
    year = airfreq.load_run(FIXTURES / "format-2" / "run")
    stored = year.tables["decisions"].set_index(["season", "route"])["gain_per_week"]
    found = {(each.season, each.route): each.gain.per_week for each in decisions_of(year)}
    assert found == stored.to_dict()
