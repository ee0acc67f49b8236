import numpy as np
import pytest

import airfreq
from airfreq.network.building import build_network
from support.small_cases import aircraft, by_route, flown, planned, rivals, write_case


def network_of(tmp_path, traffic, **tables):
    return build_network(airfreq.load_case(write_case(tmp_path, traffic, **tables)), 2019)


def test_both_directions_are_averaged_under_the_first_orientation(tmp_path):
    network = network_of(tmp_path, [flown("AA", "TPE-HKG", 10), flown("AA", "HKG-TPE", 12)])
    assert (network.names, network.base.flights.tolist()) == (["TPE-HKG"], [11])


def test_a_market_total_is_shared_among_airlines_with_blank_passengers(tmp_path):
    blank = {"passengers": None, "seats": None}
    traffic = [
        flown("", "TPE-HKG", 50, 100, 1.0),
        flown("AA", "TPE-HKG", 10, 200, 1.0),
        flown("BB", "TPE-HKG", 20) | blank,
    ]
    table = network_of(tmp_path, traffic).table.set_index("airline")
    assert table["flights"].to_dict() == {"AA": 10, "BB": 20, "OTHER": 20}
    assert table["passengers"].to_dict() == {"AA": 2000, "BB": 1500, "OTHER": 1500}


def test_statistics_without_airlines_are_planned_as_one_carrier(tmp_path):
    case = write_case(tmp_path, [flown("", "TPE-HKG", 10) | {"seats": None}])
    run = planned(case, airline=None)
    assert (run.airline, by_route(run).to_dict()) == ("ALL", {("ALL", "TPE-HKG"): 10})


def test_the_only_listed_route_of_a_market_gives_traffic_its_stop(tmp_path):
    routes = [{"airline": "AA", "route": "JFK-NRT-TPE"}]
    network = network_of(tmp_path, [flown("AA", "TPE-JFK", 7)], routes=routes)
    assert (network.names, network.base.flights.tolist()) == (["TPE-NRT-JFK"], [7])
    assert network.table.loc[0, ["miles", "longest_leg_miles"]].tolist() == pytest.approx(
        [1356 + 6745, 6745], rel=0.01
    )


def test_an_airport_with_no_position_takes_a_labelled_default_or_the_given_miles(tmp_path):
    traffic = [flown("AA", "TPE-QQ1", 7), flown("AA", "YWH-LKE", 7, miles=75)]
    network = network_of(tmp_path, traffic)
    assert network.table["miles"].tolist() == [1500, 75]
    assert "TPE-QQ1 take the illustrative default" in network.notices[0].message


def test_a_rare_charter_is_left_out_with_a_notice(tmp_path):
    network = network_of(tmp_path, [*rivals(), flown("DD", "TPE-GUM", 0.1)])
    assert "TPE-GUM" not in network.names
    assert "DD TPE-GUM" in network.notices[0].message


def test_the_base_mix_has_the_base_seats_within_fleet_hours(tmp_path):
    fleet = [
        aircraft("AA", "S", 150, 9),
        aircraft("AA", "M", 200, 0.1),
        aircraft("AA", "L", 300, 9),
    ]
    network = network_of(tmp_path, [flown("AA", "TPE-HKG", 20, block_hours=1)], fleet=fleet)
    # The 7 hours of M fly 3.5 round trips; S and L share the rest two to one.
    assert 20 * network.base_mix[0] == pytest.approx([11, 3.5, 5.5])


def test_a_margin_is_solved_from_the_fare_so_that_the_paper_method_keeps_it(tmp_path):
    case = write_case(tmp_path, [flown("AA", "TPE-HKG", 10, fare=321.0)])
    assert planned(case, method="paper").plan["fare"].tolist() == pytest.approx([321])


def test_costs_follow_eq_11_over_all_legs(tmp_path):
    fleet = [aircraft("AA", "X", 200, 9, cost_per_departure=1000, cost_per_mile=2)]
    network = network_of(tmp_path, [flown("AA", "TPE-HKG-BKK", 7, miles=1600)], fleet=fleet)
    assert np.array_equal(network.types.flight_cost, [[2 * 1000 + 2 * 1600]])


@pytest.mark.parametrize("method", ["paper", "calibrated"])
def test_a_route_beyond_every_range_is_named_with_the_shortfall(tmp_path, method):
    traffic = [flown("AA", "TPE-HKG", 7), flown("AA", "TPE-LAX", 7, miles=6800)]
    case = write_case(tmp_path, traffic, fleet=[aircraft("AA", "A321", 200, 9, range_miles=3000)])
    with pytest.raises(airfreq.InfeasibleError, match=r"TPE-LAX.*A321.*3,800 miles short"):
        planned(case, method=method)
    write_case(tmp_path, traffic, routes=[{"airline": "AA", "route": "TPE-LAX", "max_flights": 0}])
    assert by_route(planned(case, method=method))["AA"].to_dict() == {"TPE-HKG": 7, "TPE-LAX": 0}


@pytest.mark.parametrize("method", ["paper", "calibrated"])
@pytest.mark.parametrize("total_flights", [None, 14 * 52])
def test_passengers_beyond_the_only_named_airline_fly_with_others(tmp_path, method, total_flights):
    total = flown("", "TPE-HKG", 70) | {"flights": total_flights, "seats": None}
    run = planned(write_case(tmp_path, [total, flown("AA", "TPE-HKG", 14)]), method=method)
    assert run.plan["share"].tolist() == pytest.approx([0.2, 0.8])
    assert run.plan["flights_per_week"].tolist() == [14, 56]
    assert "OTHER TPE-HKG" in run.tables["notices"].loc[0, "message"]
