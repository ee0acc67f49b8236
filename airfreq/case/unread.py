"""What a case holds and a run does not read."""

import difflib
from collections.abc import Sequence

from airfreq.case.problems import Finding
from airfreq.case.schema import Schema


def misspelt(schema: Schema, headers: Sequence[str]) -> dict[str, str]:
    """The header that looks meant for each of the schema's columns that a table lacks."""
    lacking = [name for name in schema.columns if name not in headers]
    meant = {}
    for header in headers:
        if header not in schema.columns:
            within = [name for name in lacking if _is_part(name, header) or _is_part(header, name)]
            if close := difflib.get_close_matches(header, lacking, 1, 0.7) or within:
                meant[close[0]] = header
    return meant


def unread_columns(file: str, schema: Schema, headers: Sequence[str]) -> list[Finding]:
    """Name the headers that are none of the schema's columns."""
    return [
        Finding("warning", file, f"column `{name}` is ignored. If it is {known}, rename it")
        for known, name in misspelt(schema, headers).items()
    ]


def _is_part(part: str, whole: str) -> bool:
    return f"_{part}_" in f"_{whole}_"
