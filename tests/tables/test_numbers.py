import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from airfreq.tables.numbers import readings


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("19 747", 19747),
        ("19\u202f747,5", 19747.5),
        ("1'234.5", 1234.5),
        ("12,34,567", 1234567),
        ("$80.44", 80.44),
        ("NT$ 1,234.50", 1234.5),
        ("80,44 €", 80.44),
        ("80 usd", 80),
        ("-$5", -5),
        ("$(5.00)", -5),
        ("−0,125", -0.125),
        ("82.5 %", 0.825),
        ("1,5E+03", 1500),
        ("1.234E3", 1234),
        (".5", 0.5),
        ("１２３", 123),
    ],
)
def test_a_dressed_number_has_one_value(text, value):
    assert set(readings(text).values()) == {value}


def test_three_digits_after_one_mark_can_be_read_two_ways():
    assert readings("19,747") == {".": 19747, ",": 19.747}


@pytest.mark.parametrize(
    "text", ["1E", "9E", "12k", "1.2.3", "1,23,4", "12 34", "inf", "1e999", "#DIV/0!", "5-7", "--5"]
)
def test_other_text_is_no_number(text):
    assert readings(text) == {}


@pytest.mark.parametrize("text", ["n/a", "—", "..", "NULL", "$ -"])
def test_signs_for_nothing_are_blank(text):
    assert math.isnan(readings(text)["."])


@given(st.integers(-(10**12), 10**12), st.sampled_from([".,", ",.", ", ", ".'"]))
def test_any_formatted_amount_is_read_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(".,", marks))
    assert readings(text) == {marks[0]: cents / 100}
