"""List a route's mixes of aircraft: its whole numbers of flights by type.

Both programmes cut a route's mixes into cells. Inside a cell, a mix earns at most an upper bound
less a loss that is linear in its flights. Branch and bound lists the mixes of small loss.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from airfreq.arrays import Bools, Floats, Ints, spans

#: The partial mixes that are held at once.
CHUNK = 250_000
#: The partial mixes of a cell, pass by pass. What a narrow pass finds prunes the next.
WIDTHS = (8, 64, 512, 4_096, 32_768, 262_144)


@dataclass(frozen=True, eq=False)
class SearchLimits:
    """How many columns a search of the subproblems lists, and the work that it may do."""

    #: List the columns whose reduced cost is at most this ...
    cutoff: float
    #: ... but no more than so many for each subproblem (B,).
    count: Ints
    #: The partial mixes that one pass may follow to complete that list.
    listing_work: float
    #: The partial mixes that one pass may follow to prove that nothing beats the best.
    proof_work: float
    seconds_left: Callable[[], float]

    def lists(self, width: int, cells: int) -> bool:
        """Whether so many unfinished cells can be listed at this width."""
        affordable = width * cells <= self.listing_work and self.seconds_left() > 0
        return cells > 0 and (width <= WIDTHS[1] or affordable)

    def proves(self, width: int, cells: int) -> bool:
        """Whether so many cells that may beat the best can be searched at this width."""
        return 0 < width * cells <= self.proof_work and self.seconds_left() > 0


@dataclass(frozen=True, eq=False)
class Cells:
    """C sets of mixes, each of one route, with Σ_q loss·N ≤ budget."""

    seats: Floats  # (C, Q)
    fewest_flights: Ints
    most_flights: Ints
    fewest_seats: Floats
    most_seats: Floats
    loss: Floats  # (C, Q): not negative; infinite for a type that may not fly
    budget: Floats


@dataclass(frozen=True, eq=False)
class Mixes:
    """M mixes, each with its route's profit after the prices of the limits."""

    route: Ints
    flights: Ints  # (M, Q)
    priced: Floats

    def __getitem__(self, which: Ints | Bools | slice) -> "Mixes":
        return Mixes(self.route[which], self.flights[which], self.priced[which])

    def joined(self, other: "Mixes") -> "Mixes":
        """The mixes of both, once each, by route and then the best first."""
        both = stacked([self, other])
        marks = hash_weights(both.flights.shape[1] + 1)
        first = np.unique(both.flights @ marks[1:] + both.route * marks[0], return_index=True)[1]
        first.sort()
        return both[first[np.lexsort((-both.priced[first], both.route[first]))]]

    def spread(self, count: Ints) -> tuple[Floats, Floats]:
        """Each route's best, and the reduced cost of its mix `count` + 1. Needs `joined`."""
        rank = ranks(self.route)
        best, beyond = np.full((2, len(count)), -np.inf)
        best[self.route[rank == 0]] = self.priced[rank == 0]
        first_out = rank == count[self.route]
        beyond[self.route[first_out]] = self.priced[first_out]
        return best, best - beyond


def stacked(parts: Sequence[Mixes]) -> Mixes:
    """The mixes of all parts, one after another."""
    return Mixes(
        np.concatenate([part.route for part in parts]),
        np.concatenate([part.flights for part in parts]),
        np.concatenate([part.priced for part in parts]),
    )


@lru_cache(maxsize=64)
def hash_weights(count: int) -> Ints:
    """Fixed weights whose sum, modulo 2⁶⁴, is a hash of a vector of flights."""
    return np.random.default_rng(0).integers(1, 2**63, count)


def ranks(group: Ints) -> Ints:
    """The place of each element in its group, for sorted groups."""
    return spans(np.bincount(group))[1]


def rounding_error(values: Floats) -> Floats:
    """What floating point may have lost in sums of this size."""
    return 1e-11 * np.abs(values) + 1e-9


def list_mixes(
    cells: Cells, width: int, evaluate: Callable[[Ints, Ints], Mixes]
) -> tuple[Mixes, Floats]:
    """Enumerate the mixes of each cell. Gives those that are kept, and the least loss left out.

    `evaluate` prices candidates exactly, from their cells and flights, and gives the good ones.
    A cell keeps about `width` partial mixes, those of least loss, as each type is added. Where that
    left nothing out, its least loss left out is infinite.
    """
    count, step = len(cells.budget), max(CHUNK // width, 1)
    left_out = np.full(count, np.inf)
    chunks = [np.arange(start, min(start + step, count)) for start in range(0, count, step)]
    return stacked(
        [evaluate(*_branch(cells, chunk, width, left_out)) for chunk in chunks]
    ), left_out


def _branch(cells: Cells, chunk: Ints, width: int, left_out: Floats) -> tuple[Ints, Ints]:
    """Fix one type's flights after another, the type of least loss last."""
    depth = max(int(np.isfinite(cells.loss[chunk]).sum(axis=1).max()), 1)
    order = np.argsort(-cells.loss[chunk], axis=1, kind="stable")[:, -depth:]
    sizes, losses = cells.seats[chunk[:, None], order], cells.loss[chunk[:, None], order]
    barred = np.isinf(losses)
    losses[barred] = 0.0

    node = np.arange(len(chunk))
    flown, seats, lost = np.zeros((3, len(chunk)))
    trail = []
    for level in range(depth):
        cell, size, loss = chunk[node], sizes[node, level], losses[node, level]
        need, room = cells.fewest_flights[cell] - flown, cells.most_flights[cell] - flown
        short, spare = cells.fewest_seats[cell] - seats, cells.most_seats[cell] - seats
        with np.errstate(divide="ignore", invalid="ignore"):
            low = np.zeros(len(node))
            high = np.fmin(np.minimum(room, spare / size), (cells.budget[cell] - lost) / loss)
            if level == depth - 1:
                low = np.maximum(np.maximum(need, short / size), 0)
            else:
                # The later types must be able to reach the fewest seats, and to stay under the
                # most. Each reads slope·flights ≤ limit.
                later = sizes[:, level + 1 :]
                largest, smallest = later.max(axis=1)[node], later.min(axis=1)[node]
                for slope, limit in (
                    (largest - size, room * largest - short),
                    (size - smallest, spare - need * smallest),
                ):
                    low = np.where(slope < 0, np.maximum(low, limit / slope), low)
                    high = np.where(slope >= 0, np.fmin(high, limit / slope), high)
        low = np.ceil(low)
        high = np.where(barred[node, level], np.minimum(high, 0), np.floor(high))
        counts = np.maximum(high - low + 1, 0).astype(np.int64)
        if level < depth - 1:
            parent, step = _least_loss(cell, lost + low * loss, loss, counts, width, left_out)
        else:
            parent, step = spans(counts)
        added = low[parent] + step
        node, flown = node[parent], flown[parent] + added
        seats, lost = seats[parent] + added * size[parent], lost[parent] + added * loss[parent]
        trail.append((parent, added))

    flights = np.zeros((len(node), cells.loss.shape[1]), np.int64)
    leaf = at = np.arange(len(node))
    for level, (parent, added) in reversed(list(enumerate(trail))):
        flights[leaf, order[node, level]] = added[at]
        at = parent[at]
    return chunk[node], flights


def _least_loss(
    cell: Ints, first: Floats, each: Floats, counts: Ints, width: int, left_out: Floats
) -> tuple[Ints, Ints]:
    """Of children with losses first + step·each, about `width` of the least in each cell."""
    crowded = np.flatnonzero((np.bincount(cell, counts)[cell] > width) & (counts > 0))
    if not len(crowded):
        return spans(counts)
    # The parent in place i has i others ahead of each of its children, so few of them can count.
    crowded = crowded[np.lexsort((first[crowded], cell[crowded]))]
    most = width // (ranks(cell[crowded]) + 1)
    cut, most = crowded[counts[crowded] > most], most[counts[crowded] > most]
    np.minimum.at(left_out, cell[cut], first[cut] + most * each[cut])
    counts[cut] = most
    return spans(counts)
