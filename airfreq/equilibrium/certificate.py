"""After the stop: what each airline could still gain alone, and what holds its plan back."""

from dataclasses import replace

import numpy as np
import pandas as pd

from airfreq.equilibrium.responses import Response, respond
from airfreq.equilibrium.rounds import Round, moving_airlines, open_slots
from airfreq.equilibrium.study import Study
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
]
LIMITS = ["airline", "kind", "name", "capacity", "used", "binding", "price", "one_more_per_week"]


def certify(study: Study, last: Round) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Solve every airline once more against the last schedule: its gains, and its limits."""
    gains, limits = [], []
    for airline in moving_airlines(study):
        if not study.settings.loop.interaction and airline.code != study.question.airline:
            continue
        revenue = float(last.outcome.revenue[airline.rows].sum())
        try:
            response = _again(study, airline, last)
        except (InfeasibleError, SolverError):
            gains.append([airline.code, revenue, np.nan, np.nan, np.nan, False, "", "unsolved"])
            continue
        solution = response.solution
        most = max(solution.bound - response.standing, 0.0)
        # An airline that flies nothing is measured against what it might earn.
        share = most / max(revenue, most, 1.0)
        found = [max(response.gain, 0.0), most, share, response.feasible]
        gains.append([airline.code, revenue, *found, solution.solver, solution.status])
        limits += _limits(study, airline, last, response)
    numbers = dict.fromkeys(["capacity", "used", "price", "one_more_per_week"], "float")
    kinds = dict.fromkeys(["airline", "kind", "name"], "str") | numbers | {"binding": "bool"}
    return (
        pd.DataFrame(gains, columns=CERTIFICATE),
        pd.DataFrame(limits, columns=LIMITS).astype(kinds),
    )


def _again(study: Study, airline: Airline, last: Round, more_slots: str = "") -> Response:
    interaction, schedule = study.settings.loop.interaction, last.move.schedule
    slots = open_slots(study, airline, schedule, first=not interaction)
    slots = {airport: most + (airport == more_slots) for airport, most in slots.items()}
    flow = None if interaction else last.outcome.demand[airline.rows]
    return respond(study, airline, schedule, slots, flow)


def _limits(study: Study, airline: Airline, last: Round, response: Response) -> list[list[object]]:
    """Fleet and slot limits, and the bounds of `routes` that the plan has reached."""
    options, mix = response.options, last.move.schedule.mix[airline.cells]
    rows: list[list[object]] = []
    used = options.use @ mix.ravel()
    uses = zip(used, options.use.toarray().max(axis=1), response.solution.prices, strict=True)
    for limit, (taken, largest, price) in zip(options.limits, uses, strict=True):
        worth = np.nan
        if airline.code == study.question.airline:
            # With room for the largest flight, a difference would be the solver's gap and no gain.
            tight = price > 0 or taken + largest > limit.capacity
            worth = _one_more(study, airline, last, limit, response) if tight else 0.0
        binding = (price > 1e-9 or taken >= limit.capacity) if np.isnan(worth) else worth > 1e-6
        figures = [limit.capacity, taken, binding, price, worth]
        rows.append([airline.code, limit.kind, limit.name, *figures])

    flights, table = mix.sum(axis=1), study.network.table
    for kind, bound in (("min_flights", options.min_flights), ("max_flights", options.max_flights)):
        given = table[kind].to_numpy()[airline.rows] >= (kind == "min_flights")
        for route in np.flatnonzero(given & (flights == bound)):
            figures = [bound[route], flights[route], True, np.nan, np.nan]
            rows.append([airline.code, kind, options.routes[route], *figures])
    return rows


def _one_more(study: Study, airline: Airline, last: Round, limit: Limit, now: Response) -> float:
    """What one more aircraft or slot would add to the airline's objective, or NaN if unsolved."""
    count = study.terms.count
    added = (np.array(airline.aircraft) == limit.name) & (limit.kind == "fleet")
    terms = replace(study.terms, count=count | {airline.code: count[airline.code] + added})
    slot = limit.name if limit.kind == "slots" else ""
    try:
        eased = _again(replace(study, terms=terms), airline, last, slot)
    except SolverError:
        return np.nan
    return max(eased.solution.objective - now.solution.objective, 0.0)
