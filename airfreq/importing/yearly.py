"""Stored monthly figures, summed to the case's years, markets and one direction."""

import calendar
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from airfreq.case.markets import AMOUNTS, reversed_stops
from airfreq.importing.frames import group_ids, recoded, stacked, summed
from airfreq.importing.reading import PUBLISHERS, T100
from airfreq.notes import listed

#: Figures of one series are for the same months.
SERIES = ["part", "months", "year"]
ROUTE = ["origin", "destination", "airline", "via"]
#: Each mean of the yearly table, as the names of its sum and its weight.
MEANS = {
    "fare": ("revenue", "fare_passengers"),
    "miles": ("miles_flown", "measured_flights"),
    "block_hours": ("block_hours", "timed_flights"),
}
SUMS = [*AMOUNTS, *(name for pair in MEANS.values() for name in pair)]
#: A whole T-100 file has about 1% of its flights in markets that are flown one way only. One
#: with more than this share was filtered by origin or destination.
FILTERED_SHARE = 0.25


@dataclass(frozen=True)
class Year:
    """A year of one series, and how much of it has been imported."""

    source: str
    part: str
    span: int
    year: int
    months: frozenset[int]

    @property
    def scale(self) -> float:
        """The days of the year over the days imported, so that a daily flight stays daily."""
        days = sum(calendar.monthrange(self.year, month)[1] for month in self.months)
        return (365 + calendar.isleap(self.year)) / days

    @property
    def whole(self) -> bool:
        return len(self.months) == 12


def years_covered(coverage: pd.DataFrame) -> list[Year]:
    """Each year of each series."""
    return [
        Year(source, part, span, year, frozenset(m + k for m in first for k in range(span)))
        for (source, part, span, year), first in coverage.groupby(["source", *SERIES])["month"]
    ]


def by_aircraft(rows: pd.DataFrame) -> pd.DataFrame:
    """Sum stored rows to years, by direction, airline and aircraft."""
    years = [_summed_year(rows[rows["year"] == year]) for year in sorted(rows["year"].unique())]
    return stacked(years or [_summed_year(rows)])


def _summed_year(rows: pd.DataFrame) -> pd.DataFrame:
    flights, _, passengers = (rows[name].to_numpy() for name in AMOUNTS)
    fare, miles = rows["fare"].to_numpy(), rows["miles"].to_numpy()
    block, air = rows["block_hours"].to_numpy(), rows["air_hours"].to_numpy()
    airborne = (air > 0) & (miles > 0)
    values = {name: rows[name].to_numpy() for name in AMOUNTS}
    # A fare without passengers, as a rival's often is, still has to count.
    payers = np.where(passengers > 0, passengers, 1.0)
    for name, known, value in [
        ("revenue", fare > 0, fare * payers),
        ("fare_passengers", fare > 0, payers),
        ("miles_flown", miles > 0, miles * flights),
        ("measured_flights", miles > 0, flights),
        ("block_hours", block > 0, block),
        ("timed_flights", block > 0, flights),
        ("air_miles", airborne, miles * flights),
        ("air_hours", airborne, air),
    ]:
        values[name] = np.where(known, value, 0.0)
    return summed(rows, [*SERIES, *ROUTE, "aircraft"], values)


def folded(flown: pd.DataFrame, source: str) -> tuple[pd.DataFrame, list[str]]:
    """Turn `by_aircraft` rows to run in alphabetical order, each weighed as part of a mean.

    `turned` marks the rows that ran the other way. T-100 reports every flight, so a direction
    that it lacks had none, unless the download was filtered. In other tables it was not given.
    """
    ends = stacked([flown[[end]].set_axis(["code"], axis=1) for end in ROUTE[:2]])["code"]
    origin, destination = np.split(ends.cat.codes.to_numpy(), 2)
    back = origin > destination
    vias = stacked([flown[["via"]], pd.DataFrame({"via": recoded(flown["via"], reversed_stops)})])[
        "via"
    ]
    rows = flown.assign(
        origin=pd.Categorical.from_codes(np.minimum(origin, destination), dtype=ends.dtype),
        destination=pd.Categorical.from_codes(np.maximum(origin, destination), dtype=ends.dtype),
        via=vias.array.take(np.arange(len(flown)) + back * len(flown)),
        turned=back & (source != T100),
    )
    ids = group_ids(rows, SERIES + (ROUTE[:2] if source == T100 else ROUTE))
    halved = ((np.bincount(ids, back) > 0) & (np.bincount(ids, ~back) > 0))[ids]
    notes = []
    if source == T100:
        series = group_ids(rows, SERIES)
        flights = rows["flights"].to_numpy()
        one_way = np.bincount(series, flights * ~halved) / np.bincount(series, flights)
        halved |= (one_way <= FILTERED_SHARE)[series]
        if not halved.all():
            notes.append(
                f"{PUBLISHERS[source]}: {len(np.unique(ids[~halved])):,} markets of "
                f"{listed(sorted(rows.loc[~halved, 'year'].unique()))} have one direction only, "
                "as in a filtered download. That direction stands for both."
            )
    return rows.assign(weight=np.where(halved, 0.5, 1.0)), notes


def scaled(rows: pd.DataFrame, years: Collection[Year]) -> pd.DataFrame:
    """The `folded` rows of `years`, with their amounts for one direction and a whole year."""
    scales = {(year.part, year.span, year.year): year.scale for year in years}
    series = summed(rows, SERIES, {}).itertuples(index=False, name=None)
    scale = np.array([scales.get(key, np.nan) for key in series])[group_ids(rows, SERIES)]
    amounts = {name: rows[name] * rows["weight"] * scale for name in AMOUNTS}
    return rows.assign(estimated=scale > 1, **amounts)[~np.isnan(scale)]


def by_route(rows: pd.DataFrame) -> pd.DataFrame:
    """Sum `scaled` rows over directions and aircraft. `route` numbers the rows' routes."""
    first = rows.drop_duplicates("route")[["route", *SERIES, *ROUTE, "turned", "estimated"]]
    ids = pd.factorize(rows["route"])[0]
    sums = {name: np.bincount(ids, rows[name]) for name in SUMS}
    with np.errstate(invalid="ignore"):
        means = {name: sums[total] / sums[weight] for name, (total, weight) in MEANS.items()}
    return first.assign(**{name: sums[name] for name in AMOUNTS}, **means).reset_index(drop=True)


def counted_once(routes: pd.DataFrame) -> pd.DataFrame:
    """One row where several series report a route's year: a whole year, with the most flights.

    The others fill in its fare, distance, time and aircraft.
    """
    ids = group_ids(routes, ["year", *ROUTE])
    twice = np.bincount(ids)[ids] > 1
    if not twice.any():
        return routes
    rivals = routes.assign(key=ids)[twice]
    rivals = rivals.sort_values(["estimated", "flights"], ascending=[True, False], kind="stable")
    details = rivals[[*MEANS]].assign(aircraft=rivals["aircraft"].replace("", None))
    best = rivals.assign(**details.groupby(rivals["key"]).bfill()).drop_duplicates("key")
    return pd.concat([routes[~twice], best.drop(columns="key").fillna({"aircraft": ""})])


def turned(rows: pd.DataFrame, back: pd.Series) -> pd.DataFrame:
    """`rows` of text, with those marked `back` running the other way."""
    ends = {
        "origin": rows["origin"].mask(back, rows["destination"]),
        "destination": rows["destination"].mask(back, rows["origin"]),
    }
    if "via" in rows and (stops := back & rows["via"].str.contains("-")).any():
        ends["via"] = rows["via"].mask(stops, rows.loc[stops, "via"].map(reversed_stops))
    return rows.assign(**ends)


def alphabetical(rows: pd.DataFrame) -> pd.DataFrame:
    """`rows` with each market running from the code that sorts first."""
    return turned(rows, rows["origin"] > rows["destination"])
