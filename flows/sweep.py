"""The sweep flow: one plan for each value of a setting."""

from functools import partial
from pathlib import Path

from prefect import flow

from airfreq.flows.interaction import tags_of
from airfreq.flows.parameters import GoalChoice, MethodChoice, overrides_of
from airfreq.reports.page import write_page
from airfreq.reports.sweep_report import sweep_document, sweep_headline
from airfreq.runs.batches import Sweep
from airfreq.runs.store import write_table
from airfreq.sweeping import parse_vary, sweep, sweep_questions
from airfreq.tasks import artifacts
from airfreq.tasks.fan_out import batch_ended, fan_out
from airfreq.tasks.folders import batch_folder, out_folder
from airfreq.tasks.ingest import checked
from airfreq.tasks.names import with_what_ifs
from airfreq.tasks.tracking import label, stage, tracked, whole


@flow(name="sweep", persist_result=False)
@tracked
def sweep_flow(
    vary: str,
    case: Path | None = None,
    airline: str | None = None,
    base_year: int | None = None,
    year: int | None = None,
    method: MethodChoice = None,
    settings: list[str] | None = None,
    out: Path | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    dask: str | None = None,
    goal: GoalChoice = None,
) -> tuple[Sweep, Path]:
    """Plan once for each value of a setting, and set the plans side by side.

    Args:
        vary: The setting and its values, such as what_if.demand=0.9,1,1.1.
        case: The folder of the case. Empty: the bundled one.
        airline: The airline's code. Empty: the case's own choice, or its largest airline.
        base_year: The last year that the plans may know of. Empty: the case's last.
        year: The year to plan. Empty: the base year and the case's horizon.
        method: Calibrated to the base year, or the paper's cost-plus method.
        settings: Changes to the case's settings for every value, each as KEY=VALUE.
        out: The folder of the sweep. In a form, a name lies under runs/. Empty: by the inputs.
        overwrite: Plan finished values again.
        workers: The most values to plan at once. Empty: one for each core.
        dask: The address of a Dask scheduler, to use in place of local processes.
        goal: Advise the airline on the most profit, or predict it as it usually plans.
    """
    key, values = parse_vary(vary)
    overrides = overrides_of(settings, method=method, goal=goal)
    known = checked(case, overrides)
    questions = sweep_questions(known, key, values, airline, base_year, year)
    first = questions[values[0]]
    label(with_what_ifs(f"{first.title} by {key}", overrides), tags_of("sweep", first))
    out = out_folder(out, first, "sweep", key, values)
    runner = partial(fan_out, overwrite=overwrite, workers=workers, dask=dask)
    with batch_folder(out, "sweep"):
        swept = sweep(known, key, questions, out, runner=runner)
        _publish(whole(swept), out)
    return batch_ended((swept, out), sweep_headline(swept), swept.values["status"])


@stage("publish")
def _publish(sweep: Sweep, out: Path) -> None:
    write_table(out / "sweep.parquet", sweep.table)
    document = sweep_document(sweep, out)
    write_page(document, out)
    artifacts.show("sweep", sweep_headline(sweep), document, out)
    artifacts.show_links(out)
