"""Step 1 of the paper: forecasts, and the model of the base year."""

from collections.abc import Sequence

from airfreq import planning
from airfreq.airlines.world import World
from airfreq.case.question import Question
from airfreq.reports.formats import counted
from airfreq.tasks.tracking import stage, tell


@stage("forecast")
def forecast(question: Question) -> Sequence[World]:
    """Forecast every market, and fit passengers' choices and airlines' costs to the base year."""
    worlds = planning.forecast(question)
    for world in worlds:
        markets = world.model.outlook.markets
        passengers = (markets["passengers"] * markets["factor"]).sum()
        growth = passengers / markets["base_passengers"].sum() - 1
        when = f"{world.period.season} {question.plan_year}".strip()
        tell(
            f"Forecast {counted(len(markets), 'market')}: {growth:+.1%} "
            f"passengers from {question.base_year} to {when}."
        )
    return worlds
