"""What an airline maximises: the contribution in its accounts, less what steers it."""

from dataclasses import dataclass, field

import numpy as np

from airfreq.airlines.bounds import Bounds
from airfreq.arrays import Bools, Floats, Ints
from airfreq.demand.market_curve import Curve


@dataclass(frozen=True, eq=False)
class Hurdles:
    """What a change must gain before it is advised. Arrays are by route."""

    #: By route and type: the flights from which changes are counted.
    reference: Ints
    #: What any change of a route must gain ...
    of_change: Floats
    #: ... and on top each flight that is added, cut or given to another type, and a closure.
    of_flight: Floats
    of_closure: Floats
    #: The most routes that may change; 0 is no limit.
    most_changes: int = 0

    def changed(self, route: Ints, mixes: Ints) -> Bools:
        """Which `mixes` differ from the reference of their `route`."""
        return (mixes != self.reference[route]).any(axis=-1)

    def charged(self, route: Ints, mixes: Ints) -> Floats:
        """The hurdle of each of `mixes`."""
        difference = mixes - self.reference[route]
        moved = np.maximum(difference.clip(min=0).sum(-1), -difference.clip(max=0).sum(-1))
        closed = ~mixes.any(axis=-1)
        return self.changed(route, mixes) * (
            self.of_change[route] + closed * self.of_closure[route] + moved * self.of_flight[route]
        )

    def within_most_changes(self, mixes: Ints) -> Bools:
        """Whether each plan (..., routes, types) changes few enough routes."""
        count = (mixes != self.reference).any(axis=-1).sum(axis=-1)
        return (count <= self.most_changes) | (self.most_changes == 0)


@dataclass(frozen=True, eq=False)
class Objective:
    """Its bounds, and the terms that are no part of its accounts. Arrays are by route."""

    bounds: Bounds
    #: By route and type: what a flight must earn beyond its variable cost.
    implied_cost: Floats | float = 0.0
    change_cost: Curve = field(default=lambda route, flights, seats: 0 * flights)
    #: The least part of a fare that counts as yield.
    least_yield: float = -np.inf
    hurdles: Hurdles | None = None
