"""Weights that combine forecasts for the least absolute error, starting from a prior."""

import numpy as np
from scipy.optimize import nnls

from airfreq.arrays import Floats

#: How far a weight is expected to lie from its prior.
PRIOR_SPREAD = 0.25
#: Errors under this, in log growth, are treated as equally small.
SMALL_ERROR = 0.005
ITERATIONS = 20


def combining_weights(forecasts: Floats, outcome: Floats, counts: Floats, prior: Floats) -> Floats:
    """The most probable weights, none negative and summing to 1, under Laplace errors.

    `forecasts` is (rows, models), and `counts` is each row's worth in independent observations.
    Minimises  sum(counts |error|) / mean |error| + |weights - prior|^2 / (2 PRIOR_SPREAD^2)
    by reweighted least squares, so a thin or noisy record leaves the prior nearly as it is.
    """
    if counts.sum() == 0:
        return prior
    # With weights that sum to 1, the error of the blend is the blend of the errors.
    errors = forecasts - outcome[:, None]
    pull = (np.eye(len(prior)) - prior[:, None]) / PRIOR_SPREAD
    weights = prior
    for _ in range(ITERATIONS):
        missed = np.maximum(np.abs(errors @ weights), SMALL_ERROR)
        precision = counts / missed / np.average(missed, weights=counts)
        weights = _least_on_simplex((errors.T * precision) @ errors + pull.T @ pull)
    return weights


def _least_on_simplex(form: Floats) -> Floats:
    """Minimise w' form w over weights.

    The form is homogeneous, so asking softly for a sum of 1 changes only the solution's length.
    """
    values, vectors = np.linalg.eigh(form / np.trace(form))
    root = (vectors * np.sqrt(np.maximum(values, 0))).T
    target = np.append(np.zeros(len(form)), 1.0)
    weights, _ = nnls(np.vstack([root, np.ones(len(form))]), target, maxiter=100 * len(form))
    return weights / weights.sum()
