"""Rules on single routes: only some weekly flights, or only one aircraft type."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from airfreq.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class RouteRules:
    """By route number. A route that neither field names is free."""

    #: The only weekly flights that a route may have, in rising order.
    frequencies: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    #: The routes on which all flights have the same type.
    one_type: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.frequencies or self.one_type)

    def allow_flights(self, route: Ints, flights: Ints) -> Bools:
        """Whether each entry's route may have its total flights."""
        if not self.frequencies:
            return np.ones(np.broadcast(route, flights).shape, dtype=bool)
        routes = max(self.frequencies) + 1
        pairs = [n * routes + r for r, allowed in self.frequencies.items() for n in allowed]
        return ~np.isin(route, list(self.frequencies)) | np.isin(flights * routes + route, pairs)

    def allow_types(self, route: Ints, mixes: Ints) -> Bools:
        """Whether each entry's route may have the types of its mix (entries, types)."""
        if not self.one_type:
            return np.ones(len(route), dtype=bool)
        return ~np.isin(route, self.one_type) | ((mixes > 0).sum(axis=1) <= 1)

    def allow(self, route: Ints, mixes: Ints) -> Bools:
        """Whether each entry's route may have its mix (entries, types)."""
        return self.allow_flights(route, mixes.sum(axis=1)) & self.allow_types(route, mixes)

    def snapped(self, fewest: Ints, most: Ints) -> tuple[Ints, Ints]:
        """Each route's bounds, moved inwards to allowed flights if any lie between them."""
        fewest = fewest.copy()
        most = most.copy()
        for route, allowed in self.frequencies.items():
            if between := [n for n in allowed if fewest[route] <= n <= most[route]]:
                fewest[route], most[route] = between[0], between[-1]
        return fewest, most


NO_RULES = RouteRules()
