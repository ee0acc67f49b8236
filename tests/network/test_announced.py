import pytest

from airfreq.case.load import load_case
from airfreq.case.markets import WEEKS_PER_YEAR, route_names
from airfreq.case.question import ask
from airfreq.network.starting import starting_routes

TRAFFIC = "year,origin,destination,airline,via,flights,seats,passengers"
SCHEDULE = "origin,destination,airline,flights_per_week,seats_per_week,season"


def start(folder, flown, announced):
    """Weekly flights by airline and route, and the codes of the notices."""
    rows = [f"2025,{route},{52 * n},{52 * n * 180},{52 * n * 150}" for route, n in flown.items()]
    (folder / "traffic.csv").write_text("\n".join([TRAFFIC, *rows]))
    (folder / "schedule.csv").write_text("\n".join([SCHEDULE, *announced]))
    found = starting_routes(load_case(folder), 2025)
    routes = found.routes[found.routes["flights"] > 0]
    names = routes["airline"] + " " + route_names(routes)
    flights = dict(zip(names, routes["flights"] / WEEKS_PER_YEAR, strict=True))
    return flights, [notice.code for notice in found.notices]


@pytest.mark.parametrize(
    ("flown", "expected"),
    [
        ({"TLL,RIX,,": 7}, {"ZZ TLL-RIX": 7}),
        ({"TLL,RIX,,": 21}, {"ZZ TLL-RIX": 7, "ALL TLL-RIX": 14}),
        ({"TLL,RIX,,": 4}, {"ZZ TLL-RIX": 7}),
        (
            {"TLL,RIX,,": 21, "TLL,RIX,BT,": 10},
            {"ZZ TLL-RIX": 7, "BT TLL-RIX": 10, "OTHER TLL-RIX": 4},
        ),
        ({"TLL,RIX,BT,": 10}, {"ZZ TLL-RIX": 7, "BT TLL-RIX": 10}),
    ],
)
def test_an_airlines_flights_within_a_total_count_once(tmp_path, flown, expected):
    assert start(tmp_path, flown, ["TLL,RIX,ZZ,7,1260,S26"])[0] == expected


def test_flights_come_on_top_where_the_schedule_gives_the_others(tmp_path):
    flights, _ = start(tmp_path, {"TLL,RIX,,": 7}, ["TLL,RIX,ZZ,7,1260", "TLL,RIX,ALL,7,1260"])
    assert flights == {"ZZ TLL-RIX": 7, "ALL TLL-RIX": 7}


def test_a_schedule_of_legs_keeps_a_route_with_a_stop(tmp_path):
    flown = {"OSL,HKT,ZZ,DXB": 7, "OSL,DXB,ZZ,": 3}
    flights, codes = start(tmp_path, flown, ["OSL,DXB,ZZ,10,1800", "HKT,DXB,ZZ,7,1260"])
    assert flights == {"ZZ OSL-DXB-HKT": 7, "ZZ OSL-DXB": 3}
    assert codes == ["schedule_replaces_start"]


@pytest.mark.parametrize(("season", "leads"), [("", True), ("S26", False)])
def test_an_undated_schedule_that_closes_routes_has_its_own_notice(tmp_path, season, leads):
    flown = {"TPE,HKG,CI,": 42, "TPE,NRT,CI,": 21}
    flights, codes = start(tmp_path, flown, [f"TPE,HKG,CI,70,21000,{season}"])
    assert flights == {"CI TPE-HKG": 70}
    assert codes[-1] == ("schedule_closes_routes" if leads else "announced_closures")


def test_the_scheduled_airline_is_planned_where_traffic_has_only_totals(tmp_path):
    start(tmp_path, {"TLL,RIX,,": 7}, ["TLL,RIX,ZZ,7,1260,S26"])
    assert ask(load_case(tmp_path)).airline == "ZZ"
