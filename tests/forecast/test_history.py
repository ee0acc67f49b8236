import numpy as np
import pytest

from airfreq.case.load import load_case
from airfreq.errors import InputError
from airfreq.forecast.history import bridged, market_history

YEARS = range(2001, 2006)
TRAFFIC = [f"{year},TPE,NRT,CI,700,{100_000 + year}" for year in YEARS]


def incomes(country, values, first=2001, indicator="income"):
    return [f"{year},{country},{indicator},{value}" for year, value in enumerate(values, first)]


@pytest.fixture
def history(tmp_path):
    def read(traffic=TRAFFIC, economy=(), base_year=2005, overrides=None):
        header = "year,origin,destination,airline,flights,passengers"
        (tmp_path / "traffic.csv").write_text("\n".join([header, *traffic]))
        if economy:
            rows = ["year,country,indicator,value", *economy]
            (tmp_path / "economy.csv").write_text("\n".join(rows))
        return market_history(load_case(tmp_path, overrides), base_year)

    return read


def said(history):
    return " ".join(notice.message for notice in history.notices)


def test_airlines_are_summed_directions_averaged_and_gaps_kept(history):
    rows = [
        "2001,TPE,NRT,CI,100,10000",
        "2001,NRT,TPE,CI,100,12000",
        "2001,TPE,NRT,BR,50,5000",
        "2001,TPE,HKG,BR,50,4000",
        "2003,NRT,TPE,CI,120,14000",
        "2004,TPE,BKK,CI,120,14000",
    ]
    known = history(rows, base_year=2003)
    assert known.markets.to_numpy().tolist() == [["TPE", "HKG"], ["TPE", "NRT"]]
    assert list(known.years) == [2001, 2002, 2003]
    np.testing.assert_equal(known.passengers, [[4000, np.nan, np.nan], [16000, np.nan, 14000]])
    assert list(known.active) == [False, True]


def test_a_driver_is_the_geometric_mean_of_both_ends(history):
    known = history(economy=incomes("TW", [4] * 5) + incomes("JP", [100, 100, 100, 100, 400]))
    assert known.drivers[0, 0] == pytest.approx([20, 20, 20, 20, 40])
    assert known.notices == ()


def test_a_country_without_income_is_named_and_the_other_end_stands_in(history):
    known = history(economy=incomes("JP", [10, 11, 12, 13, 14]))
    assert known.drivers[0, 0] == pytest.approx([10, 11, 12, 13, 14])
    assert "no income for TW" in said(known)
    assert "other end" in said(known)


def test_income_that_ends_early_is_carried_on_without_reading_later_years(history):
    economy = incomes("TW", [100, 110, 121]) + incomes("JP", 100 * 1.1 ** np.arange(5))
    known = history(economy=economy + incomes("TW", [999], first=2006))
    assert known.drivers[0, 0] == pytest.approx(100 * 1.1 ** np.arange(5))
    assert "ends before 2005 for TW (2003)" in said(known)
    assert "recent growth" in said(known)


def test_settings_choose_indicators_and_an_unknown_one_is_named(history):
    economy = incomes("JP", [1] * 5) + incomes("JP", [2] * 5, indicator="population")
    known = history(economy=economy, overrides={"forecast.indicators": ["Population", "trade"]})
    assert known.indicators == ("population",)
    assert "names trade" in said(known)


def test_a_case_without_an_economy_says_so(history):
    known = history()
    assert known.drivers.shape == (1, 0, 5)
    assert "traffic alone" in said(known)


def test_an_airport_of_unknown_country_is_named(history):
    known = history([row.replace("TPE", "QQZ") for row in TRAFFIC], incomes("JP", [5] * 5))
    assert known.drivers[0, 0] == pytest.approx([5] * 5)
    assert "country of QQZ is unknown" in said(known)


def test_a_base_year_that_the_data_lack_is_refused_with_the_years_that_exist(history):
    with pytest.raises(InputError, match=r"no year 2009.*2001, 2002, 2003, 2004, 2005"):
        history(base_year=2009)


def test_bridging_fills_inner_gaps_only():
    filled = bridged(np.array([[np.nan, 1, np.nan, np.nan, 7, np.nan]]))
    np.testing.assert_equal(filled, [[np.nan, 1, 3, 5, 7, np.nan]])
