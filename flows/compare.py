"""The compare flow: how two stored runs differ, and why."""

from pathlib import Path

from prefect import flow

from airfreq.case.load import load_case
from airfreq.errors import InputError
from airfreq.reports.compare_report import what_changed
from airfreq.runs.catalogue import stored_plans
from airfreq.runs.compare import Comparison
from airfreq.runs.run import load_run
from airfreq.tasks.folders import located, runs_folder
from airfreq.tasks.looking_back import compare, comparison_folder
from airfreq.tasks.tracking import flow_ended, label, tracked, whole

NAMES = ("the first run", "the second run")


@flow(name="compare", persist_result=False)
@tracked
def compare_flow(
    first: Path | None = None,
    second: Path | None = None,
    case: Path | None = None,
    out: Path | None = None,
) -> Comparison:
    """Set two finished runs side by side, and split each difference by cause.

    Args:
        first: A run's folder, or its name under runs/. Empty: the case's latest other plan.
        second: The run to set beside it. Empty: the case's latest plan.
        case: The case whose latest plans are meant. Empty: the bundled one.
        out: The folder of the report. In a form, a name lies under runs/. Empty: by the runs.
    """
    label("Comparison", ["airfreq", "compare"])
    first = located(first)
    second = located(second) or _latest(case, other_than=first)
    first = first or _latest(case, other_than=second)
    label(f"{second.name} against {first.name}")
    a, b = load_run(first), load_run(second)
    folder = located(out) or comparison_folder(a, b)
    found = compare(whole(a), whole(b), folder, NAMES)
    return flow_ended(found, what_changed(found, NAMES))


def _latest(case: Path | None, other_than: Path | None) -> Path:
    known = load_case(case)
    for plan in reversed(stored_plans(runs_folder(), known)):
        if plan.folder != other_than:
            return plan.folder
    raise InputError(
        f"{runs_folder()} has fewer than two plans of {known.name}. Plan again, or name both runs."
    )
