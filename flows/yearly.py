"""The yearly flow: import what is new, review the earlier plans, plan, and say what changed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from prefect import flow, runtime

from airfreq.case.question import ask, with_settings
from airfreq.case.read import case_folder
from airfreq.errors import cause_of
from airfreq.flows.interaction import tags_of
from airfreq.flows.parameters import MethodChoice, overrides_of
from airfreq.flows.plan import paper_steps, plan_ended
from airfreq.notes import listed
from airfreq.planning import answer
from airfreq.reports.compare_report import what_changed
from airfreq.runs.catalogue import StoredPlan, earlier_yearly_plans
from airfreq.runs.run import Run, load_run
from airfreq.runs.store import RunFolder
from airfreq.tasks.folders import out_folder, runs_folder
from airfreq.tasks.inbox import inbox_of, take_inbox
from airfreq.tasks.ingest import checked
from airfreq.tasks.looking_back import compare, comparison_folder, review
from airfreq.tasks.names import with_what_ifs
from airfreq.tasks.schedule import local_year, yearly_years
from airfreq.tasks.tracking import flow_run_id, label, tell, tracked, warn, whole

OLD_DATA_TAG = "old-data"
#: Marks a run whose plan was made although a download, a review or the comparison failed.
PARTLY_FAILED_TAG = "partly-failed"


@flow(name="yearly-plan", persist_result=False)
@tracked
def yearly_flow(
    scheduled_year: int | None = None,
    case: Path | None = None,
    airline: str | None = None,
    method: MethodChoice = None,
    settings: list[str] | None = None,
    through: int | None = None,
) -> Run:
    """Import new downloads, review the earlier yearly plans, and plan from the latest data.

    Args:
        scheduled_year: Run as in this year, on the data before it. Empty: the run's own year.
        case: The folder of the case. Empty: the bundled one.
        airline: The airline's code. Empty: the case's own choice, or its largest airline.
        method: Calibrated to the base year, or the paper's cost-plus method.
        settings: Changes to the case's settings, each as KEY=VALUE, such as what_if.demand=1.2.
        through: Plan every year up to this one. Once it is past, up to the usual plan year.
    """
    overrides = overrides_of(settings, method=method, through=through)
    failures: list[str] = []
    inbox = inbox_of(case, overrides)
    if inbox and (refused := take_inbox(case_folder(case), inbox)):
        failures.append(f"NOT IMPORTED: {listed(refused)}.")

    known = checked(case, overrides)
    if scheduled_year is None:
        scheduled_year = local_year(runtime.flow_run.scheduled_start_time, known.settings.schedule)
    years = yearly_years(known.years, scheduled_year, known.settings.horizon_years)
    if through := known.settings.through:
        years = replace(years, plan_year=through if through > years.base_year else years.plan_year)
        known = with_settings(known, {"through": years.plan_year})
    tell(f"The run of {scheduled_year} plans {years.plan_year} from {years.base_year}.")
    steps = paper_steps(known)
    if years.warning:
        warn([years.warning])
        label(tags=[OLD_DATA_TAG])
        # Every output repeats a case's note.
        note = f"{years.warning} {known.settings.about.note}".strip()
        known = with_settings(known, {"about.note": note})
    question = ask(known, airline, years.base_year, years.plan_year)
    label(with_what_ifs(question.title, overrides), ["yearly", *tags_of("plan", question)])

    earlier = earlier_yearly_plans(runs_folder(), question, scheduled_year)
    for plan in earlier:
        with _going_on(f"NOT REVIEWED: the plan {plan.years}.", failures):
            # The question's case, so that a repeated year sees nothing that came after it.
            review(f"review-{plan.years.replace('→', '-')}", plan.folder, whole(question.case))

    def publish(folder: RunFolder, run: Run) -> Run:
        if earlier:
            with _going_on(f"NOT COMPARED with the plan {earlier[-1].years}.", failures):
                run = _with_changes(replace(run, folder=folder.path), earlier[-1])
        return steps.publish(folder, run)

    out = out_folder(None, question, f"yearly-{scheduled_year}")
    run = answer(question, out, prefect_run_id=flow_run_id(), steps=replace(steps, publish=publish))
    if failures:
        label(tags=[PARTLY_FAILED_TAG])
    return plan_ended(run, run.info["since_last_plan"], " ".join([years.warning, *failures]))


def _with_changes(run: Run, earlier: StoredPlan) -> Run:
    """The run, saying first how it differs from an `earlier` plan."""
    last = load_run(earlier.folder)
    names = (f"the last one ({earlier.years})", "this plan")
    found = compare(whole(last), whole(run), comparison_folder(last, run), names)
    return replace(run, info=run.info | {"since_last_plan": what_changed(found, names)})


@contextmanager
def _going_on(failure: str, failures: list[str]) -> Iterator[None]:
    """Whatever goes wrong inside is named among the `failures`, and does not stop the plan."""
    try:
        yield
    except Exception as error:
        failures.append(f"{failure} {cause_of(error)}")
        warn(failures[-1:])
