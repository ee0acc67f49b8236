"""The linear relaxation of the restricted master, whose duals price the limits."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, eye_array, hstack

from airfreq.arrays import Bools, Floats
from airfreq.errors import SolverError
from airfreq.solver.columns import Columns, Programme


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The best convex combination of columns, where each row may be violated at a penalty."""

    objective: float
    prices: Floats
    violated: Bools
    #: (C,): the weight of each column in its subproblem.
    weights: Floats


def relax(programme: Programme, columns: Columns, penalty: Floats) -> Relaxation:
    """Solve the relaxation. No price is above its row's `penalty`."""
    use = (programme.rows @ columns.flights.T).tocsc()
    # Each subproblem starts from its most profitable column, so one with no other drops out.
    order = np.lexsort((-columns.profit, columns.subproblem))
    first = np.diff(columns.subproblem[order], prepend=-1) > 0
    start, other = order[first], order[~first]
    subproblem, rows = columns.subproblem[other], len(penalty)
    if not rows:
        weights = np.isin(np.arange(len(columns)), start).astype(float)
        return Relaxation(columns.profit[start].sum(), np.zeros(0), np.zeros(0, bool), weights)
    choices, choice = np.unique(subproblem, return_inverse=True)
    swaps = hstack([use[:, other] - use[:, start[subproblem]], -eye_array(rows)], format="coo")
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
    # With this perturbation, a limit that is met exactly is priced by one more unit, not one less.
    left = programme.rhs - use[:, start].sum(axis=1) + 1e-5
    result = linprog(
        np.concatenate([columns.profit[start[subproblem]] - columns.profit[other], penalty]),
        A_ub=matrix,
        b_ub=np.concatenate([left, np.ones(len(choices))]),
        method="highs-ds" if len(other) < 2_000 else "highs-ipm",
        options={"presolve": False},
    )
    if not result.success:
        raise SolverError(f"{programme.options.airline}: pricing failed: {result.message}")
    weights = np.zeros(len(columns))
    weights[other] = result.x[: len(other)]
    weights[start] = 1 - np.bincount(subproblem, weights[other], len(start))
    return Relaxation(
        columns.profit[start].sum() - result.fun,
        np.maximum(-result.ineqlin.marginals[:rows], 0.0),
        result.x[len(other) :] > 1e-7,
        weights,
    )


def first_penalty(programme: Programme, flight_cost: Floats) -> Floats:
    """For each row, a price at which a flight pays a small part of its cost again."""
    use = abs(programme.rows)
    flyable = programme.options.allowed.ravel()
    cost = use @ (np.abs(flight_cost).ravel() * flyable)
    return np.maximum(0.1 * cost / np.maximum(use.power(2) @ flyable.astype(float), 1e-9), 1e-3)
