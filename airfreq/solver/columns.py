"""What both programmes hand to the master problem: subproblems, and their columns.

A subproblem is one route, or a few that share links. A mix is a route's flights by type, and a
column is one mix for each route of a subproblem. Priced profit is net of the rows' dual prices.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.sparse import csr_array, vstack

from airfreq.arrays import Bools, Floats, Ints
from airfreq.solver.mixes import Mixes, SearchLimits, hash_weights, ranks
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

    subproblem: Ints
    profit: Floats
    flights: csr_array  # (C, R·Q)

    def __getitem__(self, which: Ints | Bools) -> "Columns":
        return Columns(self.subproblem[which], self.profit[which], self.flights[which])

    def __len__(self) -> int:
        return len(self.subproblem)

    def joined(self, other: "Columns") -> "Columns":
        """These columns, and then those of `other` that are new."""
        both = Columns(
            np.concatenate([self.subproblem, other.subproblem]),
            np.concatenate([self.profit, other.profit]),
            vstack([self.flights, other.flights], format="csr"),
        )
        marks = hash_weights(both.flights.shape[1] + 1)
        first = np.unique(both.flights @ marks[1:] + both.subproblem * marks[0], return_index=True)[
            1
        ]
        return both[np.sort(first)]


@dataclass(frozen=True, eq=False)
class Listing:
    """The best columns of every subproblem at some prices, as their mixes."""

    mixes: Mixes
    #: (M,): the column that each mix is part of.
    column: Ints
    #: (C,): the subproblem of each column. Blocks are in order, each with its best column first.
    subproblem: Ints
    #: (B,): no column of the subproblem has a higher priced profit.
    upper_bound: Floats
    #: (B,): no column that is not listed has a higher priced profit.
    unlisted: Floats

    def best_priced(self) -> float:
        """The priced profit of each subproblem's best column, summed."""
        return float(self.mixes.priced[(ranks(self.subproblem) == 0)[self.column]].sum())

    def best_plan(self, shape: tuple[int, ...]) -> Ints:
        """The flights of each subproblem's best column."""
        best = self.mixes[(ranks(self.subproblem) == 0)[self.column]]
        flights = np.zeros(shape, np.int64)
        flights[best.route] = best.flights
        return flights

    def columns(self, charge: Floats) -> Columns:
        """The columns, with the `charge` on each flight that priced them given back."""
        mixes = self.mixes
        profit = mixes.priced + (mixes.flights * charge[mixes.route]).sum(axis=1)
        mix, aircraft = np.nonzero(mixes.flights)
        places = (self.column[mix], mixes.route[mix] * charge.shape[1] + aircraft)
        flights = csr_array(
            (mixes.flights[mix, aircraft], places), (len(self.subproblem), charge.size)
        )
        return Columns(self.subproblem, np.bincount(self.column, profit).astype(float), flights)


def single_route_listing(
    mixes: Mixes, subproblem: Ints, best: Floats, margin: Floats, count: Ints
) -> Listing:
    """List the subproblems of one route. Mixes not given earn `best` + `margin` at most."""
    places_left = count[subproblem[mixes.route]] - ranks(mixes.route)
    unlisted = best + margin
    np.maximum.at(
        unlisted, subproblem[mixes.route[places_left == 0]], mixes.priced[places_left == 0]
    )
    kept = mixes[places_left > 0]
    upper_bound = np.maximum(best, unlisted)
    return Listing(kept, np.arange(len(kept.route)), subproblem[kept.route], upper_bound, unlisted)


@dataclass(frozen=True, eq=False)
class Programme:
    """Choose one column for each subproblem, within the limits and the links between them."""

    options: Options
    #: (R,): the subproblem of each route.
    subproblem: Ints
    links: Links
    #: The links that no subproblem holds inside its own columns.
    open_links: Links
    #: Takes a charge on each flight (R, Q).
    search: Callable[[Floats, SearchLimits], Listing]
    #: The profit of a plan, by route.
    profit: Callable[[Ints], Floats]

    @cached_property
    def rows(self) -> csr_array:
        """The limits and then the open links, as rows · flights ≤ `rhs`."""
        seats = self.open_links.seats_by_flight(self.options.seats)
        return vstack([self.options.use, -seats], format="csr")

    @cached_property
    def rhs(self) -> Floats:
        """The right-hand side of `rows`."""
        return np.concatenate([capacities(self.options), -self.open_links.needed_seats])

    def columns_of(self, flights: Ints) -> Columns:
        """A plan as one column for each subproblem."""
        mixes = Mixes(np.arange(len(flights)), flights, self.profit(flights))
        subproblems = np.arange(self.subproblem.max() + 1)
        unknown = np.full(len(subproblems), np.inf)
        return Listing(mixes, self.subproblem, subproblems, unknown, unknown).columns(
            np.zeros(flights.shape)
        )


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
        or not options.rules.allow(np.arange(len(flights)), flights).all()
        or exceeds(options.use @ flights.ravel(), capacities(options)).any()
    )
