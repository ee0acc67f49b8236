"""The rules of `routes` that are written as text: allowed frequencies, and one type."""

import re

from airfreq.case.settings import MAX_FLIGHTS_PER_WEEK

_YES = ("true", "yes", "y", "x", "1", "1.0", "t")
_NO = ("", "false", "no", "n", "0", "0.0", "f")


def listed_frequencies(text: str) -> tuple[int, ...] | None:
    """The weekly flights in a cell such as `0|7|14`, in order. None if it is no such list."""
    parts = [part for part in re.split(r"[|;,/\s]+", text) if part]
    if not all(re.fullmatch(r"[0-9]{1,6}(\.0)?", part) for part in parts):
        return None
    flights = sorted({int(float(part)) for part in parts})
    return None if flights and flights[-1] > MAX_FLIGHTS_PER_WEEK else tuple(flights)


def yes_or_no(text: str) -> bool | None:
    """What a cell such as `yes`, `TRUE` or `0` says. Blank is no, and other text is None."""
    word = text.casefold()
    return word in _YES if word in (*_YES, *_NO) else None
