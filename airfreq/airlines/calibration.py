"""Costs that make the base year each airline's best response, and the cost of leaving it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from airfreq.arrays import Floats, Ints
from airfreq.case.markets import MARKET, WEEKS_PER_YEAR
from airfreq.demand.market import Demand
from airfreq.demand.market_curve import Curve, earnings_curve
from airfreq.network.fleet import Airline
from airfreq.network.network import Network
from airfreq.network.offers import Offers

#: The setting weighs as much as this many markets in the estimate of the pass-through.
PRIOR_MARKETS = 50
PASS_THROUGH_RANGE = (0.6, 0.95)
#: A market whose traffic or flights changed by a larger factor has opened or closed.
LARGEST_CHANGE = 3.0
#: A type that a route does not fly costs this much more, or types of one size would swap at random.
TYPE_HABIT = 0.01
STEP_FLIGHTS = 1e-4
NO_SPILL = 1e6


@dataclass(frozen=True, eq=False)
class Behaviour:
    """How airlines weigh a schedule, by row of the network."""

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


def airline_curve(
    network: Network, airline: Airline, demand: Demand, offers: Offers, fullest: Floats
) -> Curve:
    """An airline's earnings by route against `offers`, the rows of its markets."""
    rows = network.rivals[airline.code]
    own = np.flatnonzero(airline.owns(rows))
    return earnings_curve(demand, offers, rows, own, network.yields[rows], fullest[rows])


def calibrate(network: Network, base_demand: Demand, pass_through: float) -> Behaviour:
    """Solve for the implied costs at which no airline would leave the base year's schedule.

    A flight of the base mix must cost what it earned at the margin. Other types carry the same
    implied cost, or more where they would otherwise have been flown instead. A new route has
    none: it opens only if it pays at accounting costs.
    """
    types, base = network.types, network.base
    marginal = np.zeros_like(types.seats)
    # Spill is left out: a full route would be charged all that a flight earns, and never grow.
    roomy = np.full(len(marginal), NO_SPILL)
    for airline in network.airlines:
        offers = base.take(network.rivals[airline.code])
        curve = airline_curve(network, airline, base_demand, offers, roomy)
        flights, seats = base.flights[airline.rows], base.seats[airline.rows]
        route, kind = np.nonzero(types.allowed[airline.cells] & (flights > 0)[:, None])
        size = types.seats[airline.cells][route, kind]
        more, fewer = (
            curve(route, flights[route] + step, seats[route] + step * size)
            for step in (STEP_FLIGHTS, -STEP_FLIGHTS)
        )
        marginal[airline.cells][route, kind] = (more - fewer) / (2 * STEP_FLIGHTS)

    flown = (base.flights > 0)[:, None]
    exact = np.where(flown, marginal.clip(min=0) - types.flight_cost, 0.0)
    of_route = (network.base_mix * exact).sum(axis=1, keepdims=True)
    implied = np.where(network.base_mix > 1e-6, exact, np.maximum(exact, of_route))
    flight_cost = (network.base_mix * marginal.clip(min=0)).sum(axis=1)
    usual = (network.base_mix**2).sum(axis=1, keepdims=True)
    habit = TYPE_HABIT * flight_cost[:, None] * (usual - network.base_mix)  # 0 over the base mix
    return Behaviour(
        implied_cost=implied + habit,
        flight_cost=flight_cost,
        base_flights=base.flights,
        base_size=network.base_size,
        pass_through=pass_through,
        size_change_cost=network.settings.supply.size_change_cost,
    )


def estimate_pass_through(
    totals: pd.DataFrame, pairs: list[tuple[int, int]], prior: float
) -> tuple[float, int]:
    """The slope of markets' log change in flights on that in passengers, and its observations."""
    totals = totals[(totals["flights"] >= WEEKS_PER_YEAR) & (totals["passengers"] > 0)]
    logs = np.log(totals.set_index(["year", *MARKET])[["passengers", "flights"]])
    years = set(totals["year"])
    changes = [
        (logs.loc[last] - logs.loc[first]).to_numpy()
        for first, last in pairs
        if {first, last} <= years
    ]
    change = np.vstack([np.empty((0, 2)), *changes])
    passengers, flights = change[(np.abs(change) < np.log(LARGEST_CHANGE)).all(axis=1)].T
    if passengers @ passengers < 1e-9:
        return prior, 0
    slope = np.clip(passengers @ flights / (passengers @ passengers), *PASS_THROUGH_RANGE)
    count = len(passengers)
    return float((count * slope + PRIOR_MARKETS * prior) / (count + PRIOR_MARKETS)), count
