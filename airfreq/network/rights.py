"""Traffic rights: caps on an airline's weekly flights or seats to a country."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from airfreq.arrays import Bools, Floats
from airfreq.case.model import Case
from airfreq.case.places import locate

Kind = Literal["rights_flights", "rights_seats"]
_COLUMNS: dict[Kind, str] = {
    "rights_flights": "max_flights_per_week",
    "rights_seats": "max_seats_per_week",
}


@dataclass(frozen=True, eq=False)
class Right:
    """One cap, for a week and one direction."""

    airline: str
    country: str
    kind: Kind
    capacity: float
    #: By service: whether it is the airline's, and has an end or a stop in the country.
    counted: Bools

    def use(self, seats: Floats) -> Floats:
        """What one flight takes of the cap, by service and type, given its `seats`."""
        each = seats if self.kind == "rights_seats" else np.ones(seats.shape)
        return each * self.counted[:, None]


def rights_of(services: pd.DataFrame, case: Case) -> tuple[Right, ...]:
    """The caps of a case that bear on any of these services."""
    if case.rights.empty:
        return ()
    stops = services["route"].str.split("-").explode()
    countries = stops.map(locate(stops.unique(), case.airports)["country"])
    rights = []
    for row in case.rights.sort_values(["airline", "country"]).to_dict("records"):
        touches = (countries == row["country"]).groupby(level=0).any()
        counted = (touches & (services["airline"] == row["airline"])).to_numpy()
        for kind, column in _COLUMNS.items():
            if counted.any() and np.isfinite(row[column]):
                capacity = float(np.floor(row[column]))
                rights.append(Right(row["airline"], row["country"], kind, capacity, counted))
    return tuple(rights)


def room_left(
    new: pd.DataFrame, rights: Sequence[Right], case: Case, flights: Floats, seats: Floats
) -> dict[Kind, Floats]:
    """By `new` route: the flights and seats that its caps leave, given those of each service."""
    flown = {"rights_flights": flights, "rights_seats": seats}
    used = {(r.airline, r.country, r.kind): flown[r.kind][r.counted].sum() for r in rights}
    room = {kind: np.full(len(new), np.inf) for kind in _COLUMNS}
    for right in rights_of(new, case):
        left = right.capacity - used.get((right.airline, right.country, right.kind), 0.0)
        room[right.kind][right.counted] = room[right.kind][right.counted].clip(max=left)
    return room
