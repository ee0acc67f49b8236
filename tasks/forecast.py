"""Step 1 of the paper: forecasts, and the model of the base year."""

from airfreq.airlines.fitting import prepare
from airfreq.airlines.world import World
from airfreq.case.question import Question
from airfreq.reports.formats import counted
from airfreq.tasks.tracking import stage, tell


@stage("forecast")
def forecast(question: Question) -> World:
    """Forecast every market, and fit passengers' choices and airlines' costs to the base year."""
    world = prepare(question)
    markets = world.model.outlook.markets
    growth = (markets["passengers"] * markets["factor"]).sum() / markets["base_passengers"].sum()
    tell(
        f"Forecast {counted(len(markets), 'market')}: {growth - 1:+.1%} "
        f"passengers from {question.base_year} to {question.plan_year}."
    )
    return world
