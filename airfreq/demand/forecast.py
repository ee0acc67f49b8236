"""Each market's passengers in the plan year, by either method."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from airfreq.arrays import Floats
from airfreq.case.settings import Settings
from airfreq.demand.guarded import NO_CHANGE, GreyForecast, guarded_forecast
from airfreq.demand.history import History
from airfreq.errors import InputError
from airfreq.notes import Notice, listed


@dataclass(frozen=True, eq=False)
class Forecast:
    """Rows are those of `History.markets`. A market without base-year passengers has zeros."""

    passengers: Floats  # (M,) a year, one way
    low: Floats  # (M,)
    high: Floats  # (M,)
    elasticity: Floats  # (M,) of passengers to the market's total flights
    model: np.ndarray  # (M,) text
    fallback: np.ndarray  # (M,) why a simpler model was used, or ""
    fits: pd.DataFrame  # origin, destination, model, parameter, value
    weights: pd.DataFrame  # model, weight, record_error, forecasts_scored
    notices: tuple[Notice, ...]


def forecast_markets(history: History, plan_year: int, settings: Settings) -> Forecast:
    """Forecast every market that had passengers in the base year."""
    horizon = plan_year - history.base_year
    if horizon < 0:
        raise InputError(f"The plan year {plan_year} is before the base year {history.base_year}.")
    active = history.active
    live = history.only(active)
    base = live.passengers[:, -1]
    grey = guarded_forecast(live, max(horizon, 1), settings.forecast)
    paper = settings.method_of("forecast") == "paper"
    growth = (grey.growth if paper else grey.growth**0.2) if horizon else np.ones(len(base))
    spread = np.exp(ndtri(0.5 + settings.forecast.interval / 2) * 0.17 * np.sqrt(horizon))

    def widened(values: object, rest: object = 0.0) -> np.ndarray:
        full = np.full(len(active), rest, dtype=object if isinstance(rest, str) else float)
        full[active] = values
        return full

    return Forecast(
        passengers=widened(base * growth),
        low=widened(base * growth / spread),
        high=widened(base * growth * spread),
        elasticity=widened(grey.elasticity if paper else settings.forecast.market_elasticity),
        model=widened(grey.model if paper else "combined", NO_CHANGE),
        fallback=widened(grey.fallback if paper else "", ""),
        fits=_fits(live, grey),
        weights=pd.DataFrame(columns=["model", "weight", "record_error", "forecasts_scored"]),
        notices=history.notices + (_fallbacks(live, grey) if paper else ()),
    )


def _fits(live: History, grey: GreyForecast) -> pd.DataFrame:
    wide = live.markets.assign(model=grey.model, **grey.parameters)
    tidy = wide.melt(["origin", "destination", "model"], var_name="parameter")
    return tidy.dropna(subset="value", ignore_index=True)


def _fallbacks(live: History, grey: GreyForecast) -> tuple[Notice, ...]:
    return tuple(
        Notice("forecast", f"{cause}: {listed(live.names(grey.fallback == cause))}.")
        for cause in sorted(set(grey.fallback) - {""})
    )
