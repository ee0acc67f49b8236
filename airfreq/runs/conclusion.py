"""From the last round to a finished run."""

from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import version
from platform import python_version
from typing import Any

import pandas as pd

from airfreq.airlines.world import World
from airfreq.case.question import Question
from airfreq.equilibrium.certificate import certify
from airfreq.equilibrium.loop import Equilibrium, last_as_usual
from airfreq.equilibrium.scenarios import baseline, low_and_high
from airfreq.errors import InfeasibleError, SolverError
from airfreq.notes import Notice
from airfreq.runs import advice_tables, final_tables
from airfreq.runs.assumptions import assumptions_of
from airfreq.runs.result_notices import result_notices
from airfreq.runs.round_tables import plan_table, round_tables
from airfreq.runs.run import FORMAT_VERSION, ROUND_TABLES, Run
from airfreq.runs.season_starts import season_starts

PACKAGES = ("airfreq", "numpy", "scipy", "pandas", "pyarrow", "cvxpy", "pyscipopt", "prefect")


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
        "season": case.season,
        "goal": None,
        "gain_per_week": None,
        "holds": False,
        "connections": "",
        "damped": False,
        "cycle_period": 0,
        "error": "",
        "case": case.name,
        "case_folder": str(case.folder.resolve()) if case.folder else "",
        "since_last_plan": "",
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


def conclude(world: World, found: Equilibrium, info: dict[str, Any]) -> Run:
    """Certify the plan, try low and high demand, and draw up every table."""
    question, last, history = world.question, found.last, found.history
    rounds = [round_tables(world, history[: count + 1]) for count in range(len(history))]
    plan = rounds[-1]["rounds"].drop(columns="round")
    tables = {
        "plan": plan,
        "links": final_tables.links_table(world, plan),
        "itineraries": final_tables.itineraries_table(world, last),
        "accounts": advice_tables.accounts_table(world, found),
        "fleet": final_tables.fleet_table(world, last),
        "changes": final_tables.changes_table(world, history),
        "cycle": final_tables.cycle_table(world, found),
        "airports": final_tables.airports_table(world),
        "checks": question.case.checks,
        **final_tables.forecast_tables(world, last),
    }
    notices = list(world.model.notices)
    if question.case.season:
        tables["season_starts"], of_start = season_starts(question, plan)
        notices += of_start
    if question.schedule is None:
        tables["certificate"], tables["limits"] = certify(world, last, found.memory)
        if world.settings.loop.low_and_high and question.plan_year > question.base_year:
            tables["scenarios"], more = low_and_high(world, last)
            notices += more
    gain = None
    if found.holding:
        tables["holding"] = plan_table(world, found.holding.last, last_as_usual(history))
        tables["holding_aircraft"] = final_tables.holding_aircraft_table(world)
        tables["decisions"] = advice_tables.decisions_table(world, found, tables)
        gain = float(
            (plan["profit_per_week"] - tables["holding"]["profit_per_week"])[
                world.planned.rows
            ].sum()
        )
        if world.network.has_journeys:
            tables["opportunities"] = advice_tables.opportunities_table(
                world, found, tables["limits"]
            )
    if question.baseline:
        try:
            tables["without_interaction"] = plan_table(world, baseline(world))
        except (InfeasibleError, SolverError) as error:
            notices.append(Notice("supply", f"There is no plan without interaction. {error}"))

    for name in ROUND_TABLES:
        tables[name] = pd.concat([parts[name] for parts in rounds], ignore_index=True)
    notices = [*result_notices(world, found, tables), *notices]
    tables["notices"] = pd.DataFrame(
        map(asdict, notices), columns=["topic", "message", "code"], dtype="str"
    )
    tables["assumptions"] = pd.DataFrame(map(asdict, assumptions_of(world)))
    ending = {
        "status": found.ending.status,
        "rounds": last.move.number,
        "goal": world.goal,
        "gain_per_week": gain,
        "holds": last.move.aim == "hold",
        "connections": _connections(world),
        "damped": last.move.damped,
        "cycle_period": found.ending.period,
        "finished_at": _now(),
        "tables": [name for name in tables if name not in ROUND_TABLES],
    }
    return Run(info | ending, tables)


def _connections(world: World) -> str:
    if not world.network.has_journeys:
        return ""
    return "estimated" if world.network.journeys.estimated else "given"


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
