"""Years from months, and whether a case's two tables of them agree."""

import pandas as pd

from airfreq.case.markets import (
    MARKET,
    ROUTE,
    added_up,
    market_names,
    market_totals,
    one_way,
    oriented,
)
from airfreq.notes import listed

#: A market's months may differ from its year by this share without remark.
TOLERANCE = 0.05


def whole_years(monthly: pd.DataFrame) -> pd.DataFrame:
    """Traffic for the years in which the table has all twelve months, from rows of `one_way`."""
    months = monthly[["year", "month"]].drop_duplicates()["year"].value_counts()
    rows = monthly[monthly["year"].isin(months.index[months == 12])]
    years = added_up(_with_every_total(rows).drop(columns="month"), ["year", *ROUTE])
    return years.sort_values(["year", *ROUTE], ignore_index=True)


def _with_every_total(rows: pd.DataFrame) -> pd.DataFrame:
    """Where a market has a total in only some months, its airlines' sum serves in the rest."""
    is_total = rows["airline"] == ""
    if is_total.all() or not is_total.any():
        return rows
    keys = ["year", "month", *MARKET]
    in_year = is_total.groupby([rows[key] for key in keys if key != "month"]).transform("any")
    in_month = is_total.groupby([rows[key] for key in keys]).transform("any")
    sums = added_up(rows[in_year & ~in_month], keys).assign(airline="", via="", aircraft="")
    return pd.concat([rows, sums], ignore_index=True)


def disagreement_notes(traffic: pd.DataFrame, monthly: pd.DataFrame) -> list[str]:
    """Name the markets whose twelve months do not sum to their year."""
    if monthly.empty:
        return []
    years = market_totals(one_way(traffic))
    months = market_totals(oriented(whole_years(monthly), traffic))
    both = years.merge(months, on=["year", *MARKET], suffixes=("", "_monthly"))
    gap = (both["passengers"] - both["passengers_monthly"]).abs()
    apart = both.assign(gap=gap)[gap > TOLERANCE * both["passengers"] + 100]
    if apart.empty:
        return []
    apart = apart.sort_values("gap", ascending=False)
    names = market_names(apart) + " " + apart["year"].astype("str")
    return [
        f"monthly and traffic differ by over {TOLERANCE:.0%} in the passengers of "
        f"{listed(names, 5)}. A plan draws on both tables, so mend the one that is wrong."
    ]
