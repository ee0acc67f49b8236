"""Names that several cities bear, as Birmingham and Valencia: which of them a table means."""

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from airfreq.case.markets import MARKET
from airfreq.case.places import (
    country_of,
    current_code,
    is_placed,
    listed_namesakes,
    miles_to,
    namesakes,
)
from airfreq.notes import listed

#: The smaller of two namesakes has a domestic route no longer than this.
DOMESTIC_MILES = 1000


def other_ends(tables: Iterable[pd.DataFrame], places: Collection[str]) -> dict[str, set[str]]:
    """The known places at the other end of the routes of each of `places`."""
    ends: dict[str, set[str]] = {}
    for rows in tables if places else ():
        for pair in rows[MARKET].drop_duplicates().to_numpy().tolist():
            for place, other in (pair, pair[::-1]):
                if place in places and is_placed(other):
                    ends.setdefault(place, set()).add(other)
    return ends


def settled_namesakes(tables: Iterable[pd.DataFrame], places: Collection[str]) -> dict[str, str]:
    """The code of each name among `places` whose routes suit its less usual airport.

    That airport is nearer to the routes' other ends, and one of them is a short domestic flight.
    """
    names = {place for place in places if len(place) > 4 and listed_namesakes(place)}
    return {
        name: code
        for name, ends in sorted(other_ends(tables, names).items())
        for code in listed_namesakes(name)
        if (_domestic_miles(code, name, ends) <= DOMESTIC_MILES).any()
    }


def namesake_notes(tables: Collection[pd.DataFrame], places: Collection[str]) -> list[str]:
    """Name each of `places` that may be a nearer city than the usual one, and how it is taken."""
    names = {place for place in places if len(place) > 4 and is_placed(place) and namesakes(place)}
    settled = settled_namesakes(tables, names)
    doubts = []
    for name, ends in sorted(other_ends(tables, names).items()):
        nearer = [code for code in namesakes(name) if len(_domestic_miles(code, name, ends))]
        if name in settled:
            doubts.append(f"{name} is taken as {_told(settled[name])} and not {_told(name)}")
        elif nearer:
            doubts.append(f"{name} is taken as {_told(name)} and not {_told(nearer[0])}")
    if not doubts:
        return []
    return [
        f"Some names are those of several cities: {listed(doubts, 20)}. If the other is meant, "
        "write its code, or map the name under [import.airport_names] and import again."
    ]


def _domestic_miles(code: str, name: str, ends: Collection[str]) -> np.ndarray:
    """The miles from `code` to the `ends` in its country; none if `name` is nearer to them all."""
    miles = miles_to(code, ends)
    nearer = miles.sum() < miles_to(name, ends).sum()
    return miles[[nearer and country_of(end) == country_of(code) for end in ends]]


def _told(place: str) -> str:
    return f"{current_code(place)} ({country_of(place)})"
