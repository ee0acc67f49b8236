"""Weights that combine forecasts for the least absolute error, starting from a prior."""

import numpy as np
from scipy.optimize import lsq_linear

from airfreq.arrays import Floats

#: How far a weight is expected to lie from its prior.
PRIOR_SPREAD = 0.25
#: The mean error takes in one more of this size, so that a few lucky years are not proof.
USUAL_ERROR = 0.05
#: Errors under this, in log growth, are treated as equally small.
SMALL_ERROR = 0.001
ITERATIONS = 20
#: How much harder the sum of 1 is asked for than anything else.
STIFFNESS = 1e4


def combining_weights(
    forecasts: Floats, outcome: Floats, counts: Floats, prior: Floats, sum_to_one: bool
) -> Floats:
    """The most probable weights, each from 0 to 1, under Laplace errors.

    `forecasts` is (rows, models), and `counts` is each row's worth in independent observations.
    Minimises  sum(counts |error|) / mean |error| + |weights - prior|^2 / (2 PRIOR_SPREAD^2)
    by reweighted least squares, so a thin or noisy record leaves the prior nearly as it is.
    """
    weights = prior
    for _ in range(ITERATIONS):
        missed = np.maximum(np.abs(forecasts @ weights - outcome), SMALL_ERROR)
        usual = (counts @ missed + USUAL_ERROR) / (counts.sum() + 1)
        weighted = forecasts.T * (counts / missed / usual)
        # The normal equations' square root stands in for the rows, which may be very many.
        root = np.linalg.cholesky(weighted @ forecasts + np.eye(len(prior)) / PRIOR_SPREAD**2)
        target = np.linalg.solve(root, weighted @ outcome + prior / PRIOR_SPREAD**2)
        stiff = sum_to_one * STIFFNESS * np.abs(root).max()
        rows = np.vstack([root.T, np.full(len(prior), stiff)])
        solved = lsq_linear(rows, np.append(target, stiff), bounds=(0, 1), method="bvls")
        weights = np.clip(solved.x, 0, 1)
    return weights / weights.sum() if sum_to_one else weights
