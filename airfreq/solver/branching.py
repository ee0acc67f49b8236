"""Branch and bound, breadth first, for a restricted master too small to repay starting a solver.

A partial plan fixes the columns of some subproblems. At any prices, its completions earn at most
the Lagrangian bound less the reduced costs of the fixed columns. The relaxation's prices alone
would not see that a partial plan has overfilled a row or left it idle. So the bound is the least
over many price vectors, each with one row dearer or cheaper than in the relaxation.
"""

import numpy as np

from airfreq.arrays import Floats, Ints
from airfreq.solver.columns import Columns, at_prices, exceeds

#: Changes of a row's price. At 1, a typical column's use of the row is worth the whole gap more.
PRICE_STEPS = np.array([-16, -4, -1, -0.25, 0.25, 1, 4, 16, 1000])
#: The bounds that may be worked out, over all partial plans and prices.
MOST_WORK = 2e6


def better_plans(
    columns: Columns, rhs: Floats, prices: Floats, floor: float, gap: float, patience: int
) -> Ints | None:
    """(P, B): every choice of columns that fits and earns over `floor`. None if they are many.

    `gap` is about how far the relaxation is above `floor`. `patience` multiplies the work allowed.
    """
    most_work = patience * MOST_WORK
    by_subproblem = columns.by_subproblem()
    spread = np.array([columns.use[own].std(axis=0) for own in by_subproblem])
    trials = _trial_prices(prices, gap, spread)
    if len(columns) * len(trials) > most_work:
        return None
    priced = columns.profit[:, None] - columns.use @ trials.T
    highest = np.array([priced[own].max(axis=0) for own in by_subproblem])
    reduced_cost = highest[columns.subproblem] - priced

    plans = np.zeros((1, 0), np.int64)
    # By partial plan and prices: how far the bound is above the floor.
    margin = (highest.sum(axis=0) + trials @ rhs - floor)[None]
    work = 0
    for subproblem in np.argsort(-at_prices(spread, prices), kind="stable"):
        own = by_subproblem[subproblem]
        if len(plans) * len(own) > most_work:
            return None
        parent, child = np.nonzero(margin[:, :1] >= reduced_cost[own, 0])
        work += len(parent) * len(trials)
        if work > most_work:
            return None
        margin = margin[parent] - reduced_cost[own[child]]
        alive = margin.min(axis=1) >= 0
        margin = margin[alive]
        plans = np.column_stack([plans[parent[alive]], own[child[alive]]])
    fits = ~exceeds(columns.use[plans].sum(axis=1), rhs).any(axis=1)
    return plans[fits & (columns.profit[plans].sum(axis=1) > floor)]


def _trial_prices(prices: Floats, gap: float, spread: Floats) -> Floats:
    """(T, K): `prices` first. `spread` (B, K) is how much each subproblem's use of a row varies."""
    trials = [prices]
    for row in np.flatnonzero(spread.max(axis=0) > 1e-6):
        typical = spread[spread[:, row] > 1e-6, row].mean()
        for price in np.unique(np.maximum(prices[row] + PRICE_STEPS * gap / typical, 0)):
            trials.append(np.where(np.arange(len(prices)) == row, price, prices))
    return np.array(trials)
