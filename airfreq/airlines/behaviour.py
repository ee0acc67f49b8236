"""What it costs an airline that goes on as usual to fly, and to change."""

from dataclasses import dataclass

import numpy as np

from airfreq.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Behaviour:
    """How airlines weigh a schedule, by service."""

    #: By route and type: what a flight must earn beyond its accounting cost. It may be negative.
    implied_cost: Floats
    #: Accounting and implied cost of a base-year flight; 0 on a new route, which is free to change.
    flight_cost: Floats
    base_flights: Floats
    base_size: Floats
    pass_through: float
    size_change_cost: float

    def change_cost(self, rows: Ints, flights: Floats, seats: Floats) -> Floats:
        """The cost of leaving the base year's flights and aircraft size.

        At x times the base year's flights, the last one costs x^ρ times as much, with
        ρ = 1/pass_through − 1. Flights then follow demand with the elasticity `pass_through`.
        """
        base = np.maximum(self.base_flights[rows], 1e-9)
        power = 1 / self.pass_through
        of_flights = base * ((flights / base) ** power - 1) / power - (flights - base)
        spare = seats / self.base_size[rows] - flights
        of_size = self.size_change_cost / 2 * spare**2 / np.maximum(flights, 1e-9)
        return self.flight_cost[rows] * (of_flights + of_size)
