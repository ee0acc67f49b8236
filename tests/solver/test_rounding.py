"""Programmes full of ties, in which the last digits would choose the plan if they could."""

from dataclasses import replace

import numpy as np
import pytest

from airfreq.solver import route_values
from airfreq.solver.listed import Listed, solve_listed
from airfreq.solver.problem import RouteValueProblem
from airfreq.solver.rounding import grid_under, on_grid
from airfreq.solver.route_values import solve_route_values
from airfreq.solver.state import EFFORTS
from support.programmes import USUAL, every_mix, options_of, route_profit

SEATS = np.array([180.0, 180, 306, 309, 358])


def tied_problem(seed, routes, limited=True):
    """Routes in equal pairs, two types of one size, and costs in line with seats."""
    rng = np.random.default_rng(seed)
    hours = np.repeat(rng.uniform(2, 9, (routes // 2, 1)), 2, axis=0) * np.ones(len(SEATS))
    fleet = hours.sum(axis=0) * rng.uniform(0.3, 1.5, len(SEATS)) if limited else ()
    options = options_of(np.tile(SEATS, (routes, 1)), 8, hours=hours, fleet=fleet)
    worth = hours[:, 0] * np.repeat(rng.uniform(500, 900, routes // 2), 2)

    def value(route, flights, seats):
        return worth[route] * flights**0.1 * seats**0.6

    return RouteValueProblem(options, hours * (300 + 12 * SEATS), value)


def noisy(values, rng, size):
    return values * (1 + size * rng.uniform(-1, 1, np.shape(values)))


def with_noise(problem, seed):
    """Noise of 1e-9 in values and costs, and in the last bit of block hours."""
    rng = np.random.default_rng(seed)
    use = problem.options.use.copy()
    use.data = noisy(use.data, rng, 4e-16)
    factor = noisy(np.ones(len(problem.flight_cost)), rng, 1e-9)
    return RouteValueProblem(
        replace(problem.options, use=use),
        noisy(problem.flight_cost, rng, 1e-9),
        lambda route, flights, seats: factor[route] * problem.value(route, flights, seats),
    )


def solve_as_listed(problem):
    routes = range(len(problem.options.routes))
    mixes = every_mix(replace(problem.options, max_flights=np.array([4])), 0)
    profit = np.concatenate([route_profit(problem, route, mixes) for route in routes])
    listed = Listed(np.repeat(routes, len(mixes)), np.tile(mixes, (len(routes), 1)), profit)
    return solve_listed(problem.options, listed, USUAL, 40.0 * len(routes), -np.inf)


def solve_as_searched(problem):
    return solve_route_values(problem, USUAL)


@pytest.mark.parametrize("solve", [solve_as_searched, solve_as_listed])
@pytest.mark.parametrize(
    ("seed", "routes", "limited"), [(0, 6, False), (1, 2, True), (2, 8, True), (3, 40, True)]
)
def test_noise_in_the_last_digits_moves_no_flight(solve, seed, routes, limited, monkeypatch):
    monkeypatch.setattr(route_values, "EFFORTS", EFFORTS[:1])  # ties are slow to prove
    problem = tied_problem(seed, routes, limited)
    solution = solve(problem)
    assert solution.flights.any() and solution.prices.any() == limited
    for noise in range(2):
        assert np.array_equal(solve(with_noise(problem, noise)).flights, solution.flights)


@pytest.mark.parametrize("most", [0.01, 1.0, 4.0, 1000.0])
def test_round_figures_lie_clear_of_the_grids_boundaries(most):
    step = grid_under(most)
    assert most / 2 < step <= most
    assert grid_under(most * (1 - 1e-9)) == step
    figures = np.arange(-200, 200) * most / 4
    assert np.array_equal(on_grid(figures * (1 + 1e-9), step), on_grid(figures * (1 - 1e-9), step))
