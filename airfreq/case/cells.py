"""One cell of a case's table: codes, names, years and hours, however they were typed."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from airfreq.case.places import country_code, is_placed, lies_elsewhere, plain_code
from airfreq.tables.periods import are_fiscal_years, month_number, with_year
from airfreq.tables.table import normal_header

# `NA` is an airline and a country, and `NAN` an airport, so neither is here.
_NO_TEXT = ("-", "--", "–", "—", "N/A", "#N/A", "<NA>", "NULL", "NONE", "\\N")
_PLACE_COLUMNS = ("origin", "destination", "airport", "code")
_NAME_AND_CODE = re.compile(r"(.+?) ?\(([A-Z0-9]{2,4})\)")


def each_text(cells: pd.Series, change: Callable[[str], str]) -> pd.Series:
    """Apply `change` once to each distinct text."""
    places, texts = pd.factorize(cells)
    changed = pd.array([change(text) for text in texts], dtype="str")
    return pd.Series(changed.take(places), index=cells.index)


def cell_text(cells: pd.Series, column: str, kind: str) -> pd.Series:
    """A column of text in the one form that a case holds it in."""
    tidy = place_text if column in _PLACE_COLUMNS else _TEXT[kind]
    if column == "airline":
        tidy = _airline
    return each_text(cells, lambda text: "" if text.upper() in _NO_TEXT else tidy(text))


def place_text(text: str) -> str:
    """A place's code or name. `Sydney (SYD)` is its code, and `Melbourne (VIC)` is not."""
    place = _code(text)
    if found := _NAME_AND_CODE.fullmatch(place):
        name, code = found.groups()
        may_be_code = is_placed(code) or not is_placed(name)
        if len(code) > 2 and may_be_code and not lies_elsewhere(name, code):
            return code
    # A hyphen joins the places of a route, so a name is held without its own.
    spaced = place.replace("-", " ")
    return spaced if spaced != place and is_placed(spaced) else place


def number_in_other_form(kind: str, text: str) -> float:
    """A year, month or number of hours that is not written as a number; otherwise NaN."""
    forms: dict[str, Callable[[str], float]] = {
        "year": _year,
        "month": month_number,
        "hours": clock_hours,
    }
    return forms[kind](text) if kind in forms else np.nan


def clock_hours(text: str) -> float:
    """1.5 for `1:30` or `1h30`; otherwise NaN."""
    found = re.fullmatch(r"(\d{1,3}) ?[:h] ?([0-5]\d)(?::([0-5]\d)|m|min)?", text)
    return int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600 if found else np.nan


def _year(text: str) -> float:
    """A year as any number, with a label, as a date, or a fiscal year such as `2023-24`."""
    plain = with_year(text, "")
    if are_fiscal_years([plain], yearly=True):
        return float(plain[:4])
    found = re.fullmatch(r"(?:[FC]Y ?)?(\d{4})(?: ?[年년]|-\d\d-\d\d)?", plain, re.I)
    return float(found[1]) if found else np.nan


def _name(text: str) -> str:
    return " ".join(text.split())


def _code(text: str) -> str:
    return plain_code(text).removeprefix("'")


def _airline(text: str) -> str:
    """A name may have its code beside it, as in `Qantas (QF)`."""
    airline = _code(text)
    found = _NAME_AND_CODE.fullmatch(airline)
    return found[2] if found else airline


def _stops(text: str) -> str:
    return re.sub(r" ?(?:->|[-‐‑–—−>→/,;|]) ?| ", "-", _code(text))


_TEXT: dict[str, Callable[[str], str]] = {
    "code": _code,
    "stops": _stops,
    "word": normal_header,
    "name": _name,
    "names": _name,
    "country": lambda text: country_code(_code(text)),
}
