"""A user's own tables: traffic or fares in any layout, and economy."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from airfreq.case.columns import RawTable, clock_hours, each_text
from airfreq.case.markets import AMOUNTS, MARKET
from airfreq.case.places import country_code
from airfreq.case.schema import ECONOMY
from airfreq.case.settings import ImportSettings
from airfreq.case.totals import equals_sum, with_totals_blank
from airfreq.errors import InputError
from airfreq.importing.coverage import WEEK, dates_of
from airfreq.importing.directions import alphabetical
from airfreq.importing.frames import group_ids
from airfreq.importing.headers import NUMBERS, PERIODS, PLACES, plain
from airfreq.importing.layouts import FILTERED, OTHER, OwnTable, own_table, refuse_absent_headers
from airfreq.importing.reading import (
    ADDITIVE,
    DATE,
    OWN,
    ROUTE,
    Reading,
    both_ways,
    plain_code,
    traffic_rows,
)
from airfreq.notes import listed
from airfreq.tables.periods import read_dates, with_year
from airfreq.tables.table import TOTAL, Sheet, Table, find_header, find_table, normal_header

_SUM = rf"(?i:{TOTAL.removeprefix('(?i)')}|.*\b(?:ytd|year to date)\b.*)"
_KEYS = [*DATE, *ROUTE]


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
    by_month = rows.loc[rows["months"] < 12, [*ROUTE, "year"]]
    ids = group_ids(pd.concat([rows[list(by_month)], by_month]), list(by_month))
    faults = {
        "rows that import.keep or import.drop filter out": rows[FILTERED],
        "rows with no figures": rows[AMOUNTS].isna().all(axis=1),
        "totals of years that are given by month": (rows["months"] == 12)
        & np.isin(ids[: len(rows)], ids[len(rows) :]),
        "repeats of a row": rows["repeat"],
    }
    faults["totals of other rows"] = _totals(rows, ~np.any(list(faults.values()), axis=0))
    faults["flights back to the same airport"] = (rows["origin"] == rows["destination"]) & (
        rows["origin"] != ""
    )
    faults["repeats of another sheet"] = _copies(
        rows, ~np.any(list(faults.values()), axis=0), settings
    )
    rows = rows[reading.sift(len(rows), faults, rows["passengers"])]
    for own in tables:
        _refuse_faults(rows[rows["file"] == own.sheet].set_index("row"), own.table.file)
    if not chosen:
        _refuse_rival_sheets(rows, tables[0].table.file.rpartition(", sheet")[0], settings)
    blanked = with_totals_blank(RawTable("", rows.assign(month=group_ids(rows, list(DATE)))))
    if blanked.findings:
        totals = _numbers(rows[rows["airline"] != blanked.frame["airline"]])
        reading.notes.append(
            f"Rows that sum the other airlines are their market's total: {totals}."
        )
    rows = rows.assign(airline=blanked.frame["airline"])
    reading.notes += _sum_notes(rows, [header for own in tables for header in own.unread])
    rows = _by_day(rows.assign(block_hours=rows["block_hours"] * rows["flights"].fillna(1)))
    if settings.both_directions:
        rows = both_ways(rows)
    reading.traffic = traffic_rows(len(rows), **rows)
    return reading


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
    table = replace(table, cells=cells)
    rows = _periods(table)
    for name in NUMBERS:
        rows[name] = (
            table.numbers(name).to_numpy() * own.factors.get(name, 1) if name in cells else np.nan
        )
    blank = pd.Series("", cells.index, "str")
    texts = {name: cells.get(name, blank) for name in [*ROUTE, "aircraft"]}
    texts["via"] = each_text(texts["via"], lambda via: "-".join(re.findall(r"\w+", via.upper())))
    if "route" in cells:
        texts |= _ends(cells["route"], table.file, texts["origin"])
    texts |= {name: each_text(texts[name], _code) for name in ROUTE[:3]}
    others = cells.filter(like=OTHER)
    return rows.assign(
        **{name: text.array for name, text in texts.items()},
        file=own.sheet,
        repeat=cells.duplicated().array,
        called_total=np.any(
            [others[name].str.fullmatch(TOTAL).to_numpy(bool) for name in others], axis=0
        )
        | bool(re.fullmatch(_SUM, own.sheet)),
        **{FILTERED: (cells[FILTERED] != "").array},
    )


def _code(text: str) -> str:
    """A name may have its code beside it, as in `Sydney (SYD)`."""
    code = plain_code(text)
    found = re.fullmatch(r".{4,}\(([A-Z0-9]{2,4})\)", code)
    return found[1] if found else "" if code in ("-", "--", "N/A", "#N/A", "NULL") else code


def _ends(routes: pd.Series, file: str, home: pd.Series) -> dict[str, pd.Series]:
    """Origin, stops and destination from one column, which may be one place if `home` is given."""

    def stops(text: str) -> list[str]:
        text = re.sub(r"(?i)[\s,]*\(?v\.?v\.?\)?$", "", text)
        for mark in (r"\s+(?:[-–—/]|to)\s+|\s*(?:<?-+>|<>|[>→↔⇄])\s*", r"\s*[-‐‑–—−/_]\s*"):
            if len(parts := re.split(mark, text)) > 1:
                return parts
        codes = re.fullmatch(r"([A-Z]{3}) ?([A-Z]{3})", text)
        return list(codes.groups()) if codes else [text]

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


def _periods(table: Table) -> pd.DataFrame:
    """Each row's period, from the finest column that tells it."""
    cells = table.cells
    within = next(
        name
        for name in ["date", "period", "week", "week_ending", "month", "quarter", "year"]
        if name in cells
    )
    texts = cells[within]
    if within == "week":
        texts = texts.str.replace(r"(?i)^(?:w(?:eek)? ?)?(\d\d?)$", r"w\1", regex=True)
    if "year" in cells:
        pairs = list(
            zip(
                cells["year"].tolist(),
                [""] * len(cells) if within == "year" else texts.tolist(),
                strict=True,
            )
        )
        joined = {pair: with_year(*pair, quarter=within == "quarter") for pair in set(pairs)}
        texts = pd.Series([joined[pair] for pair in pairs], cells.index, "str", within)
    when = read_dates(texts, table.file)
    if within == "month" and "day" in cells:
        dates = [
            f"{year}-{month}-{day}".rstrip("-")
            for year, month, day in zip(when["year"], when["month"], cells["day"], strict=True)
        ]
        return read_dates(pd.Series(dates, cells.index, "str", "day"), table.file)
    dated = when["day"].to_numpy() > 0
    if within.startswith("week"):
        return when.assign(week=np.where(dated, -1 if within == "week_ending" else 1, 0))
    dates = pd.DatetimeIndex(dates_of(when[dated & (when["week"] == 0)]).unique())
    if within in ("year", "quarter", "month"):
        months = {"year": 12, "quarter": 3, "month": 1}[within]
    elif len(dates) > 1 and (dates.is_month_start.all() or dates.is_month_end.all()):
        months = 12 if dates.is_year_start.all() or dates.is_year_end.all() else 1
    else:
        return when
    # A spreadsheet makes a date of a month, so `month` may hold real days only if it has several.
    if within == "month" and len(dates) > dates.to_period("M").nunique():
        return when
    first = (when["month"] - 1) // months * months + 1
    return when.assign(
        day=0,
        months=np.where(dated, months, when["months"]),
        month=np.where(dated, first, when["month"]),
    )


def _by_day(rows: pd.DataFrame) -> pd.DataFrame:
    """Share out each week among its days. `week` is 1 if dated by its first, and -1 by its last."""
    weeks = rows[rows["week"] != 0]
    if weeks.empty:
        return rows
    weeks = weeks.assign(
        **{name: weeks[name] / WEEK for name in weeks.columns.intersection(ADDITIVE)}
    )
    days = [dates_of(weeks) + pd.to_timedelta(weeks["week"] * count, "D") for count in range(WEEK)]
    parts = [weeks.assign(year=day.dt.year, month=day.dt.month, day=day.dt.day) for day in days]
    return pd.concat([rows[rows["week"] == 0], *parts])


def _totals(rows: pd.DataFrame, counted: np.ndarray) -> pd.Series:
    """Rows that sum others: called so beside their parts, or equal to them under no real place."""
    rows = rows[counted]
    route = group_ids(rows, _KEYS)
    found = rows["called_total"].to_numpy() & (np.bincount(route, ~rows["called_total"]) > 0)[route]
    period = list(DATE)
    for end, other in (MARKET, MARKET[::-1]):
        region = ~rows[other].str.fullmatch("[A-Z0-9]{3,4}").to_numpy(bool)
        for keys in ([*period, end, "airline"], [*period, end]):
            found |= region & equals_sum(rows, group_ids(rows, keys))
    nowhere = ((rows["origin"] == "") & (rows["destination"] == "")).to_numpy()
    for keys in (period, [*period, "airline"]):
        found |= nowhere & equals_sum(rows, group_ids(rows, keys))
    return pd.Series(found, rows.index).reindex(range(len(counted)), fill_value=False)


def _route_ids(rows: pd.DataFrame, settings: ImportSettings) -> np.ndarray:
    return group_ids(alphabetical(rows) if settings.both_directions else rows, _KEYS)


def _copies(rows: pd.DataFrame, counted: np.ndarray, settings: ImportSettings) -> pd.Series:
    """Rows whose route, period and figures an earlier sheet has."""
    rows = rows[counted]
    same = group_ids(rows.assign(id=_route_ids(rows, settings)), ["id", *AMOUNTS])
    later = rows["file"] != rows["file"].groupby(same).transform("first")
    return later.reindex(range(len(counted)), fill_value=False)


def _refuse_rival_sheets(rows: pd.DataFrame, file: str, settings: ImportSettings) -> None:
    """Two sheets for one route and period may be parts of it, or two versions."""
    rivals = rows[rows["file"].groupby(_route_ids(rows, settings)).transform("nunique") > 1]
    if len(rivals):
        names, first = list(rivals["file"].unique()), rivals.iloc[0]
        raise InputError(
            f"{file}: the sheets {listed(names)} give different figures for the same route and "
            f"period, such as {first['origin']}-{first['destination']} in {first['year']}. Choose "
            f"under [import] in case.toml: `sheets = {json.dumps(names, ensure_ascii=False)}` adds "
            f"them up, and `sheets = {json.dumps(names[:1], ensure_ascii=False)}` reads one."
        )


def _sum_notes(rows: pd.DataFrame, unread: Sequence[str]) -> list[str]:
    """Name the rows that add up, and those that may be a total under another name."""
    notes, route = [], group_ids(rows, _KEYS)
    if (several := np.bincount(route)[route] > 1).any():
        advice = " To read only some of them, set import.keep." * bool(unread)
        notes.append(
            f"Rows of the same route and period add up: {_numbers(rows[several])}.{advice}"
        )
    named = rows[rows["airline"] != ""]
    suspects = pd.concat(
        [
            rows[equals_sum(rows, route, 1e-9)],
            named[equals_sum(named, group_ids(named, [*DATE, *MARKET]), 1e-9)],
        ]
    )
    if len(suspects):
        notes.append(
            "These rows equal the sum of their fellows, and are added to them: "
            f"{_numbers(suspects)}. If they are totals, leave them out with import.drop."
        )
    return notes


def _numbers(rows: pd.DataFrame) -> str:
    return listed(sorted(set(rows["row"].tolist())))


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
