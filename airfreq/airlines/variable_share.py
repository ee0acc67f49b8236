"""How much of an airline's default costs it would save by flying less.

Default costs hold ownership and overheads. Charged in full to each flight, they would have every
airline cut everywhere. So each airline gets the one variable share at which its total flying in
the base year was about right. The differences between its routes are left alone.
"""

import numpy as np

from airfreq.airlines.bounds import Bounds, advice_step
from airfreq.airlines.earnings import route_earnings
from airfreq.airlines.scarcity import base_year_limits
from airfreq.airlines.world import World
from airfreq.arrays import spans
from airfreq.network.fleet import Airline
from airfreq.network.plan import Plan

#: How far a route may move in the fit: the default of `advice.max_change`.
CHANGE = 1 / 3
TRIALS = 44
#: An airline would have flown this much more on what a limit held back.
HELD_BACK = 0.1


def fit_variable_share(base: World, plan: Plan, airline: Airline) -> float:
    """The share, between that of fuel alone and all but ownership. `plan` is the base year's."""
    network, cells, shares = base.network, airline.cells, base.settings.accounts
    mix, today = network.base_mix[cells], plan.flights[airline.rows]
    step = np.where(today > 0, advice_step(today, CHANGE), 0).astype(np.int64)
    route, place = spans(2 * step + 2)
    flights = np.where(place == 0, 0.0, today[route] + place - 1 - step[route]).clip(min=0)
    size = np.where(today > 0, plan.seats[airline.rows] / np.maximum(today, 1e-9), 1.0)
    low, high = np.floor(today - step).astype(np.int64), np.ceil(today + step).astype(np.int64)
    bounds = Bounds(low, high, today > 0, mix > 0)
    earnings = route_earnings(base, airline, plan, bounds)
    earned = earnings(route, flights, flights * size[route])[0]

    # `base` has the largest share, so each trial takes a part of the default costs off.
    most = 1 - shares.ownership_share
    trials = np.linspace(min(shares.fuel_share, most), most, TRIALS)
    cost = (mix * (base.variable_cost - base.costs.other_revenue)[cells]).sum(axis=1)
    default = (mix * base.costs.full[cells] * network.types.fully_allocated[cells]).sum(axis=1)
    gain = earned - flights * (cost - (most - trials[:, None]) * default)[:, route]
    starts = np.flatnonzero(place == 0)
    best = gain >= np.maximum.reduceat(gain, starts, axis=1)[:, route]
    hours = (mix * network.types.block_hours[cells]).sum(axis=1)
    chosen = np.maximum.reduceat(best * flights, starts, axis=1)

    _, use, bound = base_year_limits(base, airline)
    limited = (mix * (use[bound] > 0).any(axis=0)).sum(axis=1)
    wanted = today * (1 + HELD_BACK * limited)
    # Flying is measured in flights and in hours, and the two misses are to cancel.
    parts = np.stack(
        [hours / max(wanted @ hours, 1e-9), np.full(len(hours), 1 / max(wanted.sum(), 1e-9))]
    )
    miss = np.abs((chosen - wanted) @ parts.sum(axis=0))
    nearest = trials[miss <= miss.min() + 1e-9]
    return float(nearest[len(nearest) // 2])
