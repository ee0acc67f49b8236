"""Seeded scenarios of what advice cannot know. None of them is used to choose a plan.

Each unknown is a standard normal score. Scenarios come in pairs with opposite scores, so an error
that moves the gain in proportion leaves its mean exactly where it was.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.special import ndtr

from airfreq.airlines.effects import Effects
from airfreq.airlines.margins import marginal_earnings
from airfreq.airlines.scenario import Scenario
from airfreq.airlines.trust import correction_to
from airfreq.airlines.world import World, base_world
from airfreq.arrays import Floats
from airfreq.demand.assignment import LARGE
from airfreq.demand.causal import Causes, causal_demand, causes_of

SEED = 2003
#: The pairs of scenarios, and those of a network with more than `LARGE` itineraries.
PAIRS = 24
PAIRS_IF_LARGE = 16

# All spreads are illustrative.
#: The part of the variance of a market's forecast error that all markets share.
SHARED_DEMAND_ERROR = 0.3
#: The standard deviation of the price of fuel, relative to the plan's.
FUEL_ERROR = 0.2
#: Each parameter of `Causes` lies evenly within this part of its setting, either way.
CAUSE_SPREADS = {
    "flights_elasticity": 0.09,
    "size_elasticity": 1.0,
    "demand_variation": 0.4,
    "last_fare_discount": 0.6,
    "stimulation": 0.5,
}
#: The reliability of gaps is as uncertain as a proportion seen in so many cases.
RELIABILITY_CASES = 2
#: The standard deviation of a gap that all of the airline's routes share.
SHARED_GAP = 0.04
#: That of the part of the airline's change in seats which rivals match, beyond their prediction.
MATCHING_ERROR = 0.3
#: That of the revenue of a route that opens, for passengers who have never been counted on it.
NEW_ROUTE_ERROR = 0.2


@dataclass(frozen=True)
class Conduct:
    """How hard rivals answer the planned airline's changes."""

    #: The part of their predicted answer that they give.
    answer: float = 1.0
    #: The part of its change in a market's seats that they match on top of that.
    matching: float = 0.0


AS_PREDICTED = Conduct()


@dataclass(frozen=True, eq=False)
class Draw:
    """The score of each unknown in one scenario."""

    demand: float
    fuel: float
    trust: float
    shared_gap: float
    #: How far rivals go of their predicted answer, and how much they match beyond that.
    answer: float
    matching: float
    #: One for each of `CAUSE_SPREADS`.
    causes: Floats
    #: By market.
    markets: Floats
    #: By route of the planned airline: of its two gaps, (2, routes), and of its whole contribution.
    gaps: Floats
    contributions: Floats

    def opposite(self) -> "Draw":
        """The other scenario of its pair."""
        return Draw(*(-getattr(self, field.name) for field in fields(self)))


def draws_for(world: World) -> Iterator[Draw]:
    """The scenarios' scores. Those of single unknowns are uncorrelated over the scenarios."""
    rng = np.random.default_rng(SEED)
    pairs = PAIRS_IF_LARGE if len(world.network.itineraries) > LARGE else PAIRS
    routes = world.planned.rows.stop - world.planned.rows.start

    def scores(*shape: int) -> Floats:
        drawn = rng.standard_normal((pairs, *shape))
        return drawn / np.sqrt((drawn**2).mean(axis=0))

    singles = np.linalg.qr(scores(6 + len(CAUSE_SPREADS)))[0] * np.sqrt(pairs)
    markets = scores(len(world.period.markets))
    gaps = scores(2, routes)
    contributions = scores(routes)
    for pair, (demand, fuel, trust, shared_gap, answer, matching, *causes) in enumerate(singles):
        by_part = np.array(causes), markets[pair], gaps[pair], contributions[pair]
        draw = Draw(demand, fuel, trust, shared_gap, answer, matching, *by_part)
        yield draw
        yield draw.opposite()


def scenario_of(world: World, draw: Draw) -> Scenario:
    """The plan's own scenario with the errors of a draw. Each still reproduces the base year."""
    fuel = max(1 + FUEL_ERROR * draw.fuel, 0.1)
    return replace(
        world.scenario,
        demand_error=np.exp(demand_errors(world, draw)),
        fuel_factor=world.scenario.fuel_factor * fuel,
        effects=_effects(world, draw),
    )


def conduct_of(draw: Draw) -> Conduct:
    """Rivals go evenly from none to all of the way that is predicted.

    Backtests show predicted flights to be little better than no change, so neither is preferred.
    """
    return Conduct(answer=float(ndtr(draw.answer)), matching=MATCHING_ERROR * draw.matching)


def demand_errors(world: World, draw: Draw) -> Floats:
    """By market: the logarithm of its size over its forecast, as wide as its interval says."""
    shared = np.sqrt(SHARED_DEMAND_ERROR) * draw.demand
    return world.forecast_error * (shared + np.sqrt(1 - SHARED_DEMAND_ERROR) * draw.markets)


def true_gaps(world: World, draw: Draw) -> Floats:
    """(2, routes): the gaps that the base year really had, in this draw."""
    gaps = world.model.gaps
    assert gaps is not None
    reliability = np.maximum(gaps.reliability, 1e-9)
    trust_error = np.sqrt((1 - reliability) / reliability / RELIABILITY_CASES)
    unseen = world.settings.advice.misjudgement * np.sqrt(1 - reliability)
    believed = gaps.expected * (1 + trust_error * draw.trust)
    return believed + SHARED_GAP * draw.shared_gap + unseen * draw.gaps


def _effects(world: World, draw: Draw) -> Effects:
    """Other parameters, with the correction that gives them the draw's gaps."""
    model = world.model
    assert model.gaps is not None
    demand = causal_demand(model.network, model.demand, model.base_assignment, _causes(world, draw))
    base = base_world(model, Effects(demand))
    earned = marginal_earnings(base, model.planned)
    return Effects(demand, correction_to(base, model.gaps, true_gaps(world, draw), earned))


def _causes(world: World, draw: Draw) -> Causes:
    usual = causes_of(world.settings)
    drawn = {
        name: getattr(usual, name) * (1 + spread * (2 * ndtr(score) - 1))
        for (name, spread), score in zip(CAUSE_SPREADS.items(), draw.causes, strict=True)
    }
    for name in ("flights_elasticity", "size_elasticity", "last_fare_discount"):
        drawn[name] = min(drawn[name], 0.98)
    return Causes(**drawn)
