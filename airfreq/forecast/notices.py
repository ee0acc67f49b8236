"""What a reader should know about a market forecast."""

import numpy as np

from airfreq.arrays import Bools
from airfreq.case.settings import ForecastSettings
from airfreq.forecast.backtests import Backtest
from airfreq.forecast.combined import Combination
from airfreq.forecast.guarded import FULL, GreyForecast, grey_windows, growth_limit
from airfreq.forecast.history import History
from airfreq.forecast.yearly_growth import YearlyGrowth
from airfreq.notes import listed

#: A record or a history worth fewer ordinary years than this is called thin.
THIN_YEARS = 2


def shared_messages(
    history: History, plan_year: int, backtests: list[Backtest], settings: ForecastSettings
) -> list[str]:
    """Shock years, collinear drivers and a missing record, which concern both methods."""
    messages = []
    if history.base_year in settings.skipped_years:
        messages.append(
            f"The base year {history.base_year} is a shock year, and the forecast starts from its"
            f" {'latest months' if history.recent else 'traffic'}. Prefer another base year, or set"
            " what_if.growth_per_year."
        )
    elif plan_year in settings.skipped_years:
        messages.append(f"The plan year {plan_year} is a shock year, forecast as an ordinary one.")
    if not backtests:
        messages.append(
            "The history holds no past forecast to score, so the intervals are illustrative."
        )
    collinear: dict[tuple[str, str], Bools] = {}
    for window in grey_windows(history, settings):
        for pair, rows in window.collinear.items():
            collinear.setdefault(pair, np.zeros(len(history.markets), bool))[rows] = True
    return messages + [
        f"The drivers {kept} and {dropped} are collinear, so {FULL} leaves out {dropped} in"
        f" {_markets(history, chosen)}."
        for (kept, dropped), chosen in collinear.items()
    ]


def fallback_messages(history: History, grey: GreyForecast) -> list[str]:
    """One message for each reason that GM(1,N) was not used, with what was used instead."""
    causes = np.array([text.partition(";")[0].removeprefix(f"{FULL}: ") for text in grey.fallback])
    messages = []
    for cause in sorted(set(causes[history.active]) - {""}):
        chosen = history.active & (causes == cause)
        instead = "; ".join(
            f"{model} in {_markets(history, chosen & (grey.model == model))}"
            for model in sorted(set(grey.model[chosen]))
        )
        messages.append(f"{FULL} was not used ({cause}). Used instead: {instead}.")
    return messages


def combination_messages(
    history: History,
    yearly: YearlyGrowth,
    combination: Combination,
    horizon: int,
    settings: ForecastSettings,
) -> list[str]:
    """Where the calibrated forecast rests on little, assumes a rebound or was cut short."""
    messages = []
    if yearly.trust.sum() < THIN_YEARS:
        messages.append(
            f"The history has under {THIN_YEARS} years of growth outside shocks and recoveries, so"
            " the forecast tends to the industry's growth, an illustrative"
            f" {settings.industry_growth_per_year:.1%} a year (forecast.industry_growth_per_year)."
            " what_if.growth_per_year sets a rate of your own."
        )
    if combination.recovery > 0:
        messages.append(
            "The case has no year before the shock, and traffic rose in every quarter of the last"
            " year. The latest quarter's growth is assumed to"
            f" halve each quarter, which adds {np.expm1(combination.recovery):.0%} to every market."
        )
    if (regains := history.active & (combination.rebound > 0)).any():
        messages.append(
            f"Traffic in {history.base_year} is under its level before the shock. Part of the gap"
            f" is assumed to close in {_markets(history, regains)}."
        )
    limit = growth_limit(horizon)
    if (held := history.active & combination.held).any():
        messages.append(
            f"The forecast is held within a factor of {limit:.2f} of the base year in"
            f" {_markets(history, held)}."
        )
    return messages


def _markets(history: History, chosen: Bools) -> str:
    return listed(history.names(chosen), most=5)
