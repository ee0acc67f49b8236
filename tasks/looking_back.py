"""The tasks that look back at stored plans: a review, and a comparison."""

import hashlib
from pathlib import Path

from airfreq import reviewing
from airfreq.case.model import Case
from airfreq.reports.compare_report import comparison_document, what_changed
from airfreq.reports.review_report import review_document, what_happened
from airfreq.runs.compare import Comparison
from airfreq.runs.review import Review
from airfreq.runs.run import Run
from airfreq.tasks import artifacts
from airfreq.tasks.folders import named_folder, runs_folder
from airfreq.tasks.tracking import stage, tell, warn


@stage("review", "{key}")
def review(
    key: str, run: Path, case: Case, out: Path | None = None, overwrite: bool = False
) -> Review:
    """Set a stored plan beside what has happened since. Its artifacts' keys start with `key`."""
    found = reviewing.review(run, case)
    folder = out or runs_folder() / found.default_name
    found = reviewing.write_review(found, folder, overwrite=overwrite)
    tell(f"{found.title}: {what_happened(found)}")
    warn(found.tables["notices"]["message"])
    artifacts.show(key, f"{found.title}: {found.headline}", review_document(found), folder)
    artifacts.show_links(folder, f"{key}-report")
    return found


@stage("compare")
def compare(first: Run, second: Run, out: Path, names: tuple[str, str]) -> Comparison:
    """Say how the second run differs from the first, and why. The summary calls them by `names`."""
    found = reviewing.compare(first, second, out=out)
    summary = what_changed(found, names)
    tell(summary)
    warn(found.warnings["message"])
    artifacts.show("comparison", summary, comparison_document(found), out)
    artifacts.show_links(out, "comparison-report")
    return found


def comparison_folder(first: Run, second: Run) -> Path:
    """A folder under runs/ that only the same two runs lead to."""
    both = first.info["fingerprint"] + second.info["fingerprint"]
    digest = hashlib.sha256(both.encode()).hexdigest()
    info = second.info
    years = (info["base_year"], info["plan_year"])
    return named_folder(info["case"][:40], "compare", second.airline[:12], *years, digest[:8])
