"""The US DOT's Consumer Airfare Report: passengers a day and mean fares, by quarter and market.

Tables 1 and 6 are by city, and table 1a is by airport. Each counts both directions together.
"""

import calendar
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from airfreq.case.cells import each_text
from airfreq.case.directions import alphabetical
from airfreq.case.markets import MARKET
from airfreq.case.places import plain_code
from airfreq.case.schema import AIRPORTS
from airfreq.errors import InputError
from airfreq.importing.edits import shaped
from airfreq.importing.reading import Reading
from airfreq.importing.us_cities import METROPOLITAN, place_of, shared_cities
from airfreq.notes import listed
from airfreq.tables.periods import read_dates, with_year
from airfreq.tables.table import Sheet, find_header, find_table

_FIGURES = ["year", "quarter", "passengers", "fare"]
_CITIES = ["city1", "city2"]
_AIRPORTS = ["airport_1", "airport_2"]


def read_report(sheet: Sheet) -> Reading | None:
    """Each market's passengers in each quarter. None if the sheet is another table."""
    layouts = ([*_FIGURES, *_CITIES], [*_FIGURES, *_AIRPORTS])
    if not any(find_header(sheet, headers)[1] == len(headers) for headers in layouts):
        return None
    table = find_table(sheet, [*_FIGURES, *_CITIES, *_AIRPORTS])
    table = replace(table, numeric=("passengers", "fare"), small=("fare",))
    cells = table.cells
    ends = _AIRPORTS if set(_AIRPORTS) <= set(cells) else _CITIES
    texts = [
        with_year(year, quarter, quarter=True)
        for year, quarter in zip(cells["year"], cells["quarter"], strict=True)
    ]
    when = read_dates(pd.Series(texts, cells.index, "str", "quarter"), sheet.file)
    quarter, daily, fare = (
        (when["month"] + 2) // 3,
        table.numbers("passengers"),
        table.numbers("fare"),
    )
    if len(bad := cells.index[(daily < 0) | (fare < 0) | (when["months"] != 3)]):
        raise InputError(f"{sheet.file}, row {listed(bad)}: a negative figure, or no quarter.")
    rows = pd.DataFrame(
        {
            "year": when["year"],
            "quarter": quarter,
            "origin": each_text(cells[ends[0]], plain_code),
            "destination": each_text(cells[ends[1]], plain_code),
            "journeys": daily * quarter_days(when["year"], quarter),
            "fare": fare.where(fare > 0),
        }
    )
    rows = alphabetical(rows)
    reading = Reading("DOT Consumer Airfare Report")
    faults = {
        "no passengers": ~(rows["journeys"] > 0),
        "no city": rows["origin"] == "",
        "repeats of a row": rows.duplicated(),
    }
    reading.tables["airfare"] = rows[reading.sift(len(rows), faults, rows["journeys"])].reset_index(
        drop=True
    )
    reading.notes.append("Its passengers a day are multiplied by the days of their quarter.")
    return reading


def quarter_days(years: pd.Series, quarters: pd.Series) -> np.ndarray:
    """The days of each quarter."""
    leap = years.isin([year for year in years.unique() if calendar.isleap(year)])
    return np.array([90, 91, 92, 92])[quarters - 1] + (leap & (quarters == 1)).to_numpy()


def respelled(rows: pd.DataFrame) -> pd.Series:
    """The rows that a later one gives again, with or without `(Metropolitan Area)`."""
    bare = rows.assign(**{end: rows[end].str.removesuffix(METROPOLITAN) for end in MARKET})
    keys = ["year", "quarter", *MARKET]
    return alphabetical(bare).duplicated(keys, keep="last") & ~rows.duplicated(keys, keep=False)


def with_places(
    rows: pd.DataFrame, mapped: Callable[[str, str], str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows with a place for each city, blank if unknown, and the `airports` of those places.

    A city with one airport is that airport. `mapped` gives the user's own code for a name.
    """

    def place(name: str) -> str:
        code = mapped("airport", name)
        return code if code.isalnum() else place_of(name)

    airports = shaped(pd.DataFrame(shared_cities().items(), columns=["code", "city"]), AIRPORTS)
    places = {end: each_text(rows[end], place) for end in MARKET}
    return rows.assign(**places, by_city=rows["origin"].str.contains(",")), airports
