"""The default cost of a block hour, by class and size or by the settings' line."""

import pytest

from airfreq.case.load import load_case
from airfreq.network.building import build_network
from support.small_cases import flown, write_case


def hourly(folder, fleet, overrides=None, toml=""):
    """By aircraft: the cost of a block hour."""
    write_case(
        folder, [flown("AA", "TPE-HKG", 7)], fleet=[{"airline": "AA"} | row for row in fleet]
    )
    (folder / "case.toml").write_text(toml)
    network = build_network(load_case(folder, overrides), 2019)
    costs = network.types.flight_cost[0] / network.types.block_hours[0]
    return dict(zip(network.airlines[0].aircraft, costs, strict=True))


def test_seats_add_little_within_a_class_and_a_wide_body_much(tmp_path):
    fleet = [
        {"aircraft": "A319", "seats": 130},
        {"aircraft": "A321", "seats": 230},
        {"aircraft": "B787-8", "seats": 230},
        {"aircraft": "short", "seats": 230, "range_miles": 3000},
        {"aircraft": "long", "seats": 230, "range_miles": 7000},
        {"aircraft": "unknown", "seats": 230},
    ]
    cost = hourly(tmp_path, fleet)
    assert 1.1 < cost["A321"] / cost["A319"] < 1.3
    assert 1.5 < cost["B787-8"] / cost["A321"] < 2
    assert (cost["short"], cost["long"]) == pytest.approx((cost["A321"], cost["B787-8"]))
    assert cost["A321"] < cost["unknown"] < cost["B787-8"]


@pytest.mark.parametrize(
    ("overrides", "toml", "cost"),
    [
        ({"supply.cost_per_seat_hour": 10}, "", 500 + 10 * 300),
        ({}, "[supply]\ncost_per_block_hour = 500", 500 + 26 * 300),
        ({"supply.method": "paper"}, "", 500 + 26 * 300),
    ],
    ids=["override", "set to its default", "paper"],
)
def test_the_settings_line_holds_for_whoever_asks_for_it(tmp_path, overrides, toml, cost):
    fleet = [{"aircraft": "B777", "seats": 300}]
    assert hourly(tmp_path, fleet, overrides, toml) == pytest.approx({"B777": cost})


def test_a_default_fare_does_not_fall_with_the_cost_of_a_seat(tmp_path):
    fares = [
        build_network(
            load_case(write_case(tmp_path, [flown("AA", "TPE-HKG", 7, size)])), 2019
        ).base.fare[0]
        for size in (130, 190)
    ]
    assert fares[1] == pytest.approx(fares[0], rel=0.03)
