"""Solve either programme: price the limits, list the best columns, and let SCIP choose.

At any prices, no plan earns more than the limits' worth plus each block's best priced profit.
That bounds the full problem, and a column far behind its block's best is in no better plan.
"""

from dataclasses import dataclass
from time import monotonic
from typing import Literal

import numpy as np

from airfreq.arrays import Floats, Ints
from airfreq.case.settings import SolverSettings
from airfreq.errors import SolverError
from airfreq.supply.columns import Columns, Listing, Programme, exceeds, keeps_to
from airfreq.supply.diagnosis import any_plan, out_of_time
from airfreq.supply.mixes import Reach, ranks
from airfreq.supply.problem import Solution
from airfreq.supply.relaxation import first_penalty, relax

#: The relative gap that counts as none.
EXACT = 1e-9
MOST_PRICINGS = 100
#: Pricings that may end over a limit before the solver is asked whether any plan exists.
PATIENCE = 5
#: Each round of the integer search: columns in all, partial mixes in a cell, and solver nodes.
ROUNDS = (
    (400, 512, 100),
    (1_600, 4_096, 2_000),
    (6_400, 4_096, 20_000),
    (25_600, 32_768, 200_000),
    (102_400, 262_144, 2_000_000),
)


@dataclass
class Progress:
    """The best plan and the lowest bound so far."""

    programme: Programme
    settings: SolverSettings
    deadline: float
    flights: Ints | None = None
    objective: float = -np.inf
    bound: float = np.inf

    def seconds_left(self) -> float:
        return self.deadline - monotonic()

    def offer(self, flights: Ints) -> None:
        """Keep a plan if it meets every constraint and is the best so far."""
        if keeps_to(self.programme.options, self.programme.links, flights):
            objective = float(self.programme.profit(flights).sum())
            if objective > self.objective:
                self.flights, self.objective = flights, objective

    def within(self, gap: float) -> bool:
        size = max(abs(self.objective), abs(self.bound), 1.0)
        return self.flights is not None and self.bound - self.objective <= max(gap, EXACT) * size

    def search(self, prices: Floats, reach: Reach) -> tuple[Listing, Columns, float]:
        """List columns at these prices, and take the plan and the bound that they give."""
        programme = self.programme
        charge = (prices @ programme.rows).reshape(programme.options.seats.shape)
        listing = programme.search(charge, reach)
        bound = float(listing.ceiling.sum() + prices @ programme.room)
        self.bound = min(self.bound, bound)
        self.offer(listing.best_plan(charge.shape))
        return listing, listing.columns(charge), bound

    def solution(self, solver: Literal["scip", "highs", "enumeration"], prices: Floats) -> Solution:
        if self.flights is None:
            raise out_of_time(self.programme.options)
        status: Literal["optimal", "gap_limit", "time_limit", "node_limit"]
        if self.within(self.settings.gap):
            status = "optimal" if self.within(0.0) else "gap_limit"
        else:
            status = "time_limit" if self.seconds_left() <= 0 else "node_limit"
        bound = self.objective if status == "optimal" else self.bound
        return Solution(self.flights, self.objective, bound, status, solver, prices)


def solve(
    programme: Programme,
    flight_cost: Floats,
    settings: SolverSettings,
    solver: Literal["scip", "highs"] = "scip",
) -> Solution:
    """The best plan. `flight_cost` only sets the scale of the first prices."""
    options = programme.options
    limits = len(options.limits)
    progress = Progress(programme, settings, monotonic() + settings.time_limit_seconds)
    if not limits and np.diff(programme.links.on_link.indptr).max(initial=0) <= 1:
        _enumerate(progress)
        return progress.solution("enumeration", np.zeros(0))
    prices, columns = _price(progress, first_penalty(programme, flight_cost), solver)
    _choose(progress, prices, columns, solver)
    return progress.solution(solver, prices[:limits])


def _enumerate(progress: Progress) -> None:
    """Give each route its best mix, where nothing ties it to another."""
    shape = progress.programme.options.seats.shape
    for effort in sorted({effort for _, effort, _ in ROUNDS}):
        listing = progress.programme.search(np.zeros(shape), Reach(0.0, 1, effort))
        progress.bound = min(progress.bound, float(listing.ceiling.sum()))
        progress.offer(listing.best_plan(shape))
        if progress.flights is None:
            raise SolverError(f"{progress.programme.options.airline}: a plan failed its check")
        if progress.within(progress.settings.gap) or progress.seconds_left() <= 0:
            return


def _price(
    progress: Progress, penalty: Floats, solver: Literal["scip", "highs"]
) -> tuple[Floats, Columns]:
    """Column generation: the prices of the rows, and the columns that led to them."""
    programme, settings = progress.programme, progress.settings
    prices = np.zeros(len(penalty))
    reach = Reach(0.0, 1, ROUNDS[0][1])
    _, columns, _ = progress.search(prices, reach)
    if progress.flights is not None:
        return prices, columns
    for pricing in range(MOST_PRICINGS):
        # Half of the time is kept for finding whole flights at the prices reached by then.
        if progress.seconds_left() <= settings.time_limit_seconds / 2:
            break
        relaxed = relax(programme, columns, penalty)
        prices, known = relaxed.prices, len(columns)
        precision = max(settings.gap / 50, EXACT) * max(abs(relaxed.objective), 1.0)
        if not relaxed.bought.any() and progress.bound - relaxed.objective <= precision:
            break
        columns = columns.joined(progress.search(prices, reach)[1])
        if not relaxed.bought.any():
            if len(columns) == known:
                break
        elif pricing >= PATIENCE and progress.flights is None:
            plan = any_plan(programme, solver, progress.seconds_left)
            progress.offer(plan)
            columns = columns.joined(programme.columns_of(plan))
        elif pricing >= 4 * PATIENCE and len(columns) == known:
            break
        penalty = np.where(relaxed.bought, 4 * penalty, penalty)
    return prices, columns


def _choose(
    progress: Progress, prices: Floats, generated: Columns, solver: Literal["scip", "highs"]
) -> None:
    """Give the solver ever more of the columns that are nearly best, until the gap is met."""
    from airfreq.supply.constraints import Stop, choose_columns

    programme, gap = progress.programme, progress.settings.gap
    shape, blocks = programme.options.seats.shape, int(programme.block.max()) + 1
    charge = prices @ programme.rows
    # The more blocks there are, the less any one must bend to fill the limits.
    slack = 0.3 * max(float(np.abs(generated.profit).mean()), 1.0) / np.sqrt(blocks)
    for most, effort, nodes in ROUNDS:
        if progress.seconds_left() <= 0:
            return
        if progress.within(0.0):
            columns, beyond = generated, np.inf
        else:
            reach = Reach(slack, max(8 * most // blocks, 4), effort)
            listing, columns, ceiling = progress.search(prices, reach)
            loss = listing.ceiling[columns.block] - columns.profit + columns.flights @ charge
            order = np.argsort(np.where(ranks(columns.block) == 0, -1.0, loss), kind="stable")
            kept, dropped = np.split(order, [blocks + most])
            least = loss[dropped].min(initial=(listing.ceiling - listing.unlisted).min())
            # No plan with a column that the solver does not see earns more than `beyond`.
            columns, beyond = columns[np.sort(kept)], ceiling - least
            behind = listing.ceiling[generated.block] - generated.profit
            columns = columns.joined(generated[behind + generated.flights @ charge <= slack])
        if progress.flights is not None:
            columns = columns.joined(programme.columns_of(progress.flights))

        allowed = max(gap, EXACT) * max(abs(progress.bound), 1.0)
        stop = Stop(max(progress.seconds_left(), 1e-3), nodes, absolute_gap=allowed / 2)
        outcome = choose_columns(programme, columns, solver, stop)
        progress.bound = min(progress.bound, max(outcome.bound, beyond))
        if outcome.found is not None:
            chosen = _polished(programme, columns, outcome.found)
            progress.offer(columns.flights[chosen].sum(axis=0).reshape(shape))
        if progress.within(gap):
            return
        if progress.flights is None and most > ROUNDS[0][0]:
            progress.offer(any_plan(programme, solver, progress.seconds_left))
        if np.isfinite(beyond):
            slack = min(8 * slack, ceiling - progress.objective)


def _polished(programme: Programme, columns: Columns, found: Ints) -> Ints:
    """Change one block's column at a time, the greatest gain first, while the rows allow."""
    use = (columns.flights @ programme.rows.T).toarray()
    chosen = found[np.argsort(columns.block[found])]
    while True:
        gain = columns.profit - columns.profit[chosen[columns.block]]
        better = np.flatnonzero(gain > 0)
        after = use[chosen].sum(axis=0) + use[better] - use[chosen[columns.block[better]]]
        better = better[~exceeds(after, programme.room).any(axis=1)]
        if not len(better):
            return chosen
        best = better[gain[better].argmax()]
        chosen[columns.block[best]] = best
