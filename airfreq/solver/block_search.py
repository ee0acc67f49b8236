"""List the best columns of the cost-plus programme.

Searches of growing effort alternate with a look at each block as a whole, which shows the few
bands of seats that can still be part of a good column.
"""

from dataclasses import dataclass

import numpy as np

from airfreq.arrays import Floats, Ints
from airfreq.solver.columns import Listing, lone_routes
from airfreq.solver.mixes import WIDTHS, Mixes, Reach, rounding, stacked
from airfreq.solver.seat_bands import Bands, BandSearch, Routes
from airfreq.solver.shared_links import Blocks, Tree, best_columns, best_totals, members

#: How far behind a band counts that no column can use. Finite, so that sums stay defined.
NEVER = 1e30


@dataclass(frozen=True, eq=False)
class Assessment:
    """What is known of one block of several routes."""

    #: Its best columns, one after another.
    mixes: Mixes
    best: float
    #: No other column of the mixes found earns more.
    next_best: float
    #: No column at all earns more.
    ceiling: float
    #: For each route, the least and the most seats of a column that may beat `next_best`.
    seats: dict[int, tuple[float, float]]


def search_blocks(
    routes: Routes, bands: Bands, blocks: Blocks, charge: Floats, reach: Reach
) -> Listing:
    """The columns of each block that are best, or nearly, with a `charge` on each flight."""
    search, lone = BandSearch(routes, bands, charge), blocks.lone
    lone_count = int(lone.sum())
    assessed: dict[int, Assessment] = {}
    slack = np.full(len(lone), reach.slack)
    # How far behind its block's best a column is that takes the front's mix in this band.
    behind = np.where(lone[bands.route], 0.0, reach.slack)
    for width in WIDTHS:
        lead, error = search.above - behind, rounding(behind)
        if width == WIDTHS[0] or reach.lists(width, np.sum(lead > error - slack[bands.route])):
            wanted = slack[bands.route]
        elif reach.proves(width, np.sum(lead > error)):
            wanted = np.zeros(len(lead))
        else:
            break
        unfinished = lead > error - wanted
        search.deepen(np.where(unfinished, wanted - behind, -np.inf), width)
        best, spread = search.mixes.spread(reach.count[blocks.block])
        slack = np.where(lone, np.minimum(spread, slack), slack)
        search.forget(slack)
        changed = set(blocks.block[bands.route[unfinished & ~lone[bands.route]]] - lone_count)
        for number, tree in enumerate(blocks.trees):
            if number in changed or number not in assessed:
                count, before = reach.count[lone_count + number], assessed.get(number)
                assessed[number] = found = _assess(tree, search, reach.slack, count, before, behind)
                slack[members(tree)] = min(reach.slack, found.best - found.next_best)

    margin = -slack
    np.maximum.at(margin, bands.route, search.above - behind)
    singles = search.mixes[lone[search.mixes.route]]
    listing = lone_routes(singles, blocks.block, best[lone], margin[lone], reach.count)
    mixes, sizes = [listing.mixes], [np.ones(len(listing.block), np.int64)]
    block, ceiling, unlisted = [listing.block], list(listing.ceiling), list(listing.unlisted)
    for number, found in assessed.items():
        own = members(blocks.trees[number])
        columns = len(found.mixes.route) // len(own)
        mixes.append(found.mixes)
        sizes.append(np.full(columns, len(own)))
        block.append(np.full(columns, lone_count + number))
        ceiling.append(found.ceiling)
        unlisted.append(max(found.next_best, found.ceiling + min(margin[own].max(), 0.0)))
    size = np.concatenate(sizes)
    column = np.repeat(np.arange(len(size)), size)
    return Listing(
        stacked(mixes), column, np.concatenate(block), np.array(ceiling), np.array(unlisted)
    )


def _assess(
    tree: Tree,
    search: BandSearch,
    slack: float,
    count: int,
    before: Assessment | None,
    behind: Floats,
) -> Assessment:
    """List a block's columns, and set how far `behind` each of its bands is at least."""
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
    picks, best, next_best = best_columns(tree, seats, profit, slack, count)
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
    narrower, error = {}, rounding(np.abs(columns.priced[: len(routes)])).sum()
    for route, at in points.items():
        totals[at] = lifted[route]
        good = np.flatnonzero(lifted[route] >= min(next_best, lifted[route].max()) - error)
        low = fronts.seats[at[good[0] - 1]] if good[0] else window[route][0]
        narrower[route] = (low, fronts.seats[at[good[-1]]])
    most = np.full(len(bands), -np.inf)
    np.maximum.at(most, band, totals[point] - lift[point])
    behind[bands] = np.clip(best - most, 0.0, NEVER)
    return Assessment(columns, best, next_best, max(best, lifted[routes[0]].max()), narrower)


def _of_route(sorted_routes: Ints, route: int) -> Ints:
    return np.arange(*np.searchsorted(sorted_routes, (route, route + 1)))
