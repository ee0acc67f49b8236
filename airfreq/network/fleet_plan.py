"""The fleet from the base year on: deliveries, retirements and refits."""

import numpy as np
import pandas as pd

from airfreq.case.fleet_years import filled, in_year
from airfreq.network.fleet import BASE_SIZE
from airfreq.notes import Notice, listed

TYPE = ["airline", "aircraft"]
#: A later row that changes only these is the same aircraft. Any other change makes a new version.
_NUMBERS = ["year", "count", "min_count", "max_count", "block_hours_per_day"]


def fleet_plan(
    fleet: pd.DataFrame, base_year: int, plan_year: int
) -> tuple[pd.DataFrame, list[Notice]]:
    """The base year's rows, with a blank year, and then the later ones by year.

    A type whose seats, range or costs change is planned as a new one, such as `A330 from 2027`,
    which replaces the old in that year.
    """
    if fleet["year"].isna().all():
        return fleet, []
    rows = filled(fleet)
    first_year = rows["year"].fillna(base_year).groupby(rows["airline"]).min()
    late = first_year[first_year > base_year]
    rows = rows[rows["airline"].map(first_year) <= plan_year]
    until_then = _until_first_rows(late[late <= plan_year], rows.columns)
    rows = pd.concat([rows, until_then], ignore_index=True)
    today = in_year(rows, base_year).assign(year=np.nan)
    # A type that is due after the plan year stays, so that a route which names it waits for it.
    matters = (rows["year"] <= plan_year) | ~rows.duplicated(TYPE)
    later = rows[(rows["year"] > base_year) & matters]
    return _with_versions(pd.concat([today, later], ignore_index=True)), _late_notices(late)


def _with_versions(rows: pd.DataFrame) -> pd.DataFrame:
    figures = rows.drop(columns=_NUMBERS).fillna(-1.0)
    before = figures.groupby(TYPE).shift()
    refitted = rows.duplicated(TYPE) & (figures[before.columns] != before).any(axis=1)
    refitted &= (rows["count"] != 0) | (rows["max_count"] > 0)
    types = [rows[name] for name in TYPE]
    since = rows["year"].where(refitted).groupby(types).ffill()
    suffix = [f" from {year:.0f}" if np.isfinite(year) else "" for year in since]
    names = rows["aircraft"] + pd.Series(suffix, rows.index, dtype="str")
    replaced = rows[refitted].assign(
        aircraft=names.groupby(types).shift()[refitted],
        count=0.0,
        min_count=np.nan,
        max_count=np.nan,
    )
    both = pd.concat([rows.assign(aircraft=names), replaced], ignore_index=True)
    return both.sort_values("year", na_position="first", kind="stable")


def _until_first_rows(first_year: pd.Series, columns: pd.Index) -> pd.DataFrame:
    """Rows by which airlines fly their base-year sizes until the `first_year` of their fleets."""
    rows = pd.DataFrame({"airline": first_year.index, "aircraft": BASE_SIZE})
    retired = rows.assign(year=first_year.to_numpy(), count=0.0)
    return pd.concat([rows, retired], ignore_index=True).reindex(columns=columns)


def _late_notices(first_year: pd.Series) -> list[Notice]:
    if first_year.empty:
        return []
    names = listed(f"{airline} before {year:.0f}" for airline, year in first_year.items())
    message = (
        f"`fleet` has no aircraft of {names}. Until then, each route has its base-year aircraft "
        "size and no limit on hours. Leave `year` blank for the aircraft of today."
    )
    return [Notice("data", message, "fleet_starts_later")]
