"""Airports that a table calls by name, as the UK CAA's do."""

import pytest

from airfreq.case.load import load_case
from airfreq.case.places import current_code


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("BELFAST CITY (GEORGE BEST)", "BHD"),
        ("BELFAST INTERNATIONAL", "BFS"),
        ("EAST MIDLANDS INTERNATIONAL", "EMA"),
        ("LEEDS BRADFORD", "LBA"),
        ("ISLE OF MAN", "IOM"),
        ("PARIS (CHARLES DE GAULLE)", "CDG"),
        ("MILAN (LINATE)", "LIN"),
        ("TENERIFE (SURREINA SOFIA)", "TFS"),
        ("NEW YORK (JF KENNEDY)", "JFK"),
        ("SYDNEY (CANADA)", "YQY"),
        ("BIRMINGHAM (USA)", "BHM"),
    ],
)
def test_an_airport_is_found_by_its_name(name, code):
    assert current_code(name) == code


@pytest.mark.parametrize("name", ["JORDAN", "WALES", "EUROPE", "SAN JOSE", "PORTLAND (MAINE)"])
def test_a_region_or_a_name_of_several_airports_is_not_guessed(name):
    assert current_code(name) == name


@pytest.mark.parametrize(("other", "code"), [("AMSTERDAM", "NCL"), ("BRISBANE", "NTL")])
def test_a_namesake_is_settled_by_the_other_places(desk, other, code):
    desk.imports([["year", "from", "to", "passengers"], [2024, "NEWCASTLE", other, 50_000]])
    assert current_code(load_case(desk.case).traffic["origin"].item()) == code
