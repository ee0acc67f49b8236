"""Reading what the user gives: a case, and its validation."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from airfreq.case.load import RawCase, checked_case, read_case, validate
from airfreq.case.model import Case
from airfreq.tasks import artifacts
from airfreq.tasks.names import READING
from airfreq.tasks.tracking import label, stage, tell, warn, whole
from airfreq.tasks.validate import gx_engine


@stage("ingest")
def ingest(folder: Path | None, overrides: Mapping[str, Any]) -> RawCase:
    """Parse the tables and settings of a case."""
    raw = read_case(folder, overrides)
    sizes = [f"{name} {len(t.frame):,}" for name, t in raw.tables.items() if len(t.frame)]
    tell(f"Read {raw.name}. Rows: {', '.join(sizes) or 'none'}.")
    return raw


@stage("validate")
def validate_case(raw: RawCase) -> Case:
    """Run the Great Expectations suites. Errors stop the run, and warnings go with it."""
    validation = validate(raw, gx_engine)
    artifacts.show_validation(raw.name, validation)
    case = checked_case(raw, validation)
    tell(f"Validated: {case.checks['passed'].sum()} of {len(case.checks)} checks passed.")
    warn(notice.message for notice in case.notices)
    return case


def checked(folder: Path | None, overrides: Mapping[str, Any]) -> Case:
    """The first two tasks of every flow that takes a case."""
    # The name that a run keeps if it fails on its input.
    name = folder.absolute().name if folder else "the bundled case"
    label(READING.format(case=name), ["airfreq"])
    return validate_case(whole(ingest(folder, overrides)))
