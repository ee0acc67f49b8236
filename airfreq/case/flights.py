"""Flights for rows that give only passengers or seats."""

import numpy as np
import pandas as pd

from airfreq.case.markets import ESTIMATED, MARKET, WEEKS_PER_YEAR, oriented
from airfreq.case.settings import MAX_FLIGHTS_PER_WEEK, SupplySettings

#: The smallest aircraft that a thin route is given, as a part of `supply.seats`.
SMALLEST_AIRCRAFT = 1 / 3


def with_flights(rows: pd.DataFrame, supply: SupplySettings) -> pd.DataFrame:
    """Traffic or monthly with its blank flights estimated, and marked in `flights_estimated`.

    The aircraft has `supply.seats`, filled to `supply.load_factor`. On a route too thin for one a
    day, size and frequency each fall with the square root of traffic. A row's estimate rests on
    that row alone, so no later year can change it. A total stays blank where airlines are named.
    """
    lacking = rows["flights"].isna()
    if (totals := lacking & (rows["airline"] == "")).any():
        keys = [name for name in ("year", "month", *MARKET) if name in rows]
        market = oriented(rows, rows).groupby(keys).ngroup()
        lacking &= ~(totals & market.isin(market[rows["airline"] != ""]))
    periods = 12 if "month" in rows else 1
    seats = rows["seats"].fillna(rows["passengers"] / supply.load_factor)
    of_daily = seats * periods / (365 * supply.seats)
    size = supply.seats * np.sqrt(of_daily).clip(SMALLEST_AIRCRAFT, 1)
    flights = (seats / size).clip(upper=MAX_FLIGHTS_PER_WEEK * WEEKS_PER_YEAR / periods)
    return rows.assign(flights=rows["flights"].mask(lacking, flights), **{ESTIMATED: lacking})


def estimate_notes(name: str, rows: pd.DataFrame) -> list[str]:
    """The notice for a table that `with_flights` has filled in."""
    if not (count := rows[ESTIMATED].sum()):
        return []
    return [
        f"{name}: {count:,} of {len(rows):,} rows give no flights. They are estimated from seats "
        "or passengers, with supply.seats and supply.load_factor, and smaller aircraft on thin "
        "routes."
    ]
