import pytest
from hypothesis import given
from hypothesis import strategies as st

from airfreq.reports.drawing import ticks
from airfreq.reports.formats import FLIGHTS, PERCENT, WHOLE, short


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
