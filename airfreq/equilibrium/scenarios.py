"""Plans beside the main one: for low and high demand, and without interaction."""

from dataclasses import replace

import numpy as np
import pandas as pd

from airfreq.case.markets import whole_flights
from airfreq.case.question import with_settings
from airfreq.equilibrium.loop import settle
from airfreq.equilibrium.outcome import outcome_without_interaction
from airfreq.equilibrium.rounds import Round, without_interaction
from airfreq.equilibrium.study import Study
from airfreq.errors import InfeasibleError, SolverError
from airfreq.notes import Notice

NAMES = ["airline", "origin", "destination", "route"]
#: The low and high plans need only show a direction, so their loops are damped this early.
ROUGH_ROUNDS = 3


def low_and_high(study: Study, plan: Round) -> tuple[pd.DataFrame, list[Notice]]:
    """The plan with every market at the low, and at the high, end of its interval.

    A route's decision holds if both move its flights from the base year the way the plan does.
    """
    rough: dict[str, int] = {"solver.effort": 1}
    if study.behaviour is not None:  # its later rounds trade single flights; the paper's do not
        rough["loop.damp_after_rounds"] = min(study.settings.loop.damp_after_rounds, ROUGH_ROUNDS)
    case = with_settings(study.question.case, rough)
    study = replace(study, question=replace(study.question, case=case))
    markets, flights = study.outlook.markets, plan.move.schedule.flights
    base = whole_flights(study.network.base.flights)
    table = study.network.table[NAMES].assign(flights_per_week=flights)
    holds, notices = np.ones(len(base), dtype=bool), []
    for end in ("low", "high"):
        factor = (markets[end] / markets["passengers"]).fillna(1.0).to_numpy()
        try:
            found = settle(study.with_markets(factor))
        except (InfeasibleError, SolverError) as error:
            notices.append(Notice("supply", f"There is no plan for {end} demand. {error}"))
            other = profit = np.full(len(base), np.nan)
            status = "failed"
        else:
            other, profit = found.last.move.schedule.flights, found.last.outcome.profit
            status = found.ending.status
            if status != "converged":
                notices.append(Notice("loop", f"The plan for {end} demand did not converge."))
        table[f"{end}_flights_per_week"] = other
        table[f"{end}_profit_per_week"] = profit
        table[f"{end}_status"] = status
        holds &= np.sign(other - base) == np.sign(flights - base)
    decision = np.select([flights > base, flights < base], ["add", "cut"], "keep")
    return table.assign(decision=decision, holds=holds), notices


def baseline(study: Study) -> Round:
    """Each airline's plan for the forecast markets and its base-year shares, as in Table 7."""
    move = without_interaction(study, {airline.code for airline in study.network.airlines})
    return Round(move, outcome_without_interaction(study, move.schedule))
