"""A document as text for a terminal of a given width."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TextIO

from rich.cells import cell_len

from airfreq.console import printable
from airfreq.reports.document import Document, Figures, Heading, Points, Style, Text, shown
from airfreq.reports.formats import MISSING
from airfreq.reports.outputs import Output, Part
from airfreq.reports.tabular import Column, Table

#: The rows of a table, or the items of a list, that fit a screen or two.
MOST_ROWS = 40
#: Sentences wrap at the terminal's width, kept between these two.
NARROWEST = 40
WIDEST = 100
GAP = "  "
#: The styles of Rich.
EMPHASIS = {
    Style.ALARM: "bold red",
    Style.WARNING: "bold yellow",
    Style.STATUS: "bold",
    Style.LEAD: "bold",
}


def paragraphs_of(document: Document, width: int, stream: TextIO) -> Iterator[tuple[str, str]]:
    """Each paragraph with its emphasis, in the characters that `stream` can show."""
    screen = _Screen(width, stream)
    opening = shown(document.opening, Output.TERMINAL)
    for text in opening:
        yield screen.wrapped(text.text), EMPHASIS.get(text.style, "")
    if opening:
        yield "", ""
    yield screen.wrapped(document.title), "bold"
    if document.subtitle:
        yield screen.wrapped(document.subtitle) + "\n", ""
    for part in document.flat(Output.TERMINAL):
        if isinstance(part, Heading):
            yield screen.wrapped(part.text), "bold"
            continue
        emphasis = EMPHASIS.get(part.style, "") if isinstance(part, Text) else ""
        yield from ((f"{block}\n", emphasis) for block in screen.blocks(part) if block)


@dataclass(frozen=True)
class _Screen:
    """Lays out parts for one terminal."""

    width: int
    stream: TextIO

    def blocks(self, part: Part) -> Iterator[str]:
        match part:
            case Text():
                yield self.wrapped(part.text)
            case Points():
                yield self._points(part.first(part.most or MOST_ROWS))
            case Figures():
                yield self._points(map(str, part.figures))
            case Table(stacked=True):
                yield self._points(_sentences(part.columns(0, part.shown)))
                yield self.wrapped(f"{part.left_out(part.shown)} {part.note}")
            case Table():
                yield from self._grids(part.columns(0, MOST_ROWS))
                yield self.wrapped(f"{part.left_out(MOST_ROWS)} {part.note}")

    def wrapped(self, text: str, first_indent: str = "", indent: str = "") -> str:
        return textwrap.fill(
            self._clean(text),
            max(min(self.width, WIDEST), NARROWEST),
            initial_indent=first_indent,
            subsequent_indent=indent,
            break_long_words=False,
            break_on_hyphens=False,
        )

    def _clean(self, text: str) -> str:
        return " ".join(printable(text, self.stream).split())

    def _points(self, texts: Iterable[str]) -> str:
        return "\n".join(self.wrapped(text, "- ", "  ") for text in texts)

    def _grids(self, columns: Sequence[Column]) -> Iterator[str]:
        """No figure is ever cut: columns that do not fit follow below, with the first again."""
        headers = [self._header(column) for column in columns]
        depth = max(map(len, headers))
        first, *others = (
            self._padded(column, [""] * (depth - len(header)) + header)
            for column, header in zip(columns, headers, strict=True)
        )
        lines = first
        for cells in others:
            if lines is not first and cell_len(lines[0] + GAP + cells[0]) > self.width:
                yield _joined(lines)
                lines = first
            lines = [line + GAP + cell for line, cell in zip(lines, cells, strict=True)]
        yield _joined(lines)

    def _header(self, column: Column) -> list[str]:
        """The header in about three lines at most, and no wider than it must be."""
        header = self._clean(column.header)
        width = max(*map(len, column.texts), *map(len, header.split()), len(header) // 3 + 2)
        return textwrap.wrap(header, width, break_on_hyphens=False)

    def _padded(self, column: Column, header: list[str]) -> list[str]:
        """A column's header, rule and cells, all of one width. Figures stand to the right."""
        cells = [self._clean(text) for text in column.texts]
        width = max(map(cell_len, header + cells))
        padded = []
        for text in (*header, "-" * width, *cells):
            padding = " " * (width - cell_len(text))
            padded.append(text + padding if column.formats is None else padding + text)
        return padded


def _joined(lines: Iterable[str]) -> str:
    return "\n".join(line.rstrip() for line in lines).lstrip("\n")


def _sentences(columns: Sequence[Column]) -> Iterator[str]:
    """Each row as its texts, and its figures after their headers."""
    for row in zip(*(column.texts for column in columns), strict=True):
        cells = [
            text if column.formats is None else f"{column.header}: {text}"
            for column, text in zip(columns, row, strict=True)
            if text not in ("", MISSING)
        ]
        yield " ".join(f"{cell.removesuffix('.')}." for cell in cells)
