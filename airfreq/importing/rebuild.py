"""The rows of a case's traffic and fleet, made anew from everything that has been imported."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from airfreq.case.markets import oriented
from airfreq.case.schema import FLEET, TRAFFIC
from airfreq.errors import InputError
from airfreq.importing import yearly
from airfreq.importing.edits import shaped
from airfreq.importing.frames import group_ids, recoded
from airfreq.importing.ledger import Ledger
from airfreq.importing.publishers import aircraft
from airfreq.importing.reading import PUBLISHERS, T100
from airfreq.importing.yearly import ROUTE, SERIES, Year
from airfreq.notes import listed

_DECIMALS = {"flights": 2, "seats": 2, "passengers": 2, "fare": 2, "miles": 1, "block_hours": 2}


@dataclass
class Rebuilt:
    """Yearly traffic and its fleet, and what a reader should know of them."""

    traffic: pd.DataFrame
    fleet: pd.DataFrame
    scaled: list[Year] = field(default_factory=list)
    left_out: list[Year] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def rebuild(ledger: Ledger, like: pd.DataFrame) -> Rebuilt:
    """Markets run from a chosen airport, or else as they do in `like`, or else as first given."""
    result = Rebuilt(shaped(None, TRAFFIC), shaped(None, FLEET))
    sources = [source for source in PUBLISHERS if source in ledger.tables]
    if not sources:
        return result
    years = yearly.years_covered(ledger.tables["coverage"])
    parts = [_routes(ledger, source, years, result) for source in sources]
    routes = pd.concat(parts, ignore_index=True)
    if sum(len(part[["part", "months"]].drop_duplicates()) for part in parts) > 1:
        count = len(routes)
        routes = yearly.counted_once(routes)
        if count > len(routes):
            result.notes.append(
                f"{count - len(routes):,} yearly rows are in two sources, and count once: a whole "
                "year stands before a scaled one, then the one with more flights."
            )
    routes = yearly.turned(routes, routes["turned"])
    if len(like) or sources != [T100]:
        routes = oriented(routes, like)
    for airport in reversed([code for codes in ledger.choices.airports.values() for code in codes]):
        routes = yearly.turned(routes, routes["destination"] == airport)
    result.traffic = shaped(routes, TRAFFIC).round(_DECIMALS)
    return result


def _routes(ledger: Ledger, source: str, years: Sequence[Year], result: Rebuilt) -> pd.DataFrame:
    flown = yearly.by_aircraft(ledger.tables[source])
    rows, notes = yearly.folded(flown, source)
    result.notes += notes
    if airports := ledger.choices.airports.get(source):
        rows = rows[rows["origin"].isin(airports) | rows["destination"].isin(airports)]
    held = set(rows[SERIES].drop_duplicates().itertuples(index=False, name=None))
    years = [y for y in years if y.source == source and (y.part, y.span, y.year) in held]
    # A year that is whole in one grain, such as by quarter, needs no filling in another.
    whole = {(year.part, year.year) for year in years if year.whole}
    partial = [year for year in years if (year.part, year.year) not in whole]
    allowed = ledger.choices.annualised.get(source, [])
    scaled = [year for year in partial if year.year in allowed]
    result.scaled += scaled
    result.left_out += [year for year in partial if year not in scaled]
    rows = yearly.scaled(rows, scaled + [year for year in years if year.whole])

    if source == T100:
        codes = rows["aircraft"].cat.categories
        names = aircraft.type_names(codes, ledger.choices.aircraft_names)
        rows["aircraft"] = recoded(rows["aircraft"], names.__getitem__)
    rows["route"] = group_ids(rows, SERIES + ROUTE)
    types = aircraft.regular_types(rows)
    if source == T100:
        types = types[types["airline"] != ""]
        result.fleet = shaped(aircraft.fleet(rows, types), FLEET)
    routes = yearly.by_route(rows)
    routes["aircraft"] = aircraft.joined_types(types).reindex(routes["route"], fill_value="").array
    return routes.astype(dict.fromkeys(["part", *ROUTE, "aircraft"], "str"))


def check_airport(ledger: Ledger, airport: str, sources: Sequence[str]) -> None:
    """Refuse an airport that no market of `sources` has."""
    tables = [ledger.tables[source] for source in sources]
    ends = [table.groupby(end)["flights"].sum() for table in tables for end in ROUTE[:2]]
    flights = pd.concat([end.set_axis(end.index.astype("str")) for end in ends])
    if airport not in flights.index:
        busiest = flights.groupby(level=0).sum().sort_values(ascending=False).index
        raise InputError(
            f"--airport {airport}: the files have no market at that airport. "
            f"The busiest are {listed(busiest)}."
        )
