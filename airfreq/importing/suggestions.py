"""The lines of case.toml that would make an unrecognised table readable, guessed from its cells."""

import json
import re
from collections.abc import Sequence

import numpy as np

from airfreq.case.columns import column_meant
from airfreq.case.settings import ImportSettings
from airfreq.importing.headers import ALIASES, COLUMNS, PERIODS
from airfreq.tables.numbers import readings
from airfreq.tables.periods import is_period
from airfreq.tables.table import Sheet

_SAMPLE_ROWS = 60
_SHAPES = {
    "route": r"[A-Z]{3,4} ?[-–/>]+ ?[A-Z]{3,4}.*",
    "origin": r"[A-Z]{3,4}",
    "destination": r"[A-Z]{3,4}",
    "airline": r"[A-Z][A-Z0-9]|[0-9][A-Z]",
    "year": r"(19|20)\d\d",
}


def suggested_lines(sheets: Sequence[Sheet], settings: ImportSettings) -> list[str]:
    """A mapping for the first sheet: by the words of its headers, then by the look of its cells."""
    rows = next(sheet.rows[:_SAMPLE_ROWS] for sheet in sheets if any(map(any, sheet.rows)))
    place = max(
        range(min(len(rows), 20)), key=lambda n: sum(not readings(cell) for cell in rows[n])
    )
    columns = {
        header: [row[n] for row in rows[place + 1 :] if n < len(row) and row[n]]
        for n, header in enumerate(rows[place])
        if header
    }
    known = {column_meant(header, COLUMNS, ALIASES)[0]: header for header in columns}
    found = {name: header for name, header in known.items() if name} | dict.fromkeys(
        settings.constants, ""
    )
    guessed: dict[str, str] = {}

    def free() -> dict[str, list[str]]:
        taken = {*found.values(), *guessed.values()}
        return {header: cells for header, cells in columns.items() if header not in taken and cells}

    for header in free():
        names = (column_meant(word, COLUMNS, ALIASES)[0] for word in re.findall(r"[^\W_]+", header))
        if name := next((name for name in names if name and name not in found | guessed), ""):
            guessed[name] = header
    for header, cells in free().items():
        fitting = [
            name
            for name, shape in _SHAPES.items()
            if np.mean([bool(re.fullmatch(shape, c)) for c in cells]) > 0.7
        ]
        fitting += ["date"] * bool(not fitting and np.mean(list(map(is_period, cells))) > 0.7)
        if name := next((name for name in fitting if name not in found | guessed), ""):
            guessed[name] = header
    sizes = {
        header: np.median([max(readings(c).values(), default=np.nan) for c in cells])
        for header, cells in free().items()
    }
    numbers = sorted(
        (header for header, size in sizes.items() if size > 0), key=lambda header: -sizes[header]
    )
    wanted = [name for name in ("seats", "passengers", "flights") if name not in found | guessed]
    guessed |= zip(
        wanted[len(wanted) > len(numbers) and "seats" in wanted :], numbers, strict=False
    )
    has = set(found | guessed)
    needed = [
        "passengers",
        *(["origin", "destination"] * ("route" not in has)),
        *(["date"] * has.isdisjoint(PERIODS)),
    ]
    guessed |= {name: "?" for name in needed if name not in has}
    return [
        "[import.columns]",
        *(f"{name} = {json.dumps(header, ensure_ascii=False)}" for name, header in guessed.items()),
    ]
