"""How airlines usually set fares: they pass on costs, and follow their rivals.

With g a service's relative change of fare since the base year,

    g = (1 − matching · x) · pass-through · Δcost ÷ fare  +  matching · x · (rivals' mean g)

where x rises to 1 as rivals' part of its markets rises to a half. With no change in costs or in any
given fare, g = 0: the base year's fares are reproduced.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from airfreq.arrays import Floats, Ints
from airfreq.network.fleet import Airline
from airfreq.network.network import Network
from airfreq.network.offers import market_total

MOST_STEPS = 200
TOLERANCE = 1e-7
#: No fall in costs takes a fare under this part of the base year's.
LEAST_FARE = 0.1


@dataclass(frozen=True, eq=False)
class FareRule:
    """Arrays are by service unless they say otherwise."""

    network: Network
    #: By itinerary: the base year's passengers.
    flows: Floats
    #: The g that its own costs ask for.
    pushed: Floats
    #: The g of a fare that is given, and NaN where it follows the rule.
    given: Floats

    @cached_property
    def usual(self) -> Floats:
        """Every fare, with all airlines following the rule."""
        return self._settled(self.given)

    def answering(self, airline: Airline, fare: Floats) -> Floats:
        """Every fare, where one airline sets its own and the others follow the rule."""
        if np.array_equal(fare, self.usual[airline.rows]):
            return self.usual.copy()
        given = self.given.copy()
        given[airline.rows] = fare / self.network.base.fare[airline.rows] - 1
        answer = self._settled(given)
        answer[airline.rows] = fare
        return answer

    def _settled(self, given: Floats) -> Floats:
        free, base = np.isnan(given), self.network.base.fare
        change = np.where(free, self.pushed, given)
        if not change.any():
            return base.copy()
        matching = self.network.settings.fares.matching
        market, share, follows = self._rivalry

        def of_rivals(by_service: Floats) -> Floats:
            own = share @ by_service
            return follows @ (market_total(own, market) - own)

        of_costs = (1 - matching * of_rivals(np.ones(len(base)))) * self.pushed
        for _ in range(MOST_STEPS):
            before, change = change, np.where(free, of_costs + matching * of_rivals(change), given)
            if np.abs(change - before).max() < TOLERANCE:
                break
        return base * np.where(free, np.maximum(1 + change, LEAST_FARE), 1 + given)

    @cached_property
    def _rivalry(self) -> tuple[Ints, csr_array, csr_array]:
        """By seller, which is an airline in a market: its market, and two matrices.

        The first, (sellers, services), has the market shares that each service's fare moves. The
        second, (services, sellers), has the weight that a service gives to each seller's rivals.
        """
        sold, prorated = self.network.itineraries, self.network.whole.prorated
        key = sold.market * len(self.network.airlines) + sold.airline
        _, leading, seller = np.unique(key, return_index=True, return_inverse=True)
        share = self.flows / np.maximum(market_total(self.flows, sold.market), 1e-300)
        rows = np.arange(len(sold))
        paid = (self.flows + 1e-9) * sold.fare
        paid /= np.maximum(1 - np.bincount(seller, share), 0.5)[seller]
        total = prorated @ ((self.flows + 1e-9) * sold.fare)
        follows = (prorated @ csr_array((paid, (rows, seller)))).multiply(1 / total[:, None])
        return (
            sold.market[leading],
            csr_array((share, (seller, rows))) @ prorated.T,
            follows.tocsr(),
        )
