import itertools

import numpy as np
import pytest
from scipy.sparse import csr_array

from airfreq.case.settings import default_settings
from airfreq.solver.listed import Listed, solve_listed
from airfreq.solver.problem import Limit, Options

MIXES = np.array([[1, 0], [0, 1], [2, 0], [1, 1], [0, 3]])


@pytest.mark.parametrize("seed", range(8))
def test_the_choice_among_listed_mixes_is_that_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    hours, room, profit = (
        rng.uniform(1, 5, (4, 2)),
        rng.uniform(1, 14, 2),
        rng.uniform(0, 100, (4, 5)),
    )
    use = csr_array(np.stack([(hours * kind).ravel() for kind in np.eye(2)]))
    limits = tuple(Limit("fleet", name, most) for name, most in zip("SL", room, strict=True))
    whole = np.ones((4, 2))
    options = Options(
        "AA",
        tuple("abcd"),
        tuple("SL"),
        whole,
        whole > 0,
        np.zeros(4, int),
        np.full(4, 3),
        limits,
        use,
    )
    listed = Listed(np.repeat(range(4), 5), np.tile(MIXES, (4, 1)), profit.ravel())
    profits = [
        profit[range(4), chosen].sum()
        for chosen in map(list, itertools.product(range(5), repeat=4))
        if ((MIXES[chosen] * hours).sum(axis=0) <= room).all()
    ]
    found = solve_listed(options, listed, default_settings().solver, 1e-6, -np.inf)
    assert (found and found.objective) == (pytest.approx(max(profits)) if profits else None)
    assert not found or found.bound >= max(profits) - 1e-6
