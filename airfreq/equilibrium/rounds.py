"""One round: airlines programme their flights, then passengers choose."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from airfreq.arrays import Floats
from airfreq.equilibrium.outcome import Outcome, outcome_of, outcome_without_interaction
from airfreq.equilibrium.responses import Response, respond
from airfreq.equilibrium.study import Study
from airfreq.network.fleet import Airline
from airfreq.network.plan import Schedule, starting_schedule

#: A gain under this share of an airline's revenue is rounding, and no reason to move.
TIE = 1e-9

#: Each airline's last response, with the inputs that it answered.
Memory = dict[str, tuple[bytes, Response]]


@dataclass(frozen=True)
class Solve:
    """How one airline's programme ended in one round."""

    airline: str
    solver: str
    status: str
    objective: float
    bound: float
    gap: float
    moved: bool


@dataclass(frozen=True, eq=False)
class Move:
    """The schedule that the airlines chose in a round."""

    number: int
    schedule: Schedule
    solves: tuple[Solve, ...] = ()
    #: The loop was slow to settle, so airlines took turns and ignored small gains.
    damped: bool = False


@dataclass(frozen=True, eq=False)
class Round:
    """A schedule, with the shares, market sizes and profits that belong to it."""

    move: Move
    outcome: Outcome


def opening_move(study: Study) -> Move:
    """Round 0: the base year's schedule."""
    return Move(0, starting_schedule(study.network, study.terms))


def share_out(study: Study, move: Move) -> Round:
    """Step 2 of the paper: market sizes, shares and flows for a schedule."""
    measure = outcome_of if study.settings.loop.interaction else outcome_without_interaction
    return Round(move, measure(study, move.schedule))


def programme(study: Study, last: Round, damped: bool, memory: Memory) -> Move:
    """Step 3 of the paper: every airline responds to the last round.

    The paper's airlines move at once, each for the flows of the last round. Calibrated ones, and
    all once the loop is damped, take turns and see the moves before theirs.
    """
    if not study.settings.loop.interaction:
        return without_interaction(study, [study.question.airline])
    at_once = study.behaviour is None and not damped
    inertia = study.settings.loop.inertia if damped else 0.0
    schedule, solves, demand = last.move.schedule.copy(), [], last.outcome.demand
    for airline in moving_airlines(study):
        flow = demand[airline.rows] if at_once else None
        slots = open_slots(study, airline, schedule, first=last.move.number == 0)
        response = _remembered(study, airline, schedule, slots, flow, memory)
        least = max(inertia, TIE) * float(last.outcome.revenue[airline.rows].sum())
        solves.append(_adopt(airline, response, schedule, least))
    return Move(last.move.number + 1, schedule, tuple(solves), damped)


def without_interaction(study: Study, codes: Collection[str]) -> Move:
    """The named airlines programme once, for the forecast markets and their base-year shares."""
    schedule, solves = opening_move(study).schedule.copy(), []
    flow = study.base_share * study.demand.size
    for airline in moving_airlines(study):
        if airline.code in codes:
            slots = open_slots(study, airline, schedule, first=True)
            response = respond(study, airline, schedule, slots, flow[airline.rows])
            solves.append(_adopt(airline, response, schedule, 0.0))
    return Move(1, schedule, tuple(solves))


def moving_airlines(study: Study) -> list[Airline]:
    """The airlines whose schedule is not fixed."""
    fixed = study.settings.what_if.fixed_airlines
    return [airline for airline in study.network.airlines if airline.code not in fixed]


def open_slots(study: Study, airline: Airline, schedule: Schedule, first: bool) -> dict[str, float]:
    """An airline's slots. Those that others leave are open once all have had a turn."""
    own_share = first or study.behaviour is None or not study.slots.shared
    flights = None if own_share else schedule.flights
    return study.slots.capacities(airline.code, airline.rows, flights)


def _remembered(
    study: Study,
    airline: Airline,
    schedule: Schedule,
    slots: dict[str, float],
    flow: Floats | None,
    memory: Memory,
) -> Response:
    """Solve an airline only if something that it sees has changed since it last responded."""
    rows, market = study.network.rivals[airline.code], study.network.base.market[airline.rows]
    if study.behaviour is not None and (np.diff(market) > 0).all():
        # With one route in each market, its best plan does not depend on the one that it flies.
        rows = rows[~airline.owns(rows)]
    seen = (schedule.mix[rows], schedule.fare[rows]) if flow is None else (flow,)
    inputs = repr(slots).encode() + b"".join(part.tobytes() for part in seen)
    known, response = memory.get(airline.code, (b"", None))
    if response is None or known != inputs:
        response = respond(study, airline, schedule, slots, flow, mend=flow is None)
        memory[airline.code] = inputs, response
    return response


def _adopt(airline: Airline, response: Response, schedule: Schedule, least: float) -> Solve:
    """Write an airline's best plan into `schedule`, unless it gains no more than `least`."""
    solution, standing = response.solution, schedule.mix[airline.cells].astype(np.int64)
    stays = response.feasible and response.gain <= least
    kept = standing if response.mended is None else response.mended
    mix, fare = (kept, response.standing_fare) if stays else (solution.flights, response.fare)
    schedule.fly(airline, mix, response.options.seats, fare)
    return Solve(
        airline=airline.code,
        solver=solution.solver,
        status=solution.status,
        objective=solution.objective,
        bound=solution.bound,
        gap=solution.gap,
        moved=not np.array_equal(mix, standing),
    )
