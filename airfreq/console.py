"""Printing lines that any console can show."""

import re
import sys
import unicodedata
from typing import TextIO

STAND_INS = {"→": "->", "–": "-", "—": "-", "−": "-", "…": "...", "×": "x", "’": "'"}


def printable(text: str, stream: TextIO) -> str:
    """The text without control codes, and with stand-ins for what the stream cannot encode."""
    encoding = stream.encoding or "utf-8"

    def stand_in(found: re.Match[str]) -> str:
        letter = found[0]
        if unicodedata.category(letter) == "Cc":
            return " "
        if letter.encode(encoding, "ignore"):
            return letter
        bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
        return STAND_INS.get(letter) or bare or "?"

    return re.sub(r"[^\n -~]", stand_in, text)


def say(text: str, stream: TextIO | None = None) -> None:
    """Print lines as they are: messages and paths, which people copy and search."""
    stream = stream or sys.stdout
    print(printable(text, stream), file=stream, flush=True)
