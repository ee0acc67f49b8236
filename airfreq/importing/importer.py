"""`airfreq import`: from publishers' downloads to a case that can be planned."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from airfreq.case.schema import FLEET, TABLES, TRAFFIC
from airfreq.errors import InputError
from airfreq.importing import edits
from airfreq.importing.case_writer import (
    ORIGINALS,
    Target,
    label_writers,
    locked,
    open_target,
    table_writers,
    write_all,
)
from airfreq.importing.downloads import downloads
from airfreq.importing.ledger import FOLDER, Ledger, Writers, add, read_ledger
from airfreq.importing.publishers import aircraft, db1b, own
from airfreq.importing.reading import OWN, PUBLISHERS, TAIWAN, Reading
from airfreq.importing.rebuild import Rebuilt, check_airport, rebuild
from airfreq.importing.recognise import UnrecognisedError, read_download
from airfreq.importing.summary import ImportSummary, Named, next_step, span, year_notes
from airfreq.importing.yearly import Year, years_covered
from airfreq.notes import listed

__all__ = ["ImportSummary", "import_files"]


@dataclass
class _Changes:
    """What an import is about to do to a case."""

    target: Target
    ledger: Ledger
    notes: list[str]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    left_out: list[Year] = field(default_factory=list)

    def now(self, name: str) -> pd.DataFrame:
        return self.target.table(name)

    def last(self, name: str) -> pd.DataFrame:
        return edits.shaped(self.ledger.tables.get(f"written-{name}"), TABLES[name])

    def merge(self, name: str, now: pd.DataFrame, new: pd.DataFrame, label: str) -> None:
        last = self.last(name)
        result = edits.merged(TABLES[name], now, last, new)
        self.ledger.put(f"written-{name}", result.imported)
        self.notes += result.notes
        if len(result.table) and (len(result.imported) or len(last)):
            self.tables[name] = result.table
            self.labels[name] = f"{label}, with your edits" if label and result.kept else label


def import_files(
    paths: Sequence[Path], out: Path, *, airport: str | None = None, annualise: bool = False
) -> ImportSummary:
    """Add files, folders and zips to the case in `out`, which is made if it does not exist.

    `airport` keeps that airport's markets, and `annualise` scales up years with months missing.
    Bad input raises InputError, and then nothing is written.
    """
    out = Path(out).expanduser()
    airport = (airport or "").strip().upper()
    with locked(out):
        target, ledger = open_target(out), read_ledger(out)
        named = _read_all([Path(path).expanduser() for path in paths], target)
        readings = [reading for _, reading in named]
        changes = _Changes(target, ledger, add(ledger, readings))
        _choose(changes, readings, airport, annualise)
        renamed = _name_aircraft(changes, readings)
        if ledger.changed - {"economy"} or renamed or annualise:
            _update_traffic(changes)
        if "economy" in ledger.changed:
            _update_economy(changes)
        written = _write(changes)
    plannable = "traffic" in changes.tables or bool(changes.target.file("traffic"))
    step = next_step(out, plannable, changes.left_out)
    return ImportSummary(out, named, changes.notes, written, plannable, step)


def _read_all(paths: Sequence[Path], target: Target) -> list[Named]:
    """A file that the user named must be recognised. In a folder or zip, one of them must."""
    settings = target.settings.importing
    own.check_mapping(settings)
    named: list[Named] = []
    for path in paths:
        if target.holds(path):
            raise InputError(f"{path}: this is part of the case already. Name another --out.")
        found, refusals = [], []
        for download in downloads(path, target.holds):
            try:
                found += [(download.name, reading) for reading in read_download(download, settings)]
            except UnrecognisedError as error:
                if download.name == path.name:
                    raise
                refusals.append(str(error))
                found.append((download.name, Reading("skipped", notes=[str(error)])))
        if (refusals or not found) and not any(reading.used for _, reading in found):
            raise InputError("\n".join([f"{path}: it holds nothing to import.", *refusals[:8]]))
        named += found
    if not any(reading.used or reading.unknown_names for _, reading in named):
        causes = (
            f"{name} ({listed([reading.kind, *(f'left out, {why}' for why in reading.left_out)])})"
            for name, reading in named
        )
        raise InputError(
            f"There is no traffic, fare or income to import in {listed(causes) or 'no files'}."
        )
    return named


def _choose(changes: _Changes, readings: Sequence[Reading], airport: str, annualise: bool) -> None:
    """Record --airport for the sources of this import, and --annualise for the years so far."""
    ledger = changes.ledger
    sources = list(dict.fromkeys(reading.source for reading in readings if reading.source))
    if airport and sources:
        check_airport(ledger, airport, sources)
    for source in sources:
        earlier = ledger.choices.airports.pop(source, [])
        if airport:
            ledger.choices.airports[source] = list(dict.fromkeys([*earlier, airport]))
            kept = listed(ledger.choices.airports[source])
            changes.notes.append(f"{PUBLISHERS[source]}: only the markets of {kept} are kept.")
        elif earlier:
            changes.notes.append(
                f"{PUBLISHERS[source]}: the case now has every airport's markets. To keep those "
                f"of {listed(earlier)} only, as before, import again with --airport."
            )
    if annualise and "coverage" in ledger.tables:
        years = years_covered(ledger.tables["coverage"])
        ledger.choices.annualised = {
            source: sorted({int(y.year) for y in years if y.source == source and not y.whole})
            for source in PUBLISHERS
        }


def _name_aircraft(changes: _Changes, readings: Sequence[Reading]) -> bool:
    """Take the BTS's names, but for types that the user has edited or named in `routes`."""
    given = {code: name for r in readings for code, name in r.aircraft_names.items()}
    if not given:
        return False
    now, last = changes.now("fleet"), changes.last("fleet")
    now_ids, last_ids = edits.row_ids(FLEET, now, last)
    edited = edits.edited_cells(now.set_axis(now_ids), last.set_axis(last_ids)).any(axis=1)
    in_use = set(now.loc[edited.to_numpy(), "aircraft"])
    in_use |= set(changes.now("routes")["aircraft"].str.split(aircraft.SEPARATOR).explode())
    names = changes.ledger.choices.aircraft_names
    old = aircraft.type_names(given, names)
    names |= {code: name for code, name in given.items() if old[code] not in in_use}
    return True


def _update_traffic(changes: _Changes) -> None:
    ledger, now = changes.ledger, changes.now("traffic")
    built = rebuild(ledger, now)
    changes.left_out = built.left_out
    changes.notes += year_notes(built.scaled, built.left_out) + built.notes
    traffic = _update_fleet(changes, built) if len(built.fleet) else built.traffic
    if "fares" in ledger.tables:
        traffic = _with_fares(changes, traffic, now)
    sources = [source for source in PUBLISHERS if source in ledger.tables]
    publishers = " and ".join(PUBLISHERS[source] for source in sources)
    label = f"published: {publishers}" if len(built.traffic) and OWN not in sources else ""
    if built.scaled:
        years = listed(sorted({year.year for year in built.scaled}))
        label = f"estimated: {publishers}, with {years} scaled up from part of the year"
    changes.merge("traffic", now, traffic, label)
    if sources == [TAIWAN] and "traffic" in changes.tables:
        _update_monthly(changes, label)


def _update_monthly(changes: _Changes, label: str) -> None:
    keys = ["year", "month", "origin", "destination", "airline"]
    rows = changes.ledger.tables[TAIWAN].astype(dict.fromkeys(keys[2:], "str"))
    if airports := changes.ledger.choices.airports.get(TAIWAN):
        rows = rows[rows["origin"].isin(airports) | rows["destination"].isin(airports)]
    months = rows.groupby(keys, as_index=False)[["flights", "seats", "passengers"]].sum()
    months["seats"] = months["seats"].where(months["seats"] >= months["passengers"])
    changes.tables["monthly"], changes.labels["monthly"] = months, label


def _update_fleet(changes: _Changes, built: Rebuilt) -> pd.DataFrame:
    """Types without a limit on hours would undo the limits of a fleet that the user wrote."""
    now = changes.now("fleet")
    theirs = set(now["airline"]) - set(changes.last("fleet")["airline"])
    label = "published: types, mean seats and speed from BTS T-100, with no limit on hours"
    changes.merge("fleet", now, built.fleet[~built.fleet["airline"].isin(theirs)], label)
    traffic = built.traffic
    return traffic.assign(aircraft=traffic["aircraft"].mask(traffic["airline"].isin(theirs), ""))


def _with_fares(changes: _Changes, traffic: pd.DataFrame, now: pd.DataFrame) -> pd.DataFrame:
    """`traffic` with DB1B's fares, and rows that hold just a fare for the user's own routes."""
    last = changes.last("traffic").dropna(subset="flights")
    new_ids, last_ids, now_ids = edits.row_ids(TRAFFIC, traffic, last, now)
    ids = pd.Index(now_ids)
    theirs = ~ids.isin(new_ids) & ~ids.isin(last_ids) & ~ids.duplicated()
    bare = edits.shaped(now.loc[theirs, edits.KEYS["traffic"]], TRAFFIC)
    rows = pd.concat([traffic, bare], ignore_index=True)
    fares, notes = db1b.mean_fares(rows, changes.ledger.tables["fares"])
    changes.notes += notes
    if (rows["fare"].isna() & fares.notna()).any():
        changes.labels["traffic.fare"] = "published: BTS DB1B, the mean of a 10% sample of tickets"
    rows["fare"] = rows["fare"].fillna(fares)
    return rows[(rows.index < len(traffic)) | rows["fare"].notna()]


def _update_economy(changes: _Changes) -> None:
    stored = changes.ledger.tables["economy"]
    publishers = sorted(set(stored["publisher"]))
    label = f"published: {listed(publishers)}" if all(publishers) else ""
    changes.merge("economy", changes.now("economy"), edits.shaped(stored, TABLES["economy"]), label)
    indicators = sorted(set(changes.tables.get("economy", stored)["indicator"]))
    if len(indicators) > 1 and not changes.target.settings.forecast.indicators:
        changes.notes.append(
            f"All {len(indicators)} indicators will drive the forecast: {listed(indicators)}. "
            "To choose among them, set forecast.indicators in case.toml."
        )


def _write(changes: _Changes) -> dict[str, str]:
    """The record of what was written goes last, so that a killed import can be run again."""
    target, choices = changes.target, changes.ledger.choices
    writers: Writers = {}
    written = {}
    for name, rows in changes.tables.items():
        if target.is_edited(name, choices):
            changes.notes.append(f"{target.file(name)} as you saved it is kept in {ORIGINALS}/.")
        writers |= table_writers(target, name, rows, choices)
        written[f"{name}.csv"] = _described(name, rows)
    settings = label_writers(target, changes.labels, choices)
    written |= {path.name: "labels" for path in settings}
    write_all(target, writers | settings | changes.ledger.writers(target.folder))
    return written | {f"{FOLDER}/": "the figures as published, for later imports to add to"}


def _described(name: str, rows: pd.DataFrame) -> str:
    if name == "fleet":
        return f"{len(rows):,} aircraft types of {rows['airline'].nunique():,} airlines"
    if name == "economy":
        held = f"{rows['country'].nunique():,} countries"
    else:
        markets = len(rows[["origin", "destination"]].drop_duplicates())
        held = f"{markets:,} markets, {len(set(rows['airline'].unique()) - {''}):,} airlines"
    return f"{len(rows):,} rows; {held}, {span(rows['year'].unique())}"
