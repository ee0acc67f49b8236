"""The schedule nearest to today's that an airline's fleet, slots, rights and rules allow."""

import numpy as np

from airfreq.airlines.bounds import bounded_problem, bounds_within_terms
from airfreq.airlines.options import airline_options
from airfreq.arrays import Floats, Ints
from airfreq.network.fleet import Airline
from airfreq.network.network import Network
from airfreq.network.plan import Plan
from airfreq.network.slots import Slots
from airfreq.network.what_if import Terms
from airfreq.solver.columns import within_options
from airfreq.solver.route_values import solve_route_values

#: A flight lost counts as much as this many flights' seats.
LOST_FLIGHT = 10.0
#: A flight on a type that the route does not have today counts as this part of a flight's seats.
OTHER_TYPE = 0.1
#: A route's last flight counts this many times more than its first, so cuts are spread evenly.
DEEPER = 8.0
#: The solve may stop within one flight's seats of the nearest, up to this relative gap.
WIDEST_GAP = 0.01


def nearest_flyable(
    network: Network, terms: Terms, slots: Slots, airline: Airline, start: Plan
) -> Ints:
    """Flights by route and type. Where limits forbid `start`, aircraft change before flights do.

    The airline keeps the aircraft that it has, and takes no slots that others leave.
    """
    own_slots = slots.capacities(airline.code, airline.rows, None)
    options = airline_options(network, terms.with_fleets_kept(), airline, own_slots)
    today = start.flown_by(airline)
    if within_options(options, today):
        return today

    flights = today.sum(axis=1)
    seats = start.seats[airline.rows].copy()
    size = network.base_size[airline.rows]
    hours = (network.base_mix * network.types.block_hours)[airline.rows].sum(axis=1)
    weight = LOST_FLIGHT * hours / hours.min()

    # A rule on frequencies moves a route to the nearest allowed one that keeps it open.
    for route, allowed in options.rules.frequencies.items():
        if flights[route] and (flown := [n for n in allowed if n > 0]):
            nearest = flown[int(np.abs(np.array(flown) - flights[route]).argmin())]
            seats[route] *= nearest / flights[route]
            flights[route] = nearest

    def nearness(route: Ints, flown: Floats, offered: Floats) -> Floats:
        lost = np.abs(flown - flights[route])
        off = weight[route] * lost * (1 + DEEPER / 2 * lost / np.maximum(flights[route], 1))
        return flights[route] - off - np.abs(offered - seats[route]) / size[route]

    bounds = bounds_within_terms(terms, airline, 0 * flights, flights)
    problem = bounded_problem(options, bounds, OTHER_TYPE * (today == 0), nearness)
    # Proving the last flight's seats of a small airline takes long, and decides nothing.
    solver = network.settings.solver
    gap = max(solver.gap, min(1 / max(flights.sum(), 1), WIDEST_GAP))
    return solve_route_values(problem, solver.model_copy(update={"gap": gap})).flights
