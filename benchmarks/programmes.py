"""Time the three frequency programmes on seeded networks, and print Markdown tables.

    python benchmarks/programmes.py [--routes 50 200 1000] [--baseline-seconds 60]

The cost-plus baseline hands Eqs. 13–15 to SCIP as they stand. Route values are what an airline
without connections solves, here with SCIP and with HiGHS. Listed mixes are one step of
a hub's search. Times are the processor's.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from time import process_time

import numpy as np
from pyscipopt import Model, quicksum
from scipy.sparse import csr_array

from airfreq.arrays import Bools, Floats, Ints
from airfreq.case.settings import default_settings
from airfreq.solver.cost_plus import solve_cost_plus
from airfreq.solver.listed import Listed, solve_listed
from airfreq.solver.problem import CostPlusProblem, Limit, Options, RouteValueProblem, Solution
from airfreq.solver.route_values import plan_value, solve_route_values

SETTINGS = default_settings().solver
SEATS = np.array([150.0, 186, 236, 277, 313, 394])
RANGE_MILES = np.array([3000.0, 3600, 5500, 7000, 8000, 9000])
LOAD_FACTOR = 0.8
#: The gap of a choice among listed mixes, as a part of the airline's revenue, as in a hub's search.
STEP_GAP = 5e-5


@dataclass(frozen=True, eq=False)
class Network:
    """Routes from a hub, and a base-year schedule that flies one type on each."""

    on_link: csr_array
    seats: Floats
    allowed: Bools
    hours: Floats
    cost: Floats
    base: Ints

    def options(self, spare: float) -> Options:
        """With fleets of `spare` times the base year's block hours."""
        routes, types = self.seats.shape
        places = np.arange(routes * types)
        use = csr_array((self.hours.ravel(), (places % types, places)))
        fleets = spare * (use @ self.base.ravel())
        return Options(
            airline="XX",
            routes=tuple(f"R{r}" for r in range(routes)),
            aircraft=tuple(f"T{q}" for q in range(types)),
            seats=self.seats,
            allowed=self.allowed,
            min_flights=np.zeros(routes, np.int64),
            max_flights=3 * self.base.sum(axis=1) + 10,
            limits=tuple(Limit("fleet", f"T{q}", hours) for q, hours in enumerate(fleets)),
            use=use,
        )


def network(routes: int, types: int, rng: np.random.Generator) -> Network:
    """A tenth of the routes stop once. Half of those share one link with others, half share two."""
    stopping = routes // 10
    direct = routes - stopping
    onward = direct + np.arange(stopping)
    first = rng.integers(0, direct, stopping)
    shared = (first + rng.integers(1, direct, stopping)) % direct
    second = np.where(np.arange(stopping) % 2, shared, onward)
    link = np.unique(np.concatenate([np.arange(direct), first, second]), return_inverse=True)[1]
    route = np.concatenate([np.arange(direct), onward, onward])
    on_link = csr_array((np.ones(len(link)), (link, route)))

    miles = np.clip(rng.lognormal(7.3, 0.7, on_link.shape[0]), 300, 7500)
    longest = (on_link.toarray() * miles[:, None]).max(axis=0)
    fleet = np.linspace(0, len(SEATS) - 1, types).round().astype(int)
    seats, allowed = np.tile(SEATS[fleet], (routes, 1)), longest[:, None] <= RANGE_MILES[fleet]
    legs, distance = on_link.sum(axis=0)[:, None], (miles @ on_link)[:, None]
    hours = 2 * (0.6 * legs + distance / rng.uniform(480, 560, types))
    alpha = (1500 + 14 * seats) * rng.uniform(0.9, 1.1, types)
    beta = (1 + 0.05 * seats) * rng.uniform(0.9, 1.1, types)

    weekly = np.clip(rng.lognormal(2.6, 0.8, routes) / legs[:, 0], 1, 150).round()
    base = np.zeros((routes, types), np.int64)
    base[np.arange(routes), (rng.random((routes, types)) * allowed).argmax(axis=1)] = weekly
    return Network(on_link, seats, allowed, hours, alpha * legs + beta * distance, base)


def cost_plus_problem(routes: int, types: int, seed: int) -> CostPlusProblem:
    """Flows that the base schedule nearly fills, and fleets with 5% to spare."""
    rng = np.random.default_rng([seed, routes, types])
    net = network(routes, types, rng)
    links = net.on_link.shape[0]
    return CostPlusProblem(
        options=net.options(1.05),
        flow=LOAD_FACTOR * (net.base * net.seats).sum(axis=1) * rng.uniform(0.85, 1.0, routes),
        flight_cost=net.cost,
        cost_per_passenger=40.0,
        margin=rng.uniform(0.15, 0.3, routes),
        discount=0.08,
        route_load_factor=np.full(routes, LOAD_FACTOR),
        links=tuple(f"L{a}" for a in range(links)),
        on_link=net.on_link,
        link_load_factor=np.full(links, LOAD_FACTOR),
    )


def foresight_problem(routes: int, types: int, seed: int) -> RouteValueProblem:
    """Types that are nearly tied at the base schedule, and demand 5–20% higher than there."""
    rng = np.random.default_rng([seed, routes, types])
    net = network(routes, types, rng)
    base_flights, base_seats = net.base.sum(axis=1), (net.base * net.seats).sum(axis=1)
    base_size, base_pull = base_seats / base_flights, base_flights**0.1 * base_seats**0.85
    rivals = base_pull * rng.uniform(0, 4, routes)
    passengers = base_seats * rng.uniform(0.7, 0.93, routes)
    scale = (
        passengers / (base_pull * (base_pull + rivals) ** -0.55) * rng.uniform(1.05, 1.2, routes)
    )
    fare = 60 + 25 * net.hours.mean(axis=1)
    marginal = fare * passengers * (1 - 0.55 * base_pull / (base_pull + rivals))
    cost = (marginal / base_flights)[:, None] * (0.1 + 0.85 * net.seats / base_size[:, None])
    cost *= np.where(net.base > 0, 1.0, rng.uniform(0.995, 1.02, cost.shape))

    def value(route: Ints, flights: Floats, seats: Floats) -> Floats:
        pull = flights**0.1 * seats**0.85
        demand = scale[route] * pull * (pull + rivals[route] + 1e-9) ** -0.55
        size = seats / np.maximum(flights, 1) / base_size[route]
        changed = flights / base_flights[route]
        change = 0.2 * (changed - 1) ** 2 + 0.5 * changed * (size - 1) ** 2
        return fare[route] * np.minimum(demand, 0.95 * seats) - marginal[route] * change

    return RouteValueProblem(net.options(1.02), cost, value)


def nearby_mixes(problem: RouteValueProblem, base: Ints) -> Listed:
    """On each route, up to a third of the `base` flights dropped, and as many of one type added."""
    options = problem.options
    routes, mixes = [], []
    for route, flown in enumerate(base):
        one_flight = np.eye(len(flown), dtype=np.int64)
        steps = range(min(flown.sum() // 3 + 2, flown.sum()) + 1)
        near = [
            flown - dropped * one_flight[flown.argmax()] + added * new_type
            for dropped, added in product(steps, steps)
            for new_type in one_flight[options.allowed[route]]
        ]
        mixes.append(np.unique(near, axis=0))
        routes.append(np.full(len(mixes[-1]), route))
    owner, flights = np.concatenate(routes), np.concatenate(mixes)
    seats = (flights * options.seats[owner]).sum(axis=1)
    cost = (flights * problem.flight_cost[owner]).sum(axis=1)
    return Listed(owner, flights, problem.value(owner, 1.0 * flights.sum(axis=1), seats) - cost)


def listed_step(routes: int, types: int, seed: int) -> tuple[int, float, float]:
    """The choice among mixes near the base schedule: their number, its seconds and its gap."""
    problem = foresight_problem(routes, types, seed)
    base = network(routes, types, np.random.default_rng([seed, routes, types])).base
    listed = nearby_mixes(problem, base)
    revenue = plan_value(replace(problem, flight_cost=0 * problem.flight_cost), base)
    started = process_time()
    solution = solve_listed(problem.options, listed, SETTINGS, STEP_GAP * revenue, -np.inf)
    gap = (solution.bound - solution.objective) / revenue if solution else np.nan
    return len(listed.route), process_time() - started, gap


def as_printed(problem: CostPlusProblem, seconds: float) -> tuple[float, float, float]:
    """Eqs. 13–15 in SCIP, with each fare a variable: seconds, objective and bound."""
    options, started = problem.options, process_time()
    model = Model()
    model.hideOutput()
    model.setParams({"limits/time": seconds, "limits/gap": SETTINGS.gap})
    tops = options.allowed * options.max_flights[:, None]
    flights = [[model.addVar(vtype="I", ub=top) for top in row] for row in tops]

    def total(weights: Floats, route: int) -> object:
        return quicksum(w * flown for w, flown in zip(weights, flights[route], strict=True))

    profit = []
    handling = problem.cost_per_passenger * (problem.link_load_factor @ problem.on_link)
    for r, seats in enumerate(options.seats):
        carried = problem.route_load_factor[r] * seats
        charged = (1 + problem.margin[r]) * (
            problem.flight_cost[r] + problem.cost_per_passenger * carried
        )
        highest, flown = (charged / carried).max(), quicksum(flights[r])
        fare = model.addVar(ub=highest)
        model.addCons(fare * total(carried, r) == total(charged, r))  # Eq. 15
        model.addCons(fare <= highest * flown)  # no flights, no fare
        model.addCons(flown <= options.max_flights[r])
        revenue = (1 - problem.discount) * problem.flow[r] * fare
        profit.append(revenue - total(problem.flight_cost[r] + handling[r] * seats, r))
    for on_link, load in zip(problem.on_link.toarray(), problem.link_load_factor, strict=True):
        held = quicksum(total(load * options.seats[r], r) for r in np.flatnonzero(on_link))
        model.addCons(held >= on_link @ problem.flow)  # Eq. 13b
    for limit, use in zip(options.limits, options.use.toarray(), strict=True):
        hours = quicksum(total(row, r) for r, row in enumerate(use.reshape(tops.shape)))
        model.addCons(hours <= limit.capacity)  # Eq. 13d
    model.setObjective(quicksum(profit), "maximize")
    model.optimize()
    objective = model.getObjVal() if model.getNSols() else np.nan
    return process_time() - started, objective, model.getDualbound()


def timed(solve: Callable[[], Solution]) -> tuple[float, Solution]:
    started = process_time()
    solution = solve()
    return process_time() - started, solution


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(title: str, *names: str) -> None:
    print(f"\n## {title}\n")
    row(*names)
    row(*["---:"] * len(names))


def binding(solution: Solution) -> str:
    return f"{np.count_nonzero(solution.prices > 0)} of {len(solution.prices)}"


def cost_plus_table(arguments: argparse.Namespace) -> None:
    names = ("seconds", "proven gap", "baseline seconds", "baseline gap", "times faster")
    heading("Cost-plus", "routes", "types", "fleets that bind", *names, "baseline plan behind")
    for routes in arguments.routes:
        for types in arguments.types:
            problem = cost_plus_problem(routes, types, arguments.seed)
            seconds, solution = timed(partial(solve_cost_plus, problem, SETTINGS))
            baseline = ["not run"] * 4
            if routes in arguments.baseline_routes and arguments.baseline_seconds > 0:
                taken, objective, bound = as_printed(problem, arguments.baseline_seconds)
                gap = (bound - objective) / max(abs(bound), abs(objective))
                behind = (solution.objective - objective) / abs(solution.objective)
                shown = ["no plan" if np.isnan(part) else f"{part:.3%}" for part in (gap, behind)]
                baseline = [f"{taken:.1f}", shown[0], f"{taken / seconds:.0f}", shown[1]]
            row(
                routes, types, binding(solution), f"{seconds:.2f}", f"{solution.gap:.3%}", *baseline
            )


def foresight_table(arguments: argparse.Namespace) -> None:
    names = ("SCIP seconds", "SCIP proven gap", "HiGHS seconds", "HiGHS proven gap")
    heading("Route values", "routes", "types", "fleets that bind", *names)
    for routes in arguments.routes:
        for types in arguments.types:
            problem = foresight_problem(routes, types, arguments.seed)
            scip = timed(partial(solve_route_values, problem, SETTINGS, "scip"))
            highs = timed(partial(solve_route_values, problem, SETTINGS, "highs"))
            cells = [(f"{seconds:.2f}", f"{found.gap:.3%}") for seconds, found in (scip, highs)]
            row(routes, types, binding(scip[1]), *cells[0], *cells[1])


def listed_table(arguments: argparse.Namespace) -> None:
    heading("Listed mixes", "routes", "types", "mixes", "seconds", "proven gap, of revenue")
    for routes, types in product(arguments.routes, arguments.types):
        mixes, seconds, gap = listed_step(routes, types, arguments.seed)
        row(routes, types, mixes, f"{seconds:.2f}", f"{gap:.4%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--routes", type=int, nargs="+", default=[50, 200, 1000])
    parser.add_argument("--types", type=int, nargs="+", default=[3, 4, 6], choices=range(2, 7))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--baseline-seconds", type=float, default=60, help="0 skips the baseline")
    parser.add_argument("--baseline-routes", type=int, nargs="+", default=[50, 200, 1000])
    arguments = parser.parse_args()
    # The first solve imports the solvers, which no timing should include.
    solve_cost_plus(cost_plus_problem(10, 2, 0), SETTINGS)
    cost_plus_table(arguments)
    foresight_table(arguments)
    listed_table(arguments)


if __name__ == "__main__":
    main()
