"""Step 1 of the paper: forecasts, and the model of the base year."""

from airfreq.case.question import Question
from airfreq.equilibrium.study import Study, prepare
from airfreq.reports.formats import counted
from airfreq.tasks.tracking import stage, tell


@stage("forecast")
def forecast(question: Question) -> Study:
    """Forecast every market, and fit passengers' choices and airlines' costs to the base year."""
    study = prepare(question)
    markets = study.outlook.markets
    growth = (markets["passengers"] * markets["factor"]).sum() / markets["base_passengers"].sum()
    tell(
        f"Forecast {counted(len(markets), 'market')}: {growth - 1:+.1%} "
        f"passengers from {question.base_year} to {question.plan_year}."
    )
    return study
