"""Costs that make the base year each airline's best response, and the cost of leaving it."""

import numpy as np
import pandas as pd

from airfreq.airlines.behaviour import Behaviour
from airfreq.airlines.bounds import Bounds
from airfreq.airlines.earnings import route_earnings
from airfreq.airlines.launches import launching
from airfreq.airlines.scarcity import limit_charges
from airfreq.airlines.world import World
from airfreq.case.markets import MARKET, WEEKS_PER_YEAR
from airfreq.network.plan import base_plan

#: The setting weighs as much as this many markets in the estimate of the pass-through.
PRIOR_MARKETS = 50
PASS_THROUGH_RANGE = (0.6, 0.95)
#: A market whose traffic or flights changed by a larger factor has opened or closed.
LARGEST_CHANGE = 3.0
#: A type that a route does not fly costs this much more, or types of one size would swap at random.
TYPE_HABIT = 0.01
#: A passenger counts for at least this part of the fare, or a fare under the cost of handling would
#: leave no costs at which the base year was the best plan.
LEAST_YIELD = 0.1
STEP_FLIGHTS = 1e-4
NO_SPILL = 1e6


def calibrate(base: World) -> Behaviour:
    """Solve for the implied costs at which no airline would leave the base year's plan.

    A flight of the base mix must cost what it earned at the margin. Other types carry the same
    implied cost, or more where they would otherwise have been flown instead. A new route has
    none: it opens only if it pays at accounting costs.
    """
    plan = base_plan(base.network)
    network, types = base.network, base.network.types
    flown, marginal = ~launching(network), np.zeros_like(types.seats)
    # Spill is left out: a full route would be charged all that a flight earns, and never grow.
    roomy = np.full(len(marginal), NO_SPILL)
    for airline in network.airlines:
        flights, seats, cells = plan.flights[airline.rows], plan.seats[airline.rows], airline.cells
        low, high = np.floor(0.9 * flights), np.ceil(1.1 * flights)
        near = Bounds(
            low.astype(np.int64), high.astype(np.int64), flights == 0, network.base_mix[cells] > 0
        )
        curves = route_earnings(
            base, airline, plan, near, least_yield=LEAST_YIELD, max_load_factor=roomy
        )
        route, kind = np.nonzero(types.allowed[cells] & flown[airline.rows, None])
        size = types.seats[cells][route, kind]
        more, fewer = (
            curves(route, flights[route] + step, seats[route] + step * size)
            for step in (STEP_FLIGHTS, -STEP_FLIGHTS)
        )
        marginal[cells][route, kind] = (more - fewer) / (2 * STEP_FLIGHTS)

    cost = base.costs.full - base.costs.other_revenue
    exact = np.where(flown[:, None], marginal.clip(min=0) - cost, 0.0)
    of_route = (network.base_mix * exact).sum(axis=1, keepdims=True)
    implied = np.where(network.base_mix > 1e-6, exact, np.maximum(exact, of_route))
    for airline in network.airlines:
        charged = limit_charges(base, airline, implied[airline.cells])
        implied[airline.cells] -= charged * flown[airline.rows, None]
    flight_cost = (network.base_mix * marginal.clip(min=0)).sum(axis=1)
    usual = (network.base_mix**2).sum(axis=1, keepdims=True)
    habit = TYPE_HABIT * flight_cost[:, None] * (usual - network.base_mix)  # 0 over the base mix
    return Behaviour(
        implied_cost=implied + habit,
        flight_cost=flight_cost,
        base_flights=plan.flights,
        base_size=network.base_size,
        pass_through=base.model.estimates.pass_through,
        size_change_cost=network.settings.supply.size_change_cost,
    )


def estimate_pass_through(
    totals: pd.DataFrame, pairs: list[tuple[int, int]], prior: float
) -> tuple[float, int]:
    """The slope of markets' log change in flights on that in passengers, and its observations."""
    totals = totals[(totals["flights"] >= WEEKS_PER_YEAR) & (totals["passengers"] > 0)]
    logs = np.log(totals.set_index(["year", *MARKET])[["passengers", "flights"]])
    years = set(totals["year"])
    changes = [
        (logs.loc[last] - logs.loc[first]).to_numpy()
        for first, last in pairs
        if {first, last} <= years
    ]
    change = np.vstack([np.empty((0, 2)), *changes])
    passengers, flights = change[(np.abs(change) < np.log(LARGEST_CHANGE)).all(axis=1)].T
    if passengers @ passengers < 1e-9:
        return prior, 0
    slope = np.clip(passengers @ flights / (passengers @ passengers), *PASS_THROUGH_RANGE)
    count = len(passengers)
    return float((count * slope + PRIOR_MARKETS * prior) / (count + PRIOR_MARKETS)), count
