"""When the loop stops: Eqs. 16 and 17, and cycles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from airfreq.arrays import Floats
from airfreq.equilibrium.rounds import Round
from airfreq.equilibrium.study import Study
from airfreq.network.offers import market_total


@dataclass(frozen=True)
class Ending:
    """Why the loop stopped."""

    status: Literal["converged", "cycle", "max_rounds"]
    #: In a cycle, the number of rounds after which the schedule repeats.
    period: int = 0


@dataclass(frozen=True, eq=False)
class Change:
    """What moved between two rounds. Arrays hold, by row, its airline's total in its market."""

    flights: Floats
    passengers: Floats
    profit: float

    @property
    def elasticity(self) -> Floats:
        """Eq. 17, and NaN where the flights stood still."""
        return self.passengers / np.where(self.flights > 0, self.flights, np.nan)


def relative_change(now: Floats, before: Floats) -> Floats:
    """Eq. 16. The mean is of absolute values, so that a loss counts as a profit does."""
    mean = (np.abs(now) + np.abs(before)) / 2
    return np.abs(now - before) / np.where(mean > 0, mean, 1.0)


def change_between(study: Study, before: Round, now: Round) -> Change:
    """The relative changes in every airline's flights and demand, and in our profit."""
    base, own = study.network.base, study.network.airline(study.question.airline).rows
    pair = np.unique(base.airline * len(base.market) + base.market, return_inverse=True)[1]
    both = (now, before)
    return Change(
        flights=relative_change(*(market_total(r.move.schedule.flights, pair) for r in both)),
        passengers=relative_change(*(market_total(r.outcome.demand, pair) for r in both)),
        profit=float(relative_change(*(r.outcome.profit[own].sum() for r in both))),
    )


def ending_of(study: Study, history: Sequence[Round]) -> Ending | None:
    """Step 4 of the paper: whether the loop stops after the last round, and why."""
    loop, last = study.settings.loop, history[-1].move
    if last.number == 0:
        return None
    if not loop.interaction or _settled(study, history):
        return Ending("converged")
    period = _period(history)
    if period and (last.damped or loop.inertia == 0):
        return Ending("cycle", period)
    return Ending("max_rounds") if last.number >= loop.max_rounds else None


def needs_damping(study: Study, history: Sequence[Round]) -> bool:
    """Whether a schedule has come back, now or before, or the loop has gone on too long."""
    last, loop = history[-1].move, study.settings.loop
    unsettled = last.damped or last.number >= loop.damp_after_rounds or _period(history) > 0
    return unsettled and loop.inertia > 0


def _settled(study: Study, history: Sequence[Round]) -> bool:
    last, loop = history[-1].move, study.settings.loop
    # Round 1 is no test where it answers to base-year fares, or to slots as first shared out.
    if last.number == 1 and (study.behaviour is None or study.slots.shared):
        return False
    if study.behaviour is not None:
        return not any(solve.moved for solve in last.solves)
    change = change_between(study, history[-2], history[-1])
    return change.flights.max() < loop.flights_tolerance and change.profit < loop.profit_tolerance


def _period(history: Sequence[Round]) -> int:
    """How many rounds ago the last schedule stood before, under the same rules; or 0."""
    last = history[-1].move
    for earlier in reversed(history[1:-1]):
        move = earlier.move
        if move.damped == last.damped and np.array_equal(move.schedule.mix, last.schedule.mix):
            return last.number - move.number
    return 0
