"""Legs: the airport pairs that an airline's services fly."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from airfreq.arrays import Floats


@dataclass(frozen=True, eq=False)
class Legs:
    """One for each airline and pair of airports. A service with a stop flies several."""

    #: airline, origin, destination and name, by leg. All airlines write a pair the same way round.
    table: pd.DataFrame
    #: (legs, services): 1 where the service flies the leg, the δ of Eq. 9.
    flown_by: csr_array

    @property
    def airports(self) -> list[str]:
        """Every airport that a leg touches."""
        return sorted({*self.table["origin"], *self.table["destination"]})

    def departures(self, airport: str) -> Floats:
        """By service, a round trip's departures from `airport`: one at an end, two at a stop."""
        touches = (self.table["origin"] == airport) | (self.table["destination"] == airport)
        return touches.to_numpy(float) @ self.flown_by


def legs_of(services: pd.DataFrame) -> Legs:
    """The legs of a table of services, in the order in which they are first flown."""
    ways: dict[frozenset[str], tuple[str, str]] = {}
    numbers: dict[tuple[str, str, str], int] = {}
    leg, service = [], []
    for row, (airline, route) in enumerate(
        zip(services["airline"], services["route"], strict=True)
    ):
        for ends in pairwise(route.split("-")):
            way = ways.setdefault(frozenset(ends), ends)
            leg.append(numbers.setdefault((airline, *way), len(numbers)))
            service.append(row)
    table = pd.DataFrame(list(numbers), columns=["airline", "origin", "destination"])
    table["name"] = table["origin"] + "-" + table["destination"]
    return Legs(table, csr_array((np.ones(len(leg)), (leg, service))))
