"""From the last round to a finished run."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import version
from platform import python_version
from typing import Any

import pandas as pd

from airfreq.equilibrium.certificate import certify
from airfreq.equilibrium.loop import Equilibrium
from airfreq.equilibrium.question import Question
from airfreq.equilibrium.scenarios import baseline, low_and_high
from airfreq.equilibrium.study import Study
from airfreq.errors import InfeasibleError, SolverError
from airfreq.notes import Notice, listed
from airfreq.results import final_tables
from airfreq.results.assumptions import assumptions_of
from airfreq.results.round_tables import plan_table, round_tables
from airfreq.results.run import FORMAT_VERSION, ROUND_TABLES, Run

PACKAGES = ("airfreq", "numpy", "scipy", "pandas", "pyarrow", "cvxpy", "pyscipopt", "prefect")
#: An airline that could gain more than this share of its revenue alone is named in a notice.
NOTABLE_GAIN = 0.005


def opening_info(question: Question, prefect_run_id: str | None = None) -> dict[str, Any]:
    """The run.json of a run that has just started."""
    case, settings = question.case, question.case.settings
    return {
        "format_version": FORMAT_VERSION,
        "kind": "plan" if question.schedule is None else "evaluation",
        "status": "running",
        "rounds": 0,
        "airline": question.airline,
        "base_year": question.base_year,
        "plan_year": question.plan_year,
        "method": settings.method,
        "parts": {part: settings.method_of(part) for part in ("forecast", "choice", "supply")},
        "interaction": settings.loop.interaction and question.schedule is None,
        "damped": False,
        "cycle_period": 0,
        "error": "",
        "case": case.name,
        "note": settings.about.note,
        "started_at": _now(),
        "finished_at": None,
        "prefect_run_id": prefect_run_id,
        "fingerprint": question.fingerprint,
        "input_hashes": case.hashes,
        "versions": {"python": python_version()} | {name: version(name) for name in PACKAGES},
        "settings": settings.model_dump(mode="json"),
        "tables": [],
    }


def conclude(study: Study, found: Equilibrium, info: dict[str, Any]) -> Run:
    """Certify the plan, try low and high demand, and draw up every table."""
    question, last, history = study.question, found.last, found.history
    plan = plan_table(study, last)
    tables = {
        "plan": plan,
        "links": final_tables.links_table(plan),
        "fleet": final_tables.fleet_table(study, last),
        "changes": final_tables.changes_table(study, history),
        "cycle": final_tables.cycle_table(study, found),
        "airports": final_tables.airports_table(study),
        "checks": question.case.checks,
        **final_tables.forecast_tables(study, last),
    }
    notices = list(study.notices)
    if question.schedule is None:
        tables["certificate"], tables["limits"] = certify(study, last)
        if study.settings.loop.low_and_high and question.plan_year > question.base_year:
            tables["scenarios"], more = low_and_high(study, last)
            notices += more
    if question.baseline:
        try:
            tables["without_interaction"] = plan_table(study, baseline(study))
        except (InfeasibleError, SolverError) as error:
            notices.append(Notice("supply", f"There is no plan without interaction. {error}"))

    rounds = [round_tables(study, history[: count + 1]) for count in range(len(history))]
    for name in ROUND_TABLES:
        tables[name] = pd.concat([parts[name] for parts in rounds], ignore_index=True)
    notices = [*_loop_notices(tables), *_fleet_notices(tables["fleet"], question), *notices]
    tables["notices"] = pd.DataFrame(
        map(asdict, notices), columns=["topic", "message"], dtype="str"
    )
    tables["assumptions"] = pd.DataFrame(map(asdict, assumptions_of(study)))
    ending = {
        "status": found.ending.status,
        "rounds": last.move.number,
        "damped": last.move.damped,
        "cycle_period": found.ending.period,
        "finished_at": _now(),
        "tables": [name for name in tables if name not in ROUND_TABLES],
    }
    return Run(info | ending, tables)


def _loop_notices(tables: dict[str, pd.DataFrame]) -> Iterator[Notice]:
    if len(cycle := tables["cycle"]):
        ranges = [
            f"{row.airline} {row.route} {row.min_flights_per_week:g}–{row.max_flights_per_week:g}"
            for row in cycle.itertuples()
        ]
        yield Notice("loop", f"Weekly flights that have not settled: {listed(ranges)}.")
    solves = tables["solves"]
    final = solves[solves["round"] == solves["round"].max()]
    if len(stopped := final[final["status"].isin(["time_limit", "node_limit"])]):
        gaps = [f"{row.airline} (gap {row.gap:.2%})" for row in stopped.itertuples()]
        yield Notice(
            "supply",
            f"The solver stopped at its limit for {listed(gaps)}. Those plans are feasible, and "
            "not proven the best. Raise solver.effort or solver.time_limit_seconds.",
        )
    if (certificate := tables.get("certificate")) is not None:
        if len(gaining := certificate[certificate["most_gain_share"] > NOTABLE_GAIN]):
            gains = [f"{row.airline} {row.most_gain_share:.1%}" for row in gaining.itertuples()]
            yield Notice("loop", f"Alone, airlines could still gain, of revenue: {listed(gains)}.")
        if len(short := certificate[~certificate["within_limits"]]):
            yield Notice(
                "loop",
                f"The last flights of {listed(short['airline'])} answer to the round before: "
                "against the final schedule they miss a load factor or a limit.",
            )


def _fleet_notices(fleet: pd.DataFrame, question: Question) -> Iterator[Notice]:
    given = question.schedule is not None
    needed = fleet["hours_per_week" if given else "base_hours_per_week"]
    short = needed > fleet["available_hours_per_week"] + 0.5
    if short.any():
        types = [
            f"{row.airline} {row.aircraft} needs {hours:,.0f} block hours a week and has "
            f"{row.available_hours_per_week:,.0f}"
            for row, hours in zip(fleet[short].itertuples(), needed[short], strict=True)
        ]
        whose = "this schedule" if given else "the base year's schedule as it was"
        yield Notice("supply", f"The fleet cannot fly {whose}: {listed(types)}.")


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
