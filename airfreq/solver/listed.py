"""Choose one of a given list of mixes for each route, within the limits.

The limits are priced by column generation. Most routes then have a clear best mix, and SCIP
chooses among those of least reduced cost.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

from airfreq.arrays import Bools, Floats, Ints
from airfreq.case.settings import SolverSettings
from airfreq.solver.columns import capacities, exceeds
from airfreq.solver.problem import Options, Solution

MOST_PRICINGS = 40
#: For each level of `solver.effort`: the mixes that SCIP sees beyond the best, and its nodes.
ALTERNATIVES, NODES = 40, 100
#: An hour or slot over a limit costs this many times the largest difference between two mixes.
OVERUSE = 10.0


@dataclass(frozen=True, eq=False)
class Listed:
    """M mixes, sorted by route. Every route has at least one."""

    route: Ints
    flights: Ints  # (M, Q)
    profit: Floats
    #: Which mixes count as a change of their route, and the most such changes (0: no limit).
    changed: Bools | None = None
    most_changes: int = 0


def solve_listed(
    options: Options, listed: Listed, settings: SolverSettings, gap: float, enough: float
) -> Solution | None:
    """The best choice to within the absolute `gap`, or None if none is found within the limits.

    The bound is on the listed mixes alone. Where it is under `enough`, any choice will do.
    """
    route, (routes, width) = listed.route, options.seats.shape
    by_flight = options.use.toarray().T.reshape(routes, width, len(options.limits))
    use, room = np.einsum("mq,mqk->mk", listed.flights, by_flight[route]), capacities(options)
    fallback = np.zeros(0, np.int64)
    if listed.changed is not None and listed.most_changes:
        use, room = np.column_stack([use, listed.changed]), np.append(room, listed.most_changes)
        fallback = np.flatnonzero(~listed.changed)
    starts = np.searchsorted(route, np.arange(routes))
    profit = listed.profit - (top := np.maximum.reduceat(listed.profit, starts))[route]

    def best_at(prices: Floats) -> tuple[Ints, Floats]:
        """Each route's best mix, and every mix's reduced cost."""
        priced = profit - use @ prices
        loss = np.maximum.reduceat(priced, starts)[route] - priced
        tied = np.flatnonzero(loss == 0)
        return tied[np.searchsorted(route[tied], np.arange(routes))], loss

    prices = np.zeros(len(room))
    best, loss = best_at(prices)
    if not len(room):
        return Solution(
            listed.flights[best], top.sum(), top.sum(), "optimal", "enumeration", prices
        )

    known, overuse = np.isin(np.arange(len(route)), best), OVERUSE * (1 - profit.min())
    for _ in range(MOST_PRICINGS):
        relaxed, prices = _relaxed(route[known], profit[known], use[known], room, overuse)
        best, loss = best_at(prices)
        bound = float((profit - use @ prices)[best].sum() + prices @ room)
        if bound - relaxed <= gap / 10 or known[best].all():
            break
        known[best] = True

    from airfreq.solver.constraints import Stop, choose_changes

    loss[best] = np.inf
    order, freed = np.argsort(loss, kind="stable"), (use[best[route]] - use)[:, prices > 0]
    rates = np.where(freed > 0, (loss[:, None] + gap / 10) / np.maximum(freed, 1e-9), np.inf)
    futile = bound + top.sum() <= enough
    stop = Stop(settings.time_limit_seconds, NODES * settings.effort, 1e20 if futile else gap)
    for count in ALTERNATIVES * (1 if futile else settings.effort) * np.array([1, 8]):
        # Each limit also gets the changes that free it at the least loss for each unit.
        cheap = [np.argsort(rate, kind="stable")[: count // 8] for rate in rates.T]
        others = np.unique(np.concatenate([order[:count], *cheap, fallback]))
        others = others[np.isfinite(loss[others])]
        instead, left = best[route[others]], room - use[best].sum(axis=0)
        changes = profit[others] - profit[instead], use[others] - use[instead]
        found = choose_changes(route[others], *changes, left, stop) if len(others) else others
        if found is not None:
            chosen = best.copy()
            chosen[route[others[found]]] = others[found]
            if not exceeds(use[chosen].sum(axis=0), room).any():
                objective = float(listed.profit[chosen].sum())
                bound = max(bound + float(top.sum()), objective)
                prices = prices[: len(options.limits)]
                return Solution(
                    listed.flights[chosen], objective, bound, "gap_limit", "scip", prices
                )
    return None


def _relaxed(
    route: Ints, profit: Floats, use: Floats, room: Floats, overuse: float
) -> tuple[float, Floats]:
    """The objective and prices of the linear relaxation, whose limits give way at a cost."""
    first = np.searchsorted(route, route)
    is_first = first == np.arange(len(route))
    others, limits = np.flatnonzero(~is_first), len(room)
    group = np.unique(route[others], return_inverse=True)[1]
    groups = group.max(initial=-1) + 1
    rows = np.zeros((limits + groups, len(others) + limits))
    rows[:limits] = np.hstack([(use[others] - use[first[others]]).T, -np.eye(limits)])
    rows[limits + group, np.arange(len(others))] = 1
    fit = linprog(
        np.append(profit[first[others]] - profit[others], np.full(limits, overuse)),
        A_ub=csr_array(rows),
        b_ub=np.append(room - use[is_first].sum(axis=0), np.ones(groups)),
    )
    return float(profit[is_first].sum() - fit.fun), (-fit.ineqlin.marginals[:limits]).clip(min=0)
