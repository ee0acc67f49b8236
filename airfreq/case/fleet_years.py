"""The rows of `fleet` through the years. Each holds from its year until its type's next."""

import pandas as pd

#: A blank in one of these is no bound. In any other column it repeats the type's earlier row.
_OF_ONE_ROW = ["year", "min_count", "max_count"]


def filled(fleet: pd.DataFrame) -> pd.DataFrame:
    """The rows by year, undated ones first, with the figures and spelling of earlier rows."""
    rows = fleet.sort_values("year", na_position="first", kind="stable")
    types = rows.groupby([rows["airline"], rows["aircraft"].str.casefold()])
    figures = rows.select_dtypes("number").columns.difference(_OF_ONE_ROW)
    rows = rows.assign(aircraft=types["aircraft"].transform("first"))
    rows[figures] = types[figures].ffill()
    return rows


def in_year(fleet: pd.DataFrame, year: float) -> pd.DataFrame:
    """Of `filled` rows, the one that holds in `year` for each type that has arrived by then."""
    return fleet[~(fleet["year"] > year)].drop_duplicates(["airline", "aircraft"], keep="last")
