"""What the reports of a backfill and of a sweep share: their troubles, and their runs' folders."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

import pandas as pd

from airfreq.errors import InputError
from airfreq.notes import listed
from airfreq.reports.document import Links, Points, Style, Text
from airfreq.reports.outputs import Output
from airfreq.runs.run import FINISHED, UNSETTLED, Run, load_run


def troubles(status: pd.Series, names: pd.Series) -> Text:
    """The runs that did not converge or have no plan. It is empty where all went well."""
    kinds = {"NOT CONVERGED": status.isin(UNSETTLED), "FAILED": status == "failed"}
    sentences = [f"{kind}: {listed(names[hit], 4)}." for kind, hit in kinds.items() if hit.any()]
    return Text(" ".join(sentences), Style.ALARM, key="troubles")


def trouble_messages(status: pd.Series, names: pd.Series, messages: pd.Series) -> Points:
    """How each of those runs ended, for the outputs that have no room for it in a table."""
    lines = (names + ": " + messages)[status != "converged"]
    return Points(lines.tolist(), outputs=Output.SUMMARY, key="trouble_messages")


def any_run(folders: Iterable[Path]) -> Run | None:
    """The first finished run of these, for the notices and cautions that they have in common."""
    for folder in folders:
        with suppress(InputError):
            if (run := load_run(folder)).status in FINISHED:
                return run
    return None


def report_links(folders: Mapping[str, Path]) -> Links:
    """A link to the report in each of these folders, which lie beside the page."""
    addresses = {
        name: f"{quote(folder.name)}/report.html"
        for name, folder in folders.items()
        if (folder / "report.html").exists()
    }
    return Links("Each run has its own report:", addresses, key="reports")
