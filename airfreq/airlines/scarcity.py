"""The limits that held an airline back in the base year."""

import numpy as np

from airfreq.airlines.options import airline_options
from airfreq.airlines.world import World
from airfreq.arrays import Bools, Floats
from airfreq.network.fleet import Airline
from airfreq.network.plan import base_plan
from airfreq.solver.columns import capacities
from airfreq.solver.problem import Limit


def base_year_limits(base: World, airline: Airline) -> tuple[tuple[Limit, ...], Floats, Bools]:
    """Its limits, a flight's use of each (limits, routes, types), and which of them bound.

    A limit bound if it was in use and had no room for one more of the airline's usual flights.
    """
    flown = base_plan(base.network)
    slots = base.slots.capacities(airline.code, airline.rows, flown.flights)
    options = airline_options(base.network, base.terms, airline, slots)
    mix = flown.mix[airline.cells]
    use = options.use.toarray().reshape(-1, *mix.shape)
    used, flights = (use * mix).sum(axis=(1, 2)), ((use > 0) * mix).sum(axis=(1, 2))
    one_more = used / np.maximum(flights, 1e-9)
    return options.limits, use, (used > 0) & (used + one_more > capacities(options) + 1e-6)
