"""Small seeded programmes, and their answers by brute force from the printed equations."""

import itertools

import numpy as np
import pytest
from scipy.sparse import csr_array

from airfreq.case.settings import SolverSettings
from airfreq.errors import InfeasibleError
from airfreq.solver.listed import Listed
from airfreq.solver.problem import CostPlusProblem, Limit, Options, RouteValueProblem

EXACT = SolverSettings(gap=0, effort=5, time_limit_seconds=60)
USUAL = SolverSettings(gap=0.001, effort=2, time_limit_seconds=60)

# The links of each route: lone routes, a one-stop route over two others, a loop, a busy link.
LAYOUTS = (
    [[0], [1], [2]],
    [[0], [1], [0, 1]],
    [[0], [0, 1], [2]],
    [[0, 1], [1, 2], [2, 0]],
    [[0], [0, 1], [0, 2]],
    [[0, 1], [0, 1], [1]],
    [[0], [0, 1], [1, 2], [2]],
)
MIXES = np.array([[1, 0], [0, 1], [2, 0], [1, 1], [0, 3]])


def options_of(seats, most, *, fewest=0, allowed=True, hours=None, fleet=(), slots=None):
    """Options for airline XX. `fleet` holds each type's hours; `slots` limits routes 0 and 1."""
    seats = np.array(seats, float)
    routes, types = seats.shape
    limits = [Limit("fleet", f"T{q}", float(capacity)) for q, capacity in enumerate(fleet)]
    use = [(hours * (np.arange(types) == q)).ravel() for q in range(len(fleet))]
    if slots is not None:
        limits.append(Limit("slots", "HUB", float(slots)))
        use.append(np.repeat(np.arange(routes) < 2, types))
    return Options(
        "XX",
        tuple(f"R{r}" for r in range(routes)),
        tuple(f"T{q}" for q in range(types)),
        seats,
        np.broadcast_to(allowed, seats.shape),
        np.broadcast_to(fewest, routes),
        np.broadcast_to(most, routes),
        tuple(limits),
        csr_array(np.array(use, float).reshape(len(limits), seats.size)),
    )


def cost_plus_of(options, flow, flight_cost, layout=None, *, margin=0.1, load=0.8, handling=20.0):
    routes = len(options.routes)
    layout = layout or [[r] for r in range(routes)]
    links = max(map(max, layout)) + 1
    on_link = np.array([[link in own for own in layout] for link in range(links)], float)
    load = np.broadcast_to(load, links + routes)
    return CostPlusProblem(
        options,
        np.array(flow, float),
        np.array(flight_cost, float),
        handling,
        np.broadcast_to(margin, routes),
        0.05,
        load[links:],
        tuple(f"L{a}" for a in range(links)),
        csr_array(on_link),
        load[:links],
    )


def random_options(rng, routes, types, most, limited):
    sizes = rng.choice([100, 120, 150, 150, 180.5, 220, 300, 410], types, replace=False)
    hours = rng.uniform(2, 9, (routes, 1)) * rng.uniform(0.9, 1.1, types)
    fleet = hours.sum(axis=0) * most * rng.uniform(0.03, 0.9, types) / types
    return options_of(
        np.tile(sizes, (routes, 1)),
        rng.integers(most - 1, most + 1, routes),
        fewest=rng.choice([0, 0, 0, 1, 2], routes),
        allowed=rng.random((routes, types)) < 0.88,
        hours=hours,
        fleet=fleet if limited else (),
        slots=rng.integers(most // 2, 2 * most) if limited and rng.random() < 0.4 else None,
    )


def random_cost_plus(seed, layout=None, types=None, most=None, limited=None):
    rng = np.random.default_rng(seed)
    layout = layout or LAYOUTS[seed % len(LAYOUTS)]
    routes, types = len(layout), types or int(rng.integers(1, 4))
    most = most or {1: 12, 2: 8, 3: 5}[types] - 2 * (routes > 3)
    limited = rng.random() < 0.75 if limited is None else limited
    options = random_options(rng, routes, types, most, limited)
    legs = np.array([len(own) for own in layout])[:, None]
    cost = legs * options.seats * rng.uniform(40, 110, types) * rng.uniform(0.8, 1.2, (routes, 1))
    return cost_plus_of(
        options,
        rng.uniform(5, 60, routes) * most * (rng.random(routes) < 0.9),
        cost,
        layout,
        margin=rng.choice([-0.2, 0.1, 0.3, 6.0], routes),
        load=rng.uniform(0.6, 0.9, max(map(max, layout)) + 1 + routes),
    )


def random_foresight(seed, routes=3, types=None, most=None, limited=None):
    rng = np.random.default_rng(seed)
    types = types or int(rng.integers(1, 4))
    most = most or {1: 14, 2: 8, 3: 5}[types]
    limited = rng.random() < 0.75 if limited is None else limited
    options = random_options(rng, routes, types, most, limited)
    scale, rivals = rng.uniform(8, 30, routes) * most**0.55, rng.uniform(5, 100, routes) * most
    bumps = rng.normal(0, 1500, (routes, most + 1))

    def value(route, flights, seats):
        pull = flights**0.1 * seats**0.85
        demand = scale[route] * pull * (pull + rivals[route]) ** -0.55
        return 150 * np.minimum(demand, 0.95 * seats) + bumps[route, flights.astype(int)]

    cost = (1500 + 45 * options.seats) * rng.uniform(0.93, 1.07, (routes, types))
    return RouteValueProblem(options, cost, value)


def random_listed(seed, routes=4, limited=True):
    """Options, and five mixes a route with any profits. All but the first count as changes."""
    rng = np.random.default_rng(seed)
    hours = rng.uniform(1, 5, (routes, 2))
    fleet = rng.uniform(0.25, 3.5, 2) * routes if limited else ()
    options = options_of(np.ones((routes, 2)), 3, hours=hours, fleet=fleet)
    route = np.repeat(range(routes), len(MIXES))
    changed = np.tile(np.arange(len(MIXES)) > 0, routes)
    profit = rng.uniform(0, 100, len(route))
    return options, Listed(route, np.tile(MIXES, (routes, 1)), profit, changed)


def every_mix(options, route):
    """(M, Q): every legal mix of a route."""
    most = options.max_flights[route]
    ranges = [range(most + 1 if allowed else 1) for allowed in options.allowed[route]]
    mixes = np.array(list(itertools.product(*ranges)))
    return mixes[(mixes.sum(axis=1) >= options.min_flights[route]) & (mixes.sum(axis=1) <= most)]


def route_profit(problem, route, mixes):
    """Eqs. 13a, 14 and 15 as printed, or the calibrated objective, for the mixes of one route."""
    seats, direct = mixes @ problem.options.seats[route], mixes @ problem.flight_cost[route]
    if isinstance(problem, RouteValueProblem):
        return problem.value(np.full(len(mixes), route), mixes.sum(axis=1) * 1.0, seats) - direct
    carried = problem.route_load_factor[route] * seats
    total_cost = direct + problem.cost_per_passenger * carried
    fare = (1 + problem.margin[route]) * total_cost / np.where(seats > 0, carried, 1)
    loads = problem.link_load_factor[problem.on_link.toarray()[:, route] > 0]
    indirect = problem.cost_per_passenger * loads.sum() * seats
    return (1 - problem.discount) * fare * problem.flow[route] - direct - indirect


def brute_force(problem):
    """The best objective over every plan, or None where no plan is feasible."""
    options = problem.options
    use = options.use.toarray().reshape(len(options.limits), *options.seats.shape)
    room = np.array([limit.capacity for limit in options.limits])
    if isinstance(problem, CostPlusProblem):
        on_link = problem.on_link.toarray()
        carried = (problem.link_load_factor[:, None] * on_link)[:, :, None] * options.seats
        use, room = np.concatenate([use, -carried]), np.append(room, -on_link @ problem.flow)
    profit, used = np.zeros(1), np.zeros((1, len(room)))
    for route in range(len(options.routes)):
        mixes = every_mix(options, route)
        profit = np.add.outer(profit, route_profit(problem, route, mixes)).ravel()
        used = (used[:, None] + mixes @ use[:, route].T).reshape(len(profit), len(room))
    feasible = (used <= room + 1e-9).all(axis=1)
    return profit[feasible].max() if feasible.any() else None


def assert_solves(problem, solve):
    """The solver finds what brute force finds, or refuses where that finds nothing."""
    best = brute_force(problem)
    if best is None:
        with pytest.raises(InfeasibleError, match="XX"):
            solve(problem, EXACT)
        return
    solution = solve(problem, EXACT)
    earned = sum(route_profit(problem, r, mix[None])[0] for r, mix in enumerate(solution.flights))
    assert solution.status == "optimal"
    assert [earned, solution.objective, solution.bound] == pytest.approx([best] * 3, abs=1e-4)
