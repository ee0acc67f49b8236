"""Solve either programme: price the limits, list the best columns, and let SCIP choose.

At any prices, no plan earns more than the limits' worth plus each block's best priced profit.
That bounds the full problem, and a column far behind its block's best is in no better plan.
"""

from dataclasses import dataclass, replace
from time import monotonic
from typing import Literal

import numpy as np

from airfreq.arrays import Floats, Ints
from airfreq.case.settings import SolverSettings
from airfreq.errors import SolverError
from airfreq.solver.columns import TOLERANCE, Columns, Listing, Programme, Solver, keeps_to
from airfreq.solver.diagnosis import any_plan, out_of_time
from airfreq.solver.mixes import Reach
from airfreq.solver.packing import CAUTIONS, packed, polished
from airfreq.solver.problem import Solution, Status
from airfreq.solver.relaxation import first_penalty, relax

#: The relative gap that counts as none.
EXACT = 1e-9
MOST_PRICINGS = 100
#: Pricings that may end over a limit before the solver is asked whether any plan exists.
PATIENCE = 5
FEW_COLUMNS = 30
#: Once `solver.effort` is spent, this many times the gap will do. A small, full fleet is a packing
#: puzzle whose last tenths of a percent take minutes to prove, in every round of the loop.
TIRED_GAP = 10


@dataclass(frozen=True)
class Round:
    """The work that one round of the search may do. Counts, unlike seconds, keep it repeatable."""

    #: The partial mixes in one pass of a search: for its list, and for its bound.
    listing_work: float
    proof_work: float
    #: The columns that the solver sees, beyond two for each block.
    columns: int
    nodes: int


ROUNDS = (
    Round(1e5, 2e6, 400, 100),
    Round(4e5, 8e6, 1_600, 1_000),
    Round(2e6, 2e7, 6_400, 10_000),
    Round(8e6, 2e7, 25_600, 100_000),
    Round(2e7, 2e7, 102_400, 1_000_000),
)


@dataclass(frozen=True, eq=False)
class Pricing:
    """The prices of the rows, and the relaxation that gave them."""

    prices: Floats
    columns: Columns
    blend: Floats
    penalty: Floats


@dataclass(frozen=True, eq=False)
class Shortlist:
    """The columns that the solver sees."""

    columns: Columns
    #: The bound that their prices give.
    ceiling: float
    #: No plan with any other column earns more.
    beyond: float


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

    def reach(
        self, slack: float, count: int, listing_work: float = 0.0, proof_work: float = 0.0
    ) -> Reach:
        """A search's reach, with its work scaled from 200 blocks and 6 types a route."""
        blocks = self.programme.block.max() + 1
        types = self.programme.options.allowed.sum(axis=1).max()
        scale = max(blocks / 200, 1.0) / max(types / 6, 1.0) ** 2
        counts = np.full(blocks, count)
        return Reach(slack, counts, scale * listing_work, scale * proof_work, self.seconds_left)

    def offer(self, flights: Ints) -> None:
        """Keep a plan if it meets every constraint and is the best so far."""
        if keeps_to(self.programme.options, self.programme.links, flights):
            objective = float(self.programme.profit(flights).sum())
            if objective > self.objective:
                self.flights, self.objective = flights, objective

    def take(self, columns: Columns, found: Ints | None) -> None:
        """Offer the plan of the columns that were found, once polished."""
        if found is not None:
            flights = columns.flights[polished(self.programme, columns, found)].sum(axis=0)
            self.offer(flights.reshape(self.programme.options.seats.shape))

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
        status: Status
        bound = float(self.bound)
        if self.objective - bound > TOLERANCE * max(abs(self.objective), 1.0):
            # The plan refutes the bound, so a premise of the search is false.
            status, bound = "unproven", np.inf
        elif self.within(0.0):
            status, bound = "optimal", self.objective
        elif self.within(self.settings.gap):
            status = "gap_limit"
        else:
            status = "time_limit" if self.seconds_left() <= 0 else "node_limit"
        return Solution(self.flights, self.objective, bound, status, solver, prices)


def solve(
    programme: Programme,
    flight_cost: Floats,
    settings: SolverSettings,
    solver: Solver = "scip",
) -> Solution:
    """The best plan. `flight_cost` only sets the scale of the first prices."""
    options = programme.options
    limits = len(options.limits)
    progress = Progress(programme, settings, monotonic() + settings.time_limit_seconds)
    if not limits and np.diff(programme.links.on_link.indptr).max(initial=0) <= 1:
        _enumerate(progress)
        return progress.solution("enumeration", np.zeros(0))

    penalty = first_penalty(programme, flight_cost)
    prices = np.zeros(len(penalty))
    _, columns, _ = progress.search(prices, progress.reach(0.0, 1))
    pricing, slack = Pricing(prices, columns, np.ones(len(columns)), penalty), _first_slack(columns)
    shortlist = Shortlist(columns, progress.bound, np.inf)
    for effort, step in enumerate(ROUNDS, 1):
        if progress.seconds_left() <= 0:
            break
        gap_before = progress.bound - progress.objective
        if not progress.within(0.0):
            proof_work = 0.0 if step is ROUNDS[0] else step.listing_work
            pricing = _price(progress, pricing, proof_work, solver)
            shortlist = _shortlist(progress, pricing, slack, step)
        _choose(progress, shortlist, step.nodes, solver)
        if progress.within(settings.gap * (TIRED_GAP if effort >= settings.effort else 1)):
            break
        if progress.flights is None:
            progress.offer(any_plan(programme, solver, progress.seconds_left))
        # Where many columns barely moved a wide gap, more would only run into the time limit.
        stalled = progress.bound - progress.objective > 0.75 * gap_before
        wide = not progress.within(max(5 * settings.gap, 0.005))
        if stalled and wide and len(shortlist.columns) > step.columns:
            break
        slack = min(8 * slack, shortlist.ceiling - progress.objective)
        pricing = replace(pricing, columns=pricing.columns.joined(shortlist.columns))
    return progress.solution(solver, pricing.prices[:limits])


def _enumerate(progress: Progress) -> None:
    """Give each route its best mix, where nothing ties it to another."""
    shape = progress.programme.options.seats.shape
    for work in sorted({step.proof_work for step in ROUNDS}):
        listing = progress.programme.search(np.zeros(shape), progress.reach(0.0, 1, 0.0, work))
        progress.bound = min(progress.bound, float(listing.ceiling.sum()))
        progress.offer(listing.best_plan(shape))
        if progress.flights is None:
            raise SolverError(f"{progress.programme.options.airline}: a plan failed its check")
        if progress.within(progress.settings.gap) or progress.seconds_left() <= 0:
            return


def _price(progress: Progress, start: Pricing, proof_work: float, solver: Solver) -> Pricing:
    """Column generation: add the best columns at the relaxation's prices, until none gains."""
    programme, settings = progress.programme, progress.settings
    pricing, columns, penalty = start, start.columns, start.penalty
    reach = progress.reach(_first_slack(columns), 4, 0.0, proof_work)
    for turn in range(MOST_PRICINGS):
        relaxed = relax(programme, columns, penalty)
        pricing = Pricing(relaxed.prices, columns, relaxed.blend, penalty)
        # Half of the time is kept for finding whole flights at the prices reached by then.
        if progress.seconds_left() <= settings.time_limit_seconds / 2:
            break
        listing, found, _ = progress.search(relaxed.prices, reach)
        columns = columns.joined(found)
        best = listing.best_priced() + float(relaxed.prices @ programme.room)
        settled = best - relaxed.objective <= max(settings.gap / 50, EXACT) * max(abs(best), 1.0)
        if settled and (not relaxed.bought.any() or turn >= 4 * PATIENCE):
            break
        if relaxed.bought.any() and turn >= PATIENCE and progress.flights is None:
            plan = any_plan(programme, solver, progress.seconds_left)
            progress.offer(plan)
            columns = columns.joined(programme.columns_of(plan))
        penalty = np.where(relaxed.bought, 4 * penalty, penalty)
    return pricing


def _first_slack(columns: Columns) -> float:
    """The more blocks there are, the less any one of them must bend to fill the limits."""
    return 0.3 * max(float(np.abs(columns.profit).mean()), 1.0) / np.sqrt(columns.block.max() + 1)


def _shortlist(progress: Progress, pricing: Pricing, slack: float, step: Round) -> Shortlist:
    """List the columns that are nearly best, pack a plan from them, and keep what may beat it."""
    programme, prices, blocks = progress.programme, pricing.prices, pricing.columns.block.max() + 1
    count = max(8 * step.columns // blocks, 4)
    reach = progress.reach(slack, count, step.listing_work, step.proof_work)
    listing, listed, ceiling = progress.search(prices, reach)
    columns = pricing.columns.joined(listed)
    blend = np.pad(pricing.blend, (0, len(columns) - len(pricing.blend)))
    loss = listing.ceiling[columns.block] - columns.profit
    loss += columns.flights @ (prices @ programme.rows)

    near = np.flatnonzero((loss <= min(slack, ceiling - progress.objective)) | (blend > 0))
    reachable = listing.best_priced() + prices @ programme.room
    enough = reachable - 0.25 * progress.settings.gap * abs(reachable)
    for caution in CAUTIONS:
        progress.take(columns[near], packed(programme, columns[near], prices, blend[near], caution))
        met = progress.within(progress.settings.gap) or progress.objective >= enough
        if met or progress.seconds_left() <= 0:
            break
    # With the gap met, the solver only tries to better the plan with the nearest columns.
    most = FEW_COLUMNS if progress.within(progress.settings.gap) else step.columns
    others = np.flatnonzero(blend <= 0)
    others = others[np.argsort(loss[others], kind="stable")]
    useful = np.count_nonzero(loss[others] <= ceiling - progress.objective)
    kept, dropped = np.split(others, [min(blocks + most, useful)])
    least = loss[dropped].min(initial=(listing.ceiling - listing.unlisted).min())
    return Shortlist(columns[np.union1d(np.flatnonzero(blend > 0), kept)], ceiling, ceiling - least)


def _choose(progress: Progress, shortlist: Shortlist, nodes: int, solver: Solver) -> None:
    """Let the solver choose among the shortlist and the plan in hand."""
    from airfreq.solver.constraints import Stop, choose_columns

    programme, gap, columns = progress.programme, progress.settings.gap, shortlist.columns
    if progress.flights is not None:
        columns = columns.joined(programme.columns_of(progress.flights))
    stop = Stop(
        seconds=max(progress.seconds_left(), 1e-3),
        nodes=1 if progress.within(gap) else nodes,
        absolute_gap=0.5 * max(gap, EXACT) * max(abs(progress.bound), 1.0),
    )
    outcome = choose_columns(programme, columns, solver, stop)
    progress.bound = min(progress.bound, max(outcome.bound, shortlist.beyond))
    progress.take(columns, outcome.found)
