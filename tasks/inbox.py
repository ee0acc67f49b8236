"""The yearly run's first step: importing what is new in `schedule.inbox`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from prefect import get_run_logger

from airfreq.case.read import read_case
from airfreq.errors import InputError
from airfreq.importing.inbox import import_inbox
from airfreq.notes import listed
from airfreq.reports.document import Document, Points, Section, Text
from airfreq.tasks import artifacts
from airfreq.tasks.tracking import stage, tell, warn


def inbox_of(case: Path | None, overrides: Mapping[str, Any]) -> str:
    """The case's `schedule.inbox`. The case is not validated yet, as the inbox may complete it."""
    try:
        return read_case(case, overrides).settings.schedule.inbox
    except InputError:
        return ""  # Reading the case fails again, and then says why.


@stage("inbox")
def take_inbox(case: Path, inbox: str) -> list[str]:
    """Import the new downloads into the case. Gives the names of those that were refused."""
    delivery = import_inbox(case, inbox)
    account = [line for summary in delivery.imports for line in summary.lines()[:-1]]
    refusals = [f"{name} was not imported. {cause}" for name, cause in delivery.refused.items()]
    said = f"Imported {listed(delivery.imported) or 'nothing'} from the inbox."
    tell(said)
    if account:
        get_run_logger().info("%s", "\n".join(account))
    warn(refusals)
    if refusals:
        said += f" Refused: {listed(delivery.refused)}."
    parts = [
        Text(said),
        Section("Refused", [Points(refusals)]),
        Section("Imported", [Points(account)]),
    ]
    artifacts.show("inbox", said, Document(f"The inbox {inbox}", parts))
    return list(delivery.refused)
