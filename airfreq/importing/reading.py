"""What the reader of any publisher's format returns, and the columns that it fills."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from airfreq.case.markets import ROUTE
from airfreq.tables.frames import constant
from airfreq.tables.periods import DATE, PERIOD

T100, TAIWAN, ANAC, EUROSTAT, OWN = "t100", "taiwan-caa", "anac", "eurostat", "own"
#: The sources of traffic, by the name of their file in `imported/`.
PUBLISHERS = {
    T100: "BTS T-100 segment",
    TAIWAN: "Taiwan CAA",
    ANAC: "ANAC",
    EUROSTAT: "Eurostat",
    OWN: "your own tables",
}

#: A `part` is a piece of a source that is published on its own, so may lack other months.
TEXTS = ["part", *ROUTE, "aircraft", "file"]
#: Hours are totals over the row's flights.
FIGURES = ["flights", "seats", "passengers", "fare", "miles", "block_hours", "air_hours"]
TICKET = ["year", "quarter", "month", "origin", "destination", "airline", "operator"]
ECONOMY = ["year", "country", "indicator", "value"]

#: Passengers by the setting that would map a name, and the name.
UnknownNames = Counter[tuple[str, str]]


@dataclass
class Reading:
    """What one file held."""

    kind: str
    rows: int = 0
    used: int = 0
    source: str = ""
    traffic: pd.DataFrame | None = None
    #: The periods that the file reports on, where that is more than its rows show.
    coverage: pd.DataFrame | None = None
    economy: pd.DataFrame | None = None
    #: Rows for the ledger's other tables, by name.
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    #: The SHA-256 of a user's own file, whose reading depends on the settings.
    digest: str = ""
    aircraft_names: dict[str, str] = field(default_factory=dict)
    #: The currencies that its accounts say they are in.
    currencies: set[str] = field(default_factory=set)
    #: The passengers of all its rows, as the file counts them.
    held: float = 0.0
    #: Rows, and their passengers, by the reason for which they were left out.
    left_out: Counter[str] = field(default_factory=Counter)
    lost: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    #: Passengers that the stored rows have beyond the file's count, by reason.
    gained: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def passengers(self) -> float:
        """The passengers of the rows that were used."""
        return self.held - sum(self.lost.values()) + sum(self.gained.values())

    def sift(self, rows: int, faults: Mapping[str, Any], passengers: Any = None) -> np.ndarray:
        """Count `rows` more rows, each under its first fault. Return a mask of the faultless."""
        keep = np.ones(rows, bool)
        carried = np.zeros(rows) if passengers is None else np.asarray(passengers, float)
        for reason, fault in faults.items():
            hit = keep & np.asarray(fault, dtype=bool)
            if count := int(hit.sum()):
                self.left_out[reason] += count
                self.lost[reason] += np.nansum(carried[hit])
                keep &= ~hit
        self.rows += rows
        self.used += int(keep.sum())
        self.held += np.nansum(carried)
        return keep


def published_passengers(source: str, rows: pd.DataFrame) -> np.ndarray:
    """Each stored row's passengers as its file counts them. Taiwan's rows are stored halved."""
    return rows["passengers"].to_numpy(na_value=0.0) * (2 if source == TAIWAN else 1)


def traffic_rows(length: int, **columns: Any) -> pd.DataFrame:
    """Rows in the stored layout. A column may be one value, and is blank if it is not given."""
    rows: dict[str, Any] = {}
    for name, kind in DATE.items():
        rows[name] = np.full(length, columns.get(name, int(name != "day")), kind)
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
