"""Planning IATA's summer and winter, with one fleet."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from airfreq.case.question import Question, with_settings
from airfreq.case.schedules import SEASONS
from airfreq.errors import InfeasibleError
from airfreq.network.season_case import season_case
from airfreq.notes import listed
from airfreq.reports.run_report import write_reports
from airfreq.runs.conclusion import opening_info
from airfreq.runs.run import Run
from airfreq.runs.seasons import beside_holding, year_of
from airfreq.runs.store import RunFolder, open_season

#: Each plans a question about one season: in memory, or recording its rounds in a folder.
Planner = Callable[[Question], Run]
Work = Callable[[Question, RunFolder], Run]
TYPE = ["airline", "aircraft"]


def by_seasons(question: Question) -> bool:
    """Whether a question asks for a plan of each season."""
    return question.case.settings.seasons and not question.case.season and question.schedule is None


def plan_seasons(question: Question, folder: RunFolder | None, work: Work, trial: Planner) -> Run:
    """The year's run. Each season's is made by `work`, and kept or resumed in its own subfolder.

    `trial` makes the runs that are not kept: all with no `folder`, and those that weigh up fleets.
    """
    questions = {
        season: replace(question, case=season_case(question.case, question.base_year, season))
        for season in SEASONS
    }
    info = folder.info if folder else opening_info(question)
    if folder:
        folder.start_seasons()

    def plan(asked: Question) -> Run:
        if folder is None:
            return trial(asked)
        with open_season(folder, asked) as own:
            return own.finished or own.publish(work(asked, own), write_reports)

    bounds = question.case.fleet[["min_count", "max_count"]]
    if bounds.isna().all(axis=None):
        return year_of({season: plan(asked) for season, asked in questions.items()}, info)
    free = _tried(questions, trial)
    fleet = _one_fleet(questions, free, info, trial)
    runs = {
        season: plan(_noting_fleet(_with_fleet(asked, fleet), fleet, free[season]))
        for season, asked in questions.items()
    }
    return year_of({season: beside_holding(runs[season], free[season]) for season in SEASONS}, info)


def _tried(questions: Mapping[str, Question], trial: Planner) -> dict[str, Run]:
    quick = {"loop.low_and_high": False}
    return {s: trial(replace(q, case=with_settings(q.case, quick))) for s, q in questions.items()}


def _one_fleet(
    questions: Mapping[str, Question], free: Mapping[str, Run], info: dict[str, Any], trial: Planner
) -> pd.Series:
    """The aircraft by airline and type, given the runs in which each season was `free` to choose.

    The larger number of each type lets both seasons fly as they chose. An airline that plans for
    profit may do better over the year with one season's fleet, or with today's.
    """
    fleets = [run.tables["fleet"].set_index(TYPE) for run in free.values()]
    chosen = pd.concat([fleet["count"] for fleet in fleets], axis=1).dropna()
    largest, first = chosen.max(axis=1), next(iter(free.values()))
    own = largest.index.get_level_values("airline") == first.airline
    if first.info["goal"] != "profit" or (chosen.nunique(axis=1)[own] == 1).all():
        return largest
    others = [fleets[0]["hold_count"], *(fleet["count"] for fleet in fleets), largest]
    options = pd.DataFrame([largest.mask(own, other) for other in others]).drop_duplicates()

    def profit(fleet: pd.Series) -> float:
        try:
            runs = _tried({s: _with_fleet(q, fleet) for s, q in questions.items()}, trial)
        except InfeasibleError:  # one season's fleet may be too small for the other's fixed flights
            return -np.inf
        plan = year_of(runs, info).plan
        return float(plan.loc[plan["airline"] == first.airline, "profit_per_week"].sum())

    return max((fleet for _, fleet in options.iterrows()), key=profit)


def _with_fleet(question: Question, counts: pd.Series) -> Question:
    fleet = question.case.fleet
    count = fleet[TYPE].join(counts.rename("chosen"), on=TYPE)["chosen"]
    count = count.where(fleet[["min_count", "max_count"]].notna().any(axis=1))
    fixed = fleet.assign(min_count=count, max_count=count)
    return replace(question, case=replace(question.case, fleet=fixed))


def _noting_fleet(question: Question, counts: pd.Series, free: Run) -> Question:
    """A season holds with the year's fleet. Where that is not today's, its outputs say so."""
    today = free.tables["fleet"].set_index(TYPE)["hold_count"]
    changed = [
        f"{counts[key]:g} {key[1]} (today {today[key]:g})"
        for key in counts.index
        if key[0] == question.airline and counts[key] != today[key]
    ]
    if not changed:
        return question
    note = (
        f"{question.case.settings.about.note} This season takes the year's fleet as given, also "
        f"where it holds: {listed(changed)}. The year's report compares with today's fleet."
    )
    return replace(question, case=with_settings(question.case, {"about.note": note.strip()}))
