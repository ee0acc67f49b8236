"""A document as Markdown, for a Prefect artifact. Every text stays plain text."""

import re
from base64 import b64encode
from collections.abc import Iterator

from airfreq.reports.document import (
    Charts,
    Document,
    Figures,
    Heading,
    Picture,
    Points,
    Style,
    Text,
    shown,
)
from airfreq.reports.drawing import svg_of
from airfreq.reports.outputs import Output, Part
from airfreq.reports.tabular import Table

#: The most rows of a table, or items of a list.
MOST_ROWS = 200
MOST_CHARACTERS = 2000


def markdown_of(document: Document) -> str:
    """The parts of a document that belong in an artifact."""
    parts = [*shown(document.opening, Output.ARTIFACT), Heading(document.title)]
    parts += [Text(document.subtitle), *document.flat(Output.ARTIFACT)]
    return "\n\n".join(block for part in parts for block in _blocks(part) if block) + "\n"


def escaped(text: str) -> str:
    """A text on one line, with no character that Markdown or HTML would act on."""
    line = " ".join(text.split())
    line = line if len(line) <= MOST_CHARACTERS else line[:MOST_CHARACTERS] + "…"
    # An underscore inside a word, and a sign before a number, mean nothing to Markdown.
    marks = r"[\\`*\[\]<>|&~#]|(?<![^\W_])_|_(?![^\W_])|^[-+](?!\d)|(?<=:)/(?=/)|(?<=www)\."
    return re.sub(r"^(\d+)([.)] )", r"\1\\\2", re.sub(marks, r"\\\g<0>", line))


def image(name: str, svg: str) -> str:
    """A picture that needs no file."""
    return f"![{escaped(name)}](data:image/svg+xml;base64,{b64encode(svg.encode()).decode()})"


def _blocks(part: Part) -> Iterator[str]:
    match part:
        case Heading() | Text(style=Style.STATUS | Style.ALARM):
            yield f"### {escaped(part.text)}"
        case Text(style=Style.LEAD | Style.WARNING):
            yield f"**{escaped(part.text)}**"
        case Text():
            yield escaped(part.text)
        case Points():
            yield "\n".join(f"- {escaped(text)}" for text in part.first(part.most or MOST_ROWS))
        case Figures():
            yield "\n".join(f"- {escaped(str(figure))}" for figure in part.figures)
        case Charts():
            yield image("Charts", svg_of(*part.charts))
        case Picture():
            yield image("Picture", part.svg)
        case Table():
            yield _table(part)
            yield escaped(f"{part.left_out(MOST_ROWS)} {part.note}")


def _table(table: Table) -> str:
    columns = table.columns(0, MOST_ROWS)
    header = [escaped(column.header) for column in columns]
    rule = [":--" if column.formats is None else "--:" for column in columns]
    rows = zip(*(map(escaped, column.texts) for column in columns), strict=True)
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))
