import numpy as np
import pytest

from airfreq.airlines import search
from airfreq.airlines.accounts import accounts_of
from airfreq.airlines.bounds import bounds_within_terms
from airfreq.airlines.earnings import route_earnings
from airfreq.airlines.strategies import usual_strategy
from airfreq.equilibrium.certificate import certify
from airfreq.equilibrium.loop import settle
from support.hubs import contribution, hub, plans_within_fleet, random_hub, with_flights, world_of


def advised(tmp_path, seed):
    traffic, tables = random_hub(seed)
    world = world_of(
        tmp_path,
        traffic,
        {
            "goal": "profit",
            "advice.hurdle": 0,
            "advice.flight_hurdle": 0,
            "what_if.fixed_airlines": ["BB"],
        },
        **tables,
    )
    found = settle(world)
    today, plan = world.start.flights[world.planned.rows], found.last.move.plan
    choices = [{0, n - 1, n, n + 1} for n in today]
    best = max(contribution(world, other) for other in plans_within_fleet(world, plan, choices))
    return certify(world, found.last, {})[0].iloc[0], best - contribution(world, plan)


@pytest.mark.parametrize("seed", range(4))
def test_brute_force_never_beats_a_global_proof(tmp_path, seed):
    certificate, gain = advised(tmp_path, seed)
    assert certificate["proof"] == "global"
    assert gain <= certificate["most_gain_per_week"] + 0.01 < 1


@pytest.mark.parametrize("seed", range(4, 8))
def test_the_local_search_alone_comes_near_brute_force_and_claims_no_bound(
    tmp_path, seed, monkeypatch
):
    monkeypatch.setattr(search, "ENUMERATED", 0)
    certificate, gain = advised(tmp_path, seed)
    assert (certificate["proof"], certificate["solver"]) == ("local", "scip")
    assert np.isnan(certificate["most_gain_per_week"])
    assert gain <= 0.005 * certificate["revenue_per_week"]


@pytest.mark.parametrize("seed", range(2))
def test_an_airline_as_usual_counts_its_feed(tmp_path, seed):
    traffic, tables = random_hub(seed)
    world = world_of(tmp_path, traffic, {"what_if.demand": 1.3}, **tables)
    last = settle(world).last

    def objective(plan):
        accounts = accounts_of(world, plan)
        return (accounts.profit - usual_strategy(world).implied_cost(world, plan, accounts))[
            :4
        ].sum()

    others = plans_within_fleet(world, last.move.plan, [range(6)] * 4)
    assert (
        max(map(objective, others)) - objective(last.move.plan)
        < 0.001 * last.accounts.revenue[:4].sum()
    )


def test_a_routes_curve_is_what_the_whole_assignment_gives(tmp_path):
    traffic, demand = hub()
    world = world_of(tmp_path, traffic, {"what_if.demand": 0.7}, demand=demand)
    plan, airline = world.start, world.planned
    today, size = plan.flights[:3], world.network.base_size
    curves = route_earnings(
        world, airline, plan, bounds_within_terms(world.terms, airline, today - 3, today + 3)
    )
    for route in range(3):
        flights = today[route] + np.array([0, -2, 3, -today[route]])
        earned = curves(np.full(4, route), flights, flights * size[route])
        earned -= flights * world.variable_cost[route, 0]
        true = [
            contribution(
                world, with_flights(world, plan, np.where(np.arange(3) == route, n, today))
            )
            for n in flights
        ]
        assert earned[1:] - earned[0] == pytest.approx(np.array(true[1:]) - true[0], abs=20)
