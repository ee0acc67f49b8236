import itertools
from dataclasses import replace

import numpy as np
import pytest

from airfreq.solver.listed import Listed, solve_listed
from support.programmes import USUAL, options_of

MIXES = np.array([[1, 0], [0, 1], [2, 0], [1, 1], [0, 3]])


def random_listed(seed, routes=4, limited=True):
    """Options, and five mixes a route with any profits. All but the first count as changes."""
    rng = np.random.default_rng(seed)
    hours = rng.uniform(1, 5, (routes, 2))
    fleet = rng.uniform(0.25, 3.5, 2) * routes if limited else ()
    options = options_of(np.ones((routes, 2)), 3, hours=hours, fleet=fleet)
    route = np.repeat(range(routes), len(MIXES))
    changed = np.tile(np.arange(len(MIXES)) > 0, routes)
    profit = rng.uniform(0, 100, len(route))
    return options, Listed(route, np.tile(MIXES, (routes, 1)), profit, changed)


def best_by_brute_force(options, listed):
    entries = [np.flatnonzero(listed.route == r) for r in range(len(options.routes))]
    plans = np.array(list(itertools.product(*entries)))
    used = listed.flights[plans].reshape(len(plans), -1) @ options.use.T
    fits = (used <= [limit.capacity for limit in options.limits]).all(axis=1)
    if listed.most_changes:
        fits &= listed.changed[plans].sum(axis=1) <= listed.most_changes
    return listed.profit[plans[fits]].sum(axis=1).max() if fits.any() else None


@pytest.mark.parametrize("most_changes", [0, 1, 2])
@pytest.mark.parametrize("seed", range(10))
def test_the_choice_among_listed_mixes_is_that_of_brute_force(seed, most_changes):
    options, listed = random_listed(seed, limited=seed > 1)
    listed = replace(listed, most_changes=most_changes)
    best = best_by_brute_force(options, listed)
    found = solve_listed(options, listed, USUAL, 1e-6, -np.inf)
    if best is None:
        assert found is None
        return
    assert found.objective == pytest.approx(best)
    assert found.bound >= best - 1e-6
    assert len(found.prices) == len(options.limits)


def test_a_cap_on_changes_keeps_those_that_gain_most():
    options, listed = random_listed(0, routes=300, limited=False)
    profit = listed.profit.reshape(300, -1)
    gain = profit.max(axis=1) - profit[:, 0]
    found = solve_listed(options, replace(listed, most_changes=10), USUAL, 1e-6, -np.inf)
    changed = np.flatnonzero((found.flights != MIXES[0]).any(axis=1))
    assert set(changed) == set(np.argsort(-gain)[:10])
