"""The linear relaxation of the restricted master, whose duals price the rows."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array

from airfreq.arrays import Bools, Floats
from airfreq.errors import SolverError
from airfreq.solver.columns import Columns, Programme


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The best convex combination of columns, where each row may be violated at a penalty."""

    #: (K,): the dual price of each row, and by how much the row is violated.
    prices: Floats
    excess: Floats
    #: (C,): the weight of each column in its subproblem.
    weights: Floats

    @property
    def violated(self) -> Bools:
        """(K,): the rows that are violated by more than rounding."""
        return self.excess > 1e-7


def relax(programme: Programme, columns: Columns, penalty: Floats) -> Relaxation:
    """Maximise profit · weights − penalty · excess, where use · weights ≤ rhs + excess.

    Each subproblem starts from its most profitable column, and the variables are swaps to its
    other columns. So a subproblem with one column drops out. No price is above its `penalty`.
    """
    order = np.lexsort((-columns.profit, columns.subproblem))
    is_start = np.diff(columns.subproblem[order], prepend=-1) > 0
    start, other = order[is_start], order[~is_start]
    rows, swaps = len(penalty), len(other)
    weights = np.zeros(len(columns))
    # With this perturbation, a limit that is met exactly is priced by one more unit, not one less.
    room = programme.rhs - columns.use[start].sum(axis=0) + 1e-5
    if not swaps or (room > 0).all():
        weights[start] = 1
        return Relaxation(np.where(room < 0, penalty, 0.0), np.maximum(-room, 0.0), weights)

    subproblem = columns.subproblem[other]
    replaced = start[subproblem]
    choices, choice = np.unique(subproblem, return_inverse=True)
    change = np.vstack([columns.use[other] - columns.use[replaced], -np.eye(rows)])
    variable, row = np.nonzero(change)
    entries = np.append(change[variable, row], np.ones(swaps))
    places = (np.append(row, rows + choice), np.append(variable, np.arange(swaps)))
    result = linprog(
        np.concatenate([columns.profit[replaced] - columns.profit[other], penalty]),
        A_ub=csc_array((entries, places), (rows + len(choices), swaps + rows)),
        b_ub=np.concatenate([room, np.ones(len(choices))]),
        method="highs-ds" if swaps < 2_000 else "highs-ipm",
        options={"presolve": False},
    )
    if not result.success:
        raise SolverError(f"{programme.options.airline}: pricing failed: {result.message}")
    weights[other] = result.x[:swaps]
    weights[start] = 1 - np.bincount(subproblem, weights[other], len(start))
    return Relaxation(np.maximum(-result.ineqlin.marginals[:rows], 0.0), result.x[swaps:], weights)
