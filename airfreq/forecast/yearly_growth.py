"""Each market's log growth from year to year, and how far each year can be trusted."""

from dataclasses import dataclass

import numpy as np

from airfreq.arrays import Bools, Floats, Ints
from airfreq.forecast.history import History, bridged

#: How far back growth, and the record of forecasts, are read.
MEMORY_YEARS = 15
#: The weight of growth out of the first and the second year after a shock. A recovery is taken
#: to be four times, then twice, as noisy a sign of lasting growth as an ordinary year.
RECOVERY_TRUST = (1 / 16, 1 / 4)
#: A year's growth larger than this is an event, and counts as only this much.
LARGEST_GROWTH = 0.25
#: The part of a passing dip or peak that is gone a year later.
YEARLY_RETURN = 0.5
#: Growth is extrapolated in full for this many years, and then fades by the factor each year.
FULL_YEARS, FADE = 5, 0.9


@dataclass(frozen=True, eq=False)
class YearlyGrowth:
    """The growth of every market over each of the last S years, the latest last."""

    growth: Floats  # (M, S) NaN where either year is unusable, or the first may be a part year
    size: Floats  # (M, S) passengers in the earlier year; 0 where growth is NaN
    trust: Floats  # (S,) 0 into and out of a shock year, 1 in ordinary times
    network: Floats  # (S,) the growth of the typical passenger's market
    income: Floats  # (M, S) the mean growth of a market's indicators; NaN without any
    opened: Bools  # (M,) the market had no traffic in the year before the base year


def yearly_growth(history: History, skipped: frozenset[int]) -> YearlyGrowth:
    """Growth up to the base year. A year that the whole table lacks is bridged."""
    years = history.years[-MEMORY_YEARS - 1 :]
    shock = np.isin(years, list(skipped))
    logs = log_of(np.where(shock, np.nan, history.passengers[:, -len(years) :]))
    covered = np.isfinite(logs).sum(axis=0) > 0
    if (~covered & ~shock).any():
        logs = np.where(covered | shock, logs, bridged(logs))
    opened = np.zeros(logs.shape, bool)
    opened[:, 1:] = np.isfinite(logs[:, 1:]) & np.isnan(logs[:, :-1]) & covered[:-1]
    growth = np.where(opened[:, :-1], np.nan, np.diff(logs, axis=1))
    size = np.where(np.isfinite(growth), np.exp(logs[:, :-1]), 0.0)
    trust = trust_in(years[:-1], skipped) * size.any(axis=0)
    by_indicator = np.diff(log_of(np.where(shock, np.nan, history.drivers[:, :, -len(years) :])))
    income = mean_of_known(np.clip(by_indicator, -LARGEST_GROWTH, LARGEST_GROWTH))
    return YearlyGrowth(growth, size, trust, typical(growth, size), income, opened[:, -1])


def trust_in(years: Ints, skipped: frozenset[int]) -> Floats:
    """How far growth that starts from each year is evidence of growth to come."""
    trust = np.ones(len(years))
    for since, weight in enumerate((0.0, *RECOVERY_TRUST)):
        trust = np.where(np.isin(years - since, list(skipped)), np.minimum(trust, weight), trust)
    return trust


def log_of(values: Floats) -> Floats:
    """Logarithms, and NaN for whatever is not positive."""
    return np.log(np.where(values > 0, values, np.nan))


def typical(values: Floats, weights: Floats) -> Floats:
    """The mean of the middle half by weight, down the first axis; 0 where nothing is known.

    It resists outliers as a median does, but does not hang on one market in a small network.
    """
    weights = np.where(np.isfinite(values), weights, 0.0)
    order = np.argsort(values, axis=0)
    ranked = np.nan_to_num(np.take_along_axis(values, order, 0))
    total = weights.sum(axis=0)
    reached = np.take_along_axis(weights, order, 0).cumsum(axis=0) / np.where(total > 0, total, 1)
    inside = np.diff(np.clip(reached, 0.25, 0.75), axis=0, prepend=0.25)
    return 2 * (ranked * inside).sum(axis=0)


def mean_of_known(values: Floats, weights: Floats | float = 1.0) -> Floats:
    """The weighted mean of the known values along the second axis; NaN where there are none."""
    counted = np.isfinite(values) * weights
    total = counted.sum(axis=1)
    return np.where(counted > 0, values * counted, 0).sum(axis=1) / np.where(
        total > 0, total, np.nan
    )


def years_ahead(history: History, horizon: int) -> float:
    """The years from the start to the middle of the plan year, and at least a quarter."""
    return max(horizon - history.years_on, 0.25)


def years_of_growth(history: History, horizon: int) -> float:
    """The years' worth of growth from the start to the plan year."""
    whole = (FADE ** np.maximum(np.arange(1, horizon + 1) - FULL_YEARS, 0)).sum()
    return max(float(whole) - history.years_on, 0.0)


def part_returned(years: float) -> float:
    """The part of a passing dip or peak that is gone after some years."""
    return 1 - (1 - YEARLY_RETURN) ** years
