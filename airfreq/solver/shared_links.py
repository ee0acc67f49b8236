"""Subproblems of routes that share links (Eq. 13b), solved by dynamic programming.

Routes meet only through their seats. So where routes and links form a tree, passing Pareto fronts
from the leaves to the root gives the best column exactly, and backtracking lists the next best.
"""

from dataclasses import dataclass

import numpy as np

from airfreq.arrays import Bools, Floats, Ints
from airfreq.solver.columns import Links
from airfreq.solver.diagnosis import less_tolerance
from airfreq.solver.mixes import rounding_error

#: The columns of a larger subproblem would differ too little from each other to fill the limits.
MOST_ROUTES = 12
#: The sums that are held at once.
CHUNK = 1_000_000


@dataclass(frozen=True)
class Branch:
    """A link, the route on it that is nearest the root, and the others on it."""

    needed_seats: float
    parent: int
    children: tuple[int, ...]


#: The links of a subproblem, from its root outwards.
Tree = tuple[Branch, ...]
ByRoute = dict[int, Floats]


@dataclass(frozen=True, eq=False)
class Subproblems:
    """Which routes are solved together."""

    #: (R,): the subproblem of each route. Lone routes come first.
    subproblem: Ints
    lone: Bools
    trees: tuple[Tree, ...]
    #: The shared links that would close a loop or make a subproblem too large.
    open_links: Ints


@dataclass(frozen=True, eq=False)
class Front:
    """A Pareto front: profit falls as seats rise."""

    seats: Floats
    profit: Floats

    def at(self, seats: Floats) -> Floats:
        """The most profit with at least these seats."""
        return np.append(self.profit, -np.inf)[np.searchsorted(self.seats, seats)]


def form_subproblems(links: Links) -> Subproblems:
    """Join routes into trees, by the links with the fewest routes first."""
    starts, needs = links.on_link.indptr, less_tolerance(links.needed_seats)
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
    subproblem = np.cumsum(lone) - 1
    trees: list[Tree] = []
    for root in np.unique(group[~lone]).tolist():
        reached, tree = [root], []
        for route in reached:
            for link in links_of[route]:
                if link in on_link:
                    children = tuple(other for other in on_link.pop(link) if other != route)
                    tree.append(Branch(needs[link], route, children))
                    reached += children
        subproblem[reached] = lone.sum() + len(trees)
        trees.append(tuple(tree))
    return Subproblems(subproblem, lone, tuple(trees), np.array(open_links, np.int64))


def members(tree: Tree) -> list[int]:
    """The routes of a subproblem, from its root outwards."""
    return [tree[0].parent, *(child for branch in tree for child in branch.children)]


def best_columns(
    tree: Tree, seats: ByRoute, profit: ByRoute, cutoff: float, count: int
) -> tuple[dict[int, Ints], float, float]:
    """The mixes of a subproblem's best columns, their best profit, and a bound on the others."""
    score, rests = _upwards(tree, seats, profit)
    root = tree[0].parent
    top = float(score[root].max())
    # The same sum is taken in several orders, and none may lose the best column to rounding.
    floor = top - cutoff - sum(float(rounding_error(own).max()) for own in profit.values())
    first, next_best = _highest(score[root], floor, count)
    # A partial column's total is that of its best completion.
    total, picks = score[root][first], {root: first}
    for branch, rest in zip(tree, rests, strict=True):
        need = branch.needed_seats - seats[branch.parent][picks[branch.parent]]
        for place, child in enumerate(branch.children):
            base, choices = total - rest[place].at(need), len(score[child])
            step, places, parts = max(CHUNK // choices, 1), [], []
            for start in range(0, len(need), step):
                after = rest[place + 1].at(need[start : start + step, None] - seats[child])
                totals = (base[start : start + step, None] + score[child] + after).ravel()
                kept, dropped = _highest(totals, floor, count)
                places.append(kept + start * choices)
                parts.append(totals[kept])
                next_best = max(next_best, dropped)
            totals = np.concatenate(parts)
            kept, dropped = _highest(totals, floor, count)
            next_best, total = max(next_best, dropped), totals[kept]
            row, mix = np.divmod(np.concatenate(places)[kept], choices)
            picks = {route: pick[row] for route, pick in picks.items()} | {child: mix}
            need = need[row] - seats[child][mix]
    return picks, top, next_best


def best_totals(tree: Tree, seats: ByRoute, profit: ByRoute) -> ByRoute:
    """For every mix of every route, the profit of the best column that has it."""
    score, rests = _upwards(tree, seats, profit)
    total = {tree[0].parent: score[tree[0].parent]}
    for branch, rest in zip(tree, rests, strict=True):
        need, parent = branch.needed_seats, branch.parent
        usable = np.isfinite(total[parent])
        own = seats[parent][usable]
        before = _front(np.minimum(own, need), total[parent][usable] - rest[0].at(need - own))
        for place, child in enumerate(branch.children):
            others = _sum(before, rest[place + 1], need)
            total[child] = score[child] + others.at(need - seats[child])
            if child != branch.children[-1]:
                before = _sum(before, _front(seats[child], score[child]), need)
    return total


def _upwards(tree: Tree, seats: ByRoute, profit: ByRoute) -> tuple[ByRoute, list[list[Front]]]:
    """Each mix's profit with the best of the routes beyond it, and each branch's fronts.

    Front j of a branch is that of its children from j on.
    """
    score, rests = dict(profit), []
    for branch in reversed(tree):
        need, rest = branch.needed_seats, [Front(np.zeros(1), np.zeros(1))]
        for child in reversed(branch.children):
            front = _front(np.minimum(seats[child], need), score[child])
            rest.insert(0, _sum(front, rest[0], need))
        rests.append(rest)
        score[branch.parent] = score[branch.parent] + rest[0].at(need - seats[branch.parent])
    return score, rests[::-1]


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
        # Sorting is slow, so first drop the sums that lose to the best with as many whole seats.
        whole = seats.astype(np.int64)
        best, its_seats = np.full((2, whole.max() + 2), -np.inf)
        np.maximum.at(best, whole, profit)
        leads = profit == best[whole]
        its_seats[whole[leads]] = seats[leads]
        kept = np.flatnonzero(leads | (seats > its_seats[whole]))
        kept = kept[profit[kept] > np.maximum.accumulate(best[::-1])[::-1][whole[kept] + 1]]
        total = _front(seats[kept], profit[kept])
    return total
