"""A user's own tables: traffic in any layout, through a column mapping, and economy."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from airfreq.case.columns import each_text
from airfreq.case.markets import AMOUNTS
from airfreq.case.places import country_code
from airfreq.case.schema import ECONOMY, TRAFFIC
from airfreq.case.settings import ImportSettings
from airfreq.errors import InputError
from airfreq.importing.ledger import newest_traffic
from airfreq.importing.reading import OWN, Reading, coverage, plain_code, traffic_rows
from airfreq.importing.yearly import ROUTE
from airfreq.notes import listed
from airfreq.tables.periods import PERIOD, read_dates, with_year
from airfreq.tables.table import TOTAL, Sheet, Table, find_header, find_table, normal_header

DATES = ["date", "period"]
COLUMNS = [*TRAFFIC.columns, "quarter", "month", *DATES]
NUMBERS = [*AMOUNTS, "fare", "miles", "block_hours"]
_SUM = rf"(?i:{TOTAL.removeprefix('(?i)')}|.*\b(?:ytd|year to date)\b.*)"


def check_mapping(settings: ImportSettings) -> None:
    """Refuse a mapping to a column that traffic does not have."""
    for setting, known in [("columns", COLUMNS), ("constants", [*COLUMNS, "country"])]:
        if unknown := [name for name in getattr(settings, setting) if name not in known]:
            raise InputError(
                f"case.toml: import.{setting} has {listed(unknown)}. On the left of = goes one "
                f'of {listed(known, 20)}, as in passengers = "Pax".'
            )


def read_traffic(sheets: Sequence[Sheet], settings: ImportSettings) -> Reading | None:
    """Every sheet that has traffic's columns, by their own names or by the mapping."""
    tables = [table for sheet in sheets if (table := _table(sheet, settings))]
    tables = [table for table in tables if not _missing(table)]
    if not tables:
        return None
    reading = Reading("traffic table", source=OWN)
    dated = [(table, _periods(table)) for table in tables]
    monthly = {year for _, when in dated for year in when.loc[when["months"] < 12, "year"]}
    editions = [_rows(table, when, monthly, settings, reading) for table, when in dated]
    reading.traffic, overlaps = newest_traffic(editions)
    reading.notes += overlaps
    places = {*reading.traffic["origin"].unique(), *reading.traffic["destination"].unique()}
    if names := sorted(place for place in places if not re.fullmatch("[A-Z0-9]{3,4}", place)):
        reading.notes.append(
            f"These places are kept, but are no airport codes: {listed(names)}. Map them under "
            "[import.airport_names] in case.toml before the first import, or give their "
            "positions in an airports table."
        )
    reading.coverage = coverage(OWN, [""], reading.traffic)
    return reading


def lacking(sheets: Sequence[Sheet], settings: ImportSettings) -> str:
    """What the likeliest sheet lacks to be read as traffic."""
    tables = [table for sheet in sheets if (table := _table(sheet, settings))]
    missing = min(map(_missing, tables), key=len, default=list(TRAFFIC.required))
    return listed(
        f"{name} (mapped to {settings.columns[name]!r})" if name in settings.columns else name
        for name in missing
    )


def read_economy(sheet: Sheet) -> Reading | None:
    """A table in the layout of a case's `economy`."""
    if find_header(sheet, ECONOMY.required)[1] < len(ECONOMY.required):
        return None
    table = find_table(sheet, ECONOMY.required)
    reading = Reading("economy table")
    rows = pd.DataFrame(
        {
            "year": read_dates(table.cells["year"], sheet.file)["year"],
            "country": each_text(table.cells["country"], country_code),
            "indicator": each_text(table.cells["indicator"], normal_header),
            "value": table.numbers("value"),
        }
    )
    faults = {"no value": rows["value"].isna(), "repeats of a row": rows.duplicated()}
    rows = rows[reading.sift(len(rows), faults)]
    if (twice := rows.duplicated(["year", "country", "indicator"], keep=False)).any():
        raise InputError(
            f"{sheet.file}, rows {listed(rows.index[twice])}: different values for the same "
            "year, country and indicator."
        )
    reading.economy = rows.assign(publisher="").reset_index(drop=True)
    return reading


def _table(sheet: Sheet, settings: ImportSettings) -> Table | None:
    """The sheet's table under our column names, with the constants added."""
    mapped = {name: normal_header(header) for name, header in settings.columns.items()}
    wanted = [*mapped.values(), *COLUMNS, *TRAFFIC.aliases]
    place, count = find_header(sheet, wanted)
    if not count:
        return None
    table = find_table(
        sheet, wanted, keep_totals_in=mapped.get("airline", "airline").replace("_", "")
    )
    cells = table.cells
    columns = {name: cells[alias] for alias, name in TRAFFIC.aliases.items() if alias in cells}
    columns |= {name: cells[name] for name in COLUMNS if name in cells}
    columns = {
        name: column for name, column in columns.items() if column.name not in mapped.values()
    }
    columns |= {name: cells[header] for name, header in mapped.items() if header in cells}
    constants = {
        name: pd.Series(text, cells.index, "str") for name, text in settings.constants.items()
    }
    # Other columns, such as a flight number, tell rows apart that would look like repeats.
    others = {f"other {name}": cells[name] for name in cells}
    where = f"{sheet.file}, sheet {sheet.name}" if sheet.name else sheet.file
    cells = pd.DataFrame(constants | columns | others)
    for top, bottom, column in sheet.merged:
        header = normal_header("".join(sheet.rows[place][column : column + 1]))
        for name in [n for n, c in columns.items() if c.name == header and n not in NUMBERS]:
            cells.loc[top + 1 : bottom + 1, name] = sheet.rows[top][column]
    table = replace(
        table, file=where, cells=cells, numeric=tuple(NUMBERS), large=TRAFFIC.of_kind("large")
    )
    if cells.empty and not _missing(table):
        raise InputError(f"{where}: row {place + 1} is a header with no rows under it.")
    return table


def _missing(table: Table) -> list[str]:
    dated = any(name in table.cells for name in [*DATES, "month", "quarter"])
    return [
        name
        for name in (*TRAFFIC.required[dated:3], "flights", "passengers")
        if name not in table.cells
    ]


def _periods(table: Table) -> pd.DataFrame:
    """The period of each row that is not a sum of others."""
    cells = table.cells
    labels = cells.columns.intersection(
        ["year", "month", "quarter", *DATES, "origin", "destination"]
    )
    cells = cells[~cells[labels].apply(lambda column: column.str.fullmatch(_SUM)).any(axis=1)]
    within = next((name for name in ["month", *DATES, "quarter"] if name in cells), "year")
    texts = cells[within]
    if "year" in cells:
        pairs = zip(cells["year"], [""] * len(cells) if within == "year" else texts, strict=True)
        joined = [with_year(year, text, quarter=within == "quarter") for year, text in pairs]
        texts = pd.Series(joined, cells.index, "str", within)
    return read_dates(texts, table.file)


def _rows(
    table: Table, when: pd.DataFrame, monthly: set[int], settings: ImportSettings, reading: Reading
) -> pd.DataFrame:
    sums = len(table.left_out) + len(table.cells) - len(when)
    reading.sift(sums, {"notes and totals": True})
    table = replace(table, cells=table.cells.loc[when.index])
    cells = table.cells
    rows = when.assign(**{name: table.numbers(name) for name in NUMBERS if name in cells})
    for name in ("origin", "destination"):
        rows[name] = _codes(cells[name], settings.airport_names)
    if "airline" in cells:
        airlines = cells["airline"].mask(cells["airline"].str.fullmatch(TOTAL), "")
        rows["airline"] = _codes(airlines, settings.airline_names)
    if "via" in cells:
        rows["via"] = each_text(cells["via"], lambda via: "-".join(re.findall(r"\w+", via.upper())))
    if "aircraft" in cells:
        rows["aircraft"] = cells["aircraft"]
    _refuse_faults(rows, table.file)
    if "block_hours" in rows:
        rows["block_hours"] *= rows["flights"]
    faults = {
        "totals of years that are given by month": (rows["months"] == 12)
        & rows["year"].isin(monthly),
        "repeats of a row": cells.duplicated(),
        "flights back to the same airport": rows["origin"] == rows["destination"],
    }
    rows = rows[reading.sift(len(rows), faults)]
    keys = rows.columns.intersection([*PERIOD, *ROUTE])
    if len(several := rows.index[rows.duplicated(keys, keep=False)]):
        reading.notes.append(f"Rows of the same route and period add up: {listed(several)}.")
    reading.passengers += rows["passengers"].sum()
    if settings.both_directions:
        rows = rows.assign(**{name: rows[name] / 2 for name in AMOUNTS if name in rows})
    return traffic_rows(len(rows), **rows)


def _codes(cells: pd.Series, names: Mapping[str, str]) -> pd.Series:
    known = {plain_code(name): code for name, code in names.items()}
    return each_text(cells, lambda text: known.get(plain_code(text), plain_code(text)))


def _refuse_faults(rows: pd.DataFrame, file: str) -> None:
    """Refuse what a sum would hide."""
    lines = [
        f"{file}: no {name} in row {listed(rows.index[blank])}."
        for name in ("origin", "destination")
        if (blank := rows[name] == "").any()
    ]
    for name in rows.columns.intersection(NUMBERS):
        if len(bad := rows.loc[np.less(rows[name], 0), name]):
            cells = (f"row {row} ({value:g})" for row, value in bad.items())
            lines.append(f"{file}: negative {name}: {listed(cells)}.")
    if lines:
        raise InputError("\n".join(lines))
