"""The plan flow: the method of Hsu and Wen (2003), from a case to a published plan."""

from datetime import date
from pathlib import Path

from prefect import flow

from airfreq.case.model import Case
from airfreq.case.question import ask, refuse_two_years, with_settings
from airfreq.flows.interaction import interact, tags_of
from airfreq.flows.parameters import (
    DemandFactor,
    GoalChoice,
    MethodChoice,
    PriceFactor,
    YesOrNo,
    overrides_of,
)
from airfreq.planning import Steps, answer
from airfreq.reports.risks import year_over
from airfreq.runs.run import Run
from airfreq.tasks.artifacts import outcome
from airfreq.tasks.folders import out_folder
from airfreq.tasks.forecast import advance, forecast
from airfreq.tasks.ingest import checked
from airfreq.tasks.names import with_what_ifs
from airfreq.tasks.publish import certify, publish
from airfreq.tasks.tracking import flow_ended, flow_run_id, label, tracked, warn, whole


@flow(name="plan", persist_result=False)
@tracked
def plan_flow(
    case: Path | None = None,
    airline: str | None = None,
    base_year: int | None = None,
    year: int | None = None,
    method: MethodChoice = None,
    interaction: YesOrNo = None,
    settings: list[str] | None = None,
    out: Path | None = None,
    overwrite: bool = False,
    goal: GoalChoice = None,
    demand_factor: DemandFactor = None,
    cost_factor: PriceFactor = None,
    fuel_factor: PriceFactor = None,
    fare_factor: PriceFactor = None,
    seasons: YesOrNo = None,
    through: int | None = None,
) -> Run:
    """Plan an airline's weekly flights, aircraft and fares, with demand and rivals responding.

    Args:
        case: The folder of the case. Empty: the bundled one.
        airline: The airline's code. Empty: the case's own choice, or its largest airline.
        base_year: The last year that the plan may know of. Empty: the case's last.
        year: The year to plan. Empty: the base year and the case's horizon.
        method: Calibrated to the base year, or the paper's cost-plus method.
        interaction: Whether demand and rivals respond.
        settings: Other changes to the case, each as KEY=VALUE, such as what_if.fleet.CI.A300=8.
        out: The folder of the run. In a form, a name lies under runs/. Empty: by the inputs.
        overwrite: Replace a finished run in that folder.
        goal: Advise the airline on the most profit, or predict it as it usually plans.
        demand_factor: What if every market is larger or smaller? 1.2 is 20% more passengers.
        cost_factor: What if flying costs every airline more or less? 1.15 is 15% more.
        fuel_factor: What if the price of fuel moves? 1.3 is 30% dearer.
        fare_factor: What if this airline changes all of its fares? 0.9 is 10% less.
        seasons: Whether to plan IATA's summer and winter, with one fleet.
        through: Plan every year up to this one, each from the one before. Leave Year empty.
    """
    refuse_two_years(year, through)
    overrides = overrides_of(
        settings,
        method=method,
        interaction=interaction,
        goal=goal,
        seasons=seasons,
        through=through,
        demand_factor=demand_factor,
        cost_factor=cost_factor,
        fuel_factor=fuel_factor,
    )
    known = checked(case, overrides)
    question = ask(known, airline, base_year, year)
    if fare_factor is not None:
        fares = {"what_if.airline_fares": {question.airline: fare_factor}}
        overrides |= fares
        question = ask(with_settings(known, fares), airline, base_year, year)
    label(with_what_ifs(question.title, overrides), tags_of("plan", question))
    run = answer(
        question,
        out_folder(out, question),
        overwrite=overwrite,
        prefect_run_id=flow_run_id(),
        steps=paper_steps(known),
    )
    return plan_ended(run)


def paper_steps(case: Case) -> Steps:
    """The paper's steps as tasks, which follow that which validated the `case`."""
    return Steps(
        # Forecast each market's size, and fit passengers' choices.
        forecast=lambda question: forecast(whole(question), wait_for=[whole(case)]),
        # On a path of years: each year's markets and fleet, and the plan of the year before.
        advance=lambda last, year, before: advance(year, whole(last), whole(before)),
        # The looping subflow: airlines programme their flights, and passengers share out anew.
        interact=interact,
        # Check that the rounds ended in an equilibrium.
        certify=lambda world, found, info: certify(whole(world), whole(found), whole(info)),
        publish=lambda folder, run: publish(folder, whole(run)),
    )


def plan_ended(run: Run, before: str = "", after: str = "") -> Run:
    """End a flow with its plan's outcome between two texts, and remark a plan year that is over."""
    if over := year_over(run, date.today().year):
        warn([over])
    # That a plan did not converge comes before anything else.
    first = [before, outcome(run)] if run.converged else [outcome(run), before]
    message = " ".join(filter(None, [*first, over, after.strip()]))
    return flow_ended(run, message, converged=run.converged)
