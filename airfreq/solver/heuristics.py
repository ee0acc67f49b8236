"""Primal heuristics: a beam search and a local search over columns. They prove nothing.

A plan falls short of the Lagrangian bound by its columns' reduced costs plus the price of the
slack that it leaves in the rows. With several rows, branch and bound is slow to make both small.
"""

import numpy as np
from scipy.sparse import csr_array

from airfreq.arrays import Floats, Ints
from airfreq.solver.columns import Columns, Programme, exceeds
from airfreq.solver.mixes import hash_weights

#: The slack to keep in each row, in order of trial. Its unit is the standard deviation of that
#: row's use over the columns of the subproblems that are still open.
SAFETY_FACTORS = (0.3, 0.8, 0.0, 2.0)
#: The partial plans that are kept.
BEAM_WIDTH = 256
#: Partial plans whose slacks share a bucket of this side, in the same unit, count as one.
BUCKET = 0.3


def beam_search(
    programme: Programme, columns: Columns, prices: Floats, weights: Floats, safety: float
) -> Ints | None:
    """A column for each subproblem, near the relaxation's `weights`. None if no plan fits.

    Those whose use of the rows varies most go first, so that fine ones fill the last slack.
    """
    use, owner = columns.flights @ programme.rows.T, columns.subproblem
    priced = columns.profit - use @ prices
    by_subproblem = np.split(np.argsort(owner), np.cumsum(np.bincount(owner))[:-1])
    reduced_cost = np.array([priced[own].max() for own in by_subproblem])[owner] - priced
    median_cost = max(float(np.median(reduced_cost)), 1e-9)
    likelihood = np.exp(-reduced_cost / median_cost)
    likelihood /= np.bincount(owner, likelihood)[owner]
    places = (owner, np.arange(len(columns)))
    centre = csr_array((weights, places)) @ use
    moves = use - centre[owner]
    variance = (csr_array((likelihood, places)) @ moves.power(2)).toarray()

    slack = (programme.rhs - centre.sum(axis=0))[None]
    open_variance = variance.sum(axis=0)
    cost_so_far = np.zeros(1)
    cost_to_go = np.zeros(slack.shape)
    trail = []
    for subproblem in np.argsort(-(np.sqrt(variance) @ prices), kind="stable"):
        own = by_subproblem[subproblem]
        move = moves[own].toarray()
        rows = np.flatnonzero(move.any(axis=0))
        open_variance = np.maximum(open_variance - variance[subproblem], 0.0)
        # Differences that open subproblems can easily make up would only crowd the beam.
        bucket = BUCKET * np.sqrt(open_variance) + 1e-6
        kept = _one_per_bucket(move / bucket, reduced_cost[own])
        own, move = own[kept], move[kept]
        # Open subproblems make up a distance at a reduced cost that grows with its square.
        # Slack can also be left unused, at its price.
        after = slack[:, None, rows] - move[:, rows]
        off = after - safety * np.sqrt(open_variance[rows])
        new_to_go = off**2 * (median_cost / 2 / (open_variance[rows] + 1e-9))
        np.minimum(new_to_go, off * prices[rows], out=new_to_go, where=off > 0)
        others = cost_so_far + cost_to_go.sum(axis=1) - cost_to_go[:, rows].sum(axis=1)
        score = (others[:, None] + reduced_cost[own] + new_to_go.sum(axis=2)).ravel()
        best = np.argpartition(score, min(8 * BEAM_WIDTH, len(score)) - 1)[: 8 * BEAM_WIDTH]
        state, pick = np.divmod(best, len(own))
        reached = slack[state]
        reached[:, rows] = after[state, pick]
        kept = _one_per_bucket(reached / bucket, score[best])[:BEAM_WIDTH]
        state, pick = state[kept], pick[kept]
        cost_so_far = cost_so_far[state] + reduced_cost[own[pick]]
        slack = slack[state]
        cost_to_go = cost_to_go[state]
        slack[:, rows], cost_to_go[:, rows] = after[state, pick], new_to_go[state, pick]
        trail.append((state, own[pick]))

    fits = ~exceeds(programme.rhs - slack, programme.rhs).any(axis=1)
    if not fits.any():
        return None
    at, chosen = np.where(fits, cost_so_far + slack @ prices, np.inf).argmin(), []
    for state, picked in reversed(trail):
        chosen.append(picked[at])
        at = state[at]
    return np.array(chosen)


def _one_per_bucket(points: Floats, score: Floats) -> Ints:
    """The point of least score in each unit cube, in order of score."""
    order = np.argsort(score, kind="stable")
    cube = np.floor(points[order]).astype(np.int64) @ hash_weights(points.shape[1])
    return order[np.sort(np.unique(cube, return_index=True)[1])]


def local_search(programme: Programme, columns: Columns, found: Ints) -> Ints:
    """Change one subproblem's column at a time, the greatest gain first, while the rows allow."""
    use = columns.flights @ programme.rows.T
    chosen = found[np.argsort(columns.subproblem[found])]
    while True:
        gain = columns.profit - columns.profit[chosen[columns.subproblem]]
        better = np.flatnonzero(gain > 0)
        change = (use[better] - use[chosen[columns.subproblem[better]]]).tocoo()
        after = use[chosen].sum(axis=0)[change.col] + change.data
        better = np.delete(better, change.row[after > programme.rhs[change.col]])
        if not len(better):
            return chosen
        best = better[gain[better].argmax()]
        chosen[columns.subproblem[best]] = best
