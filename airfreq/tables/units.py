"""Units that a header states, and the factor that brings each to a case's own."""

import re

KILOMETRES_PER_MILE = 1.609344
_LENGTHS = {"km": 1 / KILOMETRES_PER_MILE, "nm": 1.852 / KILOMETRES_PER_MILE, "miles": 1.0}
_SIZES = {"thousands": 1e3, "millions": 1e6}
_SPELLINGS = {
    "km": "kms?|kilomet(?:re|er|ro)s?|quilometros|chilometri|公里",
    "nm": "nmi?|nautical_miles",
    "miles": "mi|(?:statute_)?miles",
    "minutes": "mins?|minutes|minutos",
    "thousands": "000s?|x?_?1_?000s?|thousands?|ths|mil|miles_de|milhares|milliers|tausend|千人?",
    "millions": "millions?|mn|mio|milhoes|millones",
}


def split_unit(header: str) -> tuple[str, str]:
    """A normalised header as its subject and its unit: `distance_km` as `distance` and `km`."""
    for unit, spelling in _SPELLINGS.items():
        if found := re.fullmatch(rf"(?:(.*?)_)??(?:(?:in|em|en)_)?(?:{spelling})", header):
            return found[1] or "distance", unit
    return header, ""


def unit_factor(column: str, unit: str) -> float | None:
    """What to multiply a column by. None where the unit makes it another thing: passenger-km."""
    if not unit:
        return 1.0
    if column.endswith("miles"):
        return _LENGTHS.get(unit)
    if column == "block_hours":
        return 1 / 60 if unit == "minutes" else None
    return _SIZES.get(unit) if column in ("passengers", "seats", "flights") else None
