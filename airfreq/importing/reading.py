"""What the reader of any publisher's format returns, and the columns that it fills."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from airfreq.importing.frames import constant
from airfreq.tables.periods import PERIOD

T100, TAIWAN, OWN = "t100", "taiwan-caa", "own"
#: The sources of traffic, by the name of their file in `imported/`.
PUBLISHERS = {T100: "BTS T-100 segment", TAIWAN: "Taiwan CAA", OWN: "your own tables"}

#: A `part` is a piece of a source that is published on its own, so may lack other months.
TEXTS = ["part", "origin", "destination", "airline", "via", "aircraft"]
#: Hours are totals over the row's flights.
FIGURES = ["flights", "seats", "passengers", "fare", "miles", "block_hours", "air_hours"]
TICKET = ["year", "quarter", "origin", "destination", "airline", "operator"]
ECONOMY = ["year", "country", "indicator", "value"]


@dataclass
class Reading:
    """What one file held."""

    kind: str
    rows: int = 0
    used: int = 0
    source: str = ""
    traffic: pd.DataFrame | None = None
    #: The periods that the file reports on, whether or not anything flew in them.
    coverage: pd.DataFrame | None = None
    fares: pd.DataFrame | None = None
    economy: pd.DataFrame | None = None
    aircraft_names: dict[str, str] = field(default_factory=dict)
    #: The passengers of the rows that were used, as the file counts them.
    passengers: float = 0.0
    #: Rows by the reason for which they were left out.
    left_out: Counter[str] = field(default_factory=Counter)
    #: Passengers by the setting that would map a name, and the name.
    unknown_names: Counter[tuple[str, str]] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)

    def sift(self, rows: int, faults: Mapping[str, Any]) -> np.ndarray:
        """Count `rows` more rows, each under its first fault. Return a mask of the faultless."""
        keep = np.ones(rows, bool)
        for reason, fault in faults.items():
            hit = keep & np.asarray(fault, dtype=bool)
            self.left_out += Counter({reason: int(hit.sum())})
            keep &= ~hit
        self.rows += rows
        self.used += int(keep.sum())
        return keep


def traffic_rows(length: int, **columns: Any) -> pd.DataFrame:
    """Rows in the stored layout. A column may be one value, and is blank if it is not given."""
    rows: dict[str, Any] = {}
    for name, kind in PERIOD.items():
        rows[name] = np.full(length, columns.get(name, 1), kind)
    for name in TEXTS:
        text = columns.get(name, "")
        rows[name] = constant(text, length) if isinstance(text, str) else pd.Categorical(text)
    for name in FIGURES:
        rows[name] = np.full(length, columns.get(name, np.nan), float)
    return pd.DataFrame(rows, copy=False)


def coverage(source: str, parts: Iterable[str], periods: pd.DataFrame) -> pd.DataFrame:
    """Each of `parts` in each of the distinct `periods`."""
    distinct = periods[list(PERIOD)].drop_duplicates().astype(int)
    named = pd.DataFrame({"source": source, "part": sorted(set(parts))}, dtype="str")
    return named.merge(distinct, how="cross")


def plain_code(text: str) -> str:
    """An airport's or airline's code, however it was typed."""
    return " ".join(unicodedata.normalize("NFKC", text).split()).upper().rstrip(".")
