"""After the stop: what each airline could still gain alone, and what holds its plan back."""

from dataclasses import replace

import numpy as np
import pandas as pd

from airfreq.airlines.strategy import Response, Turn
from airfreq.airlines.world import World
from airfreq.demand.assignment import LARGE
from airfreq.equilibrium.rounds import Memory, Round, moving_airlines, open_slots, remembered
from airfreq.errors import InfeasibleError, SolverError
from airfreq.network.fleet import Airline
from airfreq.solver.problem import Limit

CERTIFICATE = [
    "airline",
    "revenue_per_week",
    "gain_per_week",
    "most_gain_per_week",
    "most_gain_share",
    "within_limits",
    "solver",
    "status",
    "proof",
]
LIMITS = ["airline", "kind", "name", "capacity", "used", "binding", "price", "one_more_per_week"]


def certify(world: World, last: Round, memory: Memory) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Solve every airline once more against the last schedule: its gains, and its limits."""
    gains, limits = [], []
    for airline in moving_airlines(world):
        if not world.settings.loop.interaction and airline.code != world.question.airline:
            continue
        revenue = float(last.accounts.revenue[airline.rows].sum())
        try:
            response = _again(world, airline, last, memory)
        except (InfeasibleError, SolverError):
            unknown = [np.nan, np.nan, np.nan, False, "", "unsolved", "none"]
            gains.append([airline.code, revenue, *unknown])
            continue
        solution = response.solution
        proved = response.proof == "global"
        most = max(solution.bound - response.standing_objective, 0.0) if proved else np.nan
        # An airline that flies nothing is measured against what it might earn.
        share = most / max(revenue, most, 1.0)
        found = [max(response.gain, 0.0), most, share, response.feasible]
        gains.append(
            [airline.code, revenue, *found, solution.solver, solution.status, response.proof]
        )
        limits += _limits(world, airline, last, response)
    numbers = dict.fromkeys(["capacity", "used", "price", "one_more_per_week"], "float")
    kinds = dict.fromkeys(["airline", "kind", "name"], "str") | numbers | {"binding": "bool"}
    return (
        pd.DataFrame(gains, columns=CERTIFICATE),
        pd.DataFrame(limits, columns=LIMITS).astype(kinds),
    )


def _again(
    world: World, airline: Airline, last: Round, memory: Memory, more_slots: str = ""
) -> Response:
    """An airline that holds is asked what advice would gain it."""
    interaction, plan = world.settings.loop.interaction, last.move.plan
    slots = open_slots(world, airline, plan, first=not interaction)
    slots = {airport: most + (airport == more_slots) for airport, most in slots.items()}
    flow = None if interaction else last.accounts.demand[airline.rows]
    aim = "profit" if last.move.aim == "hold" else last.move.aim
    return remembered(world, Turn(airline, plan, slots, flow, checking=True), aim, memory)


def _limits(world: World, airline: Airline, last: Round, response: Response) -> list[list[object]]:
    """Fleet and slot limits, and the bounds of `routes` that the plan has reached."""
    options, mix = response.options, last.move.plan.mix[airline.cells]
    rows: list[list[object]] = []
    used = options.use @ mix.ravel()
    uses = zip(used, options.use.toarray().max(axis=1), response.solution.prices, strict=True)
    for limit, (taken, largest, price) in zip(options.limits, uses, strict=True):
        worth = np.nan
        if airline is world.planned:
            # With room for the largest flight, a difference would be the solver's gap and no gain.
            tight = price > 0 or taken + largest > limit.capacity
            worth = _one_more(world, airline, last, limit, response) if tight else 0.0
        binding = (price > 1e-9 or taken >= limit.capacity) if np.isnan(worth) else worth > 1e-6
        figures = [limit.capacity, taken, binding, price, worth]
        rows.append([airline.code, limit.kind, limit.name, *figures])

    flights, table = mix.sum(axis=1), world.network.table
    for kind, bound in (("min_flights", options.min_flights), ("max_flights", options.max_flights)):
        given = table[kind].to_numpy()[airline.rows] >= (kind == "min_flights")
        for route in np.flatnonzero(given & (flights == bound)):
            figures = [bound[route], flights[route], True, np.nan, np.nan]
            rows.append([airline.code, kind, options.routes[route], *figures])
    return rows


def _one_more(world: World, airline: Airline, last: Round, limit: Limit, now: Response) -> float:
    """What one more aircraft or slot would add to the airline's objective, or NaN if unsolved.

    In a large network two searches differ by more than that, so there it is the limit's price.
    """
    added = (np.array(airline.aircraft) == limit.name) & (limit.kind == "fleet")
    if len(world.network.itineraries) > LARGE and world.network.has_journeys:
        if limit.capacity == 0:  # any price that is high enough would keep it unused
            return np.nan
        price = now.solution.prices[now.options.limits.index(limit)]
        return float(price * (airline.hours_per_aircraft[added].sum() if added.any() else 1))
    terms = world.terms
    count, fewest, most = (
        counts | {airline.code: counts[airline.code] + added}
        for counts in (terms.count, terms.min_count, terms.max_count)
    )
    terms = replace(terms, count=count, min_count=fewest, max_count=most)
    slot = limit.name if limit.kind == "slots" else ""
    try:
        eased = _again(
            replace(world, period=replace(world.period, terms=terms)), airline, last, {}, slot
        )
    except SolverError:
        return np.nan
    return max(eased.solution.objective - now.solution.objective, 0.0)
