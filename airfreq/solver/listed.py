"""The programme that chooses one of a given list of mixes for each route, within the limits."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from airfreq.arrays import Bools, Floats, Ints
from airfreq.case.settings import SolverSettings
from airfreq.solver.columns import (
    Columns,
    Incumbent,
    Priced,
    Programme,
    Solver,
    at_prices,
    capacities,
    exceeds,
)
from airfreq.solver.heuristics import cheapest_to_free, least
from airfreq.solver.master import solve
from airfreq.solver.mixes import SearchLimits, ranks
from airfreq.solver.problem import Options, Solution
from airfreq.solver.rounding import grid_under, on_grid, with_rounded_limits
from airfreq.solver.state import GRID_SHARE, Effort, Target

#: For each level of `solver.effort`: the mixes that the solver sees beyond the best, and its nodes.
ALTERNATIVES = 40
NODES = 100
#: The mixes that are listed for each row because they free it cheaply.
FREEING = 40
#: An hour or slot over a limit costs this many times the largest difference between two mixes.
OVERUSE = 10.0


@dataclass(frozen=True, eq=False)
class Listed:
    """M mixes, sorted by route. Every route has at least one, and the first of equals is chosen."""

    route: Ints
    flights: Ints  # (M, Q)
    profit: Floats
    #: Which mixes count as a change of their route, and the most such changes (0: no limit).
    changed: Bools | None = None
    most_changes: int = 0

    def take(self, kept: Bools) -> "Listed":
        """Only the `kept` mixes."""
        changed = None if self.changed is None else self.changed[kept]
        mixes = self.route[kept], self.flights[kept], self.profit[kept]
        return Listed(*mixes, changed, self.most_changes)


def solve_listed(
    options: Options, listed: Listed, settings: SolverSettings, gap: float, enough: float
) -> Solution | None:
    """The best choice, sought to the absolute `gap`, or None if none is found within the limits.

    The bound is on the listed mixes alone. Where it is under `enough`, any choice will do.
    """
    # The second pass is for a first that found no plan, or left a very wide gap.
    efforts = tuple(
        Effort(np.inf, 0.0, more * ALTERNATIVES * settings.effort, NODES * settings.effort)
        for more in (1, 8)
    )
    target = Target(settings, efforts, strict_passes=1, absolute_gap=gap, enough=enough)
    return solve(ListedProgramme(with_rounded_limits(options), listed, gap), target)


@dataclass(frozen=True, eq=False)
class ListedProgramme(Programme):
    """Each route is a subproblem. The rows are the limits, and then any cap on changes."""

    options: Options
    listed: Listed
    #: The absolute gap, which sets how far profits are rounded to rank the mixes.
    gap: float

    @property
    def subproblems(self) -> int:
        return len(self.options.routes)

    @cached_property
    def rhs(self) -> Floats:
        cap = [self.listed.most_changes] if self._capped else []
        return np.append(capacities(self.options), cap)

    def first_penalty(self) -> Floats:
        return np.full(len(self.rhs), OVERUSE * (1 - self._rounded_profit.min()))

    def price(self, prices: Floats, search_limits: SearchLimits) -> Priced:
        """Every mix is at hand, so those of least reduced cost are listed whatever their route."""
        route = self.listed.route
        charge = at_prices(self._use, prices)
        score = self._rounded_profit - charge
        loss = np.maximum.reduceat(score, self._starts)[route] - score
        kept = least(loss, search_limits.count.sum())
        if search_limits.listing_work:
            best = np.flatnonzero(loss == 0)
            best = best[ranks(route[best]) == 0]
            freed = self._use[best][route] - self._use
            kept = np.union1d(kept, cheapest_to_free(freed, loss, self.gap, FREEING))
        kept = kept[np.lexsort((loss[kept], route[kept]))]

        priced = self.listed.profit - charge
        upper_bound = np.maximum.reduceat(priced, self._starts)
        priced[kept] = -np.inf
        return Priced(self._columns(kept), upper_bound, np.maximum.reduceat(priced, self._starts))

    def checked(self, chosen: Columns) -> Incumbent | None:
        if exceeds(chosen.use.sum(axis=0), self.rhs).any():
            return None
        chosen = self._columns(np.sort(chosen.key))
        return Incumbent(chosen.flights[:, 0], float(chosen.profit.sum()), chosen)

    def any_plan(self, solver: Solver, seconds_left: Callable[[], float]) -> Incumbent | None:
        """The plan that changes no route, if it fits. Of several such mixes, that of least use."""
        if self.listed.changed is None:
            return None
        order = np.lexsort((self._use.sum(axis=1), self.listed.changed, self.listed.route))
        return self.checked(self._columns(order[self._starts]))

    @property
    def _capped(self) -> bool:
        return self.listed.changed is not None and self.listed.most_changes > 0

    @cached_property
    def _starts(self) -> Ints:
        """(R,): the place of each route's first mix."""
        return np.searchsorted(self.listed.route, np.arange(self.subproblems))

    @cached_property
    def _rounded_profit(self) -> Floats:
        """(M,): on the grid, and counted down from the route's best."""
        listed = self.listed
        best = np.maximum.reduceat(listed.profit, self._starts)
        grid = grid_under(GRID_SHARE * self.gap / self.subproblems)
        return on_grid(listed.profit - best[listed.route], grid)

    @cached_property
    def _use(self) -> Floats:
        """(M, K): what each mix takes of each row. Each row lies together in memory."""
        listed = self.listed
        mix, aircraft = np.nonzero(listed.flights)
        places = (mix, listed.route[mix] * len(self.options.aircraft) + aircraft)
        shape = (len(listed.route), self.options.seats.size)
        flown = csr_array((listed.flights[mix, aircraft], places), shape)
        use = flown @ self.options.use.T.toarray()
        if listed.changed is not None and self._capped:
            use = np.column_stack([use, listed.changed])
        return np.asfortranarray(use)

    def _columns(self, mixes: Ints) -> Columns:
        listed = self.listed
        flights = listed.flights[mixes, None]
        return Columns(listed.route[mixes], listed.profit[mixes], self._use[mixes], flights, mixes)
