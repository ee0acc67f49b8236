"""What each table and column of a run declares in conf/run-format.toml, which explains the terms.

The year's mean week and docs/run-format.md are both made from these declarations.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import pandas as pd

SOURCE = "run-format.toml"
PERIODS = ("mean week", "stacked", "shared")
RULE = re.compile(r"(mean|first|none|by weeks)|(by|part) (\w+)")


@dataclass(frozen=True)
class Column:
    """The declaration of one column, or of several that share a line."""

    names: tuple[str, ...]
    unit: str
    #: How it adds up over periods: `mean`, `first`, `none`, `by weeks`, `by` or `part`.
    rule: str
    #: The other column that the rules `by` and `part` go by.
    basis: str
    meaning: str


@dataclass(frozen=True)
class RunTable:
    """The declaration of one table."""

    key: list[str]
    content: str
    #: How the tables of several periods become one: one of `PERIODS`.
    periods: str
    #: The lines that the table itself declares.
    own: list[Column]
    #: Every column that it may have, by name: its own, the plan's, and the labels.
    columns: dict[str, Column]


def labels() -> list[Column]:
    """The columns that name rows in any table."""
    return _columns(_source()["labels"])


@cache
def run_tables() -> dict[str, RunTable]:
    """Every table that a run may have, by its file name without `.parquet`."""
    declared = _source()["tables"]
    own = {name: _columns(table.get("columns", {})) for name, table in declared.items()}
    tables = {}
    for name, table in declared.items():
        periods = table.get("periods", "stacked")
        if periods not in PERIODS:
            raise ValueError(f"conf/{SOURCE}: `periods` of {name} must be one of {PERIODS}.")
        lines = [*labels(), *own["plan"], *own[table.get("like", name)], *own[name]]
        columns = {column: line for line in lines for column in line.names}
        tables[name] = RunTable(table["key"], table["content"], periods, own[name], columns)
    return tables


def undeclared(tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """The tables, and the columns as `table.column`, that have no declaration."""
    declared = run_tables()
    missing = []
    for name, table in tables.items():
        if name in declared:
            missing += [f"{name}.{each}" for each in table if each not in declared[name].columns]
        else:
            missing.append(name)
    return missing


def _columns(lines: Mapping[str, list[str]]) -> list[Column]:
    columns = []
    for names, (unit, rule, meaning) in lines.items():
        parts = RULE.fullmatch(rule)
        if parts is None:
            raise ValueError(f"conf/{SOURCE}: {names} has the unknown rule {rule!r}.")
        kind = parts[1] or parts[2]
        columns.append(Column(tuple(names.split(", ")), unit, kind, parts[3] or "", meaning))
    return columns


@cache
def _source() -> dict[str, Any]:
    return tomllib.loads(files("airfreq.conf").joinpath(SOURCE).read_text("utf-8"))
