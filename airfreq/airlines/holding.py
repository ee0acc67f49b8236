"""The airline that does nothing: it flies its starting schedule, or the nearest that it can."""

import numpy as np

from airfreq.airlines.options import airline_options
from airfreq.airlines.strategy import Choice, Response, Strategy, Turn
from airfreq.airlines.world import World
from airfreq.solver.problem import Solution


class Holding(Strategy):
    """It keeps the usual fares, and the aircraft that it has."""

    def respond(self, world: World, turn: Turn) -> Response:
        """The period has solved this already."""
        held = Choice(world.period.held(turn.airline))
        options = airline_options(world.network, world.terms, turn.airline, {})
        prices = np.zeros(len(options.limits))
        solution = Solution(held.mix, 0.0, 0.0, "optimal", "enumeration", prices)
        return Response(options, solution, "none", held, 0.0, True, held)

    def sees(self, world: World, turn: Turn) -> list[np.ndarray]:
        """Its schedule depends on no other airline's."""
        return []
