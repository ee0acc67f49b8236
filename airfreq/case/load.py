"""From a folder to a checked Case."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from airfreq.case.checks import Engine, check_tables, pandas_engine
from airfreq.case.derived import Context
from airfreq.case.model import Case
from airfreq.case.problems import Validation
from airfreq.case.read import RawCase, bundled_case, parse_table, read_case
from airfreq.case.schema import SCHEDULE, TABLES, TIERS
from airfreq.tables.limits import MAX_TABLE_BYTES, read_file

__all__ = [
    "RawCase",
    "Validation",
    "bundled_case",
    "check_case",
    "checked_case",
    "load_case",
    "read_case",
    "read_schedule",
    "validate",
]


def load_case(folder: Path | str | None = None, overrides: Mapping[str, Any] | None = None) -> Case:
    """Read and check a case, the bundled one by default. All errors come in one InputError."""
    raw = read_case(folder, overrides)
    return checked_case(raw, validate(raw))


def check_case(
    folder: Path | str | None = None,
    overrides: Mapping[str, Any] | None = None,
    engine: Engine = pandas_engine,
) -> Validation:
    """Everything that is wrong with a case, without raising it."""
    return validate(read_case(folder, overrides), engine)


def validate(raw: RawCase, engine: Engine = pandas_engine) -> Validation:
    """Run the suites on a parsed case."""
    frames = {name: table.frame for name, table in raw.tables.items()}
    context = Context(frames, raw.settings.forecast.skipped_years)
    return check_tables(raw.tables, context, raw.findings, engine)


def checked_case(raw: RawCase, validation: Validation) -> Case:
    """The Case, if its validation found no error."""
    validation.raise_errors()
    tables = {name: TABLES[name].typed(table.frame) for name, table in raw.tables.items()}
    # A blank value is a year that the series lacks, and a blank discount is none.
    tables["economy"] = tables["economy"].dropna(subset="value")
    tables["discounts"] = tables["discounts"].fillna(dict.fromkeys(TIERS, 0.0))
    return Case(
        raw.name,
        raw.settings,
        **tables,
        folder=raw.folder,
        hashes=raw.hashes,
        notices=validation.notices,
        checks=validation.checks,
    )


def read_schedule(path: Path | str) -> pd.DataFrame:
    """Read and check a weekly schedule. Its warnings are in `attrs["notices"]`."""
    path = Path(path).expanduser()
    table = parse_table(read_file(path, MAX_TABLE_BYTES), path.name, SCHEDULE)
    validation = check_tables({SCHEDULE.name: table}, Context({}), table.findings)
    validation.raise_errors()
    schedule = SCHEDULE.typed(table.frame)
    schedule.attrs["notices"] = [notice.message for notice in validation.notices]
    return schedule
