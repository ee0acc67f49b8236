"""What a run shows on its Artifacts tab."""

import base64
import os
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote

from prefect.artifacts import create_markdown_artifact

from airfreq.case.problems import Validation
from airfreq.reports.charts import convergence_svg
from airfreq.reports.document import Document
from airfreq.reports.formats import Money
from airfreq.reports.markdown import escaped, markdown_of
from airfreq.runs.run import Run
from airfreq.tasks.blocks import Block, Heading, Points, Table, capped
from airfreq.tasks.folders import runs_folder
from airfreq.tasks.run_summary import run_blocks

MOST_ROWS = 200
#: `airfreq serve` puts here the address at which it serves the folder of runs.
REPORTS_VARIABLE = "AIRFREQ_REPORTS_URL"
LINKED_FILES = {"report.html": "Open the report", "plan.xlsx": "Workbook"}


def show(key: str, description: str, blocks: Document | Iterable[Block]) -> None:
    """A Markdown artifact."""
    text = markdown_of(blocks) if isinstance(blocks, Document) else markdown(blocks)
    create_markdown_artifact(text, key=key, description=escaped(description))


def show_validation(name: str, validation: Validation) -> None:
    """The checks by table, and every cause of an error or a warning."""
    checks = validation.checks
    verdict = "passed" if validation.passed else "FAILED"
    blocks: list[Block] = [Heading(f"Validation of {name} {verdict}")]
    for title, findings in (("Errors", validation.errors), ("Warnings", validation.warnings)):
        if findings:
            texts = [finding.text("; ") for finding in findings]
            blocks += [Heading(title), capped(texts, MOST_ROWS)]
    rows = [
        [str(table), str(len(group)), str(group["passed"].sum())]
        for table, group in checks.groupby("table", sort=False)
    ]
    blocks.append(Table(["Table", "Checks", "Passed"], rows))
    show("validation", f"Great Expectations on the case: {verdict}", blocks)


def show_run(run: Run) -> None:
    """The plan, and how its rounds went."""
    blocks = [*run_blocks(run, MOST_ROWS), f"The files are in {run.folder}"]
    show("plan", f"{run.title}: {outcome(run)}", blocks)
    if run.info["interaction"] and "seasons" not in run.tables:
        show_chart("convergence", f"{run.title}, round by round", convergence_svg(run))
    if run.folder:
        show_links(run.folder)


def outcome(run: Run) -> str:
    """Whether a run converged, and what it gains."""
    if (gain := run.info.get("gain_per_week")) is None:
        return run.headline
    return f"{run.headline} Modelled gain over holding: {Money.of(run.info).rough(gain)} a week."


def show_links(folder: Path) -> None:
    """Under `airfreq serve`, links to the report and the workbook of a folder that it serves."""
    address, runs, folder = (
        os.environ.get(REPORTS_VARIABLE),
        runs_folder().resolve(),
        folder.resolve(),
    )
    if address and folder.is_relative_to(runs):
        links = " · ".join(
            f"[{text}]({address}/{quote((folder / name).relative_to(runs).as_posix())})"
            for name, text in LINKED_FILES.items()
            if (folder / name).exists()
        )
        create_markdown_artifact(links, key="report", description=links)


def markdown(blocks: Iterable[Block]) -> str:
    """Blocks as Markdown, in which every text stays plain text."""
    return "\n\n".join(map(_block, blocks)) + "\n"


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"### {escaped(block.text)}"
    if isinstance(block, Points):
        return "\n".join(f"- {escaped(text)}" for text in block.texts)
    if isinstance(block, Table):
        header, *rows = ([escaped(cell) for cell in row] for row in (block.header, *block.rows))
        rule = [":--" if place < block.labels else "--:" for place in range(len(header))]
        return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))
    return escaped(block)


def show_chart(key: str, description: str, svg: str) -> None:
    """A picture inside a Markdown artifact. Under an image artifact, the UI prints its data too."""
    address = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    create_markdown_artifact(f"![{key}]({address})", key=key, description=escaped(description))
