"""What the months add to a yearly history: each market's rate at the end of each year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from airfreq.arrays import Floats, Ints
from airfreq.case.markets import MARKET
from airfreq.network.latest import LAG_YEARS, latest_rates, route_status
from airfreq.network.months import Months, summed_by
from airfreq.network.seasonality import YEAR, month_factors

#: Only so many years back are needed, for the record.
RECORD_YEARS = 17
QUARTER = 3


@dataclass(frozen=True, eq=False)
class Recent:
    """The latest months of M markets, as they stood at the end of each of T years."""

    #: (M, T) passengers a year at the latest rate, corrected for seasons. NaN with no months.
    rates: Floats
    #: Years from the middle of the base year to the date of the last rates.
    years_on: float = 0.5 - LAG_YEARS
    #: The log growth of all passengers into each of the last three quarters, the latest last.
    quarter_growth: tuple[float, ...] = (0.0,)


def recent_months(
    months: Months, now: pd.Series, markets: pd.DataFrame, years: Ints, passengers: Floats
) -> Recent:
    """`now` is each market's latest rate, and `passengers` its yearly totals, (M, T)."""
    keys = pd.MultiIndex.from_frame(markets)
    place = keys.get_indexer(months.routes.groupby(MARKET).size().index)
    rates = np.full(passengers.shape, np.nan)
    for column in range(max(len(years) - RECORD_YEARS, 0), len(years) - 1):
        year = int(years[column])
        if months.covered[months.numbers // YEAR == year].sum() == YEAR:
            then = months.until(year * YEAR + YEAR - 1)
            rate = latest_rates(then, route_status(then), "passengers")
            both = np.column_stack([rate, then.mean_of("passengers", year)])
            rate, mean = summed_by(months.market, both)[place >= 0].T
            rows = place[place >= 0]
            rates[rows, column] = passengers[rows, column] * rate / np.where(mean > 0, mean, np.nan)
    rates[place[place >= 0], -1] = now.reindex(keys).to_numpy()[place[place >= 0]]
    end = (months.numbers[-1] + 1) / YEAR - years[-1]
    return Recent(rates, float(end - 0.5 - LAG_YEARS), _quarter_growth(months))


def _quarter_growth(months: Months) -> tuple[float, ...]:
    total = np.nansum(months.rates["passengers"], axis=0, keepdims=True)
    factors = month_factors(total[:, months.ordinary_years(least=2)], np.ones(YEAR))
    carried, usual = (part[0, -YEAR:].reshape(-1, QUARTER).sum(axis=1) for part in (total, factors))
    # A quarter with no passengers, as when borders were closed, counts as one passenger.
    return tuple(np.diff(np.log(np.maximum(carried / usual, 1))).tolist())
