"""One airline's part of the network, in the form that its programme takes."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from airfreq.arrays import Floats
from airfreq.network.fleet import Airline
from airfreq.network.network import Network
from airfreq.network.what_if import Terms
from airfreq.solver.problem import Limit, Options
from airfreq.solver.rules import RouteRules


@dataclass(frozen=True, eq=False)
class AirlineLinks:
    """The links of one airline."""

    names: tuple[str, ...]
    on_link: csr_array  # (links, routes): δ of Eq. 9
    load_factor: Floats


def airline_options(
    network: Network, terms: Terms, airline: Airline, slots: dict[str, float]
) -> Options:
    """What an airline may fly, with its fleet hours (Eq. 13d), `slots` by airport and rights."""
    hours = network.ways * network.types.block_hours[airline.cells]
    capacity = terms.max_count[airline.code] * terms.hours_per_aircraft[airline.code]
    limits, use = [], []
    for q in np.flatnonzero(np.isfinite(capacity)):
        limits.append(Limit("fleet", airline.aircraft[q], float(capacity[q])))
        use.append(hours * (np.arange(len(capacity)) == q))
    for airport, most in slots.items():
        limits.append(Limit("slots", airport, most))
        use.append(
            np.broadcast_to(network.legs.departures(airport)[airline.rows, None], hours.shape)
        )
    for right in terms.rights:
        if right.airline == airline.code:
            limits.append(Limit(right.kind, right.country, right.capacity))
            use.append(right.use(network.types.seats)[airline.cells])
    return Options(
        airline=airline.code,
        routes=tuple(network.names[airline.rows]),
        aircraft=airline.aircraft,
        seats=network.types.seats[airline.cells],
        allowed=terms.allowed[airline.cells],
        min_flights=terms.min_flights[airline.rows],
        max_flights=terms.max_flights[airline.rows],
        limits=tuple(limits),
        use=csr_array(np.reshape(use, (len(limits), hours.size))),
        rules=route_rules(terms, airline),
    )


def route_rules(terms: Terms, airline: Airline) -> RouteRules:
    """The allowed frequencies and the rule of one type, by the airline's own route numbers."""
    first, last = airline.rows.start, airline.rows.stop
    return RouteRules(
        {row - first: flights for row, flights in terms.frequencies.items() if first <= row < last},
        tuple(np.flatnonzero(terms.one_type[airline.rows]).tolist()),
    )


def airline_links(network: Network, airline: Airline) -> AirlineLinks:
    """A link takes the load factor of its nonstop route, or else the mean of its routes'."""
    legs = network.legs.table
    own = np.flatnonzero((legs["airline"] == airline.code).to_numpy())
    on_link = network.legs.flown_by[own][:, airline.rows]
    load_factor = network.load_factor[airline.rows]
    nonstop = on_link.sum(axis=0) == 1
    direct = on_link @ (load_factor * nonstop)
    mean = on_link @ load_factor / on_link.sum(axis=1)
    return AirlineLinks(tuple(legs["name"].iloc[own]), on_link, np.where(direct > 0, direct, mean))
