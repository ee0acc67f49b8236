import pytest

from airfreq.forecast.history import market_history
from airfreq.forecast.methods import forecast_markets
from support.months import between, monthly_case, months


def weekly_forecast(case, year):
    history = market_history(case, case.years[-1])
    forecast = forecast_markets(history, year, case.settings)
    flights = dict(zip(history.markets["destination"], forecast.passengers / 52 / 160, strict=True))
    return flights, " ".join(notice.message for notice in forecast.notices)


def test_a_market_is_forecast_from_its_latest_rate(tmp_path):
    years = range(2013, 2020)
    case = monthly_case(
        tmp_path,
        *(months("AA", f"TPE-{end}", 20, years) for end in ("HKG", "BKK", "ICN")),
        months("AA", "TPE-NRT", between((2019, 11), (2019, 12), 6), years),
        months("AA", "TPE-SIN", between((2013, 1), (2019, 6), 6), years),
    )
    flights, _ = weekly_forecast(case, 2020)
    assert [flights[end] for end in ("HKG", "NRT", "SIN")] == pytest.approx([20, 6, 0], rel=0.04)


def test_steady_growth_is_counted_once_whatever_the_latest_month(tmp_path):
    def growing(last):
        return lambda y, m: 10 * 1.08 ** (y - 2008 + (m - 6.5) / 12) * ((y, m) <= last)

    for last in ((2017, 12), (2018, 9)):
        case = monthly_case(
            tmp_path / str(last[1]), months("AA", "TPE-HKG", growing(last), range(2008, 2019))
        )
        assert weekly_forecast(case, 2019)[0]["HKG"] == pytest.approx(10 * 1.08**11, rel=0.015)


def test_after_a_shock_the_forecast_follows_the_months(tmp_path):
    quarters = months("AA", "TPE-HKG", lambda year, month: 2 ** ((month - 1) // 3), [2022])
    flights, said = weekly_forecast(monthly_case(tmp_path, quarters), 2025)
    # The last quarter doubled to 8, and a doubling that halves each quarter adds another.
    assert flights["HKG"] == pytest.approx(16 * 1.035**2.6, rel=0.1)
    assert "adds 97% to every market" in said


def test_a_quarter_no_better_than_a_high_season_is_no_recovery(tmp_path):
    route = months("AA", "TPE-HKG", lambda y, m: 2 if y == 2022 else 20 + (m > 9), [2022, 2023])
    flights, said = weekly_forecast(monthly_case(tmp_path, route), 2024)
    assert flights["HKG"] == pytest.approx(21 * 1.035**0.6, rel=0.01)
    assert "to every market" not in said


def test_a_shock_with_a_year_before_it_is_recovered_from_no_further_than_that_year(tmp_path):
    route = months("AA", "TPE-HKG", lambda y, m: 20 if y < 2020 else 2, range(2014, 2022))
    flights, _ = weekly_forecast(monthly_case(tmp_path, route), 2026)
    assert 15 < flights["HKG"] < 20


@pytest.mark.parametrize("year", [2022, 2023])
@pytest.mark.parametrize(
    "weekly",
    [
        lambda _, month: 21 if month in (1, 2, 3, 11, 12) else 9,
        lambda _, month: 21 if month == 12 else 9,
        lambda _, month: 21 if month > 9 else 9,
        lambda _, month: 9 * 1.01**month * (2 if month > 10 else 1),
    ],
    ids=["southern summer", "December", "last quarter", "peak on growth"],
)
def test_no_recovery_is_read_from_a_peak_whose_season_is_unknown(tmp_path, weekly, year):
    def next_years_flights(base_year):
        case = monthly_case(tmp_path / str(base_year), months("AA", "TPE-HKG", weekly, [base_year]))
        return weekly_forecast(case, base_year + 1)[0]["HKG"]

    assert next_years_flights(year) == pytest.approx(next_years_flights(2024), rel=0.02)
