import pytest
from hypothesis import given
from hypothesis import strategies as st

from airfreq.reports.drawing import ticks
from airfreq.reports.formats import FLIGHTS, PERCENT, WHOLE, Money, short


@pytest.mark.parametrize(
    ("show", "value", "text"),
    [
        (WHOLE, -1234.6, "−1,235"),
        (WHOLE.change, -0.2, "0"),
        (WHOLE, float("nan"), "–"),
        (FLIGHTS, 6.96, "7"),
        (FLIGHTS.change, 2.5, "+2.5"),
        (PERCENT.change, 0.1234, "+12.3%"),
        (short, 999_700, "1M"),
        (short, -52_884, "−52.9k"),
        (short, 9486, "9,486"),
    ],
)
def test_figures_are_written_for_reading(show, value, text):
    assert show(value) == text


@given(st.integers(-(10**10), 10**10), st.integers(0, 10**10))
def test_an_axis_covers_its_values_with_a_few_ticks(low, span):
    levels = ticks(low / 100, (low + span) / 100)
    assert 2 <= len(levels) <= 6
    unseen = (levels[1] - levels[0]) / 1000
    assert levels[0] - unseen <= low / 100
    assert levels[-1] + unseen >= (low + span) / 100


def test_money_has_its_currency_after_its_sign():
    assert Money("USD").rough(35_412) == "USD\xa035,000"
    assert Money("€").rough(-2_071_000) == "−€2.07M"
    assert Money("NT$")(1234.4) == "NT$1,234"
    assert Money().rough(153_265) == "153,000"
    assert (Money("EUR").label("Fare"), Money().label("Fare")) == ("Fare, EUR", "Fare")
