"""The period of each row of a user's table, down to its days."""

import numpy as np
import pandas as pd

from airfreq.case.layouts.coverage import WEEK, dates_of
from airfreq.case.markets import ADDITIVE
from airfreq.errors import InputError
from airfreq.notes import listed
from airfreq.tables.periods import are_fiscal_years, read_dates, with_year
from airfreq.tables.table import Table

_FINEST_FIRST = ["date", "period", "week", "week_ending", "month", "quarter", "year"]


def row_periods(table: Table, notes: list[str]) -> pd.DataFrame:
    """Each row's period, from the finest column that tells it.

    `span` counts the days of a row that is for several: from its date, or if negative up to it.
    """
    cells = table.cells
    within = next(name for name in _FINEST_FIRST if name in cells)
    texts = cells[within]
    if within == "week":
        texts = texts.str.replace(r"(?i)^(?:w(?:eek)? ?)?(\d\d?)$", r"w\1", regex=True)
    if "year" in cells:
        finer = [""] * len(cells) if within == "year" else texts.tolist()
        pairs = list(zip(cells["year"].tolist(), finer, strict=True))
        joined = {pair: with_year(*pair, quarter=within == "quarter") for pair in set(pairs)}
        texts = pd.Series([joined[pair] for pair in pairs], cells.index, "str", within)
    if within == "month" and "day" in cells:
        when = read_dates(texts, table.file)
        days = zip(when["year"], when["month"], cells["day"], strict=True)
        dates = [f"{year}-{month}-{day}".rstrip("-") for year, month, day in days]
        texts, within = pd.Series(dates, cells.index, "str", "day"), "day"
    if are_fiscal_years(texts.unique(), within == "year"):
        notes.append("Each fiscal year counts as the year in which it starts.")
    if "end_date" in cells and within == "date":
        return _from_start_to_end(texts, cells["end_date"], table.file)
    when = read_dates(texts, table.file).rename(columns={"week": "span"})
    if within.startswith("week"):
        return when.assign(span=(when["day"] > 0) * (-WEEK if within == "week_ending" else WEEK))
    when["span"] *= WEEK
    return when if within == "day" else _as_periods(when, within)


def _as_periods(when: pd.DataFrame, within: str) -> pd.DataFrame:
    """Dates as the months, quarters or years that their column or their spacing says."""
    dated = ((when["day"] > 0) & (when["span"] == 0)).to_numpy()
    dates = pd.DatetimeIndex(dates_of(when[dated]).unique())
    if within in ("year", "quarter", "month"):
        months = {"year": 12, "quarter": 3, "month": 1}[within]
    elif len(dates) > 1 and dates.is_month_start.all():
        months = 12 if dates.is_year_start.all() else 1
    elif len(dates) > 1 and dates.is_month_end.all():
        months = 12 if dates.month.nunique() == 1 and dates.month[0] % 3 == 0 else 1
    else:
        return when
    # A spreadsheet makes a date of a month, so `month` may hold real days only if it has several.
    if within == "month" and len(dates) > dates.to_period("M").nunique():
        return when
    return when.assign(
        day=when["day"].mask(dated, 0),
        months=when["months"].mask(dated, months),
        month=when["month"].mask(dated, (when["month"] - 1) // months * months + 1),
    )


def _from_start_to_end(starts: pd.Series, ends: pd.Series, file: str) -> pd.DataFrame:
    """Whole months, quarters, halves and years stay so, and any other span is of days."""
    # Read together, either column may tell whether the day or the month comes first.
    both = read_dates(pd.concat([starts, ends]).rename("date"), file)
    when, until = both[: len(starts)], both[len(starts) :]
    first = dates_of(when.assign(day=when["day"].clip(lower=1)))
    last = dates_of(until.assign(day=until["day"].clip(lower=1)))
    last = last.mask(until["day"] == 0, last + pd.offsets.MonthEnd())
    span = (last - first).dt.days + 1
    if len(bad := when.index[(span < 1) | (span > 366) | (until["months"] > 1)].unique()):
        raise InputError(
            f"{file}, row {listed(bad)}: the end is no date within a year of the start."
        )
    months = (last.dt.year - first.dt.year) * 12 + last.dt.month - first.dt.month + 1
    whole = first.dt.is_month_start & last.dt.is_month_end & months.isin([1, 3, 6, 12])
    whole &= (when["month"] - 1) % months == 0
    return when.drop(columns="week").assign(
        months=months.where(whole, 1), day=first.dt.day.mask(whole, 0), span=span.mask(whole, 0)
    )


def by_day(rows: pd.DataFrame) -> pd.DataFrame:
    """Share out each row that has a `span` among its days."""
    spans = rows[rows["span"] != 0]
    if spans.empty:
        return rows
    count = spans["span"].abs().to_numpy()
    ids = np.repeat(np.arange(len(spans)), count)
    parts = spans.take(ids).reset_index(drop=True)
    steps = (np.arange(len(ids)) - (np.cumsum(count) - count)[ids]) * np.sign(parts["span"])
    day = (dates_of(parts) + pd.to_timedelta(steps, "D")).dt
    shares = {name: parts[name] / count[ids] for name in parts.columns.intersection(ADDITIVE)}
    parts = parts.assign(year=day.year, month=day.month, day=day.day, **shares)
    return pd.concat([rows[rows["span"] == 0], parts])
