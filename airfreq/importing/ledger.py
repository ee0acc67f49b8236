"""A case's `imported/` folder: every figure imported so far, as fine as it was published.

docs/import.md describes the files. Later versions must go on reading them.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from airfreq.errors import InputError
from airfreq.importing.frames import group_ids, stacked
from airfreq.importing.reading import PUBLISHERS, TAIWAN, TEXTS, Reading
from airfreq.tables.periods import PERIOD

FOLDER = "imported"
FORMAT_VERSION = 1
CHOICES = "choices.json"
TABLES = [*PUBLISHERS, "coverage", "fares", "economy"]
#: The tables as the last import made them, by which the user's edits are told.
WRITTEN = ["written-traffic", "written-fleet", "written-economy"]
#: A series whose overlap with its next edition differs by more than this was rebased.
REBASED = 0.01

Writers = dict[Path, Callable[[Path], object]]


@dataclass
class Choices:
    """What earlier imports were asked to do, so that a later one does not undo it."""

    #: The airports whose markets are kept, by source. None listed means all.
    airports: dict[str, list[str]] = field(default_factory=dict)
    #: The years that may be scaled up, by source.
    annualised: dict[str, list[int]] = field(default_factory=dict)
    aircraft_names: dict[str, str] = field(default_factory=dict)
    #: The labels that the last import wrote to case.toml.
    labels: dict[str, str] = field(default_factory=dict)
    #: The SHA-256 of each table as an import wrote it.
    hashes: dict[str, str] = field(default_factory=dict)


@dataclass
class Ledger:
    """The stored tables by name, and the names of those that have changed since they were read."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    choices: Choices = field(default_factory=Choices)
    changed: set[str] = field(default_factory=set)

    def put(self, name: str, table: pd.DataFrame) -> None:
        self.tables[name] = table
        self.changed.add(name)

    def writers(self, case: Path) -> Writers:
        """What to write to store the changes."""
        text = json.dumps({"format_version": FORMAT_VERSION} | asdict(self.choices), indent=2)
        writers: Writers = {}
        for name in TABLES + WRITTEN:
            if name in self.changed:
                writers[case / FOLDER / f"{name}.parquet"] = partial(_write, self.tables[name])
        return writers | {case / FOLDER / CHOICES: partial(Path.write_text, data=text)}


def read_ledger(case: Path) -> Ledger:
    """What earlier imports stored in a case, which may be nothing."""
    ledger = Ledger()
    path = case / FOLDER / CHOICES
    try:
        if path.exists():
            stored = json.loads(path.read_text("utf-8"))
            if stored.pop("format_version") > FORMAT_VERSION:
                raise ValueError("a newer airfreq wrote it")
            ledger.choices = Choices(**stored)
        for name in TABLES + WRITTEN:
            path = case / FOLDER / f"{name}.parquet"
            if path.exists():
                table = pd.read_parquet(path)
                texts = TEXTS if name in PUBLISHERS else []
                ledger.tables[name] = table.astype(dict.fromkeys(texts, "category"))
    except (OSError, ValueError, KeyError, TypeError, AttributeError, pa.ArrowException) as error:
        raise InputError(
            f"{path} cannot be read ({error}). Restore it, or import all files into a new folder."
        ) from None
    return ledger


def add(ledger: Ledger, readings: Sequence[Reading]) -> list[str]:
    """Enter readings in their order, so that the later one stands. Return notes on overlaps."""
    notes = []
    for source, publisher in PUBLISHERS.items():
        new = [r.traffic for r in readings if r.source == source and r.traffic is not None]
        if new:
            old = [ledger.tables[source]] if source in ledger.tables else []
            rows, overlap = newest_traffic(old + new, whole_airports=source == TAIWAN)
            ledger.put(source, rows)
            notes += [f"{publisher}: {note}" for note in overlap]
    for reading in readings:
        if reading.fares is not None:
            ledger.put("fares", _newest_fares(ledger.tables.get("fares"), reading.fares))
        if reading.economy is not None:
            table, revised = _newest_series(ledger.tables.get("economy"), reading.economy)
            ledger.put("economy", table)
            notes += revised
    periods = [reading.coverage for reading in readings if reading.coverage is not None]
    if periods:
        ledger.put(
            "coverage", pd.concat([ledger.tables.get("coverage"), *periods]).drop_duplicates()
        )
    return notes


def newest_traffic(
    editions: Sequence[pd.DataFrame], *, whole_airports: bool = False
) -> tuple[pd.DataFrame, list[str]]:
    """Keep each route's period from the last of `editions` that has it.

    A route that a later edition lacks stays, since that may be a filtered download, unless
    editions always hold `whole_airports`. An extract never replaces the rows that it came from.
    """
    if len(editions) == 1:
        return editions[0], []
    rows = stacked(editions)
    edition = np.repeat(np.arange(len(editions), dtype=np.int32), [len(e) for e in editions])
    period = group_ids(rows, list(PERIOD))
    shared = np.flatnonzero((_most(period, edition) != -_most(period, -edition))[period])
    keys = [*PERIOD, "origin"] + ([] if whole_airports else ["destination", "airline", "via"])
    rivals = rows[[*keys, "flights", "passengers"]].take(shared)
    edition = edition[shared]
    route = group_ids(rivals, keys)
    figures = group_ids(rivals, [*keys, "flights", "passengers"])

    standing = np.zeros(len(shared), bool)
    for number in np.unique(edition):
        new = edition == number
        extract = _count(route, new) < _count(route, standing)
        extract[route[new & (_count(figures, standing) == 0)[figures]]] = False
        new &= ~extract[route] | whole_airports
        standing = new | (standing & (_count(route, new) == 0)[route])
    if standing.all():
        return rows, []
    revised = int((~standing & (_count(figures, standing) == 0)[figures]).sum())
    repeated = int((~standing).sum()) - revised
    notes = [f"{repeated:,} rows were given twice, and count once."] * bool(repeated)
    notes += [f"{revised:,} rows were replaced by a later file's figures."] * bool(revised)
    keep = np.ones(len(rows), bool)
    keep[shared] = standing
    return rows[keep].reset_index(drop=True), notes


def _count(ids: np.ndarray, where: np.ndarray) -> np.ndarray:
    return np.bincount(ids, where)


def _most(ids: np.ndarray, values: np.ndarray) -> np.ndarray:
    most = np.full(ids.max(initial=0) + 1, np.iinfo(values.dtype).min, values.dtype)
    np.maximum.at(most, ids, values)
    return most


def _among(table: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> np.ndarray:
    ids = group_ids(pd.concat([table[keys], others[keys]]), keys)
    return np.isin(ids[: len(table)], ids[len(table) :])


def _newest_fares(old: pd.DataFrame | None, new: pd.DataFrame) -> pd.DataFrame:
    if old is None:
        return new
    replaced = _among(old, new, ["year", "quarter", "origin", "destination", "airline"])
    return pd.concat([old[~replaced], new], ignore_index=True)


def _newest_series(old: pd.DataFrame | None, new: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Years of an old edition stay only where it agrees with the new one, lest prices be mixed."""
    if old is None:
        return new, []
    series = ["indicator", "country"]
    both = old.merge(new, on=[*series, "year"], suffixes=("_old", ""))
    change = (both["value"] / both["value_old"] - 1).abs()
    rebased = _among(old, both[(change > REBASED) & (both["publisher"] != "")], series)
    replaced = _among(old, new, [*series, "year"])
    dropped = old.loc[rebased & ~replaced, "indicator"].value_counts()
    notes = [
        f"{name}: {count:,} values were replaced by a later file's."
        + (
            f" {dropped[name]:,} more, in years that it lacks, were dropped lest editions be mixed."
            if name in dropped
            else ""
        )
        for name, count in both.loc[change > 0, "indicator"].value_counts().items()
    ]
    return pd.concat([old[~replaced & ~rebased], new], ignore_index=True), notes


def _write(table: pd.DataFrame, path: Path) -> None:
    texts = [name for name in table if not pd.api.types.is_float_dtype(table[name])]
    table.to_parquet(path, index=False, use_dictionary=texts, write_statistics=False)
