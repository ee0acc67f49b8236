"""The terminal: results on stdout, and progress on stderr."""

import logging
import sys
import textwrap
from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING

from airfreq.console import printable, say

if TYPE_CHECKING:
    from airfreq.reports.document import Document
    from airfreq.tasks.blocks import Block, Table

#: The rows of a table that fit a screen or two.
MOST_ROWS = 40


class Progress(logging.Handler):
    """Prints the steps of a flow."""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            say(record.getMessage(), sys.stderr)
        except OSError:
            self.setLevel(logging.CRITICAL)  # Nobody listens, which is no reason to stop a run.


def show(blocks: "Document | Iterable[Block]") -> None:
    """Print a document, wrapped to the terminal."""
    from rich.console import Console

    from airfreq.reports.document import Document
    from airfreq.reports.plain_text import paragraphs_of

    if isinstance(blocks, Document):
        console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
        if sys.stdout.isatty():
            console.print()
        for text, style in paragraphs_of(blocks, console.width, sys.stdout):
            console.print(text, style=style)
        return

    from airfreq.tasks.blocks import Heading, Points, Table

    console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)

    def wrapped(text: str, first: str = "", rest: str = "") -> str:
        return textwrap.fill(
            " ".join(printable(text, sys.stdout).split()),
            max(min(console.width, 100), 40),
            initial_indent=first,
            subsequent_indent=rest,
            break_long_words=False,
            break_on_hyphens=False,
        )

    if sys.stdout.isatty():
        console.print()
    for before, block in pairwise(["", *blocks]):
        if isinstance(block, Heading):
            if isinstance(before, Heading):
                console.print()
            warns = block.text.startswith(("NOT CONVERGED", "FAILED"))
            console.print(wrapped(block.text), style="bold red" if warns else "bold")
        elif isinstance(block, Points):
            console.print(*(wrapped(text, "- ", "  ") for text in block.texts), "", sep="\n")
        else:
            console.print(
                _aligned(block, console.width) if isinstance(block, Table) else wrapped(block),
                end="\n\n",
            )


def _aligned(table: "Table", width: int) -> str:
    """Columns as wide as their cells, so that no figure is ever cut."""
    from rich.cells import cell_len

    heads = [printable(head, sys.stdout).split("\n") for head in table.header]
    depth = max(map(len, heads))
    header = list(zip(*([""] * (depth - len(head)) + head for head in heads), strict=True))
    body = [[" ".join(printable(cell, sys.stdout).split()) for cell in row] for row in table.rows]
    widths = [max(map(cell_len, column)) for column in zip(*header, *body, strict=True)]

    between = "  " if sum(widths) + 2 * (len(widths) - 1) <= width else " "

    def line(cells: Iterable[str]) -> str:
        gaps = (
            (cell, " " * (most - cell_len(cell))) for cell, most in zip(cells, widths, strict=True)
        )
        padded = (c + gap if n < table.labels else gap + c for n, (c, gap) in enumerate(gaps))
        return between.join(padded).rstrip()

    return "\n".join(map(line, [*header, ["-" * width for width in widths], *body]))
