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


def limit_charges(base: World, airline: Airline, implied: Floats) -> Floats:
    """By route and type: the part of the implied cost that was the price of a limit.

    A limit that bound takes the mean implied cost of its use, and at least the share of ownership
    in the cost of that use. The hours of a type whose number may change cost its ownership. The
    limit itself then holds the flights back, so that easing it lets them grow.
    """
    mix = base_plan(base.network).mix[airline.cells]
    charged = np.zeros_like(mix)
    if np.isnan(airline.count).all() and not base.slots.use and not base.network.rights:
        return charged
    least = base.settings.accounts.ownership_share * base.costs.full[airline.cells]
    terms = base.model.terms
    chooses = terms.max_count[airline.code] > terms.min_count[airline.code]
    owning = chooses * base.ownership(airline) / np.maximum(airline.hours_per_aircraft, 1e-9)
    hourly = dict(zip(airline.aircraft, owning, strict=True))
    for limit, use, bound in zip(*base_year_limits(base, airline), strict=True):
        price = hourly[limit.name] if limit.kind == "fleet" else 0.0
        if bound:
            left = ((mix * (use > 0) * part).sum() for part in (implied - charged, least))
            price = max(price, max(left) / (mix * use).sum())
        charged += price * use
    return charged
