"""What a run tells its reader beside the figures."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

# `given` marks an input that the case supplied without saying where it came from.
Label = Literal["published", "estimated", "illustrative", "given"]


@dataclass(frozen=True)
class Notice:
    """Something that the reader should know, and that does not stop the run."""

    topic: Literal["data", "forecast", "choice", "supply", "loop"]
    message: str
    #: What kind of notice it is, for programs: the message's wording may change, and this does not.
    code: str = ""


@dataclass(frozen=True)
class Assumption:
    """An input or default that the plan rests on, and how far it can be trusted."""

    name: str
    value: str
    label: Label
    note: str = ""


def listed(names: Iterable[object], most: int = 8) -> str:
    """Name the first few of many things, and count the rest."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
