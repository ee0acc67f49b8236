"""A user's own tables: traffic or fares in any layout, and economy."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from airfreq.case.columns import RawTable, clock_hours, each_text
from airfreq.case.directions import alphabetical, both_ways
from airfreq.case.layouts import repeats
from airfreq.case.layouts.dates import by_day, row_periods
from airfreq.case.layouts.headers import NUMBERS, PERIODS, PLACES, WAYS, plain
from airfreq.case.layouts.reshaping import (
    FILTERED,
    OTHER,
    OwnTable,
    own_table,
    refuse_absent_headers,
)
from airfreq.case.markets import AMOUNTS, MARKET, ROUTE
from airfreq.case.places import country_code, is_placed, plain_code
from airfreq.case.schema import ECONOMY
from airfreq.case.settings import ImportSettings
from airfreq.case.totals import with_totals_blank
from airfreq.errors import InputError
from airfreq.importing.reading import OWN, Reading, traffic_rows
from airfreq.notes import listed
from airfreq.tables.frames import group_ids
from airfreq.tables.periods import DATE, read_dates
from airfreq.tables.table import TOTAL, Sheet, find_header, find_table, normal_header
from airfreq.tables.units import KILOMETRES_PER_MILE

#: `TPE-NRT v.v.` is out and back.
_AND_BACK = r"(?i)[\s,]+\(?v\.?v\.?\)?$|\(?v\.v\.?\)?$|\(vv\)$"
_NOT_FLOWN = r"(?i)(?:budget|forecast|plan|target|scenario)(?:ed|ned)?(?![a-z]).*"
_CUMULATIVE = re.compile(r"(?i)\bytd\b|year.to.date|cumul")
_KILOMETRES = r"(?i) ?kms?$"
_SUM = rf"(?i:{TOTAL.removeprefix('(?i)')}|.*\b(?:ytd|year to date)\b.*)"


def read_tables(sheets: Sequence[Sheet], settings: ImportSettings) -> list[Reading]:
    """Every sheet that has traffic's columns, or fares alone, by their names or by the mapping."""
    chosen = [sheet for sheet in sheets if plain(sheet.name) in map(plain, settings.sheets)]
    found = [table for sheet in chosen or sheets if (table := own_table(sheet, settings))]
    tables = [table for table in found if not table.missing]
    for own in tables:
        refuse_absent_headers(own)
        if own.table.cells.empty:
            raise InputError(
                f"{own.table.file}: row {own.header_row} is a header with no rows under it."
            )
    traffic = [own for own in tables if "passengers" in own.table.cells]
    fares = [own for own in tables if own not in traffic]
    readings = [_traffic(traffic, settings, bool(chosen))] if traffic else []
    readings += [_fares(own) for own in fares]
    read = {own.sheet for own in tables}
    if readings and (
        skipped := [s.name for s in sheets if s.name not in read and any(map(any, s.rows))]
    ):
        readings[0].notes.append(f"Sheets that are not read: {listed(skipped)}.")
    names = [plain(sheet.name) for sheet in sheets]
    if (
        readings
        and names != [""]
        and (absent := [name for name in settings.sheets if plain(name) not in names])
    ):
        readings[0].notes.append(
            f"import.sheets has no effect for {listed(absent)}: it has no such sheet."
        )
    return readings


def lacking(sheets: Sequence[Sheet], settings: ImportSettings) -> str:
    """What the likeliest sheet lacks to be read as traffic."""
    tables = [table for sheet in sheets if (table := own_table(sheet, settings))]
    missing = min((own.missing for own in tables), key=len, default=["year", *MARKET, "passengers"])
    mapped = settings.columns | (
        {"year": settings.columns["date"]} if "date" in settings.columns else {}
    )
    return listed(
        f"{name} (mapped to {mapped[name]!r})" if name in mapped else name for name in missing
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


def _traffic(tables: Sequence[OwnTable], settings: ImportSettings, chosen: bool) -> Reading:
    reading = Reading("traffic table", source=OWN)
    rows = pd.concat([_rows(own, reading) for own in tables]).rename_axis("row").reset_index()
    rows["both"] |= settings.both_directions
    by_month = rows.loc[rows["months"] < 12, [*ROUTE, "year"]]
    ids = group_ids(pd.concat([rows[list(by_month)], by_month]), list(by_month))
    faults = {
        "rows that import.keep or import.drop filter out": rows[FILTERED],
        "rows with no figures": rows[AMOUNTS].isna().all(axis=1),
        "totals of years that are given by month": (rows["months"] == 12)
        & np.isin(ids[: len(rows)], ids[len(rows) :]),
        "repeats of a row": rows["repeat"],
    }
    among_the_rest = {
        "totals of other rows": repeats.totals,
        "flights back to the same airport": _loops,
        "repeats of another sheet": repeats.copies,
        "routes as their other end lists them": repeats.mirrored,
    }
    for reason, find in among_the_rest.items():
        counted = ~np.any(list(faults.values()), axis=0)
        faults[reason] = np.zeros(len(rows), bool)
        faults[reason][counted] = find(rows[counted])
    rows = rows[reading.sift(len(rows), faults, rows["passengers"])]
    for own in tables:
        _refuse_faults(rows[rows["file"] == own.sheet].set_index("row"), own.table.file)
        _refuse_running_totals(rows[rows["file"] == own.sheet], own, settings)
    if not chosen:
        repeats.refuse_rival_sheets(rows, tables[0].table.file.rpartition(", sheet")[0])
    blanked = with_totals_blank(RawTable("", rows.assign(month=group_ids(rows, list(DATE)))))
    if blanked.findings:
        totals = repeats.row_numbers(rows[rows["airline"] != blanked.frame["airline"]])
        reading.notes.append(
            f"Rows that sum the other airlines are their market's total: {totals}."
        )
    rows = rows.assign(airline=blanked.frame["airline"])
    reading.notes += repeats.sum_notes(rows, [header for own in tables for header in own.unread])
    if not rows["both"].any() and len(rows[MARKET].drop_duplicates()) == len(
        alphabetical(rows[MARKET]).drop_duplicates()
    ):
        reading.notes.append(
            "Each row is taken to be for one direction. If it counts both together, set "
            "`both_directions = true` under [import] in case.toml, and import again."
        )
    rows = by_day(rows.assign(block_hours=rows["block_hours"] * rows["flights"].fillna(1)))
    if rows["both"].any():
        rows = pd.concat([rows[~rows["both"]], both_ways(rows[rows["both"]])])
    reading.traffic = traffic_rows(len(rows), **rows)
    return reading


def _loops(rows: pd.DataFrame) -> np.ndarray:
    return ((rows["origin"] == rows["destination"]) & (rows["origin"] != "")).to_numpy()


def _fares(own: OwnTable) -> Reading:
    """Fares alone, stored as the survey's are: each row is one ticket."""
    reading = Reading("fare table")
    rows = _rows(own, reading)
    rows = rows[
        reading.sift(len(rows), {"filtered out": rows[FILTERED], "no fare": rows["fare"].isna()})
    ]
    _refuse_faults(rows, own.table.file)
    tickets = rows[["year", "month", *MARKET, "airline"]].reset_index(drop=True)
    reading.tables["given-fares"] = tickets.assign(
        operator=tickets["airline"], passengers=1.0, revenue=rows["fare"].array
    )
    return reading


def _rows(own: OwnTable, reading: Reading) -> pd.DataFrame:
    """A table's rows as periods, codes and numbers, without those that are labelled as sums."""
    table, cells = own.table, own.table.cells
    labels = cells.columns.intersection([*PERIODS, *PLACES])
    sums = np.any([cells[name].str.fullmatch(_SUM).to_numpy(bool) for name in labels], axis=0)
    if "airline" in cells:
        nowhere = (cells[cells.columns.intersection(PLACES)] == "").all(axis=1)
        sums |= (nowhere & cells["airline"].str.fullmatch(_SUM)).to_numpy(bool)
    empty = (cells[cells.columns.intersection(NUMBERS)] == "").all(axis=1).to_numpy()
    reading.sift(len(table.left_out) + cells.index[sums].nunique(), {"notes and totals": True})
    reading.sift(
        cells.index[empty & ~sums].difference(cells.index[~empty]).nunique(),
        {"rows with no figures": True},
    )
    reading.notes += own.notes + [f"Columns that are not read: {listed(own.unread)}."] * bool(
        own.unread
    )
    cells = cells[~sums & ~empty]
    if "block_hours" in cells:
        clocks = {
            text: repr(clock_hours(text))
            for text in cells["block_hours"].unique()
            if clock_hours(text) > 0
        }
        cells = cells.assign(block_hours=cells["block_hours"].replace(clocks))
        table = replace(table, exact=table.exact.union(clocks.values()))
    factors: dict[str, ArrayLike] = dict(own.factors)
    if "miles" in cells and (km := cells["miles"].str.contains(_KILOMETRES)).any():
        cells = cells.assign(miles=cells["miles"].str.replace(_KILOMETRES, "", regex=True))
        factors["miles"] = np.where(km, 1 / KILOMETRES_PER_MILE, factors.get("miles", 1))
        reading.notes.append("Kilometres are converted to miles.")
    table = replace(table, cells=cells)
    rows = row_periods(table, reading.notes)
    for name in NUMBERS:
        rows[name] = (
            table.numbers(name).to_numpy() * factors.get(name, 1) if name in cells else np.nan
        )
    paired = [name for name in AMOUNTS if f"{name}_in" in cells]
    for name in paired:
        rows[name] = rows[[name, f"{name}_in"]].sum(axis=1, min_count=1)
    blank = pd.Series("", cells.index, "str")
    texts = {name: cells.get(name, blank) for name in [*ROUTE, "aircraft"]}
    texts["via"] = each_text(texts["via"], lambda via: "-".join(re.findall(r"\w+", via.upper())))
    if "route" in cells:
        texts |= _ends(cells["route"], table.file, texts["origin"])
    texts |= {name: each_text(texts[name], _code) for name in ROUTE[:3]}
    others = cells.filter(like=OTHER)
    _refuse_budgets(others[cells[FILTERED] == ""], table.file)
    both = cells.get("route", blank).str.contains(_AND_BACK).to_numpy(bool)
    both = both | bool(paired) | _has_rows_for_each_way(others, texts, cells[FILTERED] == "")
    if both.any():
        marked = listed(cells.index[both].unique())
        reading.notes.append(
            "It gives each route in and out, so its figures count both directions."
            if both.all()
            else f"The rows marked v.v. count both directions, and the others one: {marked}."
        )
    return rows.assign(
        both=both,
        **{name: text.array for name, text in texts.items()},
        file=own.sheet,
        repeat=cells.duplicated().array,
        called_total=np.any(
            [others[name].str.fullmatch(TOTAL).to_numpy(bool) for name in others], axis=0
        )
        | bool(re.fullmatch(_SUM, own.sheet)),
        **{FILTERED: (cells[FILTERED] != "").array},
    )


def _refuse_budgets(others: pd.DataFrame, file: str) -> None:
    """A column that says `Actual` in some rows and `Budget` in others tells versions apart."""
    for name in others:
        planned = others[name][others[name].str.fullmatch(_NOT_FLOWN)]
        if len(planned) and others[name].str.fullmatch("(?i)actuals?(?![a-z]).*").any():
            raise InputError(
                f"{file}: row {planned.index[0]} says {planned.iloc[0]}, where others say Actual. "
                "Only what was flown is traffic: choose those rows with import.keep in case.toml."
            )


def _refuse_running_totals(rows: pd.DataFrame, own: OwnTable, settings: ImportSettings) -> None:
    """Months to date would be summed, where the mapping takes them for single months."""
    running = [h for h in map(settings.columns.get, AMOUNTS) if h and _CUMULATIVE.search(h)]
    if running and running[0] not in own.absent.values():
        periods = rows[list(DATE)].drop_duplicates()
        if periods["year"].duplicated().any():
            raise InputError(
                f"{own.table.file}: {running[0]} is a running total, and its periods would add up. "
                "Give each period's own figure."
            )


def _has_rows_for_each_way(
    others: pd.DataFrame, texts: dict[str, pd.Series], kept: pd.Series
) -> bool:
    """Whether a column says `in` and `out` of the same origin and destination."""
    ends = (texts["origin"] + "-" + texts["destination"]).to_numpy()
    for name in others:
        inward, outward = (
            set(ends[(others[name].str.fullmatch(words, case=False) & kept).to_numpy(bool)])
            for words in WAYS.values()
        )
        if inward & outward:
            return True
    return False


def _code(text: str) -> str:
    """A name may have its code beside it, as in `Sydney (SYD)`."""
    code = plain_code(text)
    found = re.fullmatch(r".{4,}\(([A-Z0-9]{2,4})\)", code)
    return found[1] if found else "" if code in ("-", "--", "N/A", "#N/A", "NULL") else code


def _ends(routes: pd.Series, file: str, home: pd.Series) -> dict[str, pd.Series]:
    """Origin, stops and destination from one column, which may be one place if `home` is given."""

    def stops(text: str) -> list[str]:
        text = re.sub(_AND_BACK, "", text)
        for mark in (r"\s+(?:[-–—/x]|to)\s+|\s*(?:<?-+>|<>|[>→↔⇄])\s*", r"\s*[-‐‑–—−/_]\s*"):
            if len(parts := re.split(mark, text)) > 1:
                return parts
        codes = re.fullmatch(r"([A-Z]{3}) ?([A-Z]{3})|([A-Z]{4}) ?([A-Z]{4})", text.upper())
        ends = list(filter(None, codes.groups())) if codes else []
        # Six or eight letters may be a city's name.
        paired = ends and all(map(is_placed, ends)) and not is_placed(text.upper())
        return ends if paired else [text]

    parts = {text: stops(text) for text in routes.unique()}
    single = routes.isin([text for text, places in parts.items() if len(places) == 1])
    if len(bad := routes[single & (routes != "") & (home == "")]):
        cells = (f"row {row} ({text[:40]!r})" for row, text in bad.drop_duplicates().items())
        raise InputError(f"{file}: the route is not two places, such as SYD-MEL: {listed(cells)}.")
    return {
        "origin": each_text(routes, lambda text: parts[text][0]).mask(single, home),
        "destination": each_text(routes, lambda text: parts[text][-1]),
        "via": each_text(routes, lambda text: "-".join(map(_code, parts[text][1:-1]))),
    }


def _refuse_faults(rows: pd.DataFrame, file: str) -> None:
    """Refuse what a sum would hide."""
    lines = [
        f"{file}: no {name} in row {listed(rows.index[blank].unique())}."
        for name in ("origin", "destination")
        if (blank := rows[name] == "").any()
    ]
    for name in rows.columns.intersection(NUMBERS):
        if len(bad := rows.loc[np.less(rows[name], 0), name]):
            cells = (f"row {row} ({value:g})" for row, value in bad.items())
            lines.append(f"{file}: negative {name}: {listed(cells)}.")
    if lines:
        raise InputError("\n".join(lines))
