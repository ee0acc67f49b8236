"""How far a market may end from its forecast, judged by the errors of past forecasts."""

import numpy as np
from scipy.special import ndtri

from airfreq.arrays import Floats
from airfreq.case.settings import ForecastSettings
from airfreq.forecast.backtests import Backtest, error_growth
from airfreq.forecast.history import History
from airfreq.forecast.yearly_growth import (
    YearlyGrowth,
    log_of,
    mean_of_known,
    trust_in,
    typical,
    years_ahead,
)

#: Without a record, a market's log error a year ahead is taken to be normal with this spread.
PRIOR_ERROR = 0.12
#: What that prior is worth, in independent past forecasts.
PRIOR_FORECASTS = 5
#: What the prior that all markets are equally uncertain is worth, in the same unit.
PRIOR_SAME_SCALE = 20
#: No market's interval is narrower or wider than the usual one by more than this factor.
SCALE_LIMIT = 4.0
#: How much wider intervals are from a shock year. From the next two years: 2, then 1.4.
SHOCK_WIDENING = 4.0
#: The years over which a market's unsteadiness and age are read.
TRAIT_YEARS = 6


def interval_bounds(
    history: History,
    yearly: YearlyGrowth,
    backtests: list[Backtest],
    errors: list[Floats],
    horizon: int,
    settings: ForecastSettings,
) -> tuple[Floats, Floats]:
    """The log distances from each market's forecast down to its low and up to its high, (M,).

    `errors` holds each backtest's outcomes less their forecasts.
    """
    tails = np.array([1 - settings.interval, 1 + settings.interval]) / 2
    widths = np.full(2, -ndtri(tails[0]) * PRIOR_ERROR)
    scale = np.ones(len(history.markets))
    if backtests:
        one_year = np.hstack(
            [
                error / _reach(t.past, t.horizon, settings)
                for t, error in zip(backtests, errors, strict=True)
            ]
        )
        counts = np.hstack(
            [np.full(len(backtest.outcome), backtest.weight) for backtest in backtests]
        )
        past = np.vstack(
            [_traits(backtest.past, backtest.yearly)[backtest.scored] for backtest in backtests]
        )
        past_scale, scale = _scales(past, one_year, counts, _traits(history, yearly))
        low, high = np.quantile(one_year / past_scale, tails, weights=counts, method="inverted_cdf")
        seen = np.maximum([-low, high], 0)
        # Markets share each year's luck, so a record of few years shows a lopsided picture.
        years = sum(backtest.weight for backtest in backtests)
        seen = (years * seen + seen.mean()) / (years + 1)
        widths = (counts.sum() * seen + PRIOR_FORECASTS * widths) / (counts.sum() + PRIOR_FORECASTS)
    down, up = widths * _reach(history, horizon, settings)
    return down * scale, up * scale


def _reach(history: History, horizon: int, settings: ForecastSettings) -> float:
    """How wide errors are, relative to one ordinary year's: wider from a shock or a recovery."""
    trust = trust_in(history.years[-1:], settings.skipped_years)[0]
    return error_growth(years_ahead(history, horizon)) * (trust**-0.25 if trust else SHOCK_WIDENING)


def _traits(history: History, yearly: YearlyGrowth) -> Floats:
    """What makes a market harder to forecast than the others, (M, 4). 0 is the usual."""
    lead = np.abs(yearly.growth - yearly.network)[:, -TRAIT_YEARS:]
    trust = yearly.trust[-TRAIT_YEARS:]
    traits = np.column_stack(
        [
            log_of(history.start),
            np.log(mean_of_known(lead, trust) + PRIOR_ERROR / 10),
            np.isnan(lead) @ trust / max(trust.sum(), 1),
            yearly.opened,
        ]
    )
    return np.nan_to_num(traits - typical(traits, history.active[:, None].astype(float)))


def _scales(past: Floats, errors: Floats, counts: Floats, now: Floats) -> tuple[Floats, Floats]:
    """The relative size of error that goes with the traits, by ridge regression on log errors."""
    centre = np.average(past, axis=0, weights=counts)
    centred = past - centre
    sizes = np.log(np.abs(errors) + PRIOR_ERROR / 10)
    weighted = centred.T * counts
    ridge = PRIOR_SAME_SCALE * np.eye(past.shape[1])
    slopes = np.linalg.solve(weighted @ centred + ridge, weighted @ sizes)
    reach = np.log(SCALE_LIMIT)
    before, after = (np.exp(np.clip((x - centre) @ slopes, -reach, reach)) for x in (past, now))
    return before, after
