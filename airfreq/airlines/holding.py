"""The airline that does nothing: it flies its starting schedule, or the nearest that it can."""

import numpy as np

from airfreq.airlines.bounds import bounds_within_terms
from airfreq.airlines.game import Game
from airfreq.airlines.options import airline_options
from airfreq.airlines.step import bounded_problem
from airfreq.airlines.strategy import Choice, Response, Strategy, Turn
from airfreq.arrays import Floats, Ints
from airfreq.solver.columns import within_options
from airfreq.solver.problem import Solution
from airfreq.solver.route_values import solve_route_values

#: A flight lost counts as much as this many flights' seats, and another type as this part of one.
LOST_FLIGHT, OTHER_TYPE = 10.0, 0.1
#: A route's last flight counts this many times more than its first, so cuts are spread evenly.
DEEPER = 8.0


class Holding(Strategy):
    """It keeps the usual fares, and the aircraft that it has."""

    def respond(self, game: Game, turn: Turn) -> Response:
        """Where the limits forbid the starting schedule, aircraft change before flights do."""
        airline = turn.airline
        slots = game.slots.capacities(airline.code, airline.rows, None)  # none that others leave
        options = airline_options(game.network, game.terms.with_fleets_kept(), airline, slots)
        today = game.start.flown_by(airline)
        flights, seats = today.sum(axis=1), game.start.seats[airline.rows]
        size = game.network.base_size[airline.rows]
        hours = (game.network.base_mix * game.network.types.block_hours)[airline.rows].sum(axis=1)
        weight = LOST_FLIGHT * hours / hours.min()

        def nearness(route: Ints, flown: Floats, offered: Floats) -> Floats:
            lost = np.abs(flown - flights[route])
            off = weight[route] * lost * (1 + DEEPER / 2 * lost / np.maximum(flights[route], 1))
            return flights[route] - off - np.abs(offered - seats[route]) / size[route]

        if within_options(options, today):
            solution = Solution(
                today, 0.0, 0.0, "optimal", "enumeration", np.zeros(len(options.limits))
            )
        else:
            bounds = bounds_within_terms(game, airline, 0 * flights, flights)
            problem = bounded_problem(options, bounds, OTHER_TYPE * (today == 0), nearness)
            solution = solve_route_values(problem, game.settings.solver)
        held = Choice(solution.flights)
        return Response(options, solution, "none", held, solution.objective, True, held)

    def sees(self, game: Game, turn: Turn) -> list[np.ndarray]:
        """Nothing that rivals do moves it."""
        return []
