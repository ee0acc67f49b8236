"""An airline's best response, where it foresees what its flights and fares will carry.

Where no route bears on another, one solve is the whole problem and its bound is a proof. Otherwise
each route is valued with the others held still, SCIP chooses among nearby mixes within the limits,
and the step is taken only if the true assignment gains. That ends at a local optimum, unless the
airline is small enough to try every plan.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from airfreq.airlines.bounds import Bounds, bounded_problem
from airfreq.airlines.earnings import Curves, route_earnings, yields_of
from airfreq.airlines.enumeration import every_plan
from airfreq.airlines.neighbours import neighbours
from airfreq.airlines.options import airline_options
from airfreq.airlines.step import ownership_saved, solve_among, solve_step
from airfreq.airlines.strategy import Choice, Proof, Response, Turn, proof_of
from airfreq.airlines.world import World
from airfreq.arrays import Floats, Ints
from airfreq.demand.assignment import Assignment, assign_scope
from airfreq.demand.market_curve import Curve
from airfreq.errors import InfeasibleError
from airfreq.network.plan import Plan
from airfreq.solver.columns import within_options
from airfreq.solver.listed import Listed
from airfreq.solver.problem import Options, RouteValueProblem, Solution
from airfreq.solver.route_values import plan_value

#: Of the airline's revenue: the least gain for which it moves, and that at the least effort.
LEAST_GAIN, ROUGH_GAIN = 5e-5, 1e-3
#: After a step that gains this many times as much, it looks for another.
FURTHER = 20
#: Of its revenue: how far two assignments of one plan may differ.
ROUNDING = 1e-6
MOST_STEPS = 8
#: A step that does not gain is tried again so often, each time with a third of its routes.
RETRIES = 3
#: With connections, one step moves a route by at most this part of its flights, and two more.
TRUSTED_CHANGE = 0.34
#: Every plan is tried where that takes no more than so many itineraries in all.
ENUMERATED = 250_000


@dataclass(frozen=True, eq=False)
class Objective:
    """What an airline maximises: its passengers' yields, less these costs. Arrays are by route."""

    flight_cost: Floats  # and type
    bounds: Bounds
    #: The least part of a fare that counts as yield.
    least_yield: float = -np.inf
    change_cost: Curve = field(default=lambda route, flights, seats: 0 * flights)
    #: (choices, routes): its choice of fares, the usual first, and what another must gain.
    fares: Floats | None = None
    fare_hurdle: Floats | None = None


@dataclass(frozen=True, eq=False)
class _Trial:
    """A plan with its true objective."""

    plan: Plan
    assigned: Assignment
    objective: float


def best_response(world: World, turn: Turn, objective: Objective) -> Response:
    """The best plan that the search finds."""
    return _Search(world, turn, objective).response()


@dataclass(frozen=True, eq=False)
class _Search:
    world: World
    turn: Turn
    objective: Objective

    @cached_property
    def options(self) -> Options:
        return airline_options(
            self.world.network, self.world.terms, self.turn.airline, self.turn.slots
        )

    @cached_property
    def separable(self) -> bool:
        given = self.turn.flow is not None
        return given or not self.world.network.competes_with_itself(self.turn.airline)

    def response(self) -> Response:
        airline, bounds = self.turn.airline, self.objective.bounds
        flown = self.turn.plan.flown_by(airline)
        feasible = within_options(replace(self.options, allowed=bounds.allowed), flown)
        feasible &= bool(bounds.admits(flown.sum(axis=1)).all())
        if not self.separable or self.objective.fares is not None:
            return self._searched(feasible)
        problem, _, solution = self._solved(self.turn.plan, bounds)
        standing = plan_value(problem, flown) + float(ownership_saved(self.world, airline, flown))
        best, proof = Choice(solution.flights), proof_of(solution)
        return Response(self.options, solution, proof, best, standing, feasible)

    def _searched(self, feasible: bool) -> Response:
        network, airline = self.world.network, self.turn.airline
        start = best = self._tried(self.turn.plan)
        scope = network.scope(airline)
        paid = start.assigned.carried * start.assigned.offers.fare
        revenue = max(float(paid[airline.owns(network.itineraries.first[scope.rows])].sum()), 1.0)
        tolerance = revenue * (LEAST_GAIN if self.world.settings.solver.effort > 1 else ROUGH_GAIN)
        for number in range(MOST_STEPS):
            least = tolerance if feasible or number else -np.inf
            better, solution = self._step(best, least, tolerance)
            gain, best = (better.objective - best.objective, better) if better else (0.0, best)
            if self.separable or (gain < FURTHER * tolerance and least > 0):
                break

        bound = np.nan
        proof: Proof = "local"
        width = len(scope.rows) * start.assigned.offers.discounts.shape[1]
        plans = (
            None
            if self.separable
            else every_plan(self.options, self.objective.bounds, ENUMERATED // width)
        )
        if plans is not None and len(plans):
            objectives = self._objectives(best.plan, plans)[1]
            if objectives.max() > best.objective + ROUNDING * revenue:
                best = self._tried(self._flying(best.plan, plans[objectives.argmax()]))
            bound, proof = max(float(objectives.max()), best.objective), "global"
        mix = best.plan.flown_by(airline)
        priced = self.objective.fares is not None
        return Response(
            options=self.options,
            solution=replace(solution, flights=mix, objective=best.objective, bound=bound),
            proof=proof,
            best=Choice(mix, slice(None), best.plan.fare) if priced else Choice(mix),
            standing_objective=start.objective,
            feasible=feasible,
            tolerance=tolerance if proof == "local" else ROUNDING * revenue,
        )

    def _step(self, now: _Trial, least: float, gap: float) -> tuple[_Trial | None, Solution]:
        """A plan that gains more than `least`, if the programme leads to one."""
        airline, bounds, cost = self.turn.airline, self.objective.bounds, self.objective.flight_cost
        flown, current = now.plan.flown_by(airline), self._fare_choices(now.plan)
        routes, free = np.arange(len(flown)), np.ones(len(flown), dtype=bool)
        if self.world.network.has_journeys:
            bounds = bounds.near(flown.sum(axis=1), TRUSTED_CHANGE, 2)
        found, enough = None, -np.inf
        if not self.separable:
            curves = self._curves(now.plan, bounds)
            route, mixes = neighbours(flown, bounds)
            size = mixes.sum(axis=1) * 1.0, (mixes * self.options.seats[route]).sum(axis=1)
            profit = np.maximum.reduce(curves(route, *size)) - (mixes * cost[route]).sum(axis=1)
            stands = profit[(mixes == flown[route]).all(axis=1)].sum()
            if self.objective.fares is None:
                enough = stands + float(ownership_saved(self.world, airline, flown)) + least
            found = solve_among(
                self.world, airline, self.options, Listed(route, mixes, profit), gap, enough
            )
        if whole := found is None:
            _, curves, found = self._solved(now.plan, bounds)
        solution, before = found, np.choose(current, curves(routes, *self._size(flown)))
        for _ in range(RETRIES + 1):
            mix = found.flights
            values = np.array(curves(routes, *self._size(mix)))
            chosen = np.where(free, values.argmax(axis=0) * mix.any(axis=1), current)
            gains = np.choose(chosen, values) - before - ((mix - flown) * cost).sum(axis=1)
            saved = ownership_saved(self.world, airline, np.array([mix, flown])) @ [1, -1]
            if gains.sum() + saved <= least:
                break
            trial = self._tried(self._flying(now.plan, mix, chosen))
            if trial.objective - now.objective > least:
                return trial, solution
            changed = np.flatnonzero((mix != flown).any(axis=1) | (chosen != current))
            if whole or len(changed) < 2:
                break
            charge = (solution.prices @ self.options.use).reshape(flown.shape)
            gains -= ((mix - flown) * charge).sum(axis=1)
            free = np.isin(routes, changed[np.argsort(-gains[changed])][: -(-len(changed) // 3)])
            kept = free[route] | (mixes == flown[route]).all(axis=1)
            fewer = Listed(route[kept], mixes[kept], profit[kept])
            if (
                found := solve_among(self.world, airline, self.options, fewer, gap, enough)
            ) is None:
                break
        return None, solution

    def _solved(self, plan: Plan, bounds: Bounds) -> tuple[RouteValueProblem, Curves, Solution]:
        """Solve within `bounds`, or with deeper cuts where the limits leave no plan within them."""
        curves = self._curves(plan, bounds)

        def value(route: Ints, flights: Floats, seats: Floats) -> Floats:
            return np.maximum.reduce(curves(route, flights, seats))

        problem = bounded_problem(self.options, bounds, self.objective.flight_cost, value)
        try:
            solution = solve_step(self.world, self.turn.airline, problem)
        except InfeasibleError:
            deeper = np.where(bounds.closable, bounds.low, self.options.min_flights)
            if (deeper >= bounds.low).all():
                raise
            return self._solved(plan, replace(bounds, low=deeper))
        mix = solution.flights * bounds.admits(solution.flights.sum(axis=1))[:, None]
        return problem, curves, replace(solution, flights=mix)

    def _curves(self, plan: Plan, bounds: Bounds) -> Curves:
        """Each route's value before the cost of its flights, for each choice of fares."""
        goal, airline, network = self.objective, self.turn.airline, self.world.network
        if (flow := self.turn.flow) is None:
            earnings = route_earnings(
                self.world,
                airline,
                plan,
                bounds,
                least_yield=goal.least_yield,
                fares=goal.fares,
            )
        else:
            rows, load_factor = (
                np.arange(len(plan.fare))[airline.rows],
                network.load_factor[airline.rows],
            )
            fare = plan.fare[rows] / network.base.fare[rows] * network.itineraries.fare[rows]
            yields = yields_of(network, rows, fare, goal.least_yield)

            def earnings(route: Ints, flights: Floats, seats: Floats) -> list[Floats]:
                return [yields[route] * np.minimum(flow[route], load_factor[route] * seats)]

        def curves(route: Ints, flights: Floats, seats: Floats) -> list[Floats]:
            usual, *others = earnings(route, flights, seats)
            change = goal.change_cost(route, flights, seats)
            hurdle = 0.0 if goal.fare_hurdle is None else goal.fare_hurdle[route]
            return [usual - change, *(other - change - hurdle for other in others)]

        return curves

    def _size(self, mix: Ints) -> tuple[Floats, Floats]:
        return mix.sum(axis=-1).astype(float), (mix * self.options.seats).sum(axis=-1)

    def _fare_choices(self, plan: Plan) -> Ints:
        own, fares = plan.fare[self.turn.airline.rows], self.objective.fares
        return np.abs((own[None] if fares is None else fares) - own).argmin(axis=0)

    def _flying(self, plan: Plan, mix: Ints, chosen: Ints | None = None) -> Plan:
        plan, airline, fares = plan.copy(), self.turn.airline, self.objective.fares
        plan.fly(self.world.network, airline, mix)
        if fares is not None and chosen is not None:
            plan.fare[:] = self.world.fares.answering(airline, np.choose(chosen, fares))
        return plan

    def _tried(self, plan: Plan) -> _Trial:
        assigned, objectives = self._objectives(plan, plan.flown_by(self.turn.airline)[None])
        return _Trial(plan, assigned, float(objectives[0]))

    def _objectives(self, plan: Plan, mixes: Ints) -> tuple[Assignment, Floats]:
        """The true objective of each of `mixes`, with all else as in `plan`."""
        world, airline, goal, count = self.world, self.turn.airline, self.objective, len(mixes)
        scope = world.network.scope(airline).copies(count)
        own, size = airline.owns(scope.services), [part.ravel() for part in self._size(mixes)]
        flights, seats, fare = (
            part[scope.services] for part in (plan.flights, plan.seats, plan.fare)
        )
        flights[own], seats[own] = size
        if world.network.has_journeys and count == 1:
            assigned = world.assigned(self._flying(plan, mixes[0]))
        else:
            assigned = assign_scope(world.network, world.demand, scope, flights, seats, fare)
        yields = yields_of(world.network, scope.rows, assigned.offers.fare, goal.least_yield)
        earned = assigned.carried * yields * own[scope.sold.first]
        change = goal.change_cost(np.tile(np.arange(mixes.shape[1]), count), *size)
        total = earned.reshape(count, -1).sum(axis=1) - change.reshape(count, -1).sum(axis=1)
        total += ownership_saved(world, airline, mixes) - (mixes * goal.flight_cost).sum(
            axis=(1, 2)
        )
        if goal.fare_hurdle is not None:
            total -= goal.fare_hurdle @ (self._fare_choices(plan) > 0)
        return assigned, total
