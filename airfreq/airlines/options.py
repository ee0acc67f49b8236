"""One airline's part of the network, in the form that its programme takes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from airfreq.arrays import Floats
from airfreq.network.fleet import Airline
from airfreq.network.network import Network
from airfreq.network.slots import departures
from airfreq.network.what_if import Terms
from airfreq.solver.problem import CostPlusProblem, Limit, Options

#: A weekly flow that rounds to no passenger needs no flight. A share is never exactly 0.
LEAST_FLOW = 0.5


@dataclass(frozen=True, eq=False)
class AirlineLinks:
    """The links of one airline."""

    names: tuple[str, ...]
    on_link: csr_array  # (links, routes): δ of Eq. 9
    load_factor: Floats


def airline_options(
    network: Network, terms: Terms, airline: Airline, slots: dict[str, float]
) -> Options:
    """What an airline may fly, with its fleet hours (Eq. 13d) and its `slots` by airport."""
    routes = network.names[airline.rows]
    hours = network.ways * network.types.block_hours[airline.cells]
    capacity = terms.count[airline.code] * airline.hours_per_aircraft
    limits, use = [], []
    for q in np.flatnonzero(np.isfinite(capacity)):
        limits.append(Limit("fleet", airline.aircraft[q], float(capacity[q])))
        use.append(hours * (np.arange(len(capacity)) == q))
    for airport, most in slots.items():
        limits.append(Limit("slots", airport, most))
        use.append(np.broadcast_to(departures(routes, airport)[:, None], hours.shape))
    return Options(
        airline=airline.code,
        routes=tuple(routes),
        aircraft=airline.aircraft,
        seats=network.types.seats[airline.cells],
        allowed=network.types.allowed[airline.cells],
        min_flights=terms.min_flights[airline.rows],
        max_flights=terms.max_flights[airline.rows],
        limits=tuple(limits),
        use=csr_array(np.reshape(use, (len(limits), hours.size))),
    )


def airline_links(network: Network, airline: Airline) -> AirlineLinks:
    """A link takes the load factor of its nonstop route, or else the mean of its routes'."""
    numbers: dict[frozenset[str], int] = {}
    names: list[str] = []
    link, route = [], []
    for row, name in enumerate(network.names[airline.rows]):
        for ends in pairwise(name.split("-")):
            if frozenset(ends) not in numbers:
                numbers[frozenset(ends)] = len(names)
                names.append("-".join(ends))
            link.append(numbers[frozenset(ends)])
            route.append(row)
    on_link = csr_array((np.ones(len(link)), (link, route)))
    load_factor = network.load_factor[airline.rows]
    nonstop = np.bincount(route) == 1
    own = on_link @ (load_factor * nonstop)
    mean = on_link @ load_factor / on_link.sum(axis=1)
    return AirlineLinks(tuple(names), on_link, np.where(own > 0, own, mean))


def cost_plus_problem(
    network: Network, terms: Terms, options: Options, links: AirlineLinks, flow: Floats
) -> CostPlusProblem:
    """The paper's programme for the weekly `flow` on each of an airline's routes.

    A route whose flights the user has fixed turns away what it cannot hold.
    """
    airline = network.airline(options.airline)
    rows = airline.rows
    if terms.pinned[rows].any():
        smallest = np.where(options.allowed, options.seats, options.seats.max()).min(axis=1)
        lowest = 1 / links.on_link.multiply(1 / links.load_factor[:, None]).max(axis=0).toarray()
        room = options.min_flights * smallest * lowest * (1 - 1e-9)
        flow = np.where(terms.pinned[rows], np.minimum(flow, room), flow)
    return CostPlusProblem(
        options=options,
        flow=np.where((options.max_flights > 0) & (flow >= LEAST_FLOW), flow, 0.0),
        flight_cost=network.types.flight_cost[airline.cells] * terms.cost_factor[rows, None],
        cost_per_passenger=network.settings.supply.cost_per_passenger,
        margin=network.margin[rows],
        discount=float(network.discount[rows.start]),
        route_load_factor=network.load_factor[rows],
        links=links.names,
        on_link=links.on_link,
        link_load_factor=links.load_factor,
    )
