"""List together the routes that share links (Eq. 13b).

Routes meet only through their seats. So where routes and links form a tree, passing fronts from
the leaves to the root gives the best mixes exactly, and a walk back down lists the next best.
"""

from dataclasses import dataclass

import numpy as np

from airfreq.arrays import Floats, Ints
from airfreq.supply.columns import Links, Listing, lone_routes
from airfreq.supply.diagnosis import padded
from airfreq.supply.mixes import Mixes, Reach, rounding

#: The columns of a larger block would differ too little from each other to fill the limits.
MOST_ROUTES = 12
#: The sums that are held at once.
CHUNK = 1_000_000


@dataclass(frozen=True)
class Branch:
    """A link, the route on it that is nearest the root, and the others on it."""

    needed_seats: float
    parent: int
    children: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Blocks:
    """The routes that are listed together."""

    #: (R,): the block of each route. Lone routes come first.
    block: Ints
    lone: np.ndarray
    #: The links of each block that is not lone, from its root outwards.
    trees: tuple[tuple[Branch, ...], ...]
    #: The shared links that would close a loop or make a block too large.
    open_links: Ints


@dataclass(frozen=True, eq=False)
class Front:
    """Profit falling as seats rise."""

    seats: Floats
    profit: Floats

    def at(self, seats: Floats) -> Floats:
        """The most profit with at least these seats."""
        return np.append(self.profit, -np.inf)[np.searchsorted(self.seats, seats)]


def form_blocks(links: Links) -> Blocks:
    """Join routes into trees, by the links with the fewest routes first."""
    starts, needs = links.on_link.indptr, padded(links.needed_seats)
    routes, counts = links.on_link.shape[1], np.diff(starts)
    shared = np.flatnonzero((counts > 1) & (needs > 0))
    group, on_link, open_links = np.arange(routes), {}, []
    links_of: dict[int, list[int]] = {}
    for link in shared[np.argsort(counts[shared], kind="stable")]:
        members = links.on_link.indices[starts[link] : starts[link + 1]].tolist()
        joined = np.isin(group, group[members])
        if len(set(group[members])) < len(members) or joined.sum() > MOST_ROUTES:
            open_links.append(link)
            continue
        group[joined], on_link[link] = group[members].min(), members
        for route in members:
            links_of.setdefault(route, []).append(link)

    lone = np.ones(routes, bool)
    lone[list(links_of)] = False
    block, trees = np.cumsum(lone) - 1, []
    for root in np.unique(group[~lone]).tolist():
        reached, tree = [root], []
        for route in reached:
            for link in links_of[route]:
                if link in on_link:
                    children = tuple(other for other in on_link.pop(link) if other != route)
                    tree.append(Branch(needs[link], route, children))
                    reached += children
        block[reached] = lone.sum() + len(trees)
        trees.append(tuple(tree))
    return Blocks(block, lone, tuple(trees), np.array(open_links, np.int64))


def list_blocks(
    blocks: Blocks, mixes: Mixes, seats: Floats, margin: Floats, reach: Reach
) -> Listing:
    """The best columns of all blocks, from mixes whose rivals are under front + `margin`."""
    starts = np.searchsorted(mixes.route, np.arange(len(margin) + 1))
    singles = np.flatnonzero(blocks.lone[mixes.route])
    # Each lone mix carries its own number through the listing, in place of its flights.
    numbered = Mixes(blocks.block[mixes.route[singles]], singles, mixes.priced[singles])
    best = mixes.priced[starts[:-1][blocks.lone]]
    lone = lone_routes(numbered, best, margin[blocks.lone], reach.count)
    picked, sizes = [lone.mixes.flights], [np.ones(len(lone.block), np.int64)]
    block, ceiling, unlisted = [lone.block], lone.ceiling.tolist(), lone.unlisted.tolist()
    for tree in blocks.trees:
        members = [tree[0].parent, *(child for branch in tree for child in branch.children)]
        own = {route: slice(starts[route], starts[route + 1]) for route in members}
        picks, top, next_best = _best_columns(
            tree,
            {route: seats[part] for route, part in own.items()},
            {route: mixes.priced[part] for route, part in own.items()},
            reach,
        )
        picked.append((picks + starts[members]).ravel())
        sizes.append(np.full(len(picks), len(members)))
        block.append(np.full(len(picks), len(ceiling)))
        ceiling.append(top + np.maximum(margin[members], 0).sum())
        unlisted.append(max(next_best, ceiling[-1] + min(margin[members].max(), 0)))
    size = np.concatenate(sizes)
    return Listing(
        mixes[np.concatenate(picked)],
        np.repeat(np.arange(len(size)), size),
        np.concatenate(block),
        np.array(ceiling),
        np.array(unlisted),
    )


def _best_columns(
    tree: tuple[Branch, ...], seats: dict[int, Floats], score: dict[int, Floats], reach: Reach
) -> tuple[Ints, float, float]:
    """The mixes of a block's best columns, the best profit, and the most that another earns."""
    # Upwards, a mix's score gains the best that the routes beyond it can add. rests[b][j] is the
    # front of branch b's children from j on.
    rests: list[list[Front]] = []
    for branch in reversed(tree):
        rest = [Front(np.zeros(1), np.zeros(1))]
        for child in reversed(branch.children):
            front = _front(np.minimum(seats[child], branch.needed_seats), score[child])
            rest.insert(0, _sum(front, rest[0], branch.needed_seats))
        rests.insert(0, rest)
        beyond = rest[0].at(branch.needed_seats - seats[branch.parent])
        score[branch.parent] = score[branch.parent] + beyond

    # Downwards, a partial column's total is that of its best completion.
    root = tree[0].parent
    top = float(score[root].max())
    floor = top - reach.slack - float(rounding(np.abs(score[root][score[root].argmax()])))
    first, next_best = _highest(score[root], floor, reach.count)
    total, picks = score[root][first], {root: first}
    for branch, rest in zip(tree, rests, strict=True):
        need = branch.needed_seats - seats[branch.parent][picks[branch.parent]]
        for place, child in enumerate(branch.children):
            base = total - rest[place].at(need)
            floor = min(floor, float(total[0] - 100 * rounding(np.abs(base).max())))
            step, parts = max(CHUNK // len(score[child]), 1), []
            for start in range(0, len(need), step):
                after = rest[place + 1].at(need[start : start + step, None] - seats[child])
                totals = (base[start : start + step, None] + score[child] + after).ravel()
                kept, dropped = _highest(totals, floor, reach.count)
                parts.append((kept + start * len(score[child]), totals[kept]))
                next_best = max(next_best, dropped)
            totals = np.concatenate([part[1] for part in parts])
            kept, dropped = _highest(totals, floor, reach.count)
            next_best, total = max(next_best, dropped), totals[kept]
            row, mix = np.divmod(np.concatenate([p[0] for p in parts])[kept], len(score[child]))
            picks = {route: pick[row] for route, pick in picks.items()} | {child: mix}
            need = need[row] - seats[child][mix]
    return np.stack(list(picks.values()), axis=1), top, next_best


def _highest(totals: Floats, floor: float, count: int) -> tuple[Ints, float]:
    """The places of up to `count` totals over the floor, best first, and a bound on the rest."""
    over = np.flatnonzero(totals >= floor)
    over = over[np.argsort(-totals[over], kind="stable")]
    return over[:count], float(totals[over[count]]) if len(over) > count else floor


def _front(seats: Floats, profit: Floats) -> Front:
    order = np.lexsort((-profit, -seats))
    before = np.maximum.accumulate(np.append(-np.inf, profit[order]))[:-1]
    kept = order[profit[order] > before][::-1]
    return Front(seats[kept], profit[kept])


def _sum(one: Front, other: Front, needed_seats: float) -> Front:
    """The front of two sets of routes together."""
    if len(other.seats) == 1:
        return Front(one.seats + other.seats, one.profit + other.profit)
    total = Front(np.zeros(0), np.zeros(0))
    step = max(CHUNK // len(other.seats), 1)
    for start in range(0, len(one.seats), step):
        seats = one.seats[start : start + step, None] + other.seats
        profit = one.profit[start : start + step, None] + other.profit
        seats = np.minimum(np.append(total.seats, seats), needed_seats)
        profit = np.append(total.profit, profit)
        # Sorting is slow, so first drop the sums that lose to one with a whole seat more.
        whole = seats.astype(np.int64)
        best = np.full(whole.max() + 2, -np.inf)
        np.maximum.at(best, whole, profit)
        kept = profit > np.maximum.accumulate(best[::-1])[::-1][whole + 1]
        total = _front(seats[kept], profit[kept])
    return total
