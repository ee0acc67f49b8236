"""The two directions of a market: writing them one way, and what each counts for."""

import numpy as np
import pandas as pd

from airfreq.case.markets import ADDITIVE, WEEKS_PER_YEAR, reversed_stops
from airfreq.notes import listed
from airfreq.tables.frames import Ids, group_ids, recoded, stacked

#: A whole T-100 file has about 1% of its flights in markets that are flown one way only. One
#: with more than this share was filtered by origin or destination.
FILTERED_SHARE = 0.25
#: So was one with this share on regular services to airports that nothing leaves, or the reverse.
DEAD_END_SHARE = 0.02
#: A direction this many times the other is remarked on. The suites have the same figure.
MOST_IMBALANCE = 3
_REGULAR_PER_WEEK = {"flights": 2, "passengers": 200}


def one_way_round(flown: pd.DataFrame) -> pd.DataFrame:
    """Turn rows of categories to run in alphabetical order. `back` marks those that were turned."""
    ends = stacked([flown[[end]].set_axis(["code"], axis=1) for end in ("origin", "destination")])
    origin, destination = np.split(ends["code"].cat.codes.to_numpy(), 2)
    back, kind = origin > destination, ends["code"].dtype
    vias = stacked([flown[["via"]], pd.DataFrame({"via": recoded(flown["via"], reversed_stops)})])
    return flown.assign(
        origin=pd.Categorical.from_codes(np.minimum(origin, destination), dtype=kind),
        destination=pd.Categorical.from_codes(np.maximum(origin, destination), dtype=kind),
        via=vias["via"].array.take(np.arange(len(flown)) + back * len(flown)),
        back=back,
    )


def lone_in_census(flown: pd.DataFrame, flights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Mark the markets that have one direction only, in a year of a source of every flight.

    A direction that such a source lacks had no flights, unless the download was filtered. Return
    which rows of `one_way_round` stand for both directions, and which are of a regular service
    that is taken to have no way back.
    """
    back, series = flown["back"].to_numpy(), group_ids(flown, ["part", "yearly"])
    market = group_ids(flown, ["part", "yearly", "origin", "destination"])
    lone = ~_has_both(market, back)[market]
    first, second = (flown[end].cat.codes.to_numpy() for end in ("origin", "destination"))
    start, end = np.where(back, second, first), np.where(back, first, second)
    dead_end = ~np.isin(end, start) | ~np.isin(start, end)
    regular = lone & (np.bincount(market, flights) >= WEEKS_PER_YEAR / 2)[market]

    def share(which: np.ndarray) -> np.ndarray:
        return (np.bincount(series, flights * which) / np.bincount(series, flights))[series]

    alone = lone & (
        (share(lone) > FILTERED_SHARE) | (dead_end & (share(regular & dead_end) > DEAD_END_SHARE))
    )
    return alone, regular & ~alone


def lone_in_table(route: Ids, month: np.ndarray, back: np.ndarray) -> np.ndarray:
    """Which rows of any other source stand for both directions.

    A route that has both directions in most of its months is given by direction, so a missing one
    had no flights. Otherwise each month stands for itself, whichever way it is written.
    """
    cell = route * 12 + month - 1
    size = 12 * (route.max(initial=0) + 1)
    both = _has_both(cell, back, size)
    given = np.bincount(cell, minlength=size) > 0
    by_direction = 2 * both.reshape(-1, 12).sum(axis=1) > given.reshape(-1, 12).sum(axis=1)
    return ~(both[cell] | by_direction[route])


def market_list(flown: pd.DataFrame, sizes: np.ndarray) -> tuple[int, str]:
    """How many markets `flown` has, and the names of the largest."""
    markets = flown.assign(size=sizes).groupby(["origin", "destination"])["size"].sum()
    largest = markets.sort_values(ascending=False, kind="stable").index
    return len(markets), listed(("-".join(ends) for ends in largest), 4)


def _has_both(ids: Ids, back: np.ndarray, size: int = 0) -> np.ndarray:
    return (np.bincount(ids, back, size) > 0) & (np.bincount(ids, ~back, size) > 0)


def turned(rows: pd.DataFrame, back: pd.Series) -> pd.DataFrame:
    """`rows` of text, with those marked `back` running the other way."""
    if not back.any():
        return rows
    ends = {
        "origin": rows["origin"].mask(back, rows["destination"]),
        "destination": rows["destination"].mask(back, rows["origin"]),
    }
    if "via" in rows and (stops := back & rows["via"].str.contains("-")).any():
        ends["via"] = rows["via"].mask(stops, rows["via"].map(reversed_stops))
    return rows.assign(**ends)


def alphabetical(rows: pd.DataFrame) -> pd.DataFrame:
    """`rows` with each market running from the code that sorts first."""
    return turned(rows, rows["origin"] > rows["destination"])


def both_ways(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows that count out and back together, as half of each in either direction."""
    half = rows.assign(**{name: rows[name] / 2 for name in rows.columns.intersection(ADDITIVE)})
    back = half.assign(origin=half["destination"], destination=half["origin"])
    if "via" in rows:
        back["via"] = ["-".join(via.split("-")[::-1]) for via in rows["via"].tolist()]
    return pd.concat([half, back])


def direction_imbalance(
    rows: pd.DataFrame, market_period: list[pd.Series], weeks: float
) -> pd.Series:
    """A route's larger direction over its smaller, in flights or else passengers.

    It is NaN where one direction is given, or the larger is under a regular service's.
    """
    amounts = list(rows.columns.intersection(list(_REGULAR_PER_WEEK)))
    back = rows["origin"] > rows["destination"]
    if back.groupby(market_period).nunique().max() < 2:
        return pd.Series(np.nan, rows.index)
    route = back.groupby([*market_period, rows["airline"], alphabetical(rows)["via"]]).ngroup()
    by_way = rows[amounts].groupby([route, back]).sum(min_count=1).groupby(level=0)
    most = by_way.max()
    regular = most >= weeks * pd.Series(_REGULAR_PER_WEEK)[amounts]
    ratios = (most / by_way.min().clip(lower=0.1)).where(regular & (by_way.count() == 2))
    return route.map(ratios.max(axis=1))
