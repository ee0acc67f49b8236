"""Writing report.html and plan.xlsx."""

from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from airfreq.files import whole_file
from airfreq.results.charts import backfill_svg, convergence_svg
from airfreq.results.formats import DECIMAL
from airfreq.results.run import Run
from airfreq.results.tabular import Heading, Table
from airfreq.results.workbook import workbook_bytes

if TYPE_CHECKING:
    from airfreq.backfilling import Backfill


def write_reports(run: Run, folder: Path) -> None:
    """Write the report.html and plan.xlsx of a finished run."""
    _page(folder, run.headline, convergence_svg(run), run.plan)
    headings: dict[str, Heading] = {"airline": "Airline", "route": "Route"}
    headings |= {name: (name, DECIMAL) for name in run.plan.columns[4:]}
    table = Table("Plan", run.plan, headings)
    with whole_file(folder / "plan.xlsx") as scratch:
        scratch.write_bytes(workbook_bytes(run.headline, not run.converged, [], table, []))


def write_backfill_report(backfill: "Backfill", folder: Path) -> None:
    """Write the report.html of a backfill."""
    _page(folder, "Backfill", backfill_svg(backfill), backfill.scores)


def write_sweep_report(table: pd.DataFrame, key: str, folder: Path) -> None:
    """Write the report.html of a sweep over the setting `key`."""
    _page(folder, key, "", table)


def _page(folder: Path, title: str, chart: str, table: pd.DataFrame) -> None:
    with whole_file(folder / "report.html") as scratch:
        page = f"<!doctype html><meta charset=utf-8><h1>{escape(title)}</h1>{chart}"
        scratch.write_text(page + table.to_html(), "utf-8")
