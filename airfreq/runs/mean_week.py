"""A table of several periods as one: the mean week, by the rule that each column declares.

With w the part of the year that a period takes, and x a column's value in that period:

    mean        Σ w·x
    by weeks    Σ w·x / Σ w
    by b        Σ w·b·x / Σ w·b

Each sum is over the periods that have the row.
"""

import pandas as pd

from airfreq.case.markets import MARKET
from airfreq.runs.declarations import SOURCE, run_tables, undeclared

#: Added to weights, so that a route that is closed all year still has its fare.
LEAST_WEIGHT = 1e-9


def mean_week(name: str, rows: pd.DataFrame, part_of_year: pd.Series) -> pd.DataFrame:
    """One row for each key of the table `name`, from the `rows` of all its periods."""
    if missing := undeclared({name: rows}):
        raise ValueError(f"conf/{SOURCE} does not say how {', '.join(missing)} adds up.")
    table = run_tables()[name]
    keys = [rows[key] for key in table.key]
    by_key = rows.groupby(table.key, sort=False)
    year = by_key.first()

    def over_year(values: pd.Series | float) -> pd.Series:
        return (values * part_of_year).groupby(keys, sort=False).sum(min_count=1)

    declared = {column: table.columns[column] for column in year}
    for column, line in declared.items():
        if line.rule == "mean":
            year[column] = over_year(rows[column]).round(9)
        elif line.rule == "by weeks":
            year[column] = over_year(rows[column]) / over_year(1.0)
        elif line.rule == "by":
            weight = rows[line.basis] + LEAST_WEIGHT
            year[column] = over_year(rows[column] * weight) / over_year(weight)
        elif line.rule == "none":
            year[column] = year[column].where(by_key[column].nunique(dropna=False) == 1)
    # A part is taken of the year's amounts, so it comes after them.
    for column, line in declared.items():
        if line.rule == "part":
            amount = year[line.basis]
            year[column] = (amount / amount.groupby(MARKET).transform("sum")).fillna(0.0)
    return year.reset_index()[list(rows.columns)]
