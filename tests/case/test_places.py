import numpy as np
import pandas as pd
import pytest

from airfreq.case.code_tables import code_table
from airfreq.case.places import EARTH_RADIUS_MILES, country_code, great_circle_miles, locate

OWN = pd.DataFrame(
    [("QQ1", 11.5, 104.8, "KH"), ("HKG", np.nan, np.nan, "CN"), ("TPE", 25.0, 121.0, "")],
    columns=["code", "latitude", "longitude", "country"],
)


def test_the_cases_own_airports_come_first_and_the_library_fills_their_blanks():
    places = locate(["QQ1", "HKG", "TPE", "TPE"], OWN)
    assert places["country"].to_dict() == {"QQ1": "KH", "HKG": "CN", "TPE": "TW"}
    assert places["latitude"].tolist() == pytest.approx([11.5, 22.3, 25.0], abs=0.02)


def test_cities_and_codes_that_look_missing_are_placed():
    places = locate(["TYO", "NYC", "LON", "OSA", "SEL", "YMQ", "NAN", "WDH"], OWN[:0])
    assert places["country"].tolist() == ["JP", "US", "GB", "JP", "KR", "CA", "FJ", "NA"]
    assert places.loc["LON", ["latitude", "longitude"]].tolist() == pytest.approx(
        [51.5, 0], abs=0.3
    )


def test_an_unknown_code_has_no_position_and_no_country():
    place = locate(["QQ2"], OWN).loc["QQ2"]
    assert np.isnan(place["latitude"])
    assert place["country"] == ""


def test_distances_match_the_globe():
    miles = great_circle_miles([0, 0, 0, np.nan], [0, 0, 179, 0], [90, 0, 0, 0], [0, 180, -179, 0])
    arcs = np.radians([90, 180, 2, np.nan])
    assert miles == pytest.approx(EARTH_RADIUS_MILES * arcs, nan_ok=True)


def test_los_angeles_to_new_york_is_near_the_published_2475_miles():
    a, b = locate(["LAX", "JFK"], OWN)[["latitude", "longitude"]].to_numpy()
    assert great_circle_miles(*a, *b) == pytest.approx(2475, rel=0.003)


def test_a_country_is_known_by_either_code_or_by_name():
    texts = ["twn", "Taiwan", " na ", "UK", "XK", "Atlantis", "EL", "Turkey", "Russia", "St. Lucia"]
    assert list(map(country_code, texts)) == [
        "TW",
        "TW",
        "NA",
        "GB",
        "XK",
        "ATLANTIS",
        "GR",
        "TR",
        "RU",
        "LC",
    ]


def test_a_city_is_not_taken_for_an_airfield_or_a_namesake():
    places = locate(["LIMA", "FARO", "BALI", "MÜNCHEN", "LIRF", "PNH"], OWN[:0])
    assert places["country"].tolist() == ["PE", "PT", "ID", "DE", "IT", "KH"]


@pytest.mark.parametrize("table", ["city-names.csv", "airport-codes.csv"])
def test_every_listed_name_leads_to_a_known_place(table):
    places = locate([row[1] for row in code_table(table)], OWN[:0])
    assert list(places.index[places["latitude"].isna()]) == []
