"""The airports of the cities that the US DOT names, such as `Champaign/Urbana, IL`."""

import re
from functools import cache

import airportsdata
import pycountry

from airfreq.case.code_tables import code_table

METROPOLITAN = " (METROPOLITAN AREA)"
_MILITARY = re.compile(
    r"\b(AFB|AAF|NAS|ARB|ANGB|MCAS|Air Force|Army|Naval|Heliport|Seaplane)\b", re.I
)
#: Of a town's airfields, airlines serve the one whose name has the first of these.
_SERVED = ("International", "Regional")


@cache
def airports_of(city: str) -> tuple[str, ...]:
    """A city's airports; none if it is unknown, or if nothing tells which airfield it uses.

    `conf/us-cities.csv` has the cities of several airports, and those that the library misplaces.
    """
    city = city.upper().removesuffix(METROPOLITAN)
    if city in _listed():
        return _listed()[city]
    towns, _, state = city.rpartition(", ")
    for town in towns.split("/"):
        names = _airfields().get((state, _plain(town)), {})
        for word in ("", *_SERVED):
            if len(codes := [code for code, name in names.items() if word in name]) == 1:
                return (codes[0],)
    return ()


def place_of(city: str) -> str:
    """A city's one airport, or else its first name, as `DALLAS`. Blank if it is unknown."""
    codes = airports_of(city)
    return re.split("[,/]", city.upper())[0] if len(codes) > 1 else "".join(codes)


def shared_cities() -> dict[str, str]:
    """The `place_of` the city of each airport that shares one with others."""
    return {
        code: place_of(city) for city, codes in _listed().items() if codes[1:] for code in codes
    }


@cache
def _listed() -> dict[str, tuple[str, ...]]:
    return {city.upper(): tuple(codes.split()) for city, codes in code_table("us-cities.csv")}


@cache
def _airfields() -> dict[tuple[str, str], dict[str, str]]:
    """The names of civil airfields by their IATA code, for each state and town."""
    states = {
        _plain(state.name): state.code.removeprefix("US-")
        for state in pycountry.subdivisions.get(country_code="US")
    }
    airfields: dict[tuple[str, str], dict[str, str]] = {}
    for code, airport in airportsdata.load("IATA").items():
        country = airport["country"]
        state = states.get(_plain(airport["subd"])) if country == "US" else country
        if state and country in ("US", "PR", "VI") and not _MILITARY.search(airport["name"]):
            for town in airport["city"].split("/"):
                airfields.setdefault((state, _plain(town)), {})[code] = airport["name"]
    return airfields


def _plain(town: str) -> str:
    """`St. Cloud` and `Saint Cloud` as `STCLOUD`."""
    return re.sub(r"\W", "", town.upper().replace("SAINT ", "ST").replace("FORT ", "FT"))
