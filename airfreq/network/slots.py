"""Airport slots: how many weekly departures each airline may have."""

import numpy as np

from airfreq.arrays import Floats
from airfreq.network.network import Network


class Slots:
    """The slot limits of a network.

    An airport's slots for all airlines are first shared out by their use in the base year, so
    that the order of turns favours nobody. Later, an airline may take what the others leave.
    """

    def __init__(self, network: Network, min_flights: Floats) -> None:
        self.airline = network.base.airline
        self.use = {
            airport: network.legs.departures(airport)
            for airport in network.slots["airport"].unique()
        }
        self.own: dict[tuple[str, str], float] = {}
        self.shared: dict[str, float] = {}
        self.entitled: dict[str, Floats] = {}
        for row in network.slots.itertuples():
            total = float(np.floor(row.departures_per_week))
            if row.airline:
                self.own[row.airline, row.airport] = total
                continue
            use = self.use[row.airport]
            needed = np.bincount(self.airline, use * min_flights).astype(float)
            beyond = use * (network.base.flights - min_flights).clip(0)
            wanted = np.bincount(self.airline, beyond).astype(float)
            spare = total - needed.sum()
            self.shared[row.airport] = total
            self.entitled[row.airport] = (
                needed + _apportioned(spare, wanted) if spare >= 0 else _apportioned(total, needed)
            )

    def capacities(self, code: str, rows: slice, flights: Floats | None) -> dict[str, float]:
        """An airline's limit by airport, given everyone's `flights`, or None for its own share."""
        limits = {}
        for airport, use in self.use.items():
            limit = self.own.get((code, airport), np.inf)
            if airport in self.shared and flights is None:
                limit = min(limit, self.entitled[airport][self.airline[rows.start]])
            elif airport in self.shared and flights is not None:
                others = float(use @ flights - use[rows] @ flights[rows])
                limit = min(limit, max(self.shared[airport] - others, 0.0))
            if np.isfinite(limit) and use[rows].any():
                limits[airport] = float(limit)
        return limits


def _apportioned(total: float, weights: Floats) -> Floats:
    if not weights.any():
        return np.zeros_like(weights)
    exact = total * weights / weights.sum()
    whole = np.floor(exact)
    whole[np.argsort(whole - exact, kind="stable")[: round(total - whole.sum())]] += 1
    return whole
