"""The yearly flow: a plan that takes its years from the date that it is due."""

from pathlib import Path

from prefect import flow, runtime

from airfreq.case.question import ask, with_settings
from airfreq.flows.interaction import tags_of
from airfreq.flows.parameters import MethodChoice, overrides_of
from airfreq.flows.plan import paper_steps, plan_ended
from airfreq.planning import answer
from airfreq.runs.run import Run
from airfreq.tasks.folders import out_folder
from airfreq.tasks.ingest import checked
from airfreq.tasks.names import with_what_ifs
from airfreq.tasks.schedule import local_year, yearly_years
from airfreq.tasks.tracking import flow_run_id, label, tell, tracked, warn

OLD_DATA_TAG = "old-data"


@flow(name="yearly-plan", persist_result=False)
@tracked
def yearly_flow(
    scheduled_year: int | None = None,
    case: Path | None = None,
    airline: str | None = None,
    method: MethodChoice = None,
    settings: list[str] | None = None,
) -> Run:
    """Plan from the case's latest data, as they are on the day of the run.

    Args:
        scheduled_year: Run as in this year, on the data before it. Empty: the run's own year.
        case: The folder of the case. Empty: the bundled one.
        airline: The airline's code. Empty: the case's own choice, or its largest airline.
        method: Calibrated to the base year, or the paper's cost-plus method.
        settings: Changes to the case's settings, each as KEY=VALUE, such as what_if.demand=1.2.
    """
    overrides = overrides_of(settings, method=method)
    known = checked(case, overrides)
    if scheduled_year is None:
        scheduled_year = local_year(runtime.flow_run.scheduled_start_time, known.settings.schedule)
    years = yearly_years(known.years, scheduled_year, known.settings.horizon_years)
    label(tags=["yearly", *[OLD_DATA_TAG] * bool(years.warning)])
    tell(f"The run of {scheduled_year} plans {years.plan_year} from {years.base_year}.")
    if years.warning:
        warn([years.warning])
        # Every output repeats a case's note.
        note = f"{years.warning} {known.settings.about.note}".strip()
        known = with_settings(known, {"about.note": note})
    question = ask(known, airline, years.base_year, years.plan_year)
    label(with_what_ifs(question.title, overrides), tags_of("plan", question))
    out = out_folder(None, question, f"yearly-{scheduled_year}")
    run = answer(question, out, prefect_run_id=flow_run_id(), steps=paper_steps(known))
    return plan_ended(run, after=years.warning)
