"""The linear relaxation of the choice of columns, which prices the limits."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, eye_array, hstack

from airfreq.arrays import Bools, Floats
from airfreq.errors import SolverError
from airfreq.solver.columns import Columns, Programme


@dataclass(frozen=True, eq=False)
class Relaxed:
    """The best blend of columns, where room beyond each row can be bought at a penalty."""

    objective: float
    prices: Floats
    bought: Bools
    #: (C,): the weight of each column in its block.
    blend: Floats


def relax(programme: Programme, columns: Columns, penalty: Floats) -> Relaxed:
    """Solve the relaxation. No price is above its row's `penalty`."""
    use = (programme.rows @ columns.flights.T).tocsc()
    # Each block starts from its richest column, so a block with no other drops out.
    order = np.lexsort((-columns.profit, columns.block))
    first = np.diff(columns.block[order], prepend=-1) > 0
    start, other = order[first], order[~first]
    block, rows = columns.block[other], len(penalty)
    if not rows:
        blend = np.isin(np.arange(len(columns)), start).astype(float)
        return Relaxed(columns.profit[start].sum(), np.zeros(0), np.zeros(0, bool), blend)
    choices, choice = np.unique(block, return_inverse=True)
    swaps = hstack([use[:, other] - use[:, start[block]], -eye_array(rows)], format="coo")
    matrix = csr_array(
        (
            np.concatenate([swaps.data, np.ones(len(other))]),
            (
                np.concatenate([swaps.row, rows + choice]),
                np.concatenate([swaps.col, np.arange(len(other))]),
            ),
        ),
        (rows + len(choices), len(other) + rows),
    )
    # With a hair more room, a limit that is met exactly is priced by one more unit, not one less.
    left = programme.room - use[:, start].sum(axis=1) + 1e-5
    result = linprog(
        np.concatenate([columns.profit[start[block]] - columns.profit[other], penalty]),
        A_ub=matrix,
        b_ub=np.concatenate([left, np.ones(len(choices))]),
        method="highs-ds" if len(other) < 2_000 else "highs-ipm",
        options={"presolve": False},
    )
    if not result.success:
        raise SolverError(f"{programme.options.airline}: pricing failed: {result.message}")
    blend = np.zeros(len(columns))
    blend[other] = result.x[: len(other)]
    blend[start] = 1 - np.bincount(block, blend[other], len(start))
    return Relaxed(
        columns.profit[start].sum() - result.fun,
        np.maximum(-result.ineqlin.marginals[:rows], 0.0),
        result.x[len(other) :] > 1e-7,
        blend,
    )


def first_penalty(programme: Programme, flight_cost: Floats) -> Floats:
    """For each row, a price at which a flight pays a small part of its cost again."""
    use = abs(programme.rows)
    flyable = programme.options.allowed.ravel()
    cost = use @ (np.abs(flight_cost).ravel() * flyable)
    return np.maximum(0.1 * cost / np.maximum(use.power(2) @ flyable.astype(float), 1e-9), 1e-3)
