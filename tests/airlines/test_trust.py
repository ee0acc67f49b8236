import numpy as np
import pytest

from airfreq.airlines.margins import marginal_earnings
from airfreq.airlines.world import base_world
from support.hubs import world_of
from support.small_cases import AIRPORTS, aircraft, by_route, flown, planned, write_case

PROFIT = {"goal": "profit"}
LOADS = np.linspace(0.65, 0.9, len(AIRPORTS))


def network(own_loads=LOADS, rival_loads=None, **more):
    rival_loads = np.full(len(AIRPORTS), 0.8) if rival_loads is None else rival_loads
    return [
        flown(code, f"TPE-{end}", 21, load=load, miles=1000, **more)
        for code, loads in (("AA", own_loads), ("BB", rival_loads))
        for end, load in zip(AIRPORTS, loads, strict=True)
    ]


def believed(folder, traffic, overrides=None, **tables):
    return world_of(folder, traffic, PROFIT | (overrides or {}), **tables).model.gaps.expected[0]


def test_given_fares_are_trusted_further_than_default_ones(tmp_path):
    guessed, given = (believed(tmp_path, network(**more)) for more in ({}, {"fare": 180}))
    assert np.corrcoef(guessed, given)[0, 1] > 0.95
    assert 0 < guessed.std() < given.std() < 0.17


def test_a_gap_that_all_routes_share_is_the_models_error(tmp_path):
    fleet = [
        aircraft(c, "X", 200, 99, cost_per_departure=4000, cost_per_mile=8) for c in ("AA", "BB")
    ]
    traffic = network(np.full(len(AIRPORTS), 0.8), fare=200)
    run = planned(write_case(tmp_path, traffic, fleet=fleet), PROFIT)
    assert run.plan["profit_per_week"].sum() > 0
    assert set(run.tables["decisions"]["action"]) == {"keep"}
    assert by_route(run, "fare").tolist() == pytest.approx([200] * len(traffic))
    assert run.info["gain_per_week"] == run.info["chance_of_loss"] == 0


def test_a_market_in_which_rivals_are_full_too_may_just_have_another_fare(tmp_path):
    loads = np.where(np.arange(len(AIRPORTS)) < 2, 0.9, 0.78)
    rival_loads = np.where(np.array(AIRPORTS) == "HKG", 0.9, 0.78)
    world = world_of(tmp_path, network(loads, rival_loads), PROFIT)
    gaps = dict(zip(world.network.names[:8], world.model.gaps.expected[0], strict=True))
    assert gaps["TPE-NRT"] > gaps["TPE-HKG"] > 0


def test_the_correction_leaves_the_last_flight_with_the_believed_gap(tmp_path):
    model = world_of(tmp_path, network(fare=180), PROFIT).model
    earned = marginal_earnings(base_world(model, model.effects), model.planned)[0]
    assert earned / model.gaps.marginal_cost[0] - 1 == pytest.approx(
        model.gaps.expected[0], abs=1e-6
    )


def test_an_airline_that_misjudges_nothing_only_follows_demand(tmp_path):
    case, right = write_case(tmp_path, network(fare=180)), PROFIT | {"advice.misjudgement": 0}
    assert set(planned(case, right).tables["decisions"]["action"]) == {"keep"}
    grown = planned(case, right | {"what_if.demand": 1.4})
    assert set(grown.tables["decisions"]["action"]) == {"add"}
    assert grown.info["gain_from_demand_per_week"] == pytest.approx(grown.info["gain_per_week"])
