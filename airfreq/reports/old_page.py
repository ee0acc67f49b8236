"""Filling a template and writing it as report.html."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from airfreq.files import whole_file
from airfreq.notes import listed
from airfreq.reports import formats
from airfreq.reports.drawing import svg_of
from airfreq.reports.tabular import Column, Table

#: The most rows of one table that a page holds, folded ones included.
MOST_ROWS = 250
#: What a table of several runs calls the statuses of a plan that did not settle.
UNSETTLED = {"cycle": "not converged", "max_rounds": "not converged"}
#: Columns of sentences, which wrap, and columns of single words, which are styled by the word.
PROSE = ("measure", "message", "note", "fallback", "check", "detail", "value")
WORDS = ("action", "label", "status", "verdict")
#: Columns of lists, in which a line may break between items and not inside one.
LISTS = ("mix", "feeders", "flows")
STYLED = {
    "add": "up",
    "open": "up",
    "better": "up",
    "cut": "down",
    "close": "down",
    "worse": "down",
    "slightly better": "up",
    "slightly worse": "down",
    "illustrative": "tag",
    "failed": "bad",
    "not converged": "bad",
}


def write_page(folder: Path, template: str, **content: Any) -> None:
    """Write report.html whole. Every value is escaped, except the charts."""
    page = _environment().get_template(template).render(**content)
    with whole_file(folder / "report.html") as scratch:
        scratch.write_text(page, "utf-8")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("airfreq.reports"),
        autoescape=True,
        undefined=StrictUndefined,
    )
    environment.globals |= {"formats": formats, "MOST_ROWS": MOST_ROWS, "STYLED": STYLED}
    environment.filters |= {
        "grid": _grid,
        "listed": listed,
        "counted": formats.counted,
        "svg": lambda chart: Markup(svg_of(chart)),
    }
    return environment


def _grid(table: Table, start: int = 0, stop: int | None = None) -> Markup:
    """Some rows as an HTML table, which scrolls sideways on a narrow screen."""
    columns = table.columns(start, stop)
    head = "".join(
        f"<th{'' if column.formats is None else ' class=n'}>{escape(column.header)}</th>"
        for column in columns
    )
    rows = "".join(f"<tr>{''.join(row)}</tr>\n" for row in zip(*map(_cells, columns), strict=True))
    return Markup(
        f'<div class="scroll"><table aria-label="{escape(table.title)}">'
        f"<thead><tr>{head}</tr></thead>\n<tbody>{rows}</tbody></table></div>"
    )


def _cells(column: Column) -> Iterator[str]:
    if column.formats is not None:
        for value, style in zip(column.values, column.formats, strict=True):
            yield f"<td class=n>{style(value)}</td>"
        return
    if column.name in LISTS:
        for value in column.values:
            types = (f"<span>{escape(part)}</span>" for part in value.split(", "))
            yield f'<td class="prose mix">{", ".join(types)}</td>'
        return
    opening = "<td class=prose>" if column.name in PROSE else "<td>"
    for value in column.values:
        look = STYLED.get(value) if column.name in WORDS else None
        words = f'<span class="{look}">{escape(value)}</span>' if look else escape(value)
        yield f"{opening}{words}</td>"
