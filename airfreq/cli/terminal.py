"""The terminal: results on stdout, and progress on stderr."""

import logging
import sys
from typing import TYPE_CHECKING

from airfreq.console import say

if TYPE_CHECKING:
    from airfreq.reports.document import Document


class Progress(logging.Handler):
    """Prints the steps of a flow."""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            say(record.getMessage(), sys.stderr)
        except OSError:
            self.setLevel(logging.CRITICAL)  # Nobody listens, which is no reason to stop a run.


def show(document: "Document") -> None:
    """Print a document, wrapped to the terminal."""
    from rich.console import Console

    from airfreq.reports.plain_text import paragraphs_of

    console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
    if sys.stdout.isatty():
        console.print()
    for text, style in paragraphs_of(document, console.width, sys.stdout):
        console.print(text, style=style)
