"""The programme of route values, each a function of the route's flights and seats."""

from functools import partial

import numpy as np
from scipy.sparse import csr_array

from airfreq.arrays import Floats, Ints
from airfreq.case.settings import SolverSettings
from airfreq.solver.columns import Links, Programme, Solver
from airfreq.solver.diagnosis import check_routes
from airfreq.solver.master import solve
from airfreq.solver.problem import RouteValueProblem, Solution
from airfreq.solver.seat_search import frequencies, search_seats


def solve_route_values(
    problem: RouteValueProblem, settings: SolverSettings, solver: Solver = "scip"
) -> Solution:
    """The flights with the most value net of their cost, within the limits."""
    routes = len(problem.options.routes)
    no_links = Links((), csr_array((0, routes)), np.zeros(0))
    check_routes(problem.options, no_links)
    programme = Programme(
        problem.options,
        np.arange(routes),
        no_links,
        no_links,
        partial(search_seats, problem, frequencies(problem)),
        partial(_by_route, problem),
    )
    return solve(programme, problem.flight_cost, settings, solver)


def plan_value(problem: RouteValueProblem, flights: Ints) -> float:
    """The value of a plan (R, Q), net of the cost of its flights."""
    return float(_by_route(problem, flights).sum())


def _by_route(problem: RouteValueProblem, flights: Ints) -> Floats:
    total = flights.sum(axis=1).astype(float)
    seats = (flights * problem.options.seats).sum(axis=1)
    cost = (flights * problem.flight_cost).sum(axis=1)
    return problem.value(np.arange(len(flights)), total, seats) - cost
