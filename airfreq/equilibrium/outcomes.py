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
from airfreq.arrays import Bools, Floats, Ints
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
    #: For each type whose number changes: the plan's gain over the best one with today's number.
    of_fleet: dict[int, Floats]

    @property
    def total(self) -> Floats:
        """The whole gain in each scenario."""
        return self.of_changes.sum(axis=1) + self.advice.idle_saving.sum()


def outcomes_of(world: World, plan: Plan, holding: Plan, alternatives: dict[int, Plan]) -> Outcomes:
    """Fly the plan, holding and the fleet's `alternatives` in every drawn scenario."""
    advice = Advice(world.causal, plan, holding)
    fleets = {kind: Advice(world.causal, plan, other) for kind, other in alternatives.items()}
    draws = list(draws_for(world))
    gains = []
    of_fleet: dict[int, list[float]] = {kind: [] for kind in fleets}
    for draw in draws:
        drawn = advice.world.under(scenario_of(advice.world, draw))
        gains.append(_gains_in(advice, drawn, draw))
        for kind, other in fleets.items():
            of_fleet[kind].append(other.total_in(drawn))
    of_changes = _with_rivals_answers(advice, gains)
    return Outcomes(
        advice=advice,
        of_changes=of_changes,
        of_curves=np.array([each.of_curves for each in gains]),
        variance_shares=_variance_shares(advice, draws, gains),
        of_fleet={kind: np.array(totals) for kind, totals in of_fleet.items()},
    )


def gain_from_demand(outcomes: Outcomes) -> float:
    """The part of the changes' gains that they would not earn in the base year's markets."""
    world = outcomes.advice.world
    back_to_base = 1 / np.maximum(world.asked_growth, 1e-9)
    unchanged = world.under(replace(world.scenario, demand_error=back_to_base))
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
    scenario = world.scenario
    scenarios = {"dearer_fuel": replace(scenario, fuel_factor=scenario.fuel_factor * DEARER_FUEL)}
    if world.period.year > world.question.base_year:
        for end in ("low", "high"):
            scenarios[f"{end}_demand"] = world.at_end_of_interval(end)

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
        error = FARE_ERROR * guessed[advice.curves[0]]
        at_best = usual.of_curves + error * np.abs(usual.curve_earnings)
        at_worst = usual.of_changes - FARE_ERROR * guessed * np.abs(usual.earnings)
        found["fare_errors"] = at_worst, best(at_best) <= enough
    return found


def _gains_in(advice: Advice, world: World, draw: Draw) -> Gains:
    """The gains in a drawn scenario, with the error in the totals of routes that open or close."""
    gains = advice.gains_in(world, conduct_of(draw))
    routes = np.arange(len(advice.mix))
    of_changes = _surprise(advice, draw, routes, advice.mix) * gains.earnings
    of_curves = _surprise(advice, draw, *advice.curves) * gains.curve_earnings
    return replace(
        gains,
        total=gains.total + float(of_changes.sum()),
        of_changes=gains.of_changes + of_changes,
        of_curves=gains.of_curves + of_curves,
    )


def _surprise(advice: Advice, draw: Draw, route: Ints, mixes: Ints) -> Floats:
    """The relative error in the earnings of each of `mixes` that opens or closes its `route`."""
    gaps = advice.world.model.gaps
    assert gaps is not None
    flown = advice.held.sum(axis=1) > 0
    error = np.sqrt(gaps.fare_error**2 + gaps.cost_error**2 + ~flown * NEW_ROUTE_ERROR**2)
    return (mixes.any(axis=1) != flown[route]) * (error * draw.contributions)[route]


def _with_rivals_answers(advice: Advice, gains: list[Gains]) -> Floats:
    """(scenarios, routes): each change's own gain, with its part of what those leave unexplained.

    That is rivals' answers, and how the changes bear on each other. It is shared in proportion to
    the expected gains, since rivals' whole flights on single routes cannot be foreseen.
    """
    own = np.array([each.of_changes for each in gains])
    rest = np.array([each.total for each in gains]) - advice.idle_saving.sum() - own.sum(axis=1)
    weight = own.mean(axis=0).clip(min=0) + 1e-9 * advice.changed + 1e-18
    return own + rest[:, None] * weight / weight.sum()


def _variance_shares(advice: Advice, draws: list[Draw], gains: list[Gains]) -> dict[str, float]:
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
    earnings = np.mean([each.earnings for each in gains], axis=0)
    routes = np.arange(len(earnings))
    # Each route's change in earnings is spread over its itineraries, by their passengers.
    flows = network.whole.seats_taken[rows].multiply(world.model.base_flows + 1e-9).tocsr()
    exposure = (earnings / flows.sum(axis=1)) @ flows

    def of_routes(draw: Draw) -> list[float]:
        of_totals = _surprise(advice, draw, routes, advice.mix) @ earnings
        return [float((at_stake * true_gaps(world, draw)).sum() + of_totals)]

    scores = {
        "demand": [[exposure @ demand_errors(world, d)[network.itineraries.market]] for d in draws],
        "fuel": [[draw.fuel] for draw in draws],
        "route economics": [of_routes(draw) for draw in draws],
        "passengers' response": [list(draw.causes) for draw in draws],
    }
    rivals = network.rivals[world.planned.code]
    if (~world.terms.pinned[rivals] & ~world.planned.owns(rivals)).any():
        scores["rivals"] = [[draw.answer, draw.matching] for draw in draws]
    gain = np.array([each.total for each in gains])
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
