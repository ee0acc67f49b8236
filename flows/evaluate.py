"""The evaluate flow: shares, loads and profit for a schedule that the planner gives."""

from dataclasses import replace
from pathlib import Path

from prefect import flow

from airfreq.case.load import read_schedule
from airfreq.case.question import Question, ask
from airfreq.flows.interaction import tags_of
from airfreq.flows.parameters import MethodChoice, overrides_of
from airfreq.planning import answer
from airfreq.runs.run import Run
from airfreq.tasks import artifacts
from airfreq.tasks.folders import out_folder
from airfreq.tasks.ingest import checked
from airfreq.tasks.names import with_what_ifs
from airfreq.tasks.tracking import flow_ended, flow_run_id, label, stage, tracked, warn, whole


@flow(name="evaluate", persist_result=False)
@tracked
def evaluate_flow(
    schedule: Path,
    case: Path | None = None,
    airline: str | None = None,
    base_year: int | None = None,
    year: int | None = None,
    method: MethodChoice = None,
    settings: list[str] | None = None,
    out: Path | None = None,
    overwrite: bool = False,
) -> Run:
    """Find the shares, loads and profit of a given schedule. No airline responds to it.

    Args:
        schedule: A table of origin, destination, airline, flights_per_week and seats_per_week.
        case: The folder of the case. Empty: the bundled one.
        airline: The airline to report on. Empty: the case's own choice, or its largest.
        base_year: The last year that the model may know of. Empty: the case's last.
        year: The year in which the schedule is flown. Empty: the base year and the horizon.
        method: Calibrated to the base year, or the paper's cost-plus method.
        settings: Changes to the case's settings, each as KEY=VALUE.
        out: The folder of the run. In a form, a name lies under runs/. Empty: by the inputs.
        overwrite: Replace a finished run in that folder.
    """
    overrides = overrides_of(settings, method=method)
    question = ask(checked(case, overrides), airline, base_year, year)
    label(
        with_what_ifs(f"{question.title}: {schedule.name}", overrides),
        tags_of("evaluate", question),
    )
    question = replace(question, schedule=read_schedule(schedule))
    run = _evaluate(whole(question), out_folder(out, question, "evaluate"), overwrite)
    return flow_ended(run, run.headline)


@stage("evaluate")
def _evaluate(question: Question, out: Path, overwrite: bool) -> Run:
    run = answer(question, out, overwrite=overwrite, prefect_run_id=flow_run_id())
    warn(run.tables["notices"]["message"])
    artifacts.show_run(run)
    return run
