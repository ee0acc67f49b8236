"""Numbers as people write them: decimal commas, grouped thousands, currency and percent signs."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

#: What spreadsheets, databases and statistical offices write for a missing number.
BLANKS = frozenset(
    {"", "-", "--", "---", ".", "..", "...", "na", "n/a", "n.a.", "#n/a", "<na>", "nan"}
    | {"null", "none", "\\n", ":", "n.d.", "n/d", "s/d", "[c]", "[x]", "[z]", "[u]"}
)
CURRENCY_CODES = (
    "usd|eur|gbp|twd|ntd|jpy|cny|rmb|hkd|krw|sgd|aud|nzd|cad|chf|inr|brl|mxn|thb|myr|idr|php|vnd|"
    "aed|sar|zar|sek|nok|dkk|pln|czk|try"
)
_CURRENCY = rf"(?:[a-z]{{0,3}}\$|[€£¥₩₹₽₺₫₱฿元円]|{CURRENCY_CODES}|kr\.?|zł)"
_DRESSED = re.compile(
    rf"(?P<before>[+-]?) ?(?:{_CURRENCY} ?)?(?P<after>[+-]?) ?(?P<digits>[\d.,' _]*?\d[.,]?)"
    rf"(?P<power>e[+-]?\d{{1,3}})? ?(?:(?P<percent>%)|{_CURRENCY})?(?P<last>-?)"
)
#: A statistical office's mark after a figure, such as `p` for provisional. It changes no value.
_FLAG = re.compile(
    r"(?<=[\d:])(?: [bcdefnprsuz]{1,3}|[pr]| ?[(\[][bcdefnprsuz]{1,3}[)\]]| ?[*†]+)$"
)
_SAME = str.maketrans({"−": "-", "–": "-", "—": "-", "’": "'", "‘": "'"})
_PLAIN = r"-?[0-9]{1,15}(\.[0-9]+)?"
_TWO_WAYS = r"-?[1-9][0-9]{0,2}\.[0-9]{3}"
_LONGEST = 64


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    # The second form groups in twos above the thousands, as India does.
    grouped = (
        rf"[1-9]\d{{0,2}}(?P<mark>[{group}' _])\d{{3}}(?:(?P=mark)\d{{3}})*"
        rf"|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    )
    return re.compile(rf"(?P<whole>{grouped}|\d*)(?:[{decimal}](?P<part>\d*))?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


@dataclass(frozen=True)
class Parsed:
    """A column's numbers, and the text of the cells that gave none."""

    values: pd.Series
    unreadable: pd.Series
    ambiguous: pd.Series


@lru_cache(maxsize=65_536)
def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that makes a number of it."""
    if len(text) > _LONGEST:
        return {}
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_SAME).casefold().split())
    text = _FLAG.sub("", text)
    # Accounting formats write zero or nothing as `$ -`, and a loss in brackets.
    if text in BLANKS or re.fullmatch(rf"{_CURRENCY} ?-|- ?{_CURRENCY}", text):
        return dict.fromkeys(_GRAMMARS, math.nan)
    text = re.sub(rf"^({_CURRENCY})? ?\((.+)\)$", r"-\2", text.removeprefix("'"))
    dressed = _DRESSED.fullmatch(text)
    if not dressed or len(sign := dressed["before"] + dressed["after"] + dressed["last"]) > 1:
        return {}
    power = int((dressed["power"] or "e0")[1:]) - (2 if dressed["percent"] else 0)
    values = {}
    for mark, grammar in _GRAMMARS.items():
        number = grammar.fullmatch(dressed["digits"])
        if number and not (dressed["power"] and number["mark"]):
            whole = re.sub(r"\D", "", number["whole"])
            values[mark] = float(f"{sign}0{whole}.{number['part'] or 0}e{power}")
    return values if all(map(math.isfinite, values.values())) else {}


def proven_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks of the cells that can be read one way only."""
    return {next(iter(ways)) for ways in map(readings, texts) if len(ways) == 1}


def doubtful_marks(texts: Iterable[str]) -> set[str]:
    """The marks in cells such as `1.234`, which may set off decimals or thousands."""
    return {"." if "." in text else "," for text in texts if _is_doubtful(readings(text))}


def parse_numbers(cells: pd.Series, decimal: str | None, exact: frozenset[str]) -> Parsed:
    """Read a column. `decimal` settles doubtful cells; those in `exact` were stored as numbers."""
    plain = cells.str.fullmatch(_PLAIN)
    if decimal != ".":
        plain &= ~cells.str.fullmatch(_TWO_WAYS)
    values = np.full(len(cells), np.nan)
    values[plain] = cells[plain].astype("float64[pyarrow]").to_numpy(dtype=float)
    others = (~plain & (cells != "")).to_numpy(dtype=bool)
    rest = cells[others]
    if rest.empty:
        return Parsed(pd.Series(values, index=cells.index, name=cells.name), rest, rest)
    found, unreadable, ambiguous = {}, [], []
    for text in rest.unique():
        ways = {".": float(text)} if text in exact else readings(text)
        if not ways:
            unreadable.append(text)
        elif not _is_doubtful(ways):
            found[text] = next(iter(ways.values()))
        elif decimal:
            found[text] = ways[decimal]
        else:
            ambiguous.append(text)
    values[others] = rest.map(found).to_numpy(dtype=float)
    numbers = pd.Series(values, index=cells.index, name=cells.name)
    return Parsed(numbers, rest[rest.isin(unreadable)], rest[rest.isin(ambiguous)])


def _is_doubtful(ways: dict[str, float]) -> bool:
    return len(ways) == 2 and abs(ways["."] - ways[","]) > 0
