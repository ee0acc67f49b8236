"""Find the best mixes where each route has a value that is concave in its seats.

A cell is a route with its total flights. There, no mix costs less than the lower convex hull of
the types' seats and costs, so value less that hull is concave in seats and above every mix. A
grid closes in on the seats where it is high enough, and only mixes with such seats are listed.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from airfreq.arrays import Floats, Ints, spans
from airfreq.solver.mixes import (
    WIDTHS,
    Cells,
    Mixes,
    SearchLimits,
    list_mixes,
    ranks,
    rounding_error,
    stacked,
)
from airfreq.solver.problem import RouteValueProblem
from airfreq.solver.rounding import grid_under
from airfreq.solver.searched import Listing, single_route_listing

#: The elements in one call of the value function.
CHUNK = 65_536
FIRST_GRID = np.linspace(0, 1, 5)
GRID = np.linspace(0, 1, 9)
MOST_GRIDS = 7
#: A flight's loss is rounded down by at most this part of the largest cost of a flight.
LOSS_STEP = 1e-5


@dataclass(frozen=True, eq=False)
class Frequencies:
    """Every route with each total of flights that it may have, and values that no price alters."""

    route: Ints
    flights: Floats
    fewest_seats: Floats
    most_seats: Floats
    #: The cells whose seats can take one value only, and that value's worth.
    fixed: Ints
    fixed_value: Floats
    #: The other cells, and their worth on the first grid.
    free: Ints
    free_value: Floats
    #: A route that keeps to one type has no cells. These are all of its mixes, with their worth.
    single_type: Mixes


@dataclass(frozen=True, eq=False)
class Hull:
    """Lines under each route's types, in seats and cost. Line e joins types left[e], right[e]."""

    intercept: Floats  # (R, E)
    slope: Floats
    left: Ints
    right: Ints

    def cost(self, route: Ints, flights: Floats, seats: Floats) -> Floats:
        """(C, G): the least that these flights cost with each of G totals of seats."""
        cost = np.full(seats.shape, -np.inf)
        for intercept, slope in zip(self.intercept.T, self.slope.T, strict=True):
            line = (flights * intercept[route])[:, None] + slope[route, None] * seats
            np.maximum(cost, line, out=cost)
        return cost


def frequencies(problem: RouteValueProblem) -> Frequencies:
    """Lay out the cells of a problem."""
    options = problem.options
    largest = (options.seats * options.allowed).max(axis=1)
    smallest = np.where(options.allowed, options.seats, largest[:, None]).min(axis=1)
    route, step = spans(np.where(largest > 0, options.max_flights, 0) - options.min_flights + 1)
    total = options.min_flights[route] + step
    allowed = options.rules.allow_flights(route, total)
    single = np.isin(route, options.rules.one_type) & (largest[route] > 0)
    single_type = _single_type_mixes(problem, route[allowed & single], total[allowed & single])
    route = route[allowed & ~single]
    flights = total[allowed & ~single].astype(float)
    low, high = flights * smallest[route], flights * largest[route]
    fixed, free = np.flatnonzero(low == high), np.flatnonzero(low < high)
    fixed_value = _values(problem, route[fixed], flights[fixed], low[fixed, None])[:, 0]
    grid = _grid(low[free], high[free], FIRST_GRID)
    free_value = _values(problem, route[free], flights[free], grid)
    return Frequencies(route, flights, low, high, fixed, fixed_value, free, free_value, single_type)


def _single_type_mixes(problem: RouteValueProblem, route: Ints, total: Ints) -> Mixes:
    """Each of these totals on each allowed type alone, valued before the cost of its flights."""
    entry, kind = np.nonzero(problem.options.allowed[route])
    flights = total[entry, None] * np.eye(problem.flight_cost.shape[1], dtype=np.int64)[kind]
    return _priced(problem, np.zeros(problem.flight_cost.shape), route[entry], flights)


def search_seats(
    problem: RouteValueProblem, cells: Frequencies, charge: Floats, search_limits: SearchLimits
) -> Listing:
    """The mixes of each route that are best, or nearly, with a `charge` on each flight."""
    options, routes = problem.options, len(problem.options.routes)
    cost = np.where(options.allowed, problem.flight_cost + charge, np.inf)
    hull = _hull(options.seats, cost)
    mixes, cell, low, high, top = _narrow(problem, cells, cost, hull, search_limits.cutoff)
    route, flights = cells.route[cell], cells.flights[cell]

    # Any line under the types turns cost into a loss for each flight. The hull's chord is nearest.
    low, high = low - 1e-6, high + 1e-6
    ends = np.stack([low, high], axis=1)
    end_cost = hull.cost(route, flights, ends)
    slope = np.where(high - low > 1e-3, (end_cost[:, 1] - end_cost[:, 0]) / (high - low), 0.0)
    loss = cost[route] - slope[:, None] * options.seats[route]
    intercept = np.where(flights > 0, loss.min(axis=1), 0.0)
    loss = np.where(flights[:, None] > 0, loss - intercept[:, None], np.inf)
    # Both types at the ends of the chord lose nothing, and the last digits must not rank them.
    if step := grid_under(LOSS_STEP * np.abs(cost[options.allowed]).max(initial=0.0)):
        loss = np.floor(loss / step) * step
    linear_bound = top + (end_cost - slope[:, None] * ends).max(axis=1) - flights * intercept

    total = flights.astype(np.int64)
    best = mixes.spread(search_limits.count)[0]
    floor, left_out = best - search_limits.cutoff, top.copy()

    def evaluate(at: Ints, cell: Ints, found: Ints) -> Mixes:
        new = _priced(problem, cost, route[at[cell]], found)
        return new[new.priced >= floor[new.route]]

    for width in WIDTHS:
        unsure = left_out - rounding_error(top)
        if search_limits.lists(width, int(np.sum(unsure > floor[route]))):
            wanted = floor[route]
        elif search_limits.proves(width, int(np.sum(unsure > best[route]))):
            wanted = best[route]
        else:
            break
        at = np.flatnonzero(unsure > wanted)
        seats = options.seats[route[at]]
        budget = (linear_bound - wanted + rounding_error(linear_bound))[at]
        part = Cells(seats, total[at], total[at], low[at], high[at], loss[at], budget)
        found, least = list_mixes(part, width, partial(evaluate, at))
        left_out[at] = np.minimum(left_out[at], np.maximum(linear_bound[at] - least, wanted[at]))
        mixes = mixes.joined(found)
        best, spread = mixes.spread(search_limits.count)
        floor = best - np.minimum(spread, search_limits.cutoff)
        mixes = mixes[mixes.priced >= (floor - rounding_error(floor))[mixes.route]]
    np.maximum.at(floor, route, left_out)
    return single_route_listing(mixes, np.arange(routes), best, floor - best, search_limits.count)


def _narrow(
    problem: RouteValueProblem, cells: Frequencies, cost: Floats, hull: Hull, cutoff: float
) -> tuple[Mixes, Ints, Floats, Floats, Floats]:
    """Good mixes, and the cells that may hold others: their range of seats, and upper bounds."""
    routes = len(cost)
    cheapest = cost.argmin(axis=1)
    least = np.nan_to_num(cost.min(axis=1), posinf=0.0)
    fixed_route = cells.route[cells.fixed]
    fixed_top = cells.fixed_value - cells.flights[cells.fixed] * least[fixed_route]
    best = np.full(routes, -np.inf)
    lead = _leaders(fixed_route, fixed_top, routes)
    pure = np.zeros((len(lead), cost.shape[1]), np.int64)
    pure[np.arange(len(lead)), cheapest[fixed_route[lead]]] = cells.flights[cells.fixed[lead]]
    tried = [Mixes(fixed_route[lead], pure, fixed_top[lead])]
    best[fixed_route[lead]] = fixed_top[lead]
    single = cells.single_type
    paid = (single.flights * np.nan_to_num(cost, posinf=0.0)[single.route]).sum(axis=1)
    tried.append(Mixes(single.route, single.flights, single.priced - paid))

    cell, value = cells.free, cells.free_value
    low, high = cells.fewest_seats[cell], cells.most_seats[cell]
    seats, top = _grid(low, high, FIRST_GRID), np.full(len(cell), np.inf)
    for grids in range(1, MOST_GRIDS + 1 if len(cell) else 0):
        route, flights, row = cells.route[cell], cells.flights[cell], np.arange(len(cell))
        net = value - hull.cost(route, flights, seats)
        peak = net.argmax(axis=1)
        top = np.minimum(top, _concave_bound(net, peak))
        lead = _leaders(route, net[row, peak], routes)
        near = _rounded(problem, hull, route[lead], flights[lead], seats[lead, peak[lead]])
        tried.append(_priced(problem, cost, np.tile(route[lead], 2), near))
        np.maximum.at(best, tried[-1].route, tried[-1].priced)

        floor = (best - cutoff - rounding_error(best))[route]
        high_enough = net >= floor[:, None]
        high_enough[row, peak] = True
        last = seats.shape[1] - 1
        before = (high - low).sum()
        low = seats[row, np.maximum(high_enough.argmax(axis=1) - 1, 0)]
        high = seats[row, np.minimum(last - high_enough[:, ::-1].argmax(axis=1) + 1, last)]
        cell, low, high, top = (array[top >= floor] for array in (cell, low, high, top))
        one_swap = (cells.most_seats[cell] - cells.fewest_seats[cell]) / cells.flights[cell]
        settled = (high - low).sum() > 0.7 * before or (high - low <= one_swap).all()
        if settled or grids == MOST_GRIDS:
            break
        seats = _grid(low, high, GRID)
        value = _values(problem, cells.route[cell], cells.flights[cell], seats)

    kept = fixed_top >= (best - cutoff - rounding_error(best))[fixed_route]
    fixed, seats = cells.fixed[kept], cells.fewest_seats[cells.fixed[kept]]
    return (
        tried[0].joined(stacked(tried)),
        np.concatenate([fixed, cell]),
        np.concatenate([seats, low]),
        np.concatenate([seats, high]),
        np.concatenate([fixed_top[kept], top]),
    )


def _leaders(route: Ints, score: Floats, routes: int) -> Ints:
    """The first cell with its route's highest score."""
    best = np.full(routes, -np.inf)
    np.maximum.at(best, route, score)
    tied = np.flatnonzero(score == best[route])
    return tied[ranks(route[tied]) == 0]


def _hull(seats: Floats, cost: Floats) -> Hull:
    """The line from each type to the larger one that adds seats most cheaply, if it is lowest."""
    depth = max(int(np.isfinite(cost).sum(axis=1).max()), 1)
    route = np.arange(len(cost))[:, None]
    left = np.argsort(cost, axis=1, kind="stable")[:, :depth]
    left = np.where(np.isfinite(cost[route, left]), left, left[:, :1])
    size, price = seats[route, left], np.nan_to_num(cost[route, left], posinf=0.0)
    more = size[:, None, :] - size[:, :, None]
    slopes = np.full(more.shape, np.inf)
    np.divide(price[:, None, :] - price[:, :, None], more, out=slopes, where=more > 0)
    slope = slopes.min(axis=2)
    right = np.where(np.isinf(slope), left, left[route, slopes.argmin(axis=2)])
    slope[np.isinf(slope)] = 0.0
    intercept = (price[:, None, :] - slope[:, :, None] * size[:, None, :]).min(axis=2)
    # A line that passes under its own type is never the highest, and has no mix on it.
    under = price - slope * size > intercept + 1e-9 * (np.abs(price) + np.abs(intercept))
    return Hull(intercept - under * (1 + np.abs(intercept)), slope, left, right)


def _rounded(
    problem: RouteValueProblem, hull: Hull, route: Ints, flights: Floats, seats: Floats
) -> Ints:
    """The two mixes on the hull that lie either side of these seats: all lower, then all upper."""
    lines = hull.intercept[route] + hull.slope[route] * (seats / flights)[:, None]
    edge = lines.argmax(axis=1)
    left, right = hull.left[route, edge], hull.right[route, edge]
    small, large = problem.options.seats[route, left], problem.options.seats[route, right]
    swaps = np.clip((seats - flights * small) / np.maximum(large - small, 1e-9), 0, flights)
    mixes = np.zeros((2, len(route), problem.flight_cost.shape[1]), np.int64)
    row = np.arange(len(route))
    for side, larger in zip(mixes, (np.floor(swaps), np.ceil(swaps)), strict=True):
        side[row, left] = flights - larger
        side[row, right] += larger.astype(np.int64)
    return np.concatenate(mixes)


def _concave_bound(values: Floats, peak: Ints) -> Floats:
    """The most that a concave function can reach, given its values on an even grid."""
    row, last = np.arange(len(values)), values.shape[1] - 1
    top = upper_bound = values[row, peak]

    def at(place: Ints) -> Floats:
        return np.where((place >= 0) & (place <= last), values[row, place % (last + 1)], -np.inf)

    # Beside the peak, the function is under the secants that come in from both sides.
    for side in (-1, 1):
        beside = at(peak + side)
        inside = np.isfinite(beside)
        outer = 2 * np.where(inside, beside, 0.0) - at(peak + 2 * side)
        between = np.minimum(2 * top - at(peak - side), outer)
        upper_bound = np.where(inside, np.maximum(upper_bound, between), upper_bound)
    return upper_bound


def _grid(low: Floats, high: Floats, steps: Floats) -> Floats:
    return low[:, None] + (high - low)[:, None] * steps


def _values(problem: RouteValueProblem, route: Ints, flights: Floats, seats: Floats) -> Floats:
    """(C, G): the value of each cell at G totals of seats."""
    points = seats.shape[1]
    values, step = np.empty(seats.shape), CHUNK // points
    for start in range(0, len(route), step):
        part = slice(start, start + step)
        values[part] = problem.value(
            np.repeat(route[part], points), np.repeat(flights[part], points), seats[part].ravel()
        ).reshape(-1, points)
    return values


def _priced(problem: RouteValueProblem, cost: Floats, route: Ints, flights: Ints) -> Mixes:
    seats = (flights * problem.options.seats[route]).sum(axis=1, keepdims=True)
    value = _values(problem, route, flights.sum(axis=1).astype(float), seats)[:, 0]
    paid = (flights * np.where(np.isinf(cost), 0.0, cost)[route]).sum(axis=1)
    return Mixes(route, flights, value - paid)
