"""The parts of a summary, which the terminal and Prefect's artifacts each draw in their way."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Table:
    """Cells as text. The first `labels` columns are names, and the others figures."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1


@dataclass(frozen=True)
class Heading:
    """The title of what follows."""

    text: str


@dataclass(frozen=True)
class Points:
    """A list."""

    texts: Sequence[str]


#: A text is a paragraph.
Block = str | Heading | Table | Points


def figure(value: float, form: str = ",.0f") -> str:
    """A number as text, and a dash for none."""
    return "-" if pd.isna(value) else format(value, form.replace(",", "z,"))


def signed(change: float) -> str:
    """A whole change, with its sign."""
    return flights(round(change), "+")


def flights(value: float, sign: str = "") -> str:
    """Weekly flights, with a decimal only where they have one."""
    text = figure(value, f"{sign},.1f").removesuffix(".0")
    return "0" if text == "+0" else text


def capped(texts: Sequence[str], most: int) -> Points:
    """The first of many points."""
    rest = [f"and {len(texts) - most:,} more in the report."] if len(texts) > most else []
    return Points([*texts[:most], *rest])
