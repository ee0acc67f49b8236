"""Packages: changes that lose money, each with the changes that it makes possible."""

import numpy as np

from airfreq.airlines.options import airline_options
from airfreq.arrays import Bools, Floats, Ints
from airfreq.equilibrium.gains import Advice
from airfreq.equilibrium.rounds import open_slots
from airfreq.solver.columns import capacities

#: A route that is in no package.
ALONE = 0


def packages_of(advice: Advice, gain: Floats) -> Ints:
    """By route: its package, numbered from 1 by the packages' gains, or `ALONE`.

    A change that loses is joined by those that take the hours, slots or rights that it frees, and
    then by those that give up an aircraft with it, until they gain.
    """
    added, scarce = _use_of_limits(advice)
    group = np.arange(len(gain))

    def pays(route: int) -> bool:
        return bool(gain[group == group[route]].sum() > 0)

    for loser in np.flatnonzero(advice.changed & (gain < 0)).tolist():
        for limit in np.flatnonzero(scarce & (added[:, loser] < 0)):
            for partner in _best_first(gain, added[limit] > 0, group):
                if pays(loser) and added[limit, group == group[loser]].sum() >= 0:
                    break
                group[group == group[partner]] = group[loser]
        for partner in _best_first(gain, _companions(advice, loser), group):
            if pays(loser):
                break
            group[group == group[partner]] = group[loser]

    shared = np.flatnonzero(np.bincount(group) > 1)
    ranked = shared[np.argsort(-np.bincount(group, gain)[shared], kind="stable")]
    numbers = np.full(len(gain), ALONE)
    numbers[ranked] = np.arange(1, len(ranked) + 1)
    return numbers[group]


def _use_of_limits(advice: Advice) -> tuple[Floats, Bools]:
    """(limits, routes): the use that each change adds. By limit: whether additions need cuts."""
    world, airline = advice.world, advice.world.planned
    terms = world.period.with_fleets(advice.plan.count).terms
    slots = open_slots(world, airline, advice.plan, first=False)
    options = airline_options(world.network, terms, airline, slots)
    use = options.use.toarray().reshape(-1, *advice.mix.shape)
    added = (use * (advice.mix - advice.held)).sum(axis=2)
    wanted = (use * advice.held).sum(axis=(1, 2)) + added.clip(min=0).sum(axis=1)
    return added, wanted > capacities(options)


def _companions(advice: Advice, route: int) -> Bools:
    """The changes that free an aircraft together with this one."""
    code = advice.world.planned.code
    fewer = advice.plan.count[code] < advice.holding.count[code]
    frees = (advice.added_hours < 0) & fewer
    return (frees & frees[route]).any(axis=1)


def _best_first(gain: Floats, candidates: Bools, group: Ints) -> Ints:
    """Those in no package yet come first, so that packages stay small."""
    routes = np.flatnonzero(candidates)
    packaged = np.bincount(group)[group[routes]] > 1
    return routes[np.lexsort([-gain[routes], packaged])]
