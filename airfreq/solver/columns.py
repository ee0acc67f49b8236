"""What both programmes hand to the master: blocks of routes, and columns to choose from.

A block is one route, or a few that share links. A column is one mix for each route of a block.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.sparse import csr_array, vstack

from airfreq.arrays import Bools, Floats, Ints
from airfreq.solver.mixes import Mixes, Reach, fingerprints, ranks
from airfreq.solver.problem import Options

Solver = Literal["scip", "highs"]

#: How far, relative to its size, a sum may pass its limit.
TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Links:
    """Eq. 13b in seats."""

    names: tuple[str, ...]
    on_link: csr_array  # (A, R)
    #: The link's passengers over its load factor.
    needed_seats: Floats

    def __getitem__(self, which: Ints) -> "Links":
        names = tuple(self.names[link] for link in which)
        return Links(names, self.on_link[which], self.needed_seats[which])

    def seats_by_flight(self, seats: Floats) -> csr_array:
        """(A, R·Q): the seats that one flight puts on each link (Eq. 13c)."""
        starts = np.arange(0, seats.size + 1, seats.shape[1])
        return self.on_link @ csr_array((seats.ravel(), np.arange(seats.size), starts))


@dataclass(frozen=True, eq=False)
class Columns:
    """C columns."""

    block: Ints
    profit: Floats
    flights: csr_array  # (C, R·Q)

    def __getitem__(self, which: Ints | Bools) -> "Columns":
        return Columns(self.block[which], self.profit[which], self.flights[which])

    def __len__(self) -> int:
        return len(self.block)

    def joined(self, other: "Columns") -> "Columns":
        """These columns, and then those of `other` that are new."""
        both = Columns(
            np.concatenate([self.block, other.block]),
            np.concatenate([self.profit, other.profit]),
            vstack([self.flights, other.flights], format="csr"),
        )
        marks = fingerprints(both.flights.shape[1] + 1)
        first = np.unique(both.flights @ marks[1:] + both.block * marks[0], return_index=True)[1]
        return both[np.sort(first)]


@dataclass(frozen=True, eq=False)
class Listing:
    """The best columns of every block at some prices, as their mixes."""

    mixes: Mixes
    #: (M,): the column that each mix is part of.
    column: Ints
    #: (C,): the block of each column. Blocks are in order, each with its best column first.
    block: Ints
    #: (B,): no column of the block has a higher priced profit.
    ceiling: Floats
    #: (B,): no column that is not listed has a higher priced profit.
    unlisted: Floats

    def best_priced(self) -> float:
        """The priced profit of each block's best column, summed."""
        return float(self.mixes.priced[(ranks(self.block) == 0)[self.column]].sum())

    def best_plan(self, shape: tuple[int, ...]) -> Ints:
        """The flights of each block's best column."""
        best = self.mixes[(ranks(self.block) == 0)[self.column]]
        flights = np.zeros(shape, np.int64)
        flights[best.route] = best.flights
        return flights

    def columns(self, charge: Floats) -> Columns:
        """The columns, with the `charge` on each flight that priced them given back."""
        mixes = self.mixes
        profit = mixes.priced + (mixes.flights * charge[mixes.route]).sum(axis=1)
        mix, aircraft = np.nonzero(mixes.flights)
        places = (self.column[mix], mixes.route[mix] * charge.shape[1] + aircraft)
        flights = csr_array((mixes.flights[mix, aircraft], places), (len(self.block), charge.size))
        return Columns(self.block, np.bincount(self.column, profit).astype(float), flights)


def lone_routes(mixes: Mixes, block: Ints, best: Floats, margin: Floats, count: Ints) -> Listing:
    """List routes that are blocks by themselves. Mixes not given earn `best` + `margin` at most."""
    room = count[block[mixes.route]] - ranks(mixes.route)
    unlisted = best + margin
    np.maximum.at(unlisted, block[mixes.route[room == 0]], mixes.priced[room == 0])
    kept = mixes[room > 0]
    ceiling = np.maximum(best, unlisted)
    return Listing(kept, np.arange(len(kept.route)), block[kept.route], ceiling, unlisted)


@dataclass(frozen=True, eq=False)
class Programme:
    """Choose one column for each block, within the limits and the links between blocks."""

    options: Options
    #: (R,): the block of each route.
    block: Ints
    links: Links
    #: The links that no block holds inside its own columns.
    open_links: Links
    #: Takes a charge on each flight (R, Q).
    search: Callable[[Floats, Reach], Listing]
    #: The profit of a plan, by route.
    profit: Callable[[Ints], Floats]

    @cached_property
    def rows(self) -> csr_array:
        """The limits and then the open links, as rows · flights ≤ `room`."""
        seats = self.open_links.seats_by_flight(self.options.seats)
        return vstack([self.options.use, -seats], format="csr")

    @cached_property
    def room(self) -> Floats:
        """The right-hand side of `rows`."""
        return np.concatenate([capacities(self.options), -self.open_links.needed_seats])

    def columns_of(self, flights: Ints) -> Columns:
        """A plan as one column for each block."""
        mixes = Mixes(np.arange(len(flights)), flights, self.profit(flights))
        blocks = np.arange(self.block.max() + 1)
        unknown = np.full(len(blocks), np.inf)
        return Listing(mixes, self.block, blocks, unknown, unknown).columns(np.zeros(flights.shape))


def capacities(options: Options) -> Floats:
    """(K,): the capacity of each limit."""
    return np.array([limit.capacity for limit in options.limits], dtype=float)


def exceeds(amount: Floats, limit: Floats) -> Bools:
    """Where an amount is over its limit by more than rounding."""
    return amount > limit + TOLERANCE * np.maximum(np.abs(limit), 1.0)


def keeps_to(options: Options, links: Links, flights: Ints) -> bool:
    """Whether a plan is within its options, and its links hold their flows (Eq. 13b)."""
    seats = links.on_link @ (flights * options.seats).sum(axis=1)
    return within_options(options, flights) and not exceeds(-seats, -links.needed_seats).any()


def within_options(options: Options, flights: Ints) -> bool:
    """Whether a plan meets Eqs. 13d and 13f, the ranges, the slots and the bounds on flights."""
    total = flights.sum(axis=1)
    return not (
        ((flights < 0) | (flights % 1 != 0) | ((flights > 0) & ~options.allowed)).any()
        or ((total < options.min_flights) | (total > options.max_flights)).any()
        or exceeds(options.use @ flights.ravel(), capacities(options)).any()
    )
