"""When the loop stops: Eqs. 16 and 17, and cycles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from airfreq.airlines.strategies import usual_strategy
from airfreq.airlines.strategy import Movement
from airfreq.airlines.world import World
from airfreq.arrays import Floats
from airfreq.equilibrium.rounds import Round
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


def change_between(world: World, before: Round, now: Round) -> Change:
    """The relative changes in every airline's flights and demand, and in our profit."""
    base, own = world.network.base, world.planned.rows
    pair = np.unique(base.airline * len(base.market) + base.market, return_inverse=True)[1]
    both = (now, before)
    return Change(
        flights=relative_change(*(market_total(r.move.plan.flights, pair) for r in both)),
        passengers=relative_change(*(market_total(r.accounts.demand, pair) for r in both)),
        profit=float(relative_change(*(r.accounts.profit[own].sum() for r in both))),
    )


def ending_of(world: World, stage: Sequence[Round]) -> Ending | None:
    """Step 4 of the paper: whether the loop stops after the last round of a stage, and why."""
    loop, last = world.settings.loop, stage[-1].move
    if len(stage) == 1:
        return None
    if not loop.interaction or _settled(world, stage):
        return Ending("converged")
    period = _period(stage)
    if period and (last.damped or loop.inertia == 0):
        return Ending("cycle", period)
    return Ending("max_rounds") if len(stage) > loop.max_rounds else None


def needs_damping(world: World, stage: Sequence[Round]) -> bool:
    """Whether a plan has come back, now or before, or the stage has gone on too long."""
    loop, rounds = world.settings.loop, len(stage) - 1
    again = rounds > 0 and (stage[-1].move.damped or _period(stage) > 0)
    return (again or rounds >= loop.damp_after_rounds) and loop.inertia > 0


def _settled(world: World, stage: Sequence[Round]) -> bool:
    last = stage[-1].move
    if last.number == 1 and world.slots.shared:  # it answers to slots as first shared out
        return False
    change, moved = change_between(world, *stage[-2:]), any(solve.moved for solve in last.solves)
    movement = Movement(len(stage) - 1, moved, float(change.flights.max()), change.profit)
    return usual_strategy(world).has_settled(world.settings.loop, movement)


def _period(stage: Sequence[Round]) -> int:
    """How many rounds ago the last plan stood before, under the same rules; or 0."""
    last = stage[-1].move
    for earlier in reversed(stage[1:-1]):
        move = earlier.move
        if move.damped == last.damped and np.array_equal(move.plan.mix, last.plan.mix):
            return last.number - move.number
    return 0
