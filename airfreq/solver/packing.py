"""Find columns that fill the limits tightly. Whatever is found here proves nothing.

A plan falls short of the bound by its columns' losses plus the price of the room that it leaves.
With several limits, a branch-and-bound solver is slow to make both small at once.
"""

import numpy as np
from scipy.sparse import csr_array

from airfreq.arrays import Floats, Ints
from airfreq.solver.columns import Columns, Programme, exceeds
from airfreq.solver.mixes import fingerprints

#: The parts of what later blocks can still bend that are kept free of each row, in order of trial.
CAUTIONS = (0.3, 0.8, 0.0, 2.0)
#: The partial plans that are kept.
WIDTH = 256
#: The side of a cell of the beam, as a part of what later blocks can bend.
CELL = 0.3


def packed(
    programme: Programme, columns: Columns, prices: Floats, blend: Floats, caution: float
) -> Ints | None:
    """A column for each block, by a beam search that stays near the relaxation's `blend`.

    Blocks that can bend most go first, which leaves the fine ones to fill the last gaps.
    """
    use = columns.flights @ programme.rows.T
    priced = columns.profit - use @ prices
    by_block = np.split(np.argsort(columns.block), np.cumsum(np.bincount(columns.block))[:-1])
    loss = np.array([priced[own].max() for own in by_block])[columns.block] - priced
    usual_loss = max(float(np.median(loss)), 1e-9)
    weight = np.exp(-loss / usual_loss)
    weight /= np.bincount(columns.block, weight)[columns.block]
    centre = csr_array((blend, (columns.block, np.arange(len(columns))))) @ use
    moves = use - centre[columns.block]
    bend = csr_array((weight, (columns.block, np.arange(len(columns))))) @ moves.power(2)
    bend = bend.toarray()

    left = (programme.room - centre.sum(axis=0))[None]
    later, lost, risk = bend.sum(axis=0), np.zeros(1), np.zeros(left.shape)
    trail = []
    for block in np.argsort(-(np.sqrt(bend) @ prices), kind="stable"):
        own = by_block[block]
        move = moves[own].toarray()
        rows = np.flatnonzero(move.any(axis=0))
        later = np.maximum(later - bend[block], 0.0)
        # Plans that differ by much less than later blocks can bend would only crowd the beam.
        cell = CELL * np.sqrt(later) + 1e-6
        kept = _one_per_cell(move / cell, loss[own])
        own, move = own[kept], move[kept]
        # Later blocks make up a distance at a loss that grows with its square. Room can also be
        # left unused, at its price.
        after = left[:, None, rows] - move[:, rows]
        off = after - caution * np.sqrt(later[rows])
        new_risk = off**2 * (usual_loss / 2 / (later[rows] + 1e-9))
        np.minimum(new_risk, off * prices[rows], out=new_risk, where=off > 0)
        others = lost + risk.sum(axis=1) - risk[:, rows].sum(axis=1)
        score = (others[:, None] + loss[own] + new_risk.sum(axis=2)).ravel()
        best = np.argpartition(score, min(8 * WIDTH, len(score)) - 1)[: 8 * WIDTH]
        state, pick = np.divmod(best, len(own))
        reached = left[state]
        reached[:, rows] = after[state, pick]
        kept = _one_per_cell(reached / cell, score[best])[:WIDTH]
        state, pick = state[kept], pick[kept]
        lost, left, risk = lost[state] + loss[own[pick]], left[state], risk[state]
        left[:, rows], risk[:, rows] = after[state, pick], new_risk[state, pick]
        trail.append((state, own[pick]))

    fits = ~exceeds(programme.room - left, programme.room).any(axis=1)
    if not fits.any():
        return None
    at, chosen = np.where(fits, lost + left @ prices, np.inf).argmin(), []
    for state, picked in reversed(trail):
        chosen.append(picked[at])
        at = state[at]
    return np.array(chosen)


def _one_per_cell(points: Floats, score: Floats) -> Ints:
    """The point of least score in each unit cube, in order of score."""
    order = np.argsort(score, kind="stable")
    cube = np.floor(points[order]).astype(np.int64) @ fingerprints(points.shape[1])
    return order[np.sort(np.unique(cube, return_index=True)[1])]


def polished(programme: Programme, columns: Columns, found: Ints) -> Ints:
    """Change one block's column at a time, the greatest gain first, while the rows allow."""
    use = columns.flights @ programme.rows.T
    chosen = found[np.argsort(columns.block[found])]
    while True:
        gain = columns.profit - columns.profit[chosen[columns.block]]
        better = np.flatnonzero(gain > 0)
        change = (use[better] - use[chosen[columns.block[better]]]).tocoo()
        after = use[chosen].sum(axis=0)[change.col] + change.data
        better = np.delete(better, change.row[after > programme.room[change.col]])
        if not len(better):
            return chosen
        best = better[gain[better].argmax()]
        chosen[columns.block[best]] = best
