"""Solve either programme by Dantzig–Wolfe decomposition, with SCIP on the restricted master.

The limits are the master's rows. At any dual prices, the Lagrangian bound is prices · rhs plus
each subproblem's best priced profit. A column's reduced cost is how far it falls short of that
best, so a plan with it earns at most the Lagrangian bound less its reduced cost. That proves
which columns the restricted master can do without.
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
from airfreq.solver.heuristics import SAFETY_FACTORS, beam_search, local_search
from airfreq.solver.mixes import SearchLimits
from airfreq.solver.problem import Solution, Status
from airfreq.solver.relaxation import first_penalty, relax

#: The relative gap that counts as none.
EXACT = 1e-9
MOST_ITERATIONS = 100
#: Iterations whose relaxation may violate a row before the solver is asked if any plan exists.
INFEASIBLE_ITERATIONS = 5
#: The extra columns of a restricted master once the gap is met.
FEW_COLUMNS = 30
#: Once `solver.effort` is spent, this many times the gap is accepted. On a small, full fleet the
#: last tenths of a percent take minutes to prove, in every round of the loop.
RELAXED_GAP_FACTOR = 10


@dataclass(frozen=True)
class Effort:
    """The work allowed at one level of `solver.effort`. Counts, unlike seconds, are repeatable."""

    #: The partial mixes in one pass of a search: to list columns, and to prove its bound.
    listing_work: float
    proof_work: float
    #: The columns of the restricted master, beyond two for each subproblem.
    columns: int
    #: Of branch and bound.
    nodes: int


EFFORTS = (
    Effort(1e5, 2e6, 400, 100),
    Effort(4e5, 8e6, 1_600, 1_000),
    Effort(2e6, 2e7, 6_400, 10_000),
    Effort(8e6, 2e7, 25_600, 100_000),
    Effort(2e7, 2e7, 102_400, 1_000_000),
)


@dataclass(frozen=True, eq=False)
class Pricing:
    """The dual prices of the rows, and the linear relaxation that gave them."""

    prices: Floats
    columns: Columns
    weights: Floats
    penalty: Floats


@dataclass(frozen=True, eq=False)
class RestrictedMaster:
    """The columns among which the solver chooses."""

    columns: Columns
    lagrangian: float
    #: No plan with a column that is left out earns more.
    excluded_bound: float


@dataclass
class SearchState:
    """The incumbent, which is the best feasible plan so far, and the lowest bound so far."""

    programme: Programme
    settings: SolverSettings
    deadline: float
    flights: Ints | None = None
    objective: float = -np.inf
    bound: float = np.inf

    def seconds_left(self) -> float:
        return self.deadline - monotonic()

    def search_limits(
        self, cutoff: float, count: int, listing_work: float = 0.0, proof_work: float = 0.0
    ) -> SearchLimits:
        """The limits of a search, its work scaled from 200 subproblems and 6 types a route."""
        subproblems = self.programme.subproblem.max() + 1
        types = self.programme.options.allowed.sum(axis=1).max()
        scale = max(subproblems / 200, 1.0) / max(types / 6, 1.0) ** 2
        counts = np.full(subproblems, count)
        return SearchLimits(
            cutoff, counts, scale * listing_work, scale * proof_work, self.seconds_left
        )

    def offer(self, flights: Ints) -> None:
        """Make a plan the incumbent if it meets every constraint and earns more."""
        if keeps_to(self.programme.options, self.programme.links, flights):
            objective = float(self.programme.profit(flights).sum())
            if objective > self.objective:
                self.flights, self.objective = flights, objective

    def take(self, columns: Columns, found: Ints | None) -> None:
        """Offer the plan of the columns that were found, after a local search."""
        if found is not None:
            flights = columns.flights[local_search(self.programme, columns, found)].sum(axis=0)
            self.offer(flights.reshape(self.programme.options.seats.shape))

    def within(self, gap: float) -> bool:
        """Whether the incumbent is within this relative gap of the bound."""
        size = max(abs(self.objective), abs(self.bound), 1.0)
        return self.flights is not None and self.bound - self.objective <= max(gap, EXACT) * size

    def search(self, prices: Floats, search_limits: SearchLimits) -> tuple[Listing, Columns, float]:
        """Solve the subproblems at these prices. Gives their columns and the Lagrangian bound."""
        programme = self.programme
        charge = (prices @ programme.rows).reshape(programme.options.seats.shape)
        listing = programme.search(charge, search_limits)
        bound = float(listing.upper_bound.sum() + prices @ programme.rhs)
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
    state = SearchState(programme, settings, monotonic() + settings.time_limit_seconds)
    if not limits and np.diff(programme.links.on_link.indptr).max(initial=0) <= 1:
        _enumerate(state)
        return state.solution("enumeration", np.zeros(0))

    penalty = first_penalty(programme, flight_cost)
    prices = np.zeros(len(penalty))
    _, columns, _ = state.search(prices, state.search_limits(0.0, 1))
    pricing = Pricing(prices, columns, np.ones(len(columns)), penalty)
    cutoff = _first_cutoff(columns)
    restricted = RestrictedMaster(columns, state.bound, np.inf)
    for level, effort in enumerate(EFFORTS, 1):
        if state.seconds_left() <= 0:
            break
        gap_before = state.bound - state.objective
        if not state.within(0.0):
            proof_work = 0.0 if effort is EFFORTS[0] else effort.listing_work
            pricing = _generate_columns(state, pricing, proof_work, solver)
            restricted = _restricted_master(state, pricing, cutoff, effort)
        _solve_restricted(state, restricted, effort.nodes, solver)
        if state.within(settings.gap * (RELAXED_GAP_FACTOR if level >= settings.effort else 1)):
            break
        if state.flights is None:
            state.offer(any_plan(programme, solver, state.seconds_left))
        # Where many columns barely moved a wide gap, more would only run into the time limit.
        stalled = state.bound - state.objective > 0.75 * gap_before
        wide = not state.within(max(5 * settings.gap, 0.005))
        if stalled and wide and len(restricted.columns) > effort.columns:
            break
        cutoff = min(8 * cutoff, restricted.lagrangian - state.objective)
        pricing = replace(pricing, columns=pricing.columns.joined(restricted.columns))
    return state.solution(solver, pricing.prices[:limits])


def _enumerate(state: SearchState) -> None:
    """Give each route its best mix, where nothing ties it to another."""
    shape = state.programme.options.seats.shape
    for work in sorted({effort.proof_work for effort in EFFORTS}):
        listing = state.programme.search(np.zeros(shape), state.search_limits(0.0, 1, 0.0, work))
        state.bound = min(state.bound, float(listing.upper_bound.sum()))
        state.offer(listing.best_plan(shape))
        if state.flights is None:
            raise SolverError(f"{state.programme.options.airline}: a plan failed its check")
        if state.within(state.settings.gap) or state.seconds_left() <= 0:
            return


def _generate_columns(
    state: SearchState, start: Pricing, proof_work: float, solver: Solver
) -> Pricing:
    """Column generation: add the best columns at the relaxation's prices, until none gains."""
    programme, settings = state.programme, state.settings
    pricing, columns, penalty = start, start.columns, start.penalty
    search_limits = state.search_limits(_first_cutoff(columns), 4, 0.0, proof_work)
    for iteration in range(MOST_ITERATIONS):
        relaxed = relax(programme, columns, penalty)
        pricing = Pricing(relaxed.prices, columns, relaxed.weights, penalty)
        # Half of the time is kept for finding whole flights at the prices reached by then.
        if state.seconds_left() <= settings.time_limit_seconds / 2:
            break
        listing, found, _ = state.search(relaxed.prices, search_limits)
        columns = columns.joined(found)
        best = listing.best_priced() + float(relaxed.prices @ programme.rhs)
        settled = best - relaxed.objective <= max(settings.gap / 50, EXACT) * max(abs(best), 1.0)
        if settled and (not relaxed.violated.any() or iteration >= 4 * INFEASIBLE_ITERATIONS):
            break
        if relaxed.violated.any() and iteration >= INFEASIBLE_ITERATIONS and state.flights is None:
            plan = any_plan(programme, solver, state.seconds_left)
            state.offer(plan)
            columns = columns.joined(programme.columns_of(plan))
        penalty = np.where(relaxed.violated, 4 * penalty, penalty)
    return pricing


def _first_cutoff(columns: Columns) -> float:
    """The reduced cost to list up to. With more subproblems, each must give way less."""
    subproblems = columns.subproblem.max() + 1
    return 0.3 * max(float(np.abs(columns.profit).mean()), 1.0) / np.sqrt(subproblems)


def _restricted_master(
    state: SearchState, pricing: Pricing, cutoff: float, effort: Effort
) -> RestrictedMaster:
    """List columns of small reduced cost, seek an incumbent in them, and keep what may beat it."""
    programme = state.programme
    prices = pricing.prices
    subproblems = pricing.columns.subproblem.max() + 1
    count = max(8 * effort.columns // subproblems, 4)
    search_limits = state.search_limits(cutoff, count, effort.listing_work, effort.proof_work)
    listing, listed, lagrangian = state.search(prices, search_limits)
    columns = pricing.columns.joined(listed)
    weights = np.pad(pricing.weights, (0, len(columns) - len(pricing.weights)))
    reduced_cost = listing.upper_bound[columns.subproblem] - columns.profit
    reduced_cost += columns.flights @ (prices @ programme.rows)

    near = np.flatnonzero(
        (reduced_cost <= min(cutoff, lagrangian - state.objective)) | (weights > 0)
    )
    reachable = listing.best_priced() + prices @ programme.rhs
    enough = reachable - 0.25 * state.settings.gap * abs(reachable)
    for safety in SAFETY_FACTORS:
        state.take(
            columns[near], beam_search(programme, columns[near], prices, weights[near], safety)
        )
        met = state.within(state.settings.gap) or state.objective >= enough
        if met or state.seconds_left() <= 0:
            break
    # With the gap met, the solver only tries to better the incumbent with a few columns.
    most = FEW_COLUMNS if state.within(state.settings.gap) else effort.columns
    others = np.flatnonzero(weights <= 0)
    others = others[np.argsort(reduced_cost[others], kind="stable")]
    useful = np.count_nonzero(reduced_cost[others] <= lagrangian - state.objective)
    kept, dropped = np.split(others, [min(subproblems + most, useful)])
    least = reduced_cost[dropped].min(initial=(listing.upper_bound - listing.unlisted).min())
    return RestrictedMaster(
        columns[np.union1d(np.flatnonzero(weights > 0), kept)], lagrangian, lagrangian - least
    )


def _solve_restricted(
    state: SearchState, restricted: RestrictedMaster, nodes: int, solver: Solver
) -> None:
    """Solve the restricted master in integers, with the incumbent's columns added."""
    from airfreq.solver.constraints import Stop, choose_columns

    programme, gap, columns = state.programme, state.settings.gap, restricted.columns
    if state.flights is not None:
        columns = columns.joined(programme.columns_of(state.flights))
    stop = Stop(
        seconds=max(state.seconds_left(), 1e-3),
        nodes=1 if state.within(gap) else nodes,
        absolute_gap=0.5 * max(gap, EXACT) * max(abs(state.bound), 1.0),
    )
    result = choose_columns(programme, columns, solver, stop)
    state.bound = min(state.bound, max(result.bound, restricted.excluded_bound))
    state.take(columns, result.found)
