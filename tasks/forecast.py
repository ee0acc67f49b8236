"""Step 1 of the paper: forecasts, and the model of the base year."""

from collections.abc import Sequence

from airfreq import planning, year_by_year
from airfreq.airlines.world import World
from airfreq.case.question import Question
from airfreq.reports.formats import counted
from airfreq.tasks.tracking import stage, tell
from airfreq.year_by_year import Predecessors


@stage("forecast")
def forecast(question: Question) -> Sequence[World]:
    """Forecast every market, and fit passengers' choices and airlines' costs to the base year."""
    worlds = planning.forecast(question)
    if not question.path_years:
        _tell_growth(worlds)
    return worlds


@stage("advance", "forecast {year}")
def advance(year: int, last: Sequence[World], before: Predecessors) -> Sequence[World]:
    """One year of a path: forecast its markets, and take its fleet and the plan before it."""
    worlds = year_by_year.advance(last, year, before)
    _tell_growth(worlds)
    return worlds


def _tell_growth(worlds: Sequence[World]) -> None:
    for world in worlds:
        question = world.question
        markets = world.model.outlook.markets
        passengers = (markets["passengers"] * markets["factor"]).sum()
        growth = passengers / markets["base_passengers"].sum() - 1
        when = f"{world.period.season} {question.plan_year}".strip()
        tell(
            f"Forecast {counted(len(markets), 'market')}: {growth:+.1%} "
            f"passengers from {question.base_year} to {when}."
        )
