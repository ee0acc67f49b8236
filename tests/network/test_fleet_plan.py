"""A fleet by year: deliveries, retirements and refits."""

import pandas as pd
import pytest

import airfreq
from airfreq.errors import InputError
from support.small_cases import aircraft, by_route, flown, planned, write_case

TRAFFIC = [flown("AA", "TPE-HKG", 14, aircraft="OLD"), flown("AA", "TPE-NRT", 7, aircraft="OLD")]
RENEWAL = [
    aircraft("AA", "OLD", 200, 2),
    aircraft("AA", "NEW", 200, 2, year=2021),
    {"airline": "AA", "aircraft": "old", "count": 0, "year": 2022},
]


def types_flown(run):
    fleet = run.tables["fleet"]
    return set(fleet.loc[fleet["flights_per_week"] > 0, "aircraft"])


def counts(run):
    return run.tables["fleet"].set_index("aircraft")["count"].to_dict()


@pytest.mark.parametrize(
    ("year", "old", "new"), [(2020, 2, 0), (2021, 2, 2), (2022, 0, 2), (2024, 0, 2)]
)
def test_each_row_holds_from_its_year_until_the_next(tmp_path, year, old, new):
    run = planned(write_case(tmp_path, TRAFFIC, fleet=RENEWAL), year=year)
    assert counts(run) == {"OLD": old, "NEW": new}
    assert by_route(run).sum() >= 20


@pytest.mark.parametrize("method", ["calibrated", "paper"])
@pytest.mark.parametrize("counted", [{}, {"count": None, "block_hours_per_day": None}])
def test_no_aircraft_flies_before_it_arrives(tmp_path, method, counted):
    cheap = aircraft("AA", "NEW", 200, 9, year=2021, cost_per_departure=1) | counted
    fleet = [aircraft("AA", "OLD", 220, 3), cheap]
    case = write_case(tmp_path, [flown("AA", "TPE-HKG", 14)], fleet=fleet)
    run = planned(case, {"goal": "profit", "supply.method": method}, year=2020)
    assert set(run.tables["aircraft"].query("flights_per_week > 0")["aircraft"]) == {"OLD"}


def test_a_delivery_may_fly_where_traffic_names_another_type(tmp_path):
    fleet = [RENEWAL[0], RENEWAL[1] | {"cost_per_departure": 1}]
    run = planned(write_case(tmp_path, TRAFFIC, fleet=fleet), {"goal": "profit"}, year=2021)
    assert "NEW" in types_flown(run)


@pytest.mark.parametrize("routes", [[], [{"airline": "AA", "route": "TPE-HKG", "aircraft": "OLD"}]])
def test_a_retired_types_routes_pass_to_what_can_fly_them_in_holding_too(tmp_path, routes):
    fleet = [*RENEWAL, aircraft("AA", "SHORT", 200, 5, range_miles=100)]
    case = write_case(tmp_path, TRAFFIC, fleet=fleet, **({"routes": routes} if routes else {}))
    run = planned(case, {"goal": "profit"}, year=2022)
    held = run.tables["holding_aircraft"].set_index(["route", "aircraft"])["flights_per_week"]
    assert held.to_dict() == {("TPE-HKG", "NEW"): 14, ("TPE-NRT", "NEW"): 7}
    assert types_flown(run) == {"NEW"}
    assert ("routes_passed_on" in set(run.tables["notices"]["code"])) == bool(routes)


def test_later_rows_may_change_hours_and_seats(tmp_path):
    fleet = [
        aircraft("AA", "OLD", 200, 2),
        aircraft("AA", "OLD", 200, 2, year=2020, block_hours_per_day=12),
        {"airline": "AA", "aircraft": "OLD", "seats": 220, "year": 2021},
    ]
    case = write_case(tmp_path, TRAFFIC, fleet=fleet)
    assert planned(case, year=2020).tables["fleet"]["available_hours_per_week"].tolist() == [168]
    refitted = planned(case, {"what_if.fleet.AA.OLD": 3}, year=2021)
    assert counts(refitted) == {"OLD": 0, "OLD from 2021": 3}
    assert by_route(refitted, "seats_per_week").sum() == 220 * by_route(refitted).sum() > 0


@pytest.mark.parametrize(("year", "flying"), [(2020, "base-year size"), (2021, "NEW")])
def test_a_fleet_that_starts_later_leaves_the_years_before_it_to_base_year_sizes(
    tmp_path, year, flying
):
    run = planned(write_case(tmp_path, TRAFFIC, fleet=RENEWAL[1:2]), year=year)
    assert types_flown(run) == {flying}
    assert "fleet_starts_later" in set(run.tables["notices"]["code"])


def test_a_plan_from_an_earlier_base_year_has_that_years_fleet(tmp_path):
    traffic = [flown("AA", "TPE-HKG", 14, year=year) for year in range(2018, 2024)]
    case = write_case(tmp_path, traffic, fleet=RENEWAL)
    assert types_flown(planned(case, base_year=2019, year=2020)) == {"OLD"}
    assert types_flown(planned(case, base_year=2023, year=2024)) == {"NEW"}


def test_a_given_schedule_is_flown_by_the_plan_years_fleet(tmp_path):
    row = {"origin": "TPE", "destination": "HKG", "airline": "AA"}
    row |= {"flights_per_week": 10, "seats_per_week": 2000}
    pd.DataFrame([row]).to_csv(tmp_path / "mine.csv", index=False)
    case = write_case(tmp_path / "case", TRAFFIC, fleet=RENEWAL)
    assert types_flown(airfreq.evaluate(case, tmp_path / "mine.csv", year=2022)) == {"NEW"}


def test_merged_airlines_add_up_their_fleets_in_each_year(tmp_path):
    fleet = [*RENEWAL, aircraft("BB", "OLD", 200, 1)]
    renames = [{"kind": "airline", "old": "BB", "new": "AA"}]
    case = write_case(tmp_path, [*TRAFFIC, flown("BB", "TPE-SIN", 3)], fleet=fleet, renames=renames)
    assert counts(planned(case, year=2020)) == {"OLD": 3, "NEW": 0}
    assert counts(planned(case, year=2022)) == {"OLD": 1, "NEW": 2}


def test_two_rows_of_one_type_and_year_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"fleet\.csv"):
        airfreq.load_case(write_case(tmp_path, TRAFFIC, fleet=[*RENEWAL, RENEWAL[1]]))
