"""IATA's summer and winter: each route's season against its year."""

import numpy as np

from airfreq.arrays import Floats
from airfreq.case.markets import WEEKS_PER_YEAR
from airfreq.case.schedules import SEASON_WEEKS
from airfreq.errors import InputError
from airfreq.network.latest import Status
from airfreq.network.months import Months, summed_by
from airfreq.network.seasonality import YEAR, summer_factors

#: Summer runs from the last Sunday of March to the last Saturday of October.
SUMMER_MONTHS = range(4, 11)


def season_factors(months: Months, status: Status, name: str, season: str) -> Floats:
    """Each route's flights, seats or passengers in a week of `season` over its mean week, (R,).

    A seasonal route repeats its last twelve months. Any other is read from the years that it flew
    throughout, and leans on its market's factor, as that does on the network's.
    """
    run = months.ordinary_years(least=1)
    if run.start == run.stop:
        raise InputError(
            "Seasons need twelve months in a row outside shock years, and `monthly` has none up "
            f"to {months.latest}. Import more months, or plan without seasons."
        )
    summer = np.isin(months.numbers[-YEAR:] % YEAR + 1, SUMMER_MONTHS)
    routes = np.nan_to_num(months.rates[name])
    past = routes[:, run]
    of_network = summer_factors(past.sum(axis=0, keepdims=True), summer, np.ones(1))
    # Routes that rest would count twice: as themselves, and in their market's factor.
    steady = summed_by(months.market, past * ~status.seasonal[:, None])
    of_market = summer_factors(steady, summer, of_network)[months.market]
    in_summer = summer_factors(past, summer, of_market)
    year = routes[:, -YEAR:]
    repeated = year[:, summer].mean(axis=1) / np.maximum(year.mean(axis=1), 1e-12)
    in_summer = np.where(status.seasonal, repeated, in_summer)
    in_winter = np.maximum(YEAR - summer.sum() * in_summer, 0) / (~summer).sum()
    both = {"summer": in_summer, "winter": in_winter}
    mean = sum(factor * SEASON_WEEKS[part] for part, factor in both.items()) / WEEKS_PER_YEAR
    return np.asarray(both[season] / mean)
