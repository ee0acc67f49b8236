"""What a flight causes, and how far the model's view of today's schedule is believed."""

from dataclasses import dataclass

import numpy as np

from airfreq.arrays import Bools, Floats, Ints
from airfreq.demand.market import Demand


@dataclass(frozen=True, eq=False)
class Correction:
    """Revenue that the model misjudges as a route leaves its base year. Arrays are by service.

    It is the part of the gap between a last flight's revenue and its cost that is taken to be the
    model's error. It is none in the base year, and none on a route that is closed.
    """

    #: (2, services): for each flight, and for each seat on as many flights: added, and taken away.
    of_added: Floats
    of_removed: Floats
    #: What today's flights would each have to earn more to have the believed gap, with no bound.
    unexplained: Floats
    base_flights: Floats
    base_size: Floats

    def revenue(self, services: Ints, flights: Floats, seats: Floats) -> Floats:
        """Linear from half to twice the base year's flights; it fades below, and stays above."""
        base = self.base_flights[services]
        more_flights = np.clip(flights - base, -flights, base)
        more_seats = seats - flights * self.base_size[services]
        change = np.array([more_flights, more_seats])
        rate = np.where(change > 0, self.of_added[:, services], self.of_removed[:, services])
        return (rate * change).sum(axis=0)


@dataclass(frozen=True, eq=False)
class Effects:
    """What advice takes in place of the fitted demand."""

    #: In the base year.
    demand: Demand
    correction: Correction | None = None


@dataclass(frozen=True, eq=False)
class Gaps:
    """What a last flight earned beyond its cost, as a part of that cost, as far as it is believed.

    Arrays are by route of the planned airline. With a first axis of two, the second row is the
    same for a last seat, on as many flights.
    """

    #: (2, routes): the expected gap, and what the last flight or seat cost.
    expected: Floats
    marginal_cost: Floats
    #: (2, routes): how much less a seat more could have cost, and one fewer have saved more.
    seat_cost_margins: Floats
    #: (2, routes): the routes that have a gap. One that is new has none, nor a seat with one type.
    measured: Bools
    #: The part of a gap's variance that is the airline's own, from 0 to 1.
    reliability: Floats
    #: The standard deviation of the relative error in a route's fare, and in its cost.
    fare_error: Floats
    cost_error: Floats
