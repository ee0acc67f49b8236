"""What a programme hands to the master problem, and the check of a plan against its limits.

A subproblem is one route, or a few that share links. A mix is a route's flights by type, and a
column is one mix for each route of a subproblem. The master's rows tie the subproblems together:
fleet hours, slots, links between subproblems and a cap on changes. Priced profit is a column's
profit less its use of the rows at their dual prices.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Literal

import numpy as np
from scipy.sparse import csr_array

from airfreq.arrays import Bools, Floats, Ints
from airfreq.solver.mixes import SearchLimits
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
    """C columns of the master problem, which has K rows."""

    subproblem: Ints
    profit: Floats
    use: Floats  # (C, K)
    #: (C, W, Q): the mixes of the subproblem's routes, padded to the W routes of the largest.
    flights: Ints
    #: Equal for equal columns.
    key: Ints

    def __getitem__(self, which: Ints | Bools) -> "Columns":
        return Columns(*(getattr(self, field.name)[which] for field in fields(self)))

    def __len__(self) -> int:
        return len(self.subproblem)

    def joined(self, other: "Columns") -> "Columns":
        """These columns, and then those of `other` that are new."""
        new = other[~np.isin(other.key, self.key)]
        names = [field.name for field in fields(self)]
        return Columns(*(np.concatenate([getattr(self, n), getattr(new, n)]) for n in names))

    def by_subproblem(self) -> list[Ints]:
        """The places of each subproblem's columns."""
        order = np.argsort(self.subproblem, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.subproblem))[:-1])

    def highest(self, score: Floats) -> Floats:
        """(B,): the highest score among each subproblem's columns."""
        highest = np.full(self.subproblem.max() + 1, -np.inf)
        np.maximum.at(highest, self.subproblem, score)
        return highest

    def shortfall(self, score: Floats) -> Floats:
        """How far each column's score is under the highest of its subproblem."""
        return self.highest(score)[self.subproblem] - score


@dataclass(frozen=True, eq=False)
class Priced:
    """The best columns of B subproblems at some prices, by subproblem and with the best first."""

    columns: Columns
    #: (B,): no column of the subproblem has a higher priced profit.
    upper_bound: Floats
    #: (B,): no column that is left out has a higher priced profit.
    unlisted: Floats

    @property
    def best(self) -> Columns:
        """Each subproblem's best column."""
        return self.columns[np.diff(self.columns.subproblem, prepend=-1) > 0]


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A plan that meets every constraint, with its column for each subproblem."""

    flights: Ints  # (R, Q)
    objective: float
    columns: Columns


class Programme(ABC):
    """Choose one column for each subproblem, for the most profit, with Σ use ≤ `rhs`."""

    options: Options

    @property
    @abstractmethod
    def subproblems(self) -> int:
        """How many there are."""

    @property
    @abstractmethod
    def rhs(self) -> Floats:
        """(K,): the capacity of each row. The limits of `options` come first."""

    @abstractmethod
    def first_penalty(self) -> Floats:
        """(K,): the price at which the relaxation may at first violate each row."""

    @abstractmethod
    def price(self, prices: Floats, search_limits: SearchLimits) -> Priced:
        """Solve the subproblems: list the columns of highest priced profit."""

    @abstractmethod
    def checked(self, chosen: Columns) -> Incumbent | None:
        """The plan of one column for each subproblem, or None if it breaks a constraint."""

    @abstractmethod
    def any_plan(self, solver: Solver, seconds_left: Callable[[], float]) -> Incumbent | None:
        """A feasible plan, whatever it earns. It may raise on proof that there is none."""


def at_prices(use: Floats, prices: Floats) -> Floats:
    """use · prices, summed in one order. That of a matrix product depends on the processor."""
    charge = np.zeros(use.shape[:-1])
    for row in np.flatnonzero(prices):
        charge += use[..., row] * prices[row]
    return charge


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
