import itertools
from dataclasses import replace

import numpy as np
import pytest

from airfreq.errors import InfeasibleError, SolverError
from airfreq.solver import (
    branching,
    cost_plus,
    cost_plus_search,
    mixes,
    route_values,
    seat_search,
    state,
)
from airfreq.solver.columns import Incumbent
from airfreq.solver.cost_plus import carries_flows, cost_plus_programme, solve_cost_plus
from airfreq.solver.mixes import SearchLimits
from airfreq.solver.problem import RouteValueProblem
from airfreq.solver.route_values import solve_route_values
from support.programmes import (
    EXACT,
    LAYOUTS,
    USUAL,
    brute_force,
    every_mix,
    options_of,
    random_cost_plus,
    random_foresight,
    route_profit,
)

BOTH = [(random_cost_plus, solve_cost_plus), (random_foresight, solve_route_values)]


@pytest.fixture
def starved(monkeypatch):
    """Searches that see almost nothing, as those of a large problem do."""
    for module in (mixes, cost_plus_search, seat_search):
        monkeypatch.setattr(module, "WIDTHS", (1, 2))
    for module in (cost_plus, route_values):
        monkeypatch.setattr(module, "EFFORTS", (state.Effort(0, 0, 1, 1),))
    monkeypatch.setattr(branching, "MOST_WORK", 0)


@pytest.mark.parametrize(("make", "solve"), BOTH)
def test_a_starved_search_keeps_a_valid_bound_and_an_honest_status(make, solve, starved):
    statuses = set()
    for seed in range(200, 235):
        problem = make(seed, types=3, limited=True)
        best = brute_force(problem)
        if best is None:
            with pytest.raises(InfeasibleError):
                solve(problem, EXACT)
            continue
        solution = solve(problem, EXACT)
        statuses.add(solution.status)
        assert solution.objective - 1e-4 <= best <= solution.bound + 1e-4
        assert (solution.status == "optimal") == (solution.gap == 0)
    assert statuses == {"optimal", "node_limit"}


@pytest.mark.parametrize("work", [0, 1e6])
@pytest.mark.parametrize("seed", range(10))
def test_a_listing_bounds_every_column_that_it_leaves_out(seed, work, monkeypatch):
    if not work:
        monkeypatch.setattr(cost_plus_search, "WIDTHS", (1, 3))
    problem = random_cost_plus(seed, LAYOUTS[1 + 3 * (seed % 2)], types=3, most=6, limited=False)
    options = replace(problem.options, allowed=np.ones((3, 3), bool))
    problem = replace(problem, options=options, flow=problem.flow / 2 + 1, margin=np.full(3, 0.2))
    charge = np.random.default_rng(seed).uniform(0, 3000, (3, 3))
    search_limits = SearchLimits(4000.0, np.array([15]), work, work, lambda: 1.0)
    listing = cost_plus_programme(problem).search(charge, search_limits)

    own = [every_mix(options, route) for route in range(3)]
    priced = sum(np.ix_(*(route_profit(problem, r, own[r]) - own[r] @ charge[r] for r in range(3))))
    seats = np.ix_(*(own[r] @ options.seats[r] for r in range(3)))
    needs = (problem.on_link @ problem.flow) / problem.link_load_factor
    on_link = problem.on_link.toarray()
    for flown, need in zip(on_link, needs, strict=True):
        priced[sum(on * held for on, held in zip(flown, seats, strict=True)) < need] = -np.inf
    assert priced.max() <= listing.upper_bound[0] + 1e-6
    if work:
        assert listing.mixes.priced[listing.column == 0].sum() == pytest.approx(priced.max())

    # Columns with a flight to spare are left out by design: the same column without it is better.
    for route in range(3):
        largest = options.seats[route].max()
        most = max(needs[on_link[:, route] > 0].max() + largest, 2 * largest)
        priced = np.where(seats[route] > most, -np.inf, priced)
    plans = np.zeros((len(listing.subproblem), 3, 3), int)
    plans[listing.column, listing.mixes.route] = listing.mixes.flights
    for plan in plans:
        priced[tuple((own[r] == plan[r]).all(axis=1).argmax() for r in range(3))] = -np.inf
    assert priced.max() <= listing.unlisted[0] + 1e-6


@pytest.mark.parametrize(("make", "solve"), BOTH)
def test_the_usual_gap_is_kept_against_brute_force(make, solve):
    for seed in range(300, 315):
        problem = make(seed)
        if (best := brute_force(problem)) is not None:
            solution = solve(problem, USUAL)
            assert solution.objective - 1e-4 <= best <= solution.bound + 1e-4
            assert solution.gap <= USUAL.gap


def test_the_same_problem_gives_the_same_plan():
    problem = random_foresight(5, routes=25, types=3, most=12, limited=True)
    first, second = solve_route_values(problem, USUAL), solve_route_values(problem, USUAL)
    assert np.array_equal(first.flights, second.flights)
    assert (first.bound, first.prices.tolist()) == (second.bound, second.prices.tolist())


def test_time_that_runs_out_at_any_point_gives_a_plan_with_its_gap_or_a_clear_failure(monkeypatch):
    problems = (random_cost_plus(seed, types=3, limited=True) for seed in itertools.count())
    problem = next(
        p for p in problems if brute_force(p) is not None and solve_cost_plus(p, EXACT).prices.any()
    )
    best, endings = brute_force(problem), []
    for readings in range(1, 200, 2):
        clock = itertools.chain(itertools.repeat(0.0, readings), itertools.repeat(1e6))
        monkeypatch.setattr(state, "monotonic", clock.__next__)
        try:
            solution = solve_cost_plus(problem, EXACT)
        except SolverError as error:
            assert "XX" in str(error) and "solver.time_limit_seconds" in str(error)
            endings.append("no plan")
            continue
        endings.append(solution.status)
        assert carries_flows(problem, solution.flights)
        assert solution.objective - 1e-4 <= best <= solution.bound + 1e-4
        assert (solution.gap > 0) == (solution.status == "time_limit")
        if solution.status == "optimal":
            break
    assert set(endings) == {"no plan", "time_limit", "optimal"}


def test_a_plan_that_beats_the_bound_is_unproven():
    # The value is not concave. The first bound misses its spike, to which the fleet then leads.
    options = options_of([[100, 200]], 10, fewest=10, hours=[[1, 1]], fleet=[500, 2])
    problem = RouteValueProblem(options, np.ones((1, 2)), lambda r, n, s: 5000.0 * (s == 1200) + s)
    solution = solve_route_values(problem, EXACT)
    assert (solution.status, solution.bound, solution.gap) == ("unproven", np.inf, np.inf)
    assert (solution.flights.tolist(), solution.objective) == ([[8, 2]], 5000 + 1200 - 10)


@pytest.mark.parametrize(
    ("bound", "status"), [(-np.inf, "unproven"), (999.9, "unproven"), (1000 - 1e-7, "optimal")]
)
def test_only_rounding_may_put_an_optimal_plans_bound_below_it(bound, status):
    programme = cost_plus_programme(random_cost_plus(0, limited=False))
    flights = np.zeros(programme.options.seats.shape, np.int64)
    target = state.Target(EXACT, state.EFFORTS, strict_passes=5)
    search = state.SearchState(programme, target, Incumbent(flights, 1000.0, None), bound)
    assert search.solution("scip", np.zeros(0)).status == status
