"""Forecasts of the growth that a network's markets have in common, as log growth."""

import numpy as np
from scipy.special import expit

from airfreq.arrays import Floats
from airfreq.forecast.guarded import NO_CHANGE
from airfreq.forecast.history import History
from airfreq.forecast.yearly_growth import (
    YearlyGrowth,
    log_of,
    mean_of_known,
    part_returned,
    typical,
    years_of_growth,
)

INCOME = "income growth"
NETWORK_MODELS = (NO_CHANGE, INCOME, "long-run drift", "recent drift", "return to trend")
#: Before any data, both lasting growth and one year's noise are taken to be about 5% either way.
GROWTH_SPREAD = 0.05


def network_growth(yearly: YearlyGrowth, horizon: int, history_years: int) -> Floats:
    """One forecast for each of `NETWORK_MODELS`."""
    recent = slice(1 - history_years, None)
    years = years_of_growth(horizon)
    long_run = _drift(yearly.network, yearly.trust) * years
    lately = _drift(yearly.network[recent], yearly.trust[recent]) * years
    below = _below_trend(yearly.network[recent], yearly.trust[recent])
    returned = long_run + below * part_returned(horizon)
    return np.array([0.0, _income_growth(yearly) * years, long_run, lately, returned])


def network_prior(yearly: YearlyGrowth) -> Floats:
    """The weights on `NETWORK_MODELS` before their record is read.

    A network is mature, somewhere between standing still and growing with income, or else has a
    drift of its own. The odds start even, and its growth so far moves them. A calm spell says
    little about the next recession, so the noise is never put under `GROWTH_SPREAD`.
    """
    income = _income_growth(yearly)
    mean, noise = _mean_and_noise(yearly.network - income / 2, yearly.trust)
    clarity = yearly.trust.sum() * GROWTH_SPREAD**2 / max(noise, GROWTH_SPREAD**2)
    # The log Bayes factor of a normal drift against none.
    own = expit(((mean * clarity / GROWTH_SPREAD) ** 2 / (1 + clarity) - np.log1p(clarity)) / 2)
    mature = np.array([0.5, 0.5] if income else [1.0, 0.0])
    return np.append((1 - own) * mature, np.full(3, own / 3))


def rebound(history: History, horizon: int, skipped: frozenset[int]) -> Floats:
    """What each market regains where the base year is a shock year or the first after one.

    No record can teach this, since shocks are left out of it. A market closes part of its gap to
    the last year before the shock, but no more of it than the network shares: the rest may be
    lost for good.
    """
    base_year = history.base_year
    before = np.flatnonzero(~np.isin(history.years[:-1], list(skipped)))
    if not skipped & {base_year, base_year - 1} or not len(before):
        return np.zeros(len(history.markets))
    earlier = history.passengers[:, before[-1]]
    gap = log_of(earlier) - log_of(history.passengers[:, -1])
    shared = max(float(typical(gap, earlier)), 0.0)
    ordinary_years = len(set(range(base_year + 1, base_year + horizon + 1)) - skipped)
    return np.clip(np.nan_to_num(gap), 0, shared) * part_returned(ordinary_years)


def _income_growth(yearly: YearlyGrowth) -> float:
    """The yearly growth of the typical passenger's indicators, and 0 without any."""
    return float(typical(mean_of_known(yearly.income, yearly.trust), yearly.size.sum(axis=1)))


def _drift(growth: Floats, trust: Floats) -> float:
    """Mean yearly growth, shrunk towards 0 as far as the years are few or disagree."""
    mean, noise = _mean_and_noise(growth, trust)
    return float(mean * trust.sum() / (trust.sum() + noise / GROWTH_SPREAD**2))


def _mean_and_noise(growth: Floats, trust: Floats) -> tuple[float, float]:
    """The mean of yearly growth and its variance, to which the prior adds one year."""
    years = trust.sum()
    mean = trust @ growth / years if years else 0.0
    return float(mean), float((trust @ (growth - mean) ** 2 + GROWTH_SPREAD**2) / max(years, 1))


def _below_trend(growth: Floats, trust: Floats) -> float:
    """How far the base year lies under the line through the latest run of ordinary years."""
    run = growth[np.cumprod(trust[::-1] == 1)[::-1] == 1]
    if len(run) < 2:
        return 0.0
    level = np.concatenate([[0.0], run.cumsum()])
    intercept = np.polyfit(np.arange(-len(run), 1), level, 1)[1]
    return float(intercept - level[-1])
