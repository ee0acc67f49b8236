"""Primal heuristics: a beam search and a local search over columns. They prove nothing.

A plan falls short of the Lagrangian bound by its columns' reduced costs plus the price of the
slack that it leaves in the rows. With several rows, branch and bound is slow to make both small.
"""

import numpy as np

from airfreq.arrays import Floats, Ints
from airfreq.solver.columns import Columns, at_prices, exceeds
from airfreq.solver.mixes import hash_weights
from airfreq.solver.rounding import USE_BITS, grid_under, to_bits

#: The slack to keep in each row, in order of trial. Its unit is the standard deviation of that
#: row's use over the columns of the subproblems that are still open.
SAFETY_FACTORS = (0.3, 0.8, 0.0, 2.0)
#: Partial plans whose slacks share a bucket of this side, in the same unit, count as one.
BUCKET = 0.3


def beam_search(
    columns: Columns, rhs: Floats, prices: Floats, weights: Floats, safety: float, width: int
) -> Ints | None:
    """A column for each subproblem, near the relaxation's `weights`. None if no plan fits.

    The subproblems are fixed one by one, while those still open keep the relaxation's use of the
    rows. Those whose use varies most go first, so that fine ones fill the last slack. After each,
    the `width` best partial plans are kept.
    """
    owner = columns.subproblem
    by_subproblem = columns.by_subproblem()
    reduced_cost = columns.shortfall(columns.profit - at_prices(columns.use, prices))
    median_cost = max(float(np.median(reduced_cost)), 1e-9)
    # The last bit of an exponential depends on the processor.
    likelihood = to_bits(np.exp(-reduced_cost / median_cost), USE_BITS)
    likelihood /= np.bincount(owner, likelihood)[owner]
    centre = weighted_sums(columns, weights, columns.use)
    moves = columns.use - centre[owner]
    variance = weighted_sums(columns, likelihood, moves**2)

    slack = (rhs - centre.sum(axis=0))[None]
    open_variance = variance.sum(axis=0)
    cost_so_far = np.zeros(1)
    cost_to_go = np.zeros(slack.shape)
    trail = []
    for subproblem in np.argsort(-at_prices(np.sqrt(variance), prices), kind="stable"):
        own = by_subproblem[subproblem]
        rows = np.flatnonzero(moves[own].any(axis=0))
        open_variance = np.maximum(open_variance - variance[subproblem], 0.0)
        # Differences that open subproblems can easily make up would only crowd the beam.
        bucket = BUCKET * np.sqrt(open_variance) + 1e-6
        own = own[_one_per_bucket(moves[own] / bucket, reduced_cost[own])]
        # Open subproblems make up a distance at a reduced cost that grows with its square.
        # Slack can also be left unused, at its price.
        after = slack[:, None, rows] - moves[own][:, rows]
        off = after - safety * np.sqrt(open_variance[rows])
        new_to_go = off**2 * (median_cost / 2 / (open_variance[rows] + 1e-9))
        np.minimum(new_to_go, off * prices[rows], out=new_to_go, where=off > 0)
        others = cost_so_far + cost_to_go.sum(axis=1) - cost_to_go[:, rows].sum(axis=1)
        score = (others[:, None] + reduced_cost[own] + new_to_go.sum(axis=2)).ravel()
        best = least(score, 8 * width)
        state, pick = np.divmod(best, len(own))
        reached = slack[state]
        reached[:, rows] = after[state, pick]
        kept = _one_per_bucket(reached / bucket, score[best])[:width]
        state, pick = state[kept], pick[kept]
        cost_so_far = cost_so_far[state] + reduced_cost[own[pick]]
        slack = reached[kept]
        cost_to_go = cost_to_go[state]
        cost_to_go[:, rows] = new_to_go[state, pick]
        trail.append((state, own[pick]))

    fits = ~exceeds(rhs - slack, rhs).any(axis=1)
    if not fits.any():
        return None
    at = np.where(fits, cost_so_far + at_prices(slack, prices), np.inf).argmin()
    chosen = []
    for state, picked in reversed(trail):
        chosen.append(picked[at])
        at = state[at]
    return np.array(chosen)


def weighted_sums(columns: Columns, weights: Floats, amounts: Floats) -> Floats:
    """(B, K): Σ weight · amount over each subproblem's columns, for `amounts` (C, K)."""
    total = np.zeros((columns.subproblem.max() + 1, amounts.shape[1]))
    np.add.at(total, columns.subproblem, weights[:, None] * amounts)
    return total


def cheapest_to_free(freed: Floats, loss: Floats, gap: float, count: int) -> Ints:
    """For each row, the `count` columns that free it at least loss for each unit `freed` (C, K).

    Columns of least reduced cost may all take more of a row, and then no plan of them fits. A
    part of the `gap` is added to each loss, or those that free next to nothing would come first.
    """
    loss = loss + grid_under(gap / 8)
    found = [np.zeros(0, np.int64)]
    for units in freed.T:
        freeing = np.flatnonzero(units > 1e-6)
        found.append(freeing[least(loss[freeing] / units[freeing], count)])
    return np.unique(np.concatenate(found))


def least(score: Floats, count: int) -> Ints:
    """The places of the `count` least scores and of any that tie with them, in their own order."""
    if len(score) <= count:
        return np.arange(len(score))
    return np.flatnonzero(score <= np.partition(score, count - 1)[count - 1])


def _one_per_bucket(points: Floats, score: Floats) -> Ints:
    """The point of least score in each unit cube, in order of score."""
    order = np.argsort(score, kind="stable")
    cube = np.floor(points).astype(np.int64) @ hash_weights(points.shape[1])
    return order[np.sort(np.unique(cube[order], return_index=True)[1])]


def local_search(columns: Columns, rhs: Floats, found: Ints) -> Ints:
    """Change one subproblem's column at a time, the greatest gain first, while the rows allow."""
    chosen = found[np.argsort(columns.subproblem[found])]
    while True:
        current = chosen[columns.subproblem]
        gain = columns.profit - columns.profit[current]
        better = np.flatnonzero(gain > 0)
        change = columns.use[better] - columns.use[current[better]]
        overfull = (change != 0) & (columns.use[chosen].sum(axis=0) + change > rhs)
        better = better[~overfull.any(axis=1)]
        if not len(better):
            return chosen
        best = better[gain[better].argmax()]
        chosen[columns.subproblem[best]] = best
