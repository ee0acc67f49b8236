"""What advice is expected to gain, how surely, and what the doubt comes from."""

from dataclasses import dataclass, replace

import numpy as np

from airfreq.airlines.for_profit import hurdles_of
from airfreq.airlines.unknowns import (
    NEW_ROUTE_ERROR,
    Draw,
    conduct_of,
    demand_errors,
    draws_for,
    scenario_of,
    true_gaps,
)
from airfreq.airlines.world import World
from airfreq.arrays import Bools, Floats
from airfreq.equilibrium.gains import Advice, Gains
from airfreq.network.plan import Plan

#: The stresses: a factor on the price of fuel, and an error in fares that are guessed.
DEARER_FUEL = 1.3
FARE_ERROR = 0.15


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Gains over holding. The first axis of the arrays is the scenario."""

    advice: Advice
    #: By route. With `advice.idle_saving` they add up to the whole gain.
    of_changes: Floats
    of_curves: Floats
    #: Each unknown's part of the variance of the whole gain.
    variance_shares: dict[str, float]

    @property
    def total(self) -> Floats:
        """The whole gain in each scenario."""
        return self.of_changes.sum(axis=1) + self.advice.idle_saving.sum()


def outcomes_of(world: World, plan: Plan, holding: Plan) -> Outcomes:
    """Fly the plan and holding in every drawn scenario."""
    advice = Advice(world.causal, plan, holding)
    draws = list(draws_for(world))
    gains = [_gains_in(advice, draw) for draw in draws]
    of_changes = _with_the_rest(advice, gains)
    return Outcomes(
        advice=advice,
        of_changes=of_changes,
        of_curves=np.array([each.of_curves for each in gains]),
        variance_shares=_variance_shares(advice, draws, of_changes.sum(axis=1)),
    )


def gain_from_demand(outcomes: Outcomes) -> float:
    """The part of the changes' gains that they would not earn in the base year's markets."""
    world = outcomes.advice.world
    growth = world.growth * world.period.markets["factor"].to_numpy()
    unchanged = world.under(replace(world.scenario, demand_error=1 / np.maximum(growth, 1e-9)))
    plan, holding = (
        _with_rivals_of(world, own, world.start)
        for own in (outcomes.advice.plan, outcomes.advice.holding)
    )
    advice = Advice(world, plan, holding)
    with_growth = outcomes.advice.gains_in(world).of_changes.clip(min=0)
    without = advice.gains_in(unchanged).of_changes.clip(0, with_growth)
    part = 1 - without.sum() / with_growth.sum() if with_growth.any() else 0.0
    return float(part * max(outcomes.of_changes.sum(axis=1).mean(), 0.0))


def stressed(advice: Advice) -> dict[str, tuple[Floats, Bools]]:
    """Under each stress, by route: what its change gains, and whether leaving it alone is right.

    That is so where no other frequency clears the hurdle, or gains more than it does unstressed,
    as one does that a limit forbids.
    """
    world = advice.world
    markets, scenario = world.period.markets, world.scenario
    scenarios = {"dearer_fuel": replace(scenario, fuel_factor=scenario.fuel_factor * DEARER_FUEL)}
    if world.period.year > world.question.base_year:
        for end in ("low", "high"):
            error = (markets[end] / markets["passengers"]).fillna(1.0).to_numpy()
            scenarios[f"{end}_demand"] = replace(scenario, demand_error=error)

    hurdles = hurdles_of(world, advice.held).charged(*advice.curves)

    def best(of_curves: Floats) -> Floats:
        firsts = np.searchsorted(advice.curves[0], np.arange(len(advice.mix)))
        return np.maximum.reduceat(of_curves - hurdles, firsts)

    usual = advice.gains_in(world)
    enough = best(usual.of_curves).clip(min=0) + 1e-6
    found = {}
    for name, other in scenarios.items():
        gains = advice.gains_in(world.under(other))
        found[name] = gains.of_changes, best(gains.of_curves) <= enough

    gaps = world.model.gaps
    assert gaps is not None
    if (guessed := gaps.fare_error >= 0.1).any():
        route, mixes = advice.curves
        cost = world.variable_cost[world.planned.cells][route]
        earnings = usual.of_curves + ((mixes - advice.held[route]) * cost).sum(axis=1)
        at_best = usual.of_curves + FARE_ERROR * guessed[route] * np.abs(earnings)
        at_worst = usual.of_changes - FARE_ERROR * guessed * np.abs(usual.earnings)
        found["fare_errors"] = at_worst, best(at_best) <= enough
    return found


def _gains_in(advice: Advice, draw: Draw) -> Gains:
    """The gains in a drawn scenario, with the error in the totals of routes that open or close."""
    world = advice.world.under(scenario_of(advice.world, draw))
    gains = advice.gains_in(world, conduct_of(draw))
    gaps = world.model.gaps
    assert gaps is not None
    opens = advice.changed & ~advice.held.any(axis=1)
    closes = advice.changed & ~advice.mix.any(axis=1)
    error = np.sqrt(gaps.fare_error**2 + gaps.cost_error**2 + opens * NEW_ROUTE_ERROR**2)
    surprise = (opens | closes) * error * draw.contributions * gains.earnings
    return replace(
        gains, total=gains.total + float(surprise.sum()), of_changes=gains.of_changes + surprise
    )


def _with_the_rest(advice: Advice, gains: list[Gains]) -> Floats:
    """(scenarios, routes): each change's own gain, with its part of what those leave unexplained.

    That is rivals' answers, and how the changes bear on each other. It is shared in proportion to
    the expected gains, since rivals' whole flights on single routes cannot be foreseen.
    """
    own = np.array([each.of_changes for each in gains])
    rest = np.array([each.total for each in gains]) - advice.idle_saving.sum() - own.sum(axis=1)
    weight = own.mean(axis=0).clip(min=0) + 1e-9 * advice.changed + 1e-18
    return own + rest[:, None] * weight / weight.sum()


def _variance_shares(advice: Advice, draws: list[Draw], gain: Floats) -> dict[str, float]:
    """Each unknown's part of the gain's variance, by its correlation with the gain.

    An unknown that differs by route or market is summed up by how the plan is exposed to it.
    """
    world, gaps = advice.world, advice.world.model.gaps
    assert gaps is not None
    network, rows = world.network, world.planned.rows
    added_flights = (advice.plan.flights - advice.holding.flights)[rows]
    added_seats = (advice.plan.seats - advice.holding.seats)[rows]
    larger = added_seats - added_flights * network.base_size[rows]
    at_stake = gaps.measured * gaps.marginal_cost * np.array([added_flights, larger])
    # (routes, itineraries): each itinerary's part of a route's passengers.
    flows = network.whole.seats_taken[rows].multiply(world.model.base_flows + 1e-9).tocsr()
    exposure = (at_stake.sum(axis=0) / flows.sum(axis=1)) @ flows

    scores = {
        "demand": [[exposure @ demand_errors(world, d)[network.itineraries.market]] for d in draws],
        "fuel": [[draw.fuel] for draw in draws],
        "route economics": [[(at_stake * true_gaps(world, draw)).sum()] for draw in draws],
        "passengers' response": [list(draw.causes) for draw in draws],
        "rivals": [[draw.answer, draw.matching] for draw in draws],
    }
    terms = np.hstack([np.array(columns) for columns in scores.values()])
    terms = (terms - terms.mean(axis=0)) / np.maximum(terms.std(axis=0), 1e-6)
    slopes = np.linalg.lstsq(terms, gain - gain.mean(), rcond=1e-9)[0]
    owner = np.repeat(np.arange(len(scores)), [len(columns[0]) for columns in scores.values()])
    variances = np.bincount(owner, slopes**2)
    return dict(zip(scores, (variances / max(variances.sum(), 1e-9)).tolist(), strict=True))


def _with_rivals_of(world: World, own: Plan, rivals: Plan) -> Plan:
    plan = rivals.copy()
    plan.fly(world.network, world.planned, own.flown_by(world.planned))
    return replace(plan, count=own.count)
