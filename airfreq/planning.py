"""Planning and evaluating from Python, with no server."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from airfreq.airlines.fitting import prepare
from airfreq.airlines.world import World
from airfreq.case.load import load_case, read_schedule
from airfreq.case.model import Case
from airfreq.case.question import Question, ask, with_settings
from airfreq.equilibrium.evaluation import evaluate_schedule
from airfreq.equilibrium.loop import RoundSteps, settle
from airfreq.reports.run_report import write_reports
from airfreq.runs.conclusion import conclude, opening_info
from airfreq.runs.run import Run
from airfreq.runs.store import RunFolder, open_run
from airfreq.seasonal import by_seasons, plan_seasons


def plan(
    case: Case | Path | str | None = None,
    *,
    airline: str | None = None,
    base_year: int | None = None,
    year: int | None = None,
    method: str | None = None,
    interaction: bool | None = None,
    goal: str | None = None,
    seasons: bool | None = None,
    overrides: Mapping[str, Any] | None = None,
    out: Path | str | None = None,
    overwrite: bool = False,
) -> Run:
    """Plan a case (the bundled one by default), as `airfreq plan` does.

    `overrides` are settings by dotted key. Without `out`, nothing is written.
    """
    chosen = _case(case, all_overrides(overrides, method, interaction, goal, seasons))
    return answer(ask(chosen, airline, base_year, year), out, overwrite=overwrite)


def evaluate(
    case: Case | Path | str | None,
    schedule: Path | str,
    *,
    airline: str | None = None,
    base_year: int | None = None,
    year: int | None = None,
    method: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    out: Path | str | None = None,
    overwrite: bool = False,
) -> Run:
    """Shares, loads and profit for the schedule in a file, as `airfreq evaluate` gives them."""
    question = ask(_case(case, all_overrides(overrides, method)), airline, base_year, year)
    return answer(replace(question, schedule=read_schedule(schedule)), out, overwrite=overwrite)


def all_overrides(
    overrides: Mapping[str, Any] | None,
    method: str | None,
    interaction: bool | None = None,
    goal: str | None = None,
    seasons: bool | None = None,
) -> dict[str, Any]:
    """`overrides` with the settings that have an argument of their own."""
    named = {"method": method, "loop.interaction": interaction, "goal": goal, "seasons": seasons}
    return {**(overrides or {}), **{key: v for key, v in named.items() if v is not None}}


def answer(
    question: Question,
    out: Path | str | None = None,
    *,
    overwrite: bool = False,
    prefect_run_id: str | None = None,
) -> Run:
    """Answer a question. In `out`, a finished answer is returned and an unfinished one resumed."""
    if out is None:
        return _worked_out(question, None)
    with open_run(out, question, overwrite=overwrite, prefect_run_id=prefect_run_id) as folder:
        return folder.finished or folder.publish(_worked_out(question, folder), write_reports)


def _worked_out(question: Question, folder: RunFolder | None) -> Run:
    if by_seasons(question):
        return plan_seasons(question, folder, _planned)
    if question.schedule is None:
        return _planned(prepare(question), folder)
    world, found = evaluate_schedule(question, question.schedule)
    if folder:
        folder.start(world)
        folder.record(world, found.history)
    return conclude(world, found, folder.info if folder else opening_info(question))


def _planned(world: World, folder: RunFolder | None) -> Run:
    played = folder.start(world) if folder else []
    found = settle(world, RoundSteps(record=folder.record if folder else None), played)
    return conclude(world, found, folder.info if folder else opening_info(world.question))


def _case(case: Case | Path | str | None, overrides: Mapping[str, Any]) -> Case:
    return with_settings(case, overrides) if isinstance(case, Case) else load_case(case, overrides)
