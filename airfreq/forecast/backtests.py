"""The past forecasts that can be scored by the base year."""

from dataclasses import dataclass

import numpy as np

from airfreq.arrays import Bools, Floats
from airfreq.forecast.history import History
from airfreq.forecast.yearly_growth import (
    MEMORY_YEARS,
    YearlyGrowth,
    log_of,
    trust_in,
    yearly_growth,
)


@dataclass(frozen=True, eq=False)
class Backtest:
    """One past year as a base year: what was known then, and what followed."""

    past: History
    yearly: YearlyGrowth
    horizon: int
    scored: Bools  # (M,) the markets with passengers in both years
    outcome: Floats  # the log growth of the scored markets
    weight: float  # as a number of independent years

    @property
    def size(self) -> Floats:
        """The scored markets' passengers at the start."""
        return self.past.start[self.scored]


def past_backtests(history: History, horizon: int, skipped: frozenset[int]) -> list[Backtest]:
    """One backtest for each recent year that is not a shock year.

    Each looks `horizon` years ahead, or as far as it can before the base year or a shock year.
    So a short history lends its shorter horizons.
    """
    logs = log_of(history.passengers)
    covered = np.isfinite(logs).sum(axis=0) > 0
    trust = trust_in(history.years, skipped)
    spans = {}
    for start in np.flatnonzero(covered & (trust > 0))[-MEMORY_YEARS - 1 :]:
        ahead = slice(start + 1, start + 1 + horizon)
        reachable = np.flatnonzero(covered[ahead] & (np.cumprod(trust[ahead]) > 0))
        if len(reachable):
            spans[start] = int(reachable[-1]) + 1
    # Backtests that overlap share their luck, so each counts for only a part of a year.
    overlap = max(spans.values(), default=1)
    backtests = []
    for start, span in spans.items():
        past = history.until(int(history.years[start]))
        outcome = logs[:, start + span] - log_of(past.start)
        scored = np.isfinite(outcome)
        if scored.any():
            yearly = yearly_growth(past, skipped)
            backtests.append(
                Backtest(past, yearly, span, scored, outcome[scored], trust[start] / overlap)
            )
    return backtests


def error_growth(horizon: float) -> float:
    """How errors widen with the horizon: a random walk whose drift was read off ten years."""
    return float(np.sqrt(horizon * (1 + horizon / 10)))
