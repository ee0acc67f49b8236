"""Who flies, who is spilled and who is recaptured.

A full service accepts the same part θ of everyone who asks for a seat, so an itinerary is open
with the probability a = Π θ of its services. Of those who are turned away, the part r choose again
among all itineraries of their market, any number of times. With d the first choices, and ā the
market's mean of a, an itinerary then carries

    x = d · a / (1 − r + r · ā)
"""

from dataclasses import dataclass

import numpy as np

from airfreq.arrays import Floats
from airfreq.demand.market import Demand
from airfreq.network.itineraries import Itineraries, Scope
from airfreq.network.network import Network
from airfreq.network.offers import Offers
from airfreq.network.plan import Plan

MOST_STEPS = 60
#: Of a full service's load, relative to its room.
TOLERANCE = 1e-5
#: Two full services of one connection each answer for the same passengers, so steps are damped.
STEP = 0.85


@dataclass(frozen=True, eq=False)
class Assignment:
    """Weekly figures by itinerary of a scope."""

    offers: Offers
    share: Floats
    market_size: Floats
    carried: Floats
    #: By service: the part of those who ask for a seat that get one.
    accepted: Floats

    @property
    def wanted(self) -> Floats:
        """Eq. 7: those whose first choice each itinerary is."""
        return self.share * self.market_size


def assign(network: Network, demand: Demand, plan: Plan) -> Assignment:
    """Let the passengers of every market choose, and seat them."""
    return assign_scope(network, demand, network.whole, plan.flights, plan.seats, plan.fare)


def assign_scope(
    network: Network, demand: Demand, scope: Scope, flights: Floats, seats: Floats, fare: Floats
) -> Assignment:
    """The same for some markets, given figures for each service of their scope."""
    offers = network.offers(scope, flights, seats, fare)
    share, size = demand.of(offers, scope.rows)
    return Assignment(offers, share, size, *seated(network, scope, share * size, seats))


def seated(network: Network, scope: Scope, wanted: Floats, seats: Floats) -> tuple[Floats, Floats]:
    """Each itinerary's passengers, and each service's θ. Only journeys' passengers choose again."""
    room, sold = network.fullest[scope.services] * seats, scope.sold
    if not network.has_journeys:
        return np.minimum(wanted, room), _fitting(room, wanted)
    again = network.settings.connections.recapture * (scope.rows >= len(network.table)).astype(
        float
    )
    wanted = wanted * ((room[sold.first] > 0) & (room[sold.second] > 0))
    carried, accepted = wanted.copy(), np.ones(len(room))
    load, watched = scope.seats_taken @ carried, np.zeros(len(room), dtype=bool)
    # Only the markets of full services change. Those whom they spill may fill further ones.
    while (newly_full := (load > room * (1 + TOLERANCE)) & ~watched).any():
        watched |= newly_full | (load > 0.97 * room)
        markets = sold.market[watched[sold.first] | watched[sold.second]]
        rows = np.flatnonzero(np.isin(sold.market, markets, kind="table"))
        carried[rows] = _rationed(
            sold.take(rows), wanted[rows], again[rows], room, watched, accepted
        )
        load = scope.seats_taken @ carried
    return within_room(sold, carried, _fitting(room, load)), accepted


def within_room(sold: Itineraries, passengers: Floats, fitting: Floats) -> Floats:
    """Cut each itinerary to the part of its tighter service's load that fits."""
    return passengers * np.minimum(fitting[sold.first], fitting[sold.second])


def _fitting(room: Floats, load: Floats) -> Floats:
    return np.divide(room, load, out=np.ones(len(room)), where=load > room)


def _rationed(
    sold: Itineraries,
    wanted: Floats,
    again: Floats,
    room: Floats,
    watched: np.ndarray,
    accepted: Floats,
) -> Floats:
    """Solve for the `watched` services' θ, in `accepted`. Gives the itineraries' passengers."""
    taken, market = sold.seats_taken(len(room))[watched], sold.market
    on_watched, room = taken.T.tocsr(), room[watched]
    total = np.maximum(np.bincount(market, wanted), 1e-300)
    retrying = np.zeros(len(total))
    retrying[market] = again
    logs = np.log(accepted[watched])
    for _ in range(MOST_STEPS):
        offered = wanted * np.exp(on_watched @ logs)
        spilled = 1 - np.bincount(market, offered) / total
        carried = offered / (1 - retrying * spilled)[market]
        step = np.minimum(np.log(room / np.maximum(taken @ carried, 1e-100)), -logs / STEP)
        if np.abs(step).max() < TOLERANCE:
            break
        logs += STEP * step
    accepted[watched] = np.exp(logs)
    return carried
