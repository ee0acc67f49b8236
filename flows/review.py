"""The review flow: a stored plan beside what has happened since."""

from pathlib import Path

from prefect import flow

from airfreq.case.model import Case
from airfreq.errors import InputError
from airfreq.reports.review_report import what_happened
from airfreq.runs.catalogue import stored_plans
from airfreq.runs.review import Review
from airfreq.tasks.folders import located, runs_folder
from airfreq.tasks.ingest import checked
from airfreq.tasks.looking_back import review
from airfreq.tasks.tracking import flow_ended, label, tracked, whole


@flow(name="review", persist_result=False)
@tracked
def review_flow(
    run: Path | None = None,
    case: Path | None = None,
    out: Path | None = None,
    overwrite: bool = False,
) -> Review:
    """Set a stored plan beside what has happened since, and split each difference by cause.

    Args:
        run: The plan's folder, or its name under runs/. Empty: the latest that can be reviewed.
        case: The folder of a case with later traffic. Empty: the bundled one.
        out: The folder of the review. In a form, a name lies under runs/. Empty: by the inputs.
        overwrite: Replace another review in that folder.
    """
    known = checked(case, {})
    plan = located(run) or _latest_with_later_traffic(known)
    label(f"Review of {plan.name}", ["review"])
    found = review("review", plan, whole(known), located(out), overwrite)
    label(f"Review of {found.title}", [found.airline])
    return flow_ended(found, what_happened(found))


def _latest_with_later_traffic(case: Case) -> Path:
    last_year = max([*case.years, *case.monthly["year"].unique()])
    for plan in reversed(stored_plans(runs_folder(), case)):
        if plan.info["base_year"] < last_year:
            return plan.folder
    raise InputError(
        f"There is nothing to review yet: {runs_folder()} has no plan of {case.name} from a base "
        f"year before {last_year:.0f}. Add later traffic to the case, or name a run."
    )
