"""Traffic by market: the two directions folded into one, and airlines summed to totals."""

from typing import Any

import numpy as np
import pandas as pd

WEEKS_PER_YEAR = 52
#: The carrier of a market that has only totals.
ALL = "ALL"
#: The carrier of what a market's total holds beyond its named airlines.
OTHER = "OTHER"

MARKET = ["origin", "destination"]
ROUTE = [*MARKET, "airline", "via"]
AMOUNTS = ["flights", "seats", "passengers"]


def oriented(table: pd.DataFrame, like: pd.DataFrame) -> pd.DataFrame:
    """Turn rows around so that each market runs the way that `like` first gives it."""
    known = pd.concat([like[MARKET], table[MARKET]])
    ends = pd.factorize(pd.concat([known["origin"], known["destination"]]))[0].reshape(2, -1)
    pair = ends.min(axis=0) * ends.size + ends.max(axis=0)
    _, first, market = np.unique(pair, return_index=True, return_inverse=True)
    back = (ends[0] != ends[0, first[market]])[len(like) :]
    turned = table.assign(
        origin=table["origin"].mask(back, table["destination"]),
        destination=table["destination"].mask(back, table["origin"]),
    )
    if "via" in table:
        stops = back & table["via"].str.contains("-").to_numpy(dtype=bool)
        reverse = [reversed_stops(via) for via in table.loc[stops, "via"]]
        turned.loc[stops, "via"] = reverse
    return turned


def one_way(traffic: pd.DataFrame) -> pd.DataFrame:
    """One row per year, market, airline and stop: the mean of the directions that are given."""
    rows = oriented(traffic, traffic)
    if not rows.duplicated(["year", *ROUTE]).any():
        return rows.sort_values(["year", *ROUTE], ignore_index=True)
    means = dict.fromkeys([*AMOUNTS, "fare", "miles", "block_hours"], "mean")
    folded = rows.groupby(["year", *ROUTE], as_index=False).agg(means | {"aircraft": "first"})
    return folded[list(traffic.columns)]


def market_totals(rows: pd.DataFrame) -> pd.DataFrame:
    """Flights, seats and passengers by year and market, from the rows of `one_way`.

    A row with no airline gives the total. Otherwise it is the airlines' sum, and NaN where any
    of them is blank.
    """
    keys = ["year", *MARKET]
    is_total = rows["airline"] == ""
    summed = rows[~is_total].groupby(keys)[AMOUNTS].sum(skipna=False)
    given = rows[is_total].groupby(keys)[AMOUNTS].sum(skipna=False)
    return given.combine_first(summed)[AMOUNTS].astype(float).sort_index().reset_index()


def by_airline(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of `one_way` with each market's total shared out, so that all name an airline.

    Passengers that no airline claims go to the rows that leave them blank, by seats or else by
    flights. Flights that no airline claims go to `OTHER`, or to `ALL` where none is named.
    `OTHER` also takes passengers that are left over when every airline has its own.
    """
    keys = ["year", *MARKET]
    named = rows[rows["airline"] != ""]
    if len(named) == len(rows):
        return rows.fillna({"passengers": 0.0})
    totals = rows[rows["airline"] == ""].drop_duplicates(keys).set_index(keys)
    totals[AMOUNTS] = market_totals(rows[rows["airline"] == ""]).set_index(keys)
    groups = named.groupby(keys)
    claimed = groups[AMOUNTS].sum().reindex(totals.index)
    alone = claimed["flights"].isna()
    rest = totals.assign(airline=np.where(alone, ALL, OTHER), via="")
    rest[AMOUNTS] = (totals[AMOUNTS] - claimed.fillna(0)).clip(lower=0)
    seats_known = groups["seats"].sum(skipna=False).reindex(totals.index).notna()
    rest["seats"] = rest["seats"].where((alone | seats_known) & (rest["seats"] > 0))
    spare = rest["passengers"].rename("spare")
    rest["passengers"] = rest["passengers"].where(alone)
    # Passengers whom nobody can have flown need flights, at the named airlines' load a flight.
    counted = groups["passengers"].sum(skipna=False).reindex(totals.index) > 0
    unflown = counted & ~(rest["flights"] >= WEEKS_PER_YEAR / 2)
    rest.loc[unflown, "flights"] = spare * claimed["flights"] / claimed["passengers"]
    rest.loc[unflown, "seats"] = np.nan
    rest = rest[alone | (rest["flights"] >= WEEKS_PER_YEAR / 2)]

    shared = pd.concat([named, rest.reset_index()], ignore_index=True).join(spare, on=keys)
    blank = shared[shared["passengers"].isna()]
    sized = blank.groupby(keys)["seats"].transform("sum", skipna=False).notna()
    weight = blank["seats"].where(sized, blank["flights"])
    part = weight / weight.groupby([blank[key] for key in keys]).transform("sum")
    shared["passengers"] = shared["passengers"].fillna(part * blank["spare"]).fillna(0.0)
    for column in ("fare", "miles"):
        shared[column] = shared[column].fillna(shared[keys].join(totals[column], on=keys)[column])
    return shared.drop(columns="spare").sort_values(["year", *ROUTE], ignore_index=True)


def route_names(rows: pd.DataFrame) -> pd.Series:
    """`TPE-TYO-NYC` from origin, via and destination."""
    via = rows["via"].where(rows["via"] == "", rows["via"] + "-")
    return rows["origin"] + "-" + via + rows["destination"]


def regular(rows: pd.DataFrame) -> pd.Series:
    """Which yearly rows are a service: passengers, and flights that round to one a week."""
    return (rows["flights"] >= WEEKS_PER_YEAR / 2) & (rows["passengers"] > 0)


def reversed_stops(stops: str) -> str:
    """The stops of the way back."""
    return "-".join(stops.split("-")[::-1])


def market_names(rows: pd.DataFrame) -> pd.Series:
    """`TPE-NYC` from origin and destination."""
    return rows["origin"] + "-" + rows["destination"]


def whole_flights(flights: Any) -> Any:
    """A year's mean weekly flights as whole ones. A half rounds up, as `regular` takes it to."""
    return np.floor(flights + 0.5)
