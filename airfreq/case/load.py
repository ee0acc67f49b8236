"""From a folder to a checked Case."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from airfreq.case.model import Case
from airfreq.case.problems import Validation
from airfreq.case.read import RawCase, bundled_case, parse_table, read_case
from airfreq.case.schema import SCHEDULE, TABLES
from airfreq.sources.limits import MAX_TABLE_BYTES, read_file

__all__ = ["RawCase", "bundled_case", "load_case", "read_case", "read_schedule"]


def load_case(folder: Path | str | None = None, overrides: Mapping[str, Any] | None = None) -> Case:
    """Read and check a case, the bundled one by default. All errors come in one InputError."""
    raw = read_case(folder, overrides)
    validation = Validation(raw.findings, pd.DataFrame())
    validation.raise_errors()
    tables = {name: TABLES[name].typed(table.frame) for name, table in raw.tables.items()}
    return Case(
        raw.name,
        raw.settings,
        **tables,
        folder=raw.folder,
        hashes=raw.hashes,
        notices=validation.notices,
    )


def read_schedule(path: Path | str) -> pd.DataFrame:
    """Read and check a weekly schedule for `evaluate`."""
    path = Path(path)
    return SCHEDULE.typed(parse_table(read_file(path, MAX_TABLE_BYTES), path.name, SCHEDULE).frame)
