import pytest

import airfreq
from support.small_cases import by_route, flown, planned, rivals, write_case

METHODS = pytest.mark.parametrize("method", ["paper", "calibrated"])
GROWTH = {"what_if.demand": 1.3}


@METHODS
def test_a_rivals_fixed_flights_stand_and_move_our_share(tmp_path, method):
    case = write_case(tmp_path, rivals())
    free = planned(case, method=method)
    pins = {"what_if.flights.bb.HKG-TPE": 1, "what_if.flights.DD.TPE-SIN": 7}
    fixed = planned(case, pins, method=method)
    assert by_route(fixed)[[("BB", "TPE-HKG"), ("DD", "TPE-SIN")]].tolist() == [1, 7]
    shares = by_route(fixed, "share")["AA"] - by_route(free, "share")["AA"]
    assert shares["TPE-SIN"] < 0 < shares["TPE-HKG"]
    assert (fixed.plan["passengers_per_week"] <= fixed.plan["seats_per_week"]).all()


@METHODS
def test_a_fixed_airline_keeps_its_base_year(tmp_path, method):
    run = planned(
        write_case(tmp_path, rivals()), GROWTH | {"what_if.fixed_airlines": "BB"}, method=method
    )
    assert by_route(run)["BB"].tolist() == [14, 10]
    assert by_route(run)["AA", "TPE-HKG"] > 21


@METHODS
def test_growth_and_single_markets_replace_the_forecast(tmp_path, method):
    overrides = {"what_if.growth_per_year": 0.1, "what_if.markets.SIN-TPE": 2}
    run = planned(write_case(tmp_path, rivals()), overrides, year=2021, method=method)
    table = run.tables["forecasts"]
    growth = table["forecast_passengers_per_year"] / table["base_passengers_per_year"]
    assert growth.tolist() == pytest.approx([1.21, 1.21, 2.42])


def test_one_airlines_costs_move_flights_to_its_rivals(tmp_path):
    case = write_case(tmp_path, rivals())
    change = by_route(planned(case, {"what_if.airline_costs.AA": 1.2})) - by_route(planned(case))
    assert change["AA", "TPE-HKG"] < 0 < change["BB", "TPE-HKG"]


@pytest.mark.parametrize(
    ("key", "value", "named"),
    [
        ("what_if.fleet.AA.A380", 2, "A380"),
        ("what_if.airline_costs.ZZ", 2, "ZZ"),
        ("what_if.markets.TPE-XXX", 2, "TPE-XXX"),
        ("what_if.markets.HKG", 2, "HKG"),
        ("what_if.flights.AA.TPE-XXX", 2, "TPE-XXX"),
        ("what_if.fixed_airlines", "ZZ", "ZZ"),
    ],
)
def test_a_what_if_that_names_nothing_in_the_case_is_refused(tmp_path, key, value, named):
    with pytest.raises(airfreq.InputError, match=rf"what_if\..*has no {named}"):
        planned(write_case(tmp_path, rivals()), {key: value})


def test_route_bounds_hold_and_are_reported(tmp_path):
    routes = [
        {"airline": "AA", "route": "TPE-HKG", "max_flights": 22},
        {"airline": "AA", "route": "TPE-SIN", "min_flights": 14},
    ]
    run = planned(write_case(tmp_path, rivals(), routes=routes), GROWTH)
    assert by_route(run)["AA"][["TPE-HKG", "TPE-SIN"]].tolist() == [22, 14]
    assert set(run.tables["limits"]["kind"]) == {"min_flights", "max_flights"}


@pytest.mark.parametrize("total", [30, 42, 45])
def test_an_airports_slots_are_shared_and_never_exceeded(tmp_path, total):
    slots = [{"airport": "HKG", "departures_per_week": total}]
    run = planned(write_case(tmp_path, rivals(), slots=slots), GROWTH)
    flights = by_route(run).xs("TPE-HKG", level="route")
    assert run.converged
    assert flights.sum() == total
    assert flights.tolist() == pytest.approx([total / 2, total / 3, total / 6], abs=1)
    assert set(run.tables["solves"]["solver"]) == {"scip"}


def test_an_airlines_own_slots_tie_its_routes_together(tmp_path):
    slots = [{"airport": "TPE", "airline": "AA", "departures_per_week": 40}]
    run = planned(write_case(tmp_path, rivals(), slots=slots), GROWTH)
    assert by_route(run)["AA"].sum() == 40
    assert run.tables["limits"].loc[0, "one_more_per_week"] > 0


@METHODS
def test_dearer_time_in_the_plan_year_favours_the_faster_route(tmp_path, method):
    case = write_case(tmp_path, [flown("AA", "TPE-SIN", 7), flown("BB", "TPE-HKG-SIN", 7)])
    held = {"what_if.fixed_airlines": "AA,BB"}
    usual = planned(case, held, method=method).plan
    dearer = planned(case, held | {"what_if.business_value_of_time": 60}, method=method).plan
    assert usual["share"].tolist() == pytest.approx([0.5, 0.5])
    assert dearer.loc[0, "share"] > 0.505
    sizes = [plan["market_passengers_per_year"].tolist() for plan in (usual, dearer)]
    assert sizes[0] == pytest.approx(sizes[1])


def test_fixing_a_markets_flights_fixes_its_one_stop_route(tmp_path):
    case = write_case(tmp_path, [flown("AA", "TPE-NRT-JFK", 7)])
    run = planned(case, {"what_if.flights.AA.TPE-JFK": 10})
    assert by_route(run).to_dict() == {("AA", "TPE-NRT-JFK"): 10}


def test_fixed_flights_past_a_slot_limit_are_named(tmp_path):
    slots = [{"airport": "HKG", "airline": "BB", "departures_per_week": 5}]
    run = planned(write_case(tmp_path, rivals(), slots=slots), {"what_if.fixed_airlines": "BB"})
    assert "HKG (BB: 14 against 5)" in run.tables["notices"].loc[0, "message"]


def test_the_papers_airlines_are_told_that_a_shared_limit_was_shared_out(tmp_path):
    slots = [{"airport": "HKG", "departures_per_week": 42}]
    with pytest.raises(airfreq.InfeasibleError, match=r"its share.*HKG"):
        planned(write_case(tmp_path, rivals(), slots=slots), GROWTH, method="paper")
