"""Where airports and cities lie, and the codes of countries."""

import csv
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from airfreq.arrays import Floats

EARTH_RADIUS_MILES = 3958.7613
_COLUMNS = ["latitude", "longitude", "country"]
# Kosovo has no ISO code, but airports and the World Bank use these.
_OTHER_COUNTRIES = {"XK": "XK", "XKX": "XK", "KOSOVO": "XK", "UK": "GB"}


def locate(codes: Iterable[str], airports: pd.DataFrame) -> pd.DataFrame:
    """Latitude, longitude (NaN if unknown) and country ("" if unknown), indexed by code.

    What the case's `airports` table gives comes first, then airports, then city codes.
    """
    index = pd.Index(list(dict.fromkeys(codes)), dtype="str", name="code")
    own = airports.drop_duplicates("code").set_index("code")[_COLUMNS].reindex(index)
    own["country"] = own["country"].mask(own["country"] == "")
    found = own.fillna(_known_places().reindex(index)).fillna({"country": ""})
    return found.astype({"latitude": float, "longitude": float, "country": "str"})


def great_circle_miles(
    lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike
) -> Floats:
    """Statute miles between points given in degrees, by the haversine formula."""
    a, x, b, y = (np.radians(np.asarray(v, dtype=float)) for v in (lat1, lon1, lat2, lon2))
    haversine = np.sin((b - a) / 2) ** 2 + np.cos(a) * np.cos(b) * np.sin((y - x) / 2) ** 2
    return 2 * EARTH_RADIUS_MILES * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def country_code(text: str) -> str:
    """The two-letter ISO code for a code or an English name; unknown text in upper case."""
    name = " ".join(text.split()).upper().rstrip(".")
    return _countries().get(name, name)


def is_country(code: str) -> bool:
    """Whether `code` is the two-letter code of a country."""
    return _countries().get(code) == code


@cache
def _countries() -> dict[str, str]:
    import pycountry

    names = ("alpha_2", "alpha_3", "name", "common_name", "official_name")
    return _OTHER_COUNTRIES | {
        getattr(country, name, country.alpha_2).upper().rstrip("."): country.alpha_2
        for country in pycountry.countries
        for name in names
    }


@cache
def _known_places() -> pd.DataFrame:
    """Airports by IATA code, then cities at the mean position of their airports."""
    import pyarrow as pa
    from pyarrow.csv import ConvertOptions, read_csv

    # The library's own loader builds a dict for each of 28,000 airfields, ten times slower.
    library = files("airportsdata")
    options = ConvertOptions(include_columns=["iata", "lat", "lon", "country"])
    content = pa.BufferReader(library.joinpath("airports.csv").read_bytes())
    table = read_csv(content, convert_options=options).rename_columns(["code", *_COLUMNS])
    airports = table.to_pandas().query("code != ''").drop_duplicates("code").set_index("code")

    areas = csv.DictReader(library.joinpath("iata_macs.csv").read_text("utf-8").splitlines())
    members = [(row["City Code"], row["Airport Code"]) for row in areas]
    more = csv.DictReader(files("airfreq.conf").joinpath("cities.csv").read_text().splitlines())
    members += [(row["city"], code) for row in more for code in row["airports"].split()]
    cities = (
        pd.DataFrame(members, columns=["city", "code"])
        .drop_duplicates()
        .join(airports, on="code", how="inner")
        .groupby("city")
        .agg({"latitude": "mean", "longitude": "mean", "country": "first"})
    )
    return pd.concat([airports, cities[~cities.index.isin(airports.index)]])
