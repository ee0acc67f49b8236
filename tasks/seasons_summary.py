"""A year's two seasons as short tables of text."""

from collections.abc import Iterator

from airfreq.case.schedules import SEASONS
from airfreq.reports import tabular
from airfreq.reports.decision import profit_caution
from airfreq.reports.seasons_report import both_seasons
from airfreq.runs.run import Run
from airfreq.tasks.blocks import Block, Heading, Table, capped

SHOWN = ("hold_flights_per_week", "flights_per_week", "load_factor")


def season_blocks(run: Run, most: int) -> Iterator[Block]:
    """Summer beside winter, the headline first, with at most `most` routes."""
    both, info = both_seasons(run), run.info
    yield Heading(run.headline)
    if info["note"]:
        yield info["note"]
    yield Heading(f"{run.title}, summer and winter, {info['case']}")
    yield from (both.lead, _as_text(both.totals), f"{both.totals.note} {profit_caution(run)}")
    columns = [f"{season} {name}" for season in SEASONS for name in SHOWN]
    yield _as_text(both.routes.only("route", *columns), most)
    if len(both.routes) > most:
        yield f"These {most} of {len(both.routes):,} routes change most. plan.xlsx has all."
    yield _as_text(both.fleet)
    if both.fleet.note:
        yield both.fleet.note
    if len(notices := run.tables["notices"]):
        yield from (Heading("Notices"), capped(notices["message"].tolist(), 12))


def _as_text(table: tabular.Table, most: int | None = None) -> Table:
    columns = table.columns(0, most)
    cells = [
        column.values
        if column.formats is None
        else [style(value) for style, value in zip(column.formats, column.values, strict=True)]
        for column in columns
    ]
    headers = [column.header.replace(" ", "\n", 1) for column in columns]
    return Table(headers, [list(row) for row in zip(*cells, strict=True)])
