from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import airfreq
from airfreq.demand.assignment import assign
from support.hubs import world_of
from support.small_cases import by_route, flown, planned, rivals, write_case


def test_a_default_fare_follows_distance_and_the_market_and_not_the_routes_load(tmp_path):
    def fare(*traffic):
        return planned(write_case(tmp_path, list(traffic))).plan.loc[0, "fare"]

    alone = fare(flown("AA", "TPE-HKG", 7, load=0.2))
    assert fare(flown("AA", "TPE-HKG", 7, load=0.95)) == pytest.approx(alone)
    assert (
        fare(flown("AA", "TPE-SIN", 7))
        > alone
        > fare(*(flown(a, "TPE-HKG", 7) for a in ("AA", "BB")))
    )


def test_passengers_leave_a_dear_market_so_a_lone_airline_has_a_best_fare(tmp_path):
    case = airfreq.load_case(write_case(tmp_path, [flown("AA", "TPE-FRA", 7, load=0.5, fare=600)]))
    figures = []
    for fare in (300, 540, 600, 606, 1800):
        row = {
            "origin": "TPE",
            "destination": "FRA",
            "airline": "AA",
            "flights_per_week": 7,
            "seats_per_week": 1400,
            "fare": fare,
        }
        pd.DataFrame([row]).to_csv(tmp_path / "given.txt", index=False)
        figures.append(airfreq.evaluate(case, tmp_path / "given.txt", year=2019).plan.iloc[0])
    passengers, profit = (
        np.array([row[name] for row in figures])
        for name in ("passengers_per_week", "profit_per_week")
    )
    assert passengers[3] / passengers[2] == pytest.approx(1 - 0.012, abs=5e-4)
    assert passengers[4] < 0.2 * passengers[2]
    assert profit.argmax() == 1


@pytest.mark.parametrize("elasticity", [0.1, 0.6, 2])
def test_a_market_has_the_elasticity_that_is_set_and_a_dearer_fare_never_adds(tmp_path, elasticity):
    traffic = [flown("AA", "TPE-FRA", 7, load=0.5, fare=600)]
    demand = (world := world_of(tmp_path, traffic, {"fares.elasticity": elasticity})).demand
    factors = np.array([0.1, 0.5, 1, 1.001, 2, 5])
    wanted = np.array(
        [
            assign(world.network, demand, replace(world.start, fare=world.start.fare * x)).wanted[0]
            for x in factors
        ]
    )
    assert (1 - wanted[3] / wanted[2]) / 0.001 == pytest.approx(elasticity, rel=0.01)
    assert (np.diff(wanted) < 0).all()


def test_fares_stay_as_they_were_until_costs_or_a_rival_move_them(tmp_path):
    case = airfreq.load_case(write_case(tmp_path, rivals()))

    def change(overrides):
        run = planned(case, overrides)
        return by_route(run, "fare") / by_route(run, "base_fare") - 1

    assert not change({"what_if.demand": 1.3}).any()
    cut = change({"what_if.airline_fares.BB": 0.9})
    assert cut["BB"].tolist() == pytest.approx([-0.1, -0.1])
    assert -0.08 <= cut["AA", "TPE-NRT"] < -0.04
    assert cut["AA", "TPE-SIN"] == 0
    one = change({"what_if.fares.BB.NRT-TPE": 0.9, "what_if.fixed_airlines": ["AA"]})
    assert one.tolist() == pytest.approx([0, 0, 0, 0, -0.1, 0])


def test_half_of_dearer_fuel_is_passed_on(tmp_path):
    case = airfreq.load_case(write_case(tmp_path, [flown("AA", "TPE-SIN", 7, fare=300)]))
    usual, dear = (
        planned(case, {"what_if.fuel": f, "what_if.flights.AA.TPE-SIN": 7}) for f in (1, 1.3)
    )
    fuel = [
        run.tables["accounts"].set_index("schedule").loc["plan", "fuel_per_week"]
        for run in (usual, dear)
    ]
    assert fuel[1] == pytest.approx(1.3 * fuel[0])
    assert dear.plan.loc[0, "fare"] - 300 == pytest.approx(0.5 * (fuel[1] - fuel[0]) / 1120)


def test_advice_leaves_a_fare_that_the_planner_has_set(tmp_path):
    run = planned(write_case(tmp_path, rivals()), {"what_if.airline_fares.AA": 0.7}, goal="profit")
    assert (by_route(run, "fare") / by_route(run, "base_fare"))["AA"].tolist() == pytest.approx(
        [0.7] * 3
    )
