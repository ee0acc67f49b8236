"""How far each of an airline's routes may move."""

from dataclasses import dataclass, replace

import numpy as np

from airfreq.arrays import Bools, Floats, Ints
from airfreq.demand.market_curve import Curve
from airfreq.network.fleet import Airline
from airfreq.network.what_if import Terms
from airfreq.solver.problem import Options, RouteValueProblem


@dataclass(frozen=True, eq=False)
class Bounds:
    """By route: from `low` to `high` flights, or none if it is `closable`, with `allowed` types."""

    low: Ints
    high: Ints
    closable: Bools
    allowed: Bools

    def admits(self, flights: Ints) -> Bools:
        """Whether each route may have these total flights."""
        return ((flights >= self.low) & (flights <= self.high)) | (self.closable & (flights == 0))

    def near(self, flights: Ints, part: float, more: int) -> "Bounds":
        """These bounds, narrowed to a `part` of `flights` and some `more` on either side."""
        step = np.where(self.closable & (flights == 0), self.high, np.ceil(part * flights) + more)
        low, high = (np.clip(flights + sign * step, self.low, self.high) for sign in (-1, 1))
        return replace(self, low=low.astype(np.int64), high=high.astype(np.int64))

    def where(self, routes: Bools, other: "Bounds") -> "Bounds":
        """These bounds, with those of `other` on some routes."""
        return Bounds(
            np.where(routes, other.low, self.low),
            np.where(routes, other.high, self.high),
            np.where(routes, other.closable, self.closable),
            np.where(routes[:, None], other.allowed, self.allowed),
        )


def bounds_within_terms(
    terms: Terms, airline: Airline, low: Floats | Ints, high: Floats | Ints
) -> Bounds:
    """From `low` to `high` flights, as far as `routes` and the what-ifs allow."""
    fewest, most = terms.min_flights[airline.rows], terms.max_flights[airline.rows]
    most = np.maximum(most, fewest)
    low, high = (np.clip(bound, fewest, most).astype(np.int64) for bound in (low, high))
    return Bounds(low, high, np.zeros(len(low), dtype=bool), terms.allowed[airline.cells])


def advice_step(flights: Floats | Ints, max_change: float) -> Floats:
    """How many flights advice may add or cut: always one."""
    return np.maximum(np.floor(flights * max_change + 1e-6), 1)


def bounded_problem(
    options: Options, bounds: Bounds, flight_cost: Floats, value: Curve
) -> RouteValueProblem:
    """The programme within `bounds`. Flights between none and the fewest are worse than none."""
    options = replace(
        options,
        min_flights=np.where(bounds.closable, 0, bounds.low),
        max_flights=bounds.high,
        allowed=bounds.allowed,
    )
    if not (bounds.closable & (bounds.low > 1)).any():
        return RouteValueProblem(options, flight_cost, value)
    routes, none = np.arange(len(bounds.low)), np.zeros(len(bounds.low))
    closed, penalty = value(routes, none, none), np.abs(flight_cost).max(axis=1) + 1

    def with_gap(route: Ints, flights: Floats, seats: Floats) -> Floats:
        values, open_ = closed[route] - flights * penalty[route], flights >= bounds.low[route]
        values[open_] = value(route[open_], flights[open_], seats[open_])
        return values

    return RouteValueProblem(options, flight_cost, with_gap)
