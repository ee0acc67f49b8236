"""Planning IATA's summer and winter, with one fleet."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from airfreq.case.markets import MARKET
from airfreq.case.question import Question, with_settings
from airfreq.case.schedules import SEASONS
from airfreq.errors import InfeasibleError
from airfreq.network.journeys import places_of
from airfreq.network.starting import starting_routes
from airfreq.reports.run_report import write_reports
from airfreq.runs.conclusion import opening_info
from airfreq.runs.run import Run
from airfreq.runs.seasons import year_of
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
    questions = {season: season_question(question, season) for season in SEASONS}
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
    runs = {season: plan(_with_fleet(asked, fleet)) for season, asked in questions.items()}
    return year_of({s: _against_todays_fleet(runs[s], free[s]) for s in SEASONS}, info)


def season_question(question: Question, season: str) -> Question:
    """The same question about a week of `season`, with what is given by the year scaled to it."""
    case = replace(question.case, season=season)
    year, part = (starting_routes(c, question.base_year).routes for c in (question.case, case))

    def factor(amount: str, by: Callable[[pd.DataFrame], pd.Series]) -> pd.Series:
        now, mean = (rows[amount].groupby(by(rows)).sum() for rows in (part, year))
        return (now / mean).dropna()

    accounts, totals = case.settings.accounts, {}
    for name, amount in (("revenue_per_year", "passengers"), ("cost_per_year", "flights")):
        of_airline = factor(amount, lambda rows: rows["airline"])
        given = getattr(accounts, name)
        totals[name] = {code: total * of_airline.get(code, 1.0) for code, total in given.items()}
    settings = case.settings.model_copy(update={"accounts": accounts.model_copy(update=totals)})

    # Journeys have no months, so each takes the season of the traffic at its two ends.
    year, part = (rows.melt("passengers", MARKET, value_name="end") for rows in (year, part))
    of_place = factor("passengers", lambda rows: places_of(rows["end"], case))
    ends = [places_of(case.demand[end], case).map(of_place).astype(float) for end in MARKET]
    scale = (ends[0].fillna(1.0) + ends[1].fillna(1.0)) / 2
    demand = case.demand.assign(passengers=case.demand["passengers"] * scale)
    return replace(question, case=replace(case, settings=settings, demand=demand))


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


def _against_todays_fleet(run: Run, free: Run) -> Run:
    """A run with a fixed fleet holds with that fleet. The year's gain is over holding today's."""
    if "holding" not in run.tables:
        return run
    accounts, held = (each.tables["accounts"] for each in (run, free))
    tables = {
        "holding": free.tables["holding"],
        "accounts": pd.concat(
            [accounts[accounts["schedule"] != "hold"], held[held["schedule"] == "hold"]]
        ).sort_values(["airline", "schedule"], ignore_index=True),
        "fleet": run.tables["fleet"].assign(hold_count=free.tables["fleet"]["hold_count"]),
    }
    return replace(run, tables=run.tables | tables)
