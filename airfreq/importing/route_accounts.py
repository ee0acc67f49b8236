"""A case's `route_accounts`, from the rows of accounts that its imports have stored."""

import calendar

import numpy as np
import pandas as pd

from airfreq.case.directions import alphabetical, lone_in_table
from airfreq.case.layouts.coverage import (
    given_twice,
    month_days,
    spread_over_months,
    with_periods_settled,
    years_covered,
)
from airfreq.case.markets import ALL, MARKET, market_names, oriented
from airfreq.case.schema import MONEY, ROUTE_ACCOUNTS
from airfreq.case.settings import Settings
from airfreq.importing.edits import shaped
from airfreq.importing.reading import OWN
from airfreq.notes import listed
from airfreq.tables.frames import group_ids

ROUTE_YEAR = ["year", *MARKET, "airline"]
NO_AIRLINE = "The route accounts name no airline, so they are not written yet."


def route_accounts(
    stored: pd.DataFrame, traffic: pd.DataFrame, settings: Settings
) -> tuple[pd.DataFrame, list[str]]:
    """One row for each year or month, route and aircraft, with both directions together."""
    rows, notes = _with_airline(stored.reset_index(drop=True), traffic, settings)
    if rows.empty:
        return shaped(None, ROUTE_ACCOUNTS), notes
    rows, settled = with_periods_settled(rows, settings.importing.period)
    rows = rows.assign(part=rows["airline"], via="")
    rows, partial = _whole_months(_with_way_back(rows))
    rows, overlapping = _each_period_once(rows)

    rows = spread_over_months(rows.assign(flights=1.0))
    rows[list(MONEY)] = rows[list(MONEY)].mul(rows["flights"], axis=0)
    rows["month"] = rows["month"].astype(float).where(rows["months"] < 12)
    keys = [*ROUTE_YEAR, "month"]
    unnamed = (rows["aircraft"] == "").groupby(group_ids(rows, keys)).transform("any")
    rows["aircraft"] = rows["aircraft"].mask(unnamed, "")
    sums = rows.groupby([*keys, "aircraft"], as_index=False, dropna=False)[list(MONEY)]
    rows = oriented(sums.sum(min_count=1).round(2), traffic)
    unearned = rows["revenue"].isna()
    if unearned.any():
        names = listed(market_names(rows[unearned]).unique())
        notes.append(f"route_accounts: periods whose revenue is blank are left out, on {names}.")
    return shaped(rows[~unearned], ROUTE_ACCOUNTS), [*notes, *settled, *partial, *overlapping]


def _with_airline(
    rows: pd.DataFrame, traffic: pd.DataFrame, settings: Settings
) -> tuple[pd.DataFrame, list[str]]:
    """Accounts that name no airline are those of traffic's only one, or of the case's `airline`."""
    blank = rows["airline"] == ""
    if not blank.any():
        return rows, []
    flying = set(traffic["airline"].unique())
    only = (flying.pop() or ALL) if len(flying) == 1 else settings.airline
    if only:
        note = f"The route accounts name no airline, and are taken to be {only}'s."
        return rows.assign(airline=rows["airline"].mask(blank, only)), [note]
    return rows[~blank], [NO_AIRLINE]


def _with_way_back(rows: pd.DataFrame) -> pd.DataFrame:
    """Turn all rows one way. Where one direction's traffic stands for both, so does its money."""
    back = (rows["origin"] > rows["destination"]).to_numpy()
    rows = alphabetical(rows)
    route = group_ids(rows, [*ROUTE_YEAR, "one_way"])
    alone = rows["one_way"] & lone_in_table(route, rows["month"].to_numpy(np.int64), back)
    return rows.assign(**rows[list(MONEY)].mul(1 + alone, axis=0))


def _whole_months(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Leave out the months of which an airline's single flights or days cover only a part."""
    dated = rows["day"] > 0
    partial = [
        (year.part, year.year, month)
        for year in years_covered(OWN, rows[dated])
        for month, (days, length) in enumerate(
            zip(year.days, month_days(year.year), strict=True), 1
        )
        if 0 < days < length
    ]
    if not partial:
        return rows, []
    waiting = dated & pd.MultiIndex.from_frame(rows[["part", "year", "month"]]).isin(partial)
    months = listed(f"{code} {calendar.month_abbr[month]} {year}" for code, year, month in partial)
    return rows[~waiting], [f"route_accounts: these months wait for their other days: {months}."]


def _each_period_once(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Where a period is also given in parts, the parts stand unless they have less revenue."""
    revenue = rows["revenue"].to_numpy(na_value=0.0)
    keep = given_twice(rows, revenue)[0] == 0
    year = group_ids(rows, ROUTE_YEAR)
    whole = (rows["months"] == 12).to_numpy()
    parts = keep & ~whole
    both = (np.bincount(year, whole) > 0) & (np.bincount(year, parts) > 0)
    short = np.bincount(year, revenue * parts) < 0.999 * np.bincount(year, revenue * whole)
    keep &= ~(both[year] & np.where(short[year], parts, whole))
    note = (
        "route_accounts: a period that is also given in parts counts once. The parts stand, unless "
        "they have less revenue."
    )
    return rows[keep], [] if keep.all() else [note]
