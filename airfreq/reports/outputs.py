"""The four outputs of a report, and the marking of which ones a part belongs in."""

from dataclasses import dataclass, field, replace
from enum import Flag, auto
from typing import Self


class Output(Flag):
    """Where a part is shown. Join several with `|`."""

    PAGE = auto()
    WORKBOOK = auto()
    TERMINAL = auto()
    ARTIFACT = auto()
    #: The two outputs that are kept in a run's folder.
    FILES = PAGE | WORKBOOK
    #: The two short outputs.
    SUMMARY = TERMINAL | ARTIFACT
    ALL = FILES | SUMMARY


@dataclass(frozen=True, eq=False)
class Part:
    """Anything that a document holds."""

    outputs: Output = field(default=Output.ALL, kw_only=True)
    #: A name that stays when the wording changes: for `Document.find`, and for links.
    key: str = field(default="", kw_only=True)

    def __bool__(self) -> bool:
        """Whether there is anything to show. An empty part is left out of every output."""
        return True

    def into(self, outputs: Output) -> Self:
        """The same part, for these outputs only."""
        return replace(self, outputs=outputs)
