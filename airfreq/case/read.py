"""A case's folder, parsed and not yet checked."""

import difflib
import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd

from airfreq.case.cells import each_text
from airfreq.case.columns import RawTable, absent, from_typed, read_table
from airfreq.case.fleet_years import filled
from airfreq.case.problems import Finding
from airfreq.case.schedules import named_seasons
from airfreq.case.schema import TABLES, WITH_TOTALS, Schema
from airfreq.case.settings import ImportSettings, Settings, default_settings, settings_from_toml
from airfreq.case.ssim import is_ssim, read_ssim
from airfreq.case.traffic import read_traffic
from airfreq.errors import InputError
from airfreq.notes import listed
from airfreq.tables.limits import MAX_TABLE_BYTES, MIB, read_file
from airfreq.tables.table import decode, find_header, read_sheets

SUFFIXES = (
    "csv",
    "tsv",
    "tab",
    "txt",
    "xlsx",
    "xlsm",
    "xlsb",
    "xls",
    "ods",
    "parquet",
    "pq",
    "ssim",
)
SETTINGS_FILE = "case.toml"
# Windows hides extensions, so people end up with `traffic.csv.csv` and `case.toml.txt`.
_TABLE_FILE = re.compile(rf"(.+?) *(?:\.(?:{'|'.join(SUFFIXES)}))+")
_SETTINGS_FILE = re.compile(r"case\.toml(\.txt|\.toml)?")
#: The cases that come with airfreq, the default first.
BUNDLED = ("china-airlines", "example-hub")


@dataclass(frozen=True, eq=False)
class RawCase:
    """Every table of the schema, empty where the case lacks it, and what reading found."""

    name: str
    folder: Path
    settings: Settings
    tables: dict[str, RawTable]
    hashes: dict[str, str]
    findings: tuple[Finding, ...]


def bundled_case(name: str = BUNDLED[0]) -> Path:
    """The folder of a bundled case: by default the paper's, China Airlines from 2000."""
    return Path(str(files("airfreq.data").joinpath(name)))


def case_folder(folder: Path | str | None) -> Path:
    """The folder that is meant. A bundled case's name finds it, unless a folder has that name."""
    if folder is None:
        return bundled_case()
    path = Path(folder).expanduser()
    return bundled_case(str(path)) if str(path) in BUNDLED and not path.exists() else path


def read_case(
    folder: Path | str | None = None, overrides: Mapping[str, Any] | None = None
) -> RawCase:
    """Parse a case, the bundled one by default. Faults in its files are collected, not raised."""
    folder = case_folder(folder)
    paths, findings = _files(folder)
    settings, hashes = default_settings(), {}
    tables = {name: absent(schema) for name, schema in TABLES.items()}
    # The settings come first, as they may say how to read a table.
    for name, path in sorted(paths.items(), key=lambda item: item[0] != SETTINGS_FILE):
        try:
            content = read_file(path, MIB if name == SETTINGS_FILE else MAX_TABLE_BYTES)
            hashes[path.name] = hashlib.sha256(content).hexdigest()
            if name == SETTINGS_FILE:
                settings = settings_from_toml(_toml_text(content, path.name), path.name)
            elif TABLES[name].recent and not _has_columns(content, path.name, TABLES[name]):
                columns = listed(TABLES[name].columns, 20)
                message = f"this file is skipped, as it has none of the columns {columns}"
                findings.append(Finding("warning", path.name, message))
            else:
                # After an import, [import] describes the downloads and not the case's tables.
                layout = None if (folder / "imported").is_dir() else settings.importing
                tables[name] = parse_table(content, path.name, TABLES[name], layout)
        except InputError as error:
            lines = str(error).splitlines() if name == SETTINGS_FILE else [str(error)]
            findings += [Finding.refusal(path.name, InputError(line)) for line in lines]
    try:
        settings = settings.updated(overrides or {})
    except InputError as error:
        findings += [Finding.refusal("--set", InputError(line)) for line in str(error).splitlines()]
    tables = _with_fleet_spelling(tables)
    findings += [finding for table in tables.values() for finding in table.findings]
    name = settings.about.name or folder.resolve().name
    return RawCase(name, folder, settings, tables, dict(sorted(hashes.items())), tuple(findings))


def parse_table(
    content: bytes, file: str, schema: Schema, settings: ImportSettings | None = None
) -> RawTable:
    """Parse one table, and bring what may be written several ways into one form.

    `settings` say how to read traffic that is in a layout of the user's own.
    """
    if schema in WITH_TOTALS:
        return read_traffic(content, file, schema, settings)
    if schema.name == "schedule" and is_ssim(content):
        return _from_ssim(content, file, schema)
    table = read_table(read_sheets(content, file), schema)
    frame = table.frame
    if schema.name == "schedule":
        frame[["year", "season"]] = named_seasons(frame)
    if schema.name == "discounts":
        frame["purpose"] = frame["purpose"].replace("nonbusiness", "non_business")
    return table


def _has_columns(content: bytes, file: str, schema: Schema) -> bool:
    """Whether a file is a table with any of the schema's columns."""
    try:
        sheets = read_sheets(content, file)
    except InputError:
        return False
    return any(find_header(sheet, [*schema.columns, *schema.aliases])[1] for sheet in sheets)


def _from_ssim(content: bytes, file: str, schema: Schema) -> RawTable:
    found = read_ssim(content, file)
    counts = [f"Legs left out, {reason}: {count:,}" for reason, count in found.left_out.items()]
    findings = tuple(Finding("warning", file, note) for note in [*found.notes, *counts])
    return replace(from_typed(found.schedule, file, schema), findings=findings)


def _toml_text(content: bytes, name: str) -> str:
    try:
        return decode(content, name).replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    except InputError:
        raise InputError(f"{name}: not a text file. Save it as UTF-8 text.") from None


def _files(folder: Path) -> tuple[dict[str, Path], list[Finding]]:
    """The file of each table, and of the settings, whatever its letter case and format."""
    if folder.is_file():
        raise InputError(
            f"{folder}: a case is a folder, and this is a file. Give the folder that holds "
            "traffic.csv, or make one with `airfreq import`."
        )
    try:
        # Lock files of Excel and LibreOffice start with `~$` and `.~`, macOS's copies with `._`.
        present = sorted(path for path in folder.iterdir() if path.name[0] not in ".~")
    except FileNotFoundError:
        raise InputError(f"{folder}: no such folder.") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}.") from None
    found: dict[str, list[Path]] = {}
    findings = []
    for path in present:
        name = path.name.casefold().strip()
        table = _TABLE_FILE.fullmatch(name)
        if _SETTINGS_FILE.fullmatch(name):
            found.setdefault(SETTINGS_FILE, []).append(path)
        elif table and table[1] in TABLES:
            found.setdefault(table[1], []).append(path)
        elif meant := _meant(table[1] if table else name, is_table=bool(table)):
            message = f"this file is ignored. If it is the case's {meant}, rename it"
            findings.append(Finding("warning", path.name, message))
    for name, paths in found.items():
        if len(paths) > 1:
            message = f"{listed(path.name for path in paths)} all give {name}. Keep one of them"
            findings.append(Finding("error", paths[0].name, message))
    if "traffic" not in found and "monthly" not in found:
        held = listed(path.name for path in present) or "nothing"
        message = (
            f"the case has no traffic table (traffic.csv, .xlsx or .parquet) nor monthly; "
            f"{folder} holds {held}. Add one, or make a case with `airfreq import`"
        )
        if (folder / "imported").is_dir():
            message = (
                f"the imports into {folder} hold no whole year of traffic yet. Import the missing "
                "months, or import again with --annualise"
            )
        findings.append(Finding("error", "traffic", message))
    return {name: paths[0] for name, paths in found.items() if len(paths) == 1}, findings


def _meant(stem: str, is_table: bool) -> str:
    """What a file that the case does not read looks meant to be, if anything."""
    if not is_table:
        return f"settings ({SETTINGS_FILE})" if stem.endswith(".toml") else ""
    close = difflib.get_close_matches(stem, TABLES, 1, 0.78) or [n for n in TABLES if n in stem]
    return f"{close[0]} table" if close else ""


def _with_fleet_spelling(tables: dict[str, RawTable]) -> dict[str, RawTable]:
    """Write lists of aircraft as `A|B`, each type as its airline's fleet spells it."""
    fleet = tables["fleet"].frame
    fleet = fleet.assign(aircraft=filled(fleet)["aircraft"])
    anyone = {name.casefold(): name for name in reversed(list(fleet["aircraft"]))}
    spelled = tables | {"fleet": replace(tables["fleet"], frame=fleet)}
    for name in ("traffic", "monthly", "schedule", "routes"):
        frame = tables[name].frame
        if "aircraft" not in tables[name].given:
            continue
        types = _spelled(frame["aircraft"], anyone)
        for airline, own in fleet.groupby("airline")["aircraft"]:
            names = {aircraft.casefold(): aircraft for aircraft in own}
            if not names.items() <= anyone.items():
                flown = frame["airline"] == airline
                types[flown] = _spelled(frame.loc[flown, "aircraft"], anyone | names)
        spelled[name] = replace(tables[name], frame=frame.assign(aircraft=types))
    return spelled


def _spelled(cells: pd.Series, fleet: Mapping[str, str]) -> pd.Series:
    def types(text: str, separators: str) -> list[str]:
        if text.casefold() in fleet or not separators:
            return [fleet.get(text.casefold(), text)]
        parts = text.split(separators[0])
        return [name for part in parts for name in types(part.strip(), separators[1:]) if name]

    return each_text(cells, lambda text: "|".join(dict.fromkeys(types(text, "|;,"))))
