"""The airline that takes advice: the most profit on its own accounts, in bounded steps."""

from dataclasses import dataclass, replace

import numpy as np

from airfreq.airlines.bounds import Bounds, advice_step, bounds_within_terms
from airfreq.airlines.launches import launching, with_launches
from airfreq.airlines.search import Objective, best_response
from airfreq.airlines.strategy import Response, Strategy, Turn
from airfreq.airlines.world import World
from airfreq.arrays import Bools, Floats, Ints
from airfreq.network.fleet import Airline

#: Parts of `advice.max_fare_change`.
FARE_STEPS = np.array([0, -0.5, 0.5, -1, 1])
#: A fare moves only where that gains this part of its route's revenue.
FARE_HURDLE = 0.005


@dataclass(frozen=True, eq=False)
class ForProfit(Strategy):
    """It chooses flights, aircraft and fares, and foresees that rivals' fares will follow."""

    #: By route and type: the flights that it would have if it held.
    held: Ints

    def respond(self, world: World, turn: Turn) -> Response:
        """No implied cost or benefit enters."""
        airline = turn.airline
        cost = world.variable_cost[airline.cells] - world.costs.other_revenue[airline.cells]
        objective = Objective(cost, advice_bounds(world, airline, self.held))
        if not turn.checking and (fares := _fare_choices(world, airline)) is not None:
            sold = world.network.itineraries
            revenue = world.network.whole.prorated @ (
                world.model.base_flows * sold.fare * sold.kept
            )
            hurdle = FARE_HURDLE * revenue[airline.rows] + 1e-6
            objective = replace(objective, fares=fares, fare_hurdle=hurdle)
        return best_response(world, turn, objective)

    def sees(self, world: World, turn: Turn) -> list[np.ndarray]:
        """A plan that is being checked keeps its fares."""
        return [*super().sees(world, turn), np.array(turn.checking)]


def advice_bounds(world: World, airline: Airline, held: Ints) -> Bounds:
    """Within `advice.max_change` of the starting schedule, or closed.

    Where the limits cut a route by more than that even if the airline holds, the step down is
    from its `held` flights.
    """
    today, change = world.start.flights[airline.rows], world.settings.advice.max_change
    step, free = advice_step(today, change), world.terms.min_flights[airline.rows] == 0
    left = held.sum(axis=1)
    fewest = np.where(left < today - step, left - advice_step(left, change), today - step)
    bounds = bounds_within_terms(world.terms, airline, fewest, today + step)
    near = _near_in_size(world, airline) | ~free[:, None] | (held > 0)
    allowed = bounds.allowed & near
    low, high = (bound * (allowed.any(axis=1) | ~free) for bound in (bounds.low, bounds.high))
    return with_launches(world, airline, Bounds(low, high, free, allowed, bounds.rules))


def _near_in_size(world: World, airline: Airline) -> Bools:
    """The types of today's mix, the next size up and down, and all within `advice.max_change`."""
    network, cells = world.network, airline.cells
    sizes, used = network.types.seats[cells], network.base_mix[cells] > 1e-6
    able = world.terms.allowed[cells] & (world.terms.max_count[airline.code] != 0)
    smallest = np.where(used, sizes, np.inf).min(axis=1, keepdims=True)
    largest = np.where(used, sizes, 0).max(axis=1, keepdims=True)
    below = np.where(able & (sizes < smallest), sizes, 0).max(axis=1, keepdims=True)
    above = np.where(able & (sizes > largest), sizes, np.inf).min(axis=1, keepdims=True)
    close = (
        np.abs(sizes / network.base_size[airline.rows, None] - 1)
        <= world.settings.advice.max_change
    )
    return ((sizes >= below) & (sizes <= above)) | close


def _fare_choices(world: World, airline: Airline) -> Floats | None:
    """A fare that the planner has set stays, and a new route takes the market's."""
    free = np.isnan(world.fares.given) & ~launching(world.network)
    steps = world.settings.advice.max_fare_change * FARE_STEPS[:, None] * free[airline.rows]
    return world.fares.usual[airline.rows] * (1 + steps) if steps.any() else None
