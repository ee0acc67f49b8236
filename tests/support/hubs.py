"""Small hub networks with true journeys, and brute force over an airline's plans."""

import itertools

import numpy as np

import airfreq
from airfreq.airlines.accounts import accounts_of
from airfreq.airlines.fitting import prepare
from airfreq.airlines.for_profit import closure_doubt
from airfreq.case.question import ask
from airfreq.network.plan import plan_of
from support.small_cases import QUICK, aircraft, flown, write_case

SPOKES = ["SAV", "MCO", "LAX"]


def journey(origin, destination, weekly, fare, year=2019, **more):
    row = {"year": year, "origin": origin, "destination": destination}
    return row | {"passengers": 52 * weekly, "fare": fare} | more


def hub(year=2019, scale=1.0):
    """AA feeds ATL-LAX from two spokes. BB flies ATL-LAX and MCO-LAX nonstop."""
    traffic = [
        flown("AA", "ATL-SAV", 14 * scale, 100, 0.8, year),
        flown("AA", "ATL-MCO", 14 * scale, 150, 0.8, year),
        flown("AA", "ATL-LAX", 21 * scale, 200, 0.8, year),
        flown("BB", "ATL-LAX", 7 * scale, 150, 0.8, year),
        flown("BB", "MCO-LAX", 7 * scale, 150, 0.8, year),
    ]
    weekly = [("ATL", "SAV", 150, 120), ("ATL", "MCO", 1150, 150), ("ATL", "LAX", 2900, 330)]
    weekly += [("SAV", "LAX", 700, 380), ("MCO", "LAX", 1050, 320), ("SAV", "MCO", 200, 220)]
    return traffic, [journey(a, b, n * scale, fare, year) for a, b, n, fare in weekly]


def random_hub(seed):
    """AA has three spokes, a one-stop route beside a nonstop, and a tight fleet of one type."""
    rng = np.random.default_rng(seed)
    routes = [("AA", f"ATL-{spoke}") for spoke in SPOKES] + [("AA", "ATL-DFW-LAX")]
    routes += [("BB", "ATL-LAX"), ("BB", "MCO-LAX")]
    traffic = [
        flown(
            code,
            route,
            rng.integers(2, 5),
            150,
            rng.uniform(0.55, 0.95),
            block_hours=rng.uniform(1, 4),
        )
        for code, route in routes
    ]
    pairs = itertools.combinations(["ATL", *SPOKES], 2)
    demand = [journey(*pair, rng.uniform(60, 330), rng.uniform(150, 450)) for pair in pairs]
    hours = sum(2 * row["flights"] / 52 * row["block_hours"] for row in traffic[:4])
    fleet = [aircraft("AA", "X", 150, rng.uniform(0.7, 1.1) * hours / 70)]
    return traffic, {"demand": demand, "fleet": fleet}


def world_of(folder, traffic, overrides=None, year=2019, **tables):
    case = airfreq.load_case(write_case(folder, traffic, **tables), QUICK | (overrides or {}))
    return prepare(ask(case, "AA", 2019, year))


def with_flights(world, plan, flights):
    """`plan` with other flights of the planned airline's first type."""
    mix = plan.mix.copy()
    mix[world.planned.rows, 0] = flights
    return plan_of(world.network, mix, plan.fare, plan.count)


def plans_within_fleet(world, plan, choices):
    """Every plan with one of its `choices` of flights on each route of a fleet of one type."""
    airline = world.planned
    hours = 2 * world.network.types.block_hours[airline.rows, 0]
    room = np.nan_to_num(world.terms.count["AA"][0] * airline.hours_per_aircraft[0], nan=np.inf)
    for flights in itertools.product(*choices):
        if hours @ flights <= room:
            yield with_flights(world, plan, flights)


def contribution(world, plan):
    """As the planned airline expects it: by what flights cause, and doubting each closure."""
    world, rows = world.causal, world.planned.rows
    closed = plan.flights[rows] == 0
    return accounts_of(world, plan).contribution[rows].sum() - closure_doubt(world) @ closed
