"""List the best columns of the cost-plus programme.

Searches for each route's mixes, of growing width, alternate with dynamic programming over each
subproblem. That shows the few bands of seats that can still be part of a good column.
"""

from dataclasses import dataclass

import numpy as np

from airfreq.arrays import Floats, Ints
from airfreq.solver.mixes import WIDTHS, Mixes, SearchLimits, rounding_error, stacked
from airfreq.solver.searched import Listing, single_route_listing
from airfreq.solver.seat_bands import Bands, BandSearch, Routes
from airfreq.solver.shared_links import Subproblems, Tree, best_columns, best_totals, members

#: The reduced cost of a band that no column can use. Finite, so that sums stay defined.
UNUSABLE = 1e30


@dataclass(frozen=True, eq=False)
class Assessment:
    """What is known of one subproblem of several routes."""

    #: Its best columns, one after another.
    mixes: Mixes
    best: float
    #: No other column of the mixes found earns more.
    next_best: float
    #: No column at all earns more.
    upper_bound: float
    #: For each route, the least and the most seats of a column that may beat `next_best`.
    seats: dict[int, tuple[float, float]]


def search_subproblems(
    routes: Routes,
    bands: Bands,
    subproblems: Subproblems,
    charge: Floats,
    search_limits: SearchLimits,
) -> Listing:
    """The columns of each subproblem that are best, or nearly, with a `charge` on each flight."""
    search, lone = BandSearch(routes, bands, charge), subproblems.lone
    lone_count = int(lone.sum())
    assessed: dict[int, Assessment] = {}
    cutoff = np.full(len(lone), search_limits.cutoff)
    # The least reduced cost of a column that takes the front's mix in this band.
    reduced_cost = np.where(lone[bands.route], 0.0, search_limits.cutoff)
    for width in WIDTHS:
        lead, error = search.above - reduced_cost, rounding_error(reduced_cost)
        if width == WIDTHS[0] or search_limits.lists(
            width, np.sum(lead > error - cutoff[bands.route])
        ):
            wanted = cutoff[bands.route]
        elif search_limits.proves(width, np.sum(lead > error)):
            wanted = np.zeros(len(lead))
        else:
            break
        unfinished = lead > error - wanted
        search.deepen(np.where(unfinished, wanted - reduced_cost, -np.inf), width)
        best, spread = search.mixes.spread(search_limits.count[subproblems.subproblem])
        cutoff = np.where(lone, np.minimum(spread, cutoff), cutoff)
        search.forget(cutoff)
        changed = set(
            subproblems.subproblem[bands.route[unfinished & ~lone[bands.route]]] - lone_count
        )
        for number, tree in enumerate(subproblems.trees):
            if number in changed or number not in assessed:
                count, before = search_limits.count[lone_count + number], assessed.get(number)
                assessed[number] = found = _assess(
                    tree, search, search_limits.cutoff, count, before, reduced_cost
                )
                cutoff[members(tree)] = min(search_limits.cutoff, found.best - found.next_best)

    margin = -cutoff
    np.maximum.at(margin, bands.route, search.above - reduced_cost)
    singles = search.mixes[lone[search.mixes.route]]
    listing = single_route_listing(
        singles, subproblems.subproblem, best[lone], margin[lone], search_limits.count
    )
    mixes, sizes = [listing.mixes], [np.ones(len(listing.subproblem), np.int64)]
    subproblem = [listing.subproblem]
    upper_bound = list(listing.upper_bound)
    unlisted = list(listing.unlisted)
    for number, found in assessed.items():
        own = members(subproblems.trees[number])
        columns = len(found.mixes.route) // len(own)
        mixes.append(found.mixes)
        sizes.append(np.full(columns, len(own)))
        subproblem.append(np.full(columns, lone_count + number))
        upper_bound.append(found.upper_bound)
        unlisted.append(max(found.next_best, found.upper_bound + min(margin[own].max(), 0.0)))
    size = np.concatenate(sizes)
    column = np.repeat(np.arange(len(size)), size)
    return Listing(
        stacked(mixes),
        column,
        np.concatenate(subproblem),
        np.array(upper_bound),
        np.array(unlisted),
    )


def _assess(
    tree: Tree,
    search: BandSearch,
    cutoff: float,
    count: int,
    before: Assessment | None,
    reduced_cost: Floats,
) -> Assessment:
    """List a subproblem's columns, and set the least `reduced_cost` of each of its bands."""
    routes, mixes, fronts = members(tree), search.mixes, search.fronts
    window = before.seats if before else dict.fromkeys(routes, (-np.inf, np.inf))
    own, seats, points = {}, {}, {}
    for route, (low, high) in window.items():
        at = _of_route(mixes.route, route)
        held = np.minimum(search.routes.seats_of(mixes[at]), search.routes.useful_seats[route])
        at_front = _of_route(fronts.route, route)
        first, last = np.searchsorted(fronts.seats[at_front], (low, high))
        points[route] = at_front[first : last + 1]
        inside = (held >= low) & (held <= max(high, fronts.seats[points[route][-1]]))
        own[route], seats[route] = at[inside], held[inside]
    profit = {route: mixes.priced[at] for route, at in own.items()}
    picks, best, next_best = best_columns(tree, seats, profit, cutoff, count)
    next_best = max(next_best, before.next_best) if before else next_best
    columns = mixes[np.stack([own[route][picks[route]] for route in routes], axis=1).ravel()]

    # Lifted by what unfound mixes may add, the fronts give a bound for every band.
    bands = np.concatenate([_of_route(search.bands.route, route) for route in routes])
    band, point = fronts.over(search.bands[bands])
    lift, totals = np.zeros(len(fronts.route)), np.full(len(fronts.route), -np.inf)
    np.maximum.at(lift, point, search.above[bands[band]])
    lifted = best_totals(
        tree,
        {route: fronts.seats[at] for route, at in points.items()},
        {route: fronts.priced[at] + lift[at] for route, at in points.items()},
    )
    narrower, error = {}, rounding_error(np.abs(columns.priced[: len(routes)])).sum()
    for route, at in points.items():
        totals[at] = lifted[route]
        good = np.flatnonzero(lifted[route] >= min(next_best, lifted[route].max()) - error)
        low = fronts.seats[at[good[0] - 1]] if good[0] else window[route][0]
        narrower[route] = (low, fronts.seats[at[good[-1]]])
    most = np.full(len(bands), -np.inf)
    np.maximum.at(most, band, totals[point] - lift[point])
    reduced_cost[bands] = np.clip(best - most, 0.0, UNUSABLE)
    return Assessment(columns, best, next_best, max(best, lifted[routes[0]].max()), narrower)


def _of_route(sorted_routes: Ints, route: int) -> Ints:
    return np.arange(*np.searchsorted(sorted_routes, (route, route + 1)))
