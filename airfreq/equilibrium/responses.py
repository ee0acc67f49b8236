"""One airline's best response to the schedule that stands."""

from dataclasses import dataclass, replace

import numpy as np

from airfreq.airlines.calibration import Behaviour, airline_curve
from airfreq.airlines.options import airline_links, airline_options, cost_plus_problem
from airfreq.arrays import Bools, Floats, Ints
from airfreq.case.settings import SolverSettings
from airfreq.demand.market_curve import Curve
from airfreq.equilibrium.study import Study
from airfreq.errors import InfeasibleError
from airfreq.network.fleet import Airline
from airfreq.network.plan import Schedule
from airfreq.notes import listed
from airfreq.solver.columns import within_options
from airfreq.solver.cost_plus import (
    carries_flows,
    cost_plus_fares,
    cost_plus_profit,
    solve_cost_plus,
)
from airfreq.solver.problem import CostPlusProblem, Options, RouteValueProblem, Solution
from airfreq.solver.route_values import plan_value, solve_route_values


@dataclass(frozen=True, eq=False)
class Response:
    """An airline's best plan, beside the one that it flies."""

    options: Options
    solution: Solution
    fare: Floats
    #: The objective of the plan that it flies, and whether that plan keeps to its limits.
    standing: float
    feasible: bool
    standing_fare: Floats
    #: Where that plan had to be mended to hold its flows, the mended one, which then stands for it.
    mended: Ints | None = None

    @property
    def gain(self) -> float:
        """What the best plan earns over the standing one."""
        return self.solution.objective - self.standing


def respond(
    study: Study,
    airline: Airline,
    schedule: Schedule,
    slots: dict[str, float],
    flow: Floats | None,
    *,
    mend: bool = False,
) -> Response:
    """Solve an airline's programme, for a fixed `flow` by route or for what `schedule` brings."""
    options = airline_options(study.network, study.terms, airline, slots)
    if study.behaviour is not None:
        return _with_foresight(study, study.behaviour, airline, schedule, options, flow)
    if flow is None:
        flow = standing_flow(study, airline, schedule)
    links = airline_links(study.network, airline)
    problem = cost_plus_problem(study.network, study.terms, options, links, flow)
    try:
        solution = solve_cost_plus(problem, study.settings.solver)
    except InfeasibleError as error:
        if shared := [name for name in study.slots.shared if f"airport {name}" in str(error)]:
            note = f"That is its share, by base-year use, of the slots at {listed(shared)}."
            raise InfeasibleError(f"{error}\n{note}") from None
        raise
    standing, mended = _flown(schedule, airline), None
    if mend and not carries_flows(problem, standing):
        standing = mended = _mended(problem, standing, solution.flights, study.settings.solver)
    return Response(
        options=options,
        solution=solution,
        fare=cost_plus_fares(problem, solution.flights),
        standing=float(cost_plus_profit(problem, standing).sum()),
        feasible=carries_flows(problem, standing),
        standing_fare=cost_plus_fares(problem, standing),
        mended=mended,
    )


def _mended(problem: CostPlusProblem, flown: Ints, best: Ints, solver: SolverSettings) -> Ints:
    """A plan near the one flown that holds the flows: only routes that lack seats change."""
    options = problem.options
    room = problem.link_load_factor * (problem.on_link @ (flown * options.seats).sum(axis=1))
    short = (problem.on_link @ problem.flow > room) @ problem.on_link > 0
    patched = np.where(short[:, None], best, flown)
    if carries_flows(problem, patched):
        return patched
    try:
        held = replace(problem, options=_holding(options, ~short, flown))
        return solve_cost_plus(held, solver).flights
    except InfeasibleError:
        return best


def standing_flow(study: Study, airline: Airline, schedule: Schedule) -> Floats:
    """Eq. 7 on an airline's routes."""
    rows = study.network.rivals[airline.code]
    share, size = study.demand.of(schedule.offers(study.network, rows), rows)
    return (share * size)[airline.owns(rows)]


def _with_foresight(
    study: Study,
    behaviour: Behaviour,
    airline: Airline,
    schedule: Schedule,
    options: Options,
    flow: Floats | None,
) -> Response:
    """The calibrated programme.

    Each route is valued with the airline's other routes in its market held still. So where it
    has several in one market they take turns, each while the others keep their flights.
    """
    network, rows = study.network, airline.rows
    searched = np.clip(study.searched_flights[rows], options.min_flights, options.max_flights)
    bounded = replace(options, max_flights=searched)
    cost = network.types.flight_cost[airline.cells] * study.terms.cost_factor[rows, None]
    cost = cost + behaviour.implied_cost[airline.cells]

    def problem_at(current: Schedule) -> RouteValueProblem:
        earnings = _earnings(study, airline, current, flow)

        def value(route: Ints, flights: Floats, seats: Floats) -> Floats:
            change = behaviour.change_cost(route + rows.start, flights, seats)
            return earnings(route, flights, seats) - change

        return RouteValueProblem(bounded, cost, value)

    market = network.base.market[rows]
    turn = np.arange(len(market)) - np.searchsorted(market, market)
    several = np.bincount(market)[market] > 1
    problem = problem_at(schedule)
    standing = plan_value(problem, _flown(schedule, airline))
    current, gained, proven = schedule.copy() if several.any() else schedule, 0.0, 0.0
    for number in range(turn.max() + 1):
        flown = _flown(current, airline)
        if number:  # The last turn has changed what this one's routes compete with.
            problem = problem_at(current)
        waiting = several & (turn != number)
        try:
            held = replace(problem, options=_holding(bounded, waiting, flown))
            solution = solve_route_values(held, study.settings.solver)
        except InfeasibleError:
            if not waiting.any():
                raise
            solution = solve_route_values(problem, study.settings.solver)
        if several.any():
            gained += solution.objective - plan_value(problem, flown)
            proven = max(proven, solution.bound - solution.objective)
            current.fly(airline, solution.flights, options.seats, schedule.fare[rows])
            best = standing + gained
            solution = replace(solution, objective=best, bound=best + proven)
    fare = network.base.fare[rows]
    feasible = within_options(options, _flown(schedule, airline))
    return Response(options, solution, fare, standing, feasible, fare)


def _earnings(study: Study, airline: Airline, schedule: Schedule, flow: Floats | None) -> Curve:
    network = study.network
    if flow is None:
        offers = schedule.offers(network, network.rivals[airline.code])
        return airline_curve(network, airline, study.demand, offers, network.fullest)
    yields, load_factor = network.yields[airline.rows], network.load_factor[airline.rows]
    return lambda route, _, seats: (
        yields[route] * np.minimum(flow[route], load_factor[route] * seats)
    )


def _flown(schedule: Schedule, airline: Airline) -> Ints:
    return np.rint(schedule.mix[airline.cells]).astype(np.int64)


def _holding(options: Options, routes: Bools, flights: Ints) -> Options:
    held = np.clip(flights.sum(axis=1), options.min_flights, options.max_flights)
    return replace(
        options,
        min_flights=np.where(routes, held, options.min_flights),
        max_flights=np.where(routes, held, options.max_flights),
    )
