"""Traffic that is plainly in the case format, in which the layout reader would find nothing."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from airfreq.case.markets import MARKET, ROUTE
from airfreq.case.schema import NUMBERS, Schema
from airfreq.case.totals import AIRLINE_CODE, regional_totals
from airfreq.tables.table import Sheet

_NUMBER = r"[0-9]{1,12}(\.[0-9]+)?|"
_AIRPORT = "[A-Z]{3}"
#: What each column's cells look like. Any other column has figures.
_CELLS = {
    "year": "(19[5-9]|20[0-9])[0-9]",
    "month": "0?[1-9]|1[0-2]",
    "origin": _AIRPORT,
    "destination": _AIRPORT,
    "airline": f"{AIRLINE_CODE}|",
    "via": f"{_AIRPORT}(-{_AIRPORT})*|",
    "aircraft": r"[\w|-]*",
    "source": r"(published|estimated|illustrative)\b.*|",
}


def plain_rows(sheets: Sequence[Sheet], schema: Schema) -> pd.DataFrame | None:
    """The typed rows of a CSV file of bare codes and numbers, one for each route and period.

    None for any other file. This is a short cut, which gives what the layout reader would.
    """
    sheet = sheets[0]
    if sheet.separator != "," or len(sheet.rows) < 2 or len(set(map(len, sheet.rows))) > 1:
        return None
    header, *body = sheet.rows
    cells = dict(zip(header, zip(*body, strict=True), strict=True))
    known = {*schema.columns, "source"}
    if len(cells) < len(header) or not set(schema.required) <= set(cells) <= known:
        return None
    for name, texts in cells.items():
        pattern = re.compile(_CELLS.get(name, _NUMBER))
        if not all(map(pattern.fullmatch, set(texts))):
            return None
    figures = [texts for name, texts in cells.items() if name not in _CELLS]
    has_figures = all(map(any, zip(*figures, strict=True)))
    if not has_figures or _may_repeat_labels(cells.get("airline", ())):
        return None
    columns = {
        name: np.array([float(text or "nan") for text in texts])
        if schema.columns.get(name) in NUMBERS
        else pd.array(texts, dtype="str")
        for name, texts in cells.items()
    }
    rows = pd.DataFrame(columns, pd.Index(np.arange(len(body)) + 2, name="row"))
    return rows if _count_once(rows) else None


def _may_repeat_labels(airlines: Sequence[str]) -> bool:
    """Blanks may stand for the airline above, unless one comes first or an airline is repeated."""
    repeated = any(first and first == second for first, second in pairwise(airlines))
    return any(airlines[:1]) and not all(airlines) and not repeated


def _count_once(rows: pd.DataFrame) -> bool:
    """Whether each row is a route of its own, and no total of others."""
    period = [name for name in ("year", "month") if name in rows]
    rows = rows.assign(**{name: "" for name in ROUTE if name not in rows})
    origin, destination = (rows[end] for end in MARKET)
    if (origin == destination).any() or rows.duplicated([*period, *ROUTE]).any():
        return False
    return not regional_totals(rows, period).any()
