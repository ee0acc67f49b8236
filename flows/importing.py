"""The import flow: from publishers' downloads to a case."""

from pathlib import Path

from prefect import flow, get_run_logger

from airfreq.importing.importer import ImportSummary, import_files
from airfreq.tasks import artifacts
from airfreq.tasks.blocks import Block, Heading, Table, capped, figure
from airfreq.tasks.tracking import flow_ended, label, stage, tracked


@flow(name="import", persist_result=False)
@tracked
def import_flow(
    files: list[Path], out: Path, airport: str | None = None, annualise: bool = False
) -> ImportSummary:
    """Make a case from official downloads, or add them to one.

    Args:
        files: Files, folders and zips. Each file is recognised by its content.
        out: The folder of the case.
        airport: Keep only this airport's markets. Empty: keep all.
        annualise: Scale up years with months missing, which are otherwise left out.
    """
    label(f"import into {out.absolute().name}", ["airfreq", "import"])
    summary = _import(files, out, airport, annualise)
    return flow_ended(summary, summary.next_step)


@stage("read and write")
def _import(files: list[Path], out: Path, airport: str | None, annualise: bool) -> ImportSummary:
    summary = import_files(files, out, airport=airport, annualise=annualise)
    lines, read = summary.lines(), summary.files
    get_run_logger().info("%s", "\n".join(lines))
    rows = [
        [row.file, row.kind, figure(row.rows), figure(row.used)]
        for row in read.head(artifacts.MOST_ROWS).itertuples()
    ]
    blocks: list[Block] = [
        Heading(f"Import into {out}"),
        capped([line for line in lines if line.strip()], artifacts.MOST_ROWS),
        Heading(f"Files ({len(rows):,} of {len(read):,})"),
        Table(["File", "Kind", "Rows", "Used"], rows, labels=2),
    ]
    artifacts.show("import", "What was read, and what was left out", blocks)
    return summary
