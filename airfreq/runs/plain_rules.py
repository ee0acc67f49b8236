"""The plain rules that a plan must beat, and the yearly figures that it is scored on."""

import numpy as np
import pandas as pd

from airfreq.case.markets import AMOUNTS, ESTIMATED, MARKET, by_airline
from airfreq.case.question import Question
from airfreq.network.months import days_in, months_of
from airfreq.network.seasonality import YEAR

SERVICE = [*MARKET, "airline"]
NO_CHANGE, LAST_QUARTER, SCALED = "no change", "last quarter", "scaled by growth"
PLAIN_RULES = (NO_CHANGE, LAST_QUARTER, SCALED)


def by_service(rows: pd.DataFrame) -> pd.DataFrame:
    """One year's rows of `one_way` by market and airline, with whether flights were estimated."""
    flown = by_airline(rows).groupby(SERVICE)
    return flown[AMOUNTS].sum(skipna=False).assign(**{ESTIMATED: flown[ESTIMATED].any()})


def last_quarter(question: Question) -> pd.DataFrame | None:
    """October to December of the base year at a year's rate, by service. None without them."""
    months = months_of(question.case, question.base_year)
    if months is None:
        return None
    quarter = np.isin(months.numbers, question.base_year * YEAR + np.arange(9, YEAR))
    if (quarter & months.covered).sum() < 3:
        return None
    days = days_in(months.numbers[quarter])
    rates = {name: months.rates[name][:, quarter] @ days / days.sum() for name in AMOUNTS}
    return months.routes[SERVICE].assign(**rates).groupby(SERVICE).sum()
