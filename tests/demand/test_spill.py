from dataclasses import replace

import numpy as np
import pytest

from airfreq.demand.assignment import assign
from airfreq.demand.spill import Spill, accepted_at_load, accepted_part
from airfreq.network.plan import base_plan
from support.hubs import hub, world_of
from support.small_cases import flown, rivals

PROFIT = {"goal": "profit"}
ONE = np.zeros(1, dtype=int)


def requests(mean, variation, count=400_000):
    sigma = np.sqrt(np.log(1 + variation**2))
    return mean * np.random.default_rng(0).lognormal(-(sigma**2) / 2, sigma, count)


@pytest.mark.parametrize("variation", [0.15, 0.4])
@pytest.mark.parametrize("pressure", [0.6, 1.0, 1.5])
def test_spill_and_displacement_are_those_of_simulated_flights(variation, pressure):
    asking = requests(pressure, variation)
    carried = np.minimum(asking, 1).mean()
    assert pressure * accepted_part(np.array(pressure), variation) == pytest.approx(carried, 2e-3)
    spill = Spill(variation, 0.3, np.ones(1), np.ones(1), np.ones(1))
    displaced = spill.displaced(ONE, np.array([pressure]), np.ones(1))
    assert displaced == pytest.approx((asking > 1).mean() / carried, abs=3e-3)


def test_a_load_factor_gives_back_the_demand_behind_it():
    pressure = np.array([0.05, 0.7, 1.0, 1.6])
    accepted = accepted_part(pressure, 0.25)
    assert accepted_at_load(pressure * accepted, 0.25) == pytest.approx(accepted)


@pytest.mark.parametrize("connections", [False, True])
def test_what_flights_cause_reproduces_the_base_year(tmp_path, connections):
    traffic, demand = hub() if connections else (rivals(), None)
    world = world_of(tmp_path, traffic, PROFIT, **({"demand": demand} if connections else {}))
    assigned = assign(world.network, world.causal.demand, base_plan(world.network))
    assert assigned.carried == pytest.approx(world.model.base_flows, rel=1e-5, abs=1e-6)
    assert assigned.mean_fare == pytest.approx(assigned.offers.fare, rel=1e-5)
    assert assigned.wanted.sum() > 1.01 * assigned.carried.sum()


def test_a_seat_is_worth_more_on_a_full_route_and_its_passenger_pays_less(tmp_path):
    traffic = [flown("AA", "TPE-HKG", 7, load=0.6), flown("AA", "TPE-NRT", 7, load=0.9)]
    world = world_of(tmp_path, traffic, PROFIT | {"advice.size_elasticity": 0}).causal
    plans = world.start, replace(world.start, seats=world.start.seats + 1)
    before, after = (assign(world.network, world.demand, plan) for plan in plans)
    added = after.carried - before.carried
    assert added[0] < 0.05 < 0.5 < added[1]
    paid = (after.carried * after.mean_fare - before.carried * before.mean_fare) / added
    assert paid == pytest.approx(0.7 * before.mean_fare, rel=1e-3)
