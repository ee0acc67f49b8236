"""What each airline's last flight and last seat earned in the base year, and what they cost."""

import numpy as np

from airfreq.airlines.bounds import Bounds
from airfreq.airlines.earnings import route_earnings
from airfreq.airlines.scarcity import base_year_limits, limit_charges
from airfreq.airlines.world import World
from airfreq.arrays import Floats
from airfreq.network.fleet import Airline
from airfreq.network.plan import base_plan

#: The relative change of flights or seats at which a slope is measured.
STEP = 1e-4
#: A type whose size is this far from a route's, in logarithms, counts a quarter in its slope.
NEAR_IN_SIZE = 0.25


def marginal_earnings(base: World, airline: Airline) -> Floats:
    """(2, routes): of one more flight of the same size, and of one more seat on the same flights.

    They are net of handling, and count feed and what the airline's other routes lose.
    """
    plan = base_plan(base.network)
    flights, seats = plan.flights[airline.rows], plan.seats[airline.rows]
    near = Bounds(
        low=np.floor(0.9 * flights).astype(np.int64),
        high=np.ceil(1.1 * flights).astype(np.int64),
        closable=flights == 0,
        allowed=base.network.base_mix[airline.cells] > 0,
    )
    curve = route_earnings(base, airline, plan, near)
    routes = np.arange(len(flights))

    def slope(of_flights: float, of_seats: float) -> Floats:
        more = curve(routes, flights * (1 + of_flights), seats * (1 + of_seats))
        fewer = curve(routes, flights * (1 - of_flights), seats * (1 - of_seats))
        return (more - fewer) / (2 * STEP)

    return np.array(
        [slope(STEP, STEP) / np.maximum(flights, 1e-9), slope(0, STEP) / np.maximum(seats, 1e-9)]
    )


def marginal_costs(base: World, airline: Airline, earned: Floats | None = None) -> Floats:
    """(2, routes): of one more flight and of one more seat, with the price of any limit that bound.

    Given what they `earned`, limits that the airline could not ease are priced at what its last
    flights earned beyond their cost. A seat costs the slope of a flight's cost on its size, over
    the types that may fly the route and most over those near its size. With one size, that is 0.
    """
    network, cells = base.network, airline.cells
    cost = (base.costs.variable - base.costs.other_revenue)[cells]
    surplus = 0 * cost if earned is None else _surplus(base, airline, earned[0], cost)
    cost = cost + limit_charges(base, airline, surplus)

    seats = network.types.seats[cells]
    distance = np.log(seats / network.base_size[airline.rows, None]) / NEAR_IN_SIZE
    weight = network.types.allowed[cells] * (airline.count != 0) / (1 + distance**2) ** 2 + 1e-12
    weight /= weight.sum(axis=1, keepdims=True)
    larger = seats - (weight * seats).sum(axis=1, keepdims=True)
    spread = (weight * larger**2).sum(axis=1)
    of_seat = (spread > 0.01) * (weight * larger * cost).sum(axis=1) / np.maximum(spread, 0.01)
    return np.array([(network.base_mix[cells] * cost).sum(axis=1), of_seat])


def _surplus(base: World, airline: Airline, earned: Floats, cost: Floats) -> Floats:
    """By route and type: what a flight under a limit that bound earned beyond its `cost`.

    It is the same part of the cost for all such flights, since single types have too few routes
    to tell theirs apart. The hours of a type whose number may change cost only its ownership.
    """
    terms = base.model.terms
    _, use, bound = base_year_limits(base, airline)
    chooses = terms.max_count[airline.code] > terms.min_count[airline.code]
    limited = (use[bound] > 0).any(axis=0) & ~chooses
    flights = limited * base_plan(base.network).mix[airline.cells]
    route_cost = (base.network.base_mix[airline.cells] * cost).sum(axis=1)
    part = flights.sum(axis=1) @ (earned - route_cost) / max((flights * cost).sum(), 1e-9)
    return part * limited * cost


def variable_share(base: World, airline: Airline, earned: Floats) -> float:
    """The part of its default costs that an airline would save by flying less.

    Default costs hold ownership and overheads. Charged in full to each flight, they would have
    every airline cut everywhere. So this is the share at which its last flights, which `earned`
    so much each, paid on average. It lies between the share of fuel and all but ownership, which
    is the one that `base` has.
    """
    network, cells, shares = base.network, airline.cells, base.settings.accounts
    flights = network.base.flights[airline.rows]
    default = base.costs.full[cells] * network.types.fully_allocated[cells]
    default_total = flights @ (network.base_mix[cells] * default).sum(axis=1)
    shortfall = flights @ (marginal_costs(base, airline)[0] - earned)
    most = 1 - shares.ownership_share
    share = most - shortfall / max(default_total, 1e-9)
    return float(np.clip(share, min(shares.fuel_share, most), most))
