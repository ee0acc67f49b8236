"""List the best columns of the cost-plus programme.

Searches of growing effort alternate with a look at each block as a whole, which shows the few
bands of seats that can still be part of a good column.
"""

from dataclasses import dataclass

import numpy as np

from airfreq.arrays import Floats, Ints
from airfreq.supply.columns import Listing, lone_routes
from airfreq.supply.mixes import Mixes, Reach, rounding, stacked
from airfreq.supply.seat_bands import Bands, BandSearch, Routes
from airfreq.supply.shared_links import Blocks, Tree, best_columns, best_totals, members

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
    changed = np.arange(len(blocks.trees))
    for width in reach.widths():
        search.deepen(slack[bands.route] - behind, width)
        best, spread = search.mixes.spread(len(lone), reach.count)
        slack = np.where(lone, np.minimum(spread, slack), slack)
        search.forget(slack)
        for number in changed:
            tree = blocks.trees[number]
            assessed[number] = found = _assess(tree, search, reach, behind)
            slack[members(tree)] = min(reach.slack, found.best - found.next_best)
        unfinished = search.above > behind - slack[bands.route] + rounding(behind)
        if not unfinished.any():
            break
        changed = np.unique(blocks.block[bands.route[unfinished & ~lone[bands.route]]]) - lone_count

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


def _assess(tree: Tree, search: BandSearch, reach: Reach, behind: Floats) -> Assessment:
    """List a block's columns, and set how far `behind` each of its bands is at least."""
    routes, mixes, fronts = members(tree), search.mixes, search.fronts
    own = _parts(mixes.route, routes)
    picks, best, next_best = best_columns(
        tree,
        {route: search.routes.seats_of(mixes[part]) for route, part in own.items()},
        {route: mixes.priced[part] for route, part in own.items()},
        reach.slack,
        reach.count,
    )
    columns = mixes[(picks + [part.start for part in own.values()]).ravel()]

    # Lifted by what unfound mixes may add, the fronts give a bound for every band.
    bands = np.concatenate(
        [np.arange(part.start, part.stop) for part in _parts(search.bands.route, routes).values()]
    )
    band, point = fronts.over(search.bands[bands])
    lift, totals = np.zeros((2, len(fronts.route)))
    np.maximum.at(lift, point, search.above[bands[band]])
    points = _parts(fronts.route, routes)
    lifted = best_totals(
        tree,
        {route: fronts.seats[part] for route, part in points.items()},
        {route: fronts.priced[part] + lift[part] for route, part in points.items()},
    )
    for route, part in points.items():
        totals[part] = lifted[route]
    most = np.full(len(bands), -np.inf)
    np.maximum.at(most, band, totals[point] - lift[point])
    behind[bands] = np.clip(best - most, 0.0, NEVER)
    return Assessment(columns, best, next_best, max(best, float(lifted[routes[0]].max())))


def _parts(sorted_routes: Ints, routes: list[int]) -> dict[int, slice]:
    starts, stops = (np.searchsorted(sorted_routes, routes, side) for side in ("left", "right"))
    return {route: slice(a, b) for route, a, b in zip(routes, starts, stops, strict=True)}
