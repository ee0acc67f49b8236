import itertools
from dataclasses import replace

import numpy as np
import pytest

from airfreq.solver.columns import within_options
from airfreq.solver.listed import solve_listed
from airfreq.solver.problem import Limit
from support.programmes import MIXES, USUAL, random_listed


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


@pytest.mark.parametrize("seed", range(10))
def test_a_wide_gap_is_kept_against_brute_force(seed):
    options, listed = random_listed(seed, routes=6)
    best = best_by_brute_force(options, listed)
    found = solve_listed(options, listed, USUAL, 10.0, -np.inf)
    assert (found is None) == (best is None)
    if found:
        assert best - 10 <= found.objective <= best + 1e-9 <= found.bound + 2e-9


def test_a_capped_choice_on_full_fleets_earns_more_than_no_change():
    options, listed = random_listed(3, routes=200)
    flown_today = options.use @ np.tile(MIXES[0], 200)
    limits = (Limit("fleet", "T0", flown_today[0]), Limit("fleet", "T1", 7.0))
    listed = replace(listed, profit=listed.profit * listed.changed, most_changes=5)
    options = replace(options, limits=limits)
    found = solve_listed(options, listed, USUAL, 1.0, -np.inf)
    assert within_options(options, found.flights)
    assert (found.flights != MIXES[0]).any(axis=1).sum() == 5
    assert found.objective >= 0.9 * found.bound > 0
