"""The yearly flow: a plan that takes its years from the date that it is due."""

from inspect import unwrap
from pathlib import Path
from typing import Any

import tomlkit
from prefect import flow, runtime

from airfreq.case.load import load_case
from airfreq.case.question import ask, with_settings
from airfreq.errors import InputError
from airfreq.flows.parameters import MethodChoice, overrides_of
from airfreq.flows.plan import plan_flow
from airfreq.runs.run import Run
from airfreq.tasks.folders import out_folder
from airfreq.tasks.ingest import checked
from airfreq.tasks.schedule import local_year, yearly_years
from airfreq.tasks.tracking import label, tell, tracked, warn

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
    settings = list(settings or [])
    overrides = overrides_of(settings, method=method)
    try:
        known = load_case(case, overrides)
    except InputError:
        known = checked(case, overrides)  # Fails again, with the validation as an artifact.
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
        settings.append(f"about.note={tomlkit.string(note).as_string()}")
    question = ask(known, airline, years.base_year, years.plan_year)
    # Called as a function, so that the plan's tasks and artifacts are this run's own.
    state: Any = unwrap(plan_flow.fn)(
        case=case,
        airline=airline,
        base_year=years.base_year,
        year=years.plan_year,
        method=method,
        settings=settings,
        out=out_folder(None, question, f"yearly-{scheduled_year}"),
    )
    state.message = f"{state.message} {years.warning}".strip()
    return state
