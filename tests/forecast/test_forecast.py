from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from airfreq.case.load import load_case
from airfreq.case.settings import default_settings
from airfreq.errors import InputError
from airfreq.forecast.grey import grey_system
from airfreq.forecast.guarded import growth_limit
from airfreq.forecast.history import market_history
from airfreq.forecast.methods import forecast_markets
from support.panels import history_of, simulated

CALIBRATED = default_settings()
PAPER = CALIBRATED.updated({"method": "paper"})
both_methods = pytest.mark.parametrize("settings", [PAPER, CALIBRATED], ids=["paper", "calibrated"])


def said(forecast):
    return " ".join(notice.message for notice in forecast.notices)


def weight(forecast, model):
    return forecast.weights.set_index("model").loc[model, "weight"]


def scores(panels, horizon=3, settings=CALIBRATED):
    """The error relative to no change's, and the coverage, of each panel's last year."""
    errors, unchanged, covered = [], [], []
    for panel in panels:
        known = panel.until(panel.base_year - horizon)
        forecast, actual = (
            forecast_markets(known, panel.base_year, settings),
            panel.passengers[:, -1],
        )
        errors.append(np.abs(forecast.passengers - actual).sum() / actual.sum())
        unchanged.append(np.abs(known.passengers[:, -1] - actual).sum() / actual.sum())
        covered.append((forecast.low <= actual) & (actual <= forecast.high))
    return sum(errors) / sum(unchanged), np.mean(covered)


@both_methods
def test_constant_passengers_stay_constant(settings):
    forecast = forecast_markets(history_of([100] * 5, flights=10), 2013, settings)
    assert forecast.passengers == pytest.approx([100])
    assert forecast.model[0] == ("GM(1,1)" if settings is PAPER else "combined")


def test_a_crash_that_makes_gm1n_negative_falls_back_and_says_so():
    history = history_of([100, 105, 110, 40, 70], drivers={"income": [100, 102, 104, 100, 106]})
    literal = grey_system(history.passengers, history.drivers, np.zeros((1, 5)), 3)[1]
    forecast = forecast_markets(history, 2013, PAPER)
    assert literal[0, -1] < 0 < forecast.passengers[0]
    assert "not positive" in forecast.fallback[0]
    assert f"{forecast.model[0]} in HUB-M0" in said(forecast)


@both_methods
def test_collinear_drivers_are_both_named_and_count_once(settings):
    panel = simulated(2, markets=6, years=7, growth=0.04)
    income = panel.drivers[:, 0]
    doubled = history_of(panel.passengers, panel.flights, {"income": income, "gnp": 2 * income})
    forecast = forecast_markets(doubled, 2013, settings)
    assert "income and gnp are collinear" in said(forecast)
    assert forecast.passengers == pytest.approx(forecast_markets(panel, 2013, settings).passengers)


def test_paper_is_the_literal_model_wherever_that_behaves():
    panel = simulated(3, markets=200, years=7, growth=0.04)
    forecast = forecast_markets(panel, 2013, PAPER)
    fit, values, per_flight = grey_system(panel.passengers, panel.drivers, panel.flights, 3)
    full = forecast.model == "GM(1,N)"
    assert 10 < full.sum() < 200
    assert list(forecast.fallback == "") == list(full)
    assert forecast.passengers[full] == pytest.approx(values[full, -1])
    slope = forecast.elasticity * forecast.passengers / panel.flights[:, -1]
    assert slope == pytest.approx(np.where(full, per_flight, 0))
    fitted = forecast.fits.query("model == 'GM(1,N)' and parameter == 'a'")
    assert list(fitted["value"]) == pytest.approx(fit.a[full])


def test_no_paper_market_runs_away_when_whole_flights_follow_it():
    panel = simulated(4, markets=1500, years=7, growth=0.03, own_noise=0.2)
    forecast = forecast_markets(panel, 2013, PAPER)
    base, base_flights = panel.passengers[:, -1], panel.flights[:, -1] / 52
    size = forecast.passengers
    for _ in range(100):
        flights = np.ceil(base_flights * size / base)
        size = forecast.passengers * (1 + forecast.elasticity * (flights / base_flights - 1))
    assert np.abs(np.log(size / base)).max() <= np.log(growth_limit(3))
    assert (forecast.elasticity > 0).sum() > 100


@both_methods
def test_the_base_year_is_forecast_as_itself_and_an_earlier_year_is_refused(settings):
    panel = simulated(5, markets=4, years=6, growth=0.1)
    forecast = forecast_markets(panel, 2010, settings)
    for values in (forecast.passengers, forecast.low, forecast.high):
        assert list(values) == list(panel.passengers[:, -1])
    with pytest.raises(InputError, match="2009 is before the base year 2010"):
        forecast_markets(panel, 2009, settings)


@both_methods
def test_what_happened_in_a_shock_year_changes_nothing(settings):
    settings = settings.updated({"forecast.shock_years": [2007]})
    calm = simulated(6, markets=30, years=12, growth=0.05)
    hit = np.where(calm.years == 2007, 0.2, 1.0)
    shocked = replace(
        calm,
        passengers=calm.passengers * hit,
        flights=calm.flights * hit**2,
        drivers=calm.drivers * hit,
    )
    one, other = (forecast_markets(panel, 2013, settings) for panel in (calm, shocked))
    assert one.passengers == pytest.approx(other.passengers)
    assert one.high == pytest.approx(other.high)


@both_methods
def test_a_base_year_that_is_a_shock_year_gets_a_notice(settings):
    history = history_of([100, 100, 100, 100, 30], last_year=2020)
    assert "base year 2020 is a shock year" in said(forecast_markets(history, 2024, settings))


@pytest.mark.parametrize("passengers", [[20, 80], [20, 80, 100], [20, 80, 100, 110]])
def test_a_recovery_is_not_extrapolated(passengers):
    history = history_of([passengers] * 20, last_year=2021 + len(passengers))
    forecast = forecast_markets(history, history.base_year + 3, CALIBRATED)
    assert 1 <= forecast.passengers[0] / passengers[-1] < 1.035**3


def test_a_market_still_under_its_level_before_a_shock_regains_only_the_shared_gap():
    last = [80] * 6 + [20, 120]
    history = history_of([[100] * 5 + [10, 20, 40, end] for end in last], last_year=2023)
    forecast = forecast_markets(history, 2026, CALIBRATED)
    assert 92 < forecast.passengers[0] < 100
    assert forecast.passengers[-2] < 30
    assert forecast.passengers[-1] == pytest.approx(120, rel=0.03)
    assert "gap is assumed to close" in said(forecast)


def test_one_year_of_history_gives_the_industrys_growth_and_an_illustrative_interval():
    forecast = forecast_markets(history_of([[500], [90]], flights=400), 2013, CALIBRATED)
    # None of it in the first year, half in the second, and three quarters in the third.
    assert forecast.passengers == pytest.approx(np.array([500, 90]) * 1.035**1.25)
    assert (forecast.low < 0.9 * forecast.passengers).all()
    assert "intervals are illustrative" in said(forecast)
    assert "an illustrative 3.5% a year" in said(forecast)


def test_the_industrys_growth_does_not_touch_a_long_history():
    panel, other = simulated(1, 20, 5, 0.0), {"forecast.industry_growth_per_year": 0.2}
    usual, changed = (forecast_markets(panel, 2013, CALIBRATED.updated(s)) for s in ({}, other))
    assert list(usual.passengers) == list(changed.passengers)


@pytest.mark.parametrize(("markets", "years"), [(5, 4), (60, 4), (5, 12), (60, 12)])
@pytest.mark.parametrize(("growth", "most"), [(0.0, 1.1), (0.03, 1.0), (0.06, 0.85), (0.12, 0.6)])
def test_calibrated_beats_no_change_the_more_a_network_grows(markets, years, growth, most):
    # Short histories are the noisiest, and the quickest to run.
    seeds = range(30 if years < 7 else 8)
    ratio, _ = scores(simulated(seed, markets, years + 3, growth) for seed in seeds)
    assert ratio < most


def test_calibrated_follows_a_shrinking_network_down():
    assert scores(simulated(seed, 40, 12, -0.06) for seed in range(4))[0] < 0.8


@pytest.mark.parametrize("interval", [0.5, 0.8])
@both_methods
def test_intervals_cover_about_what_they_claim(settings, interval):
    panels = (simulated(seed, 150, 14, 0.04) for seed in range(8))
    _, covered = scores(panels, settings=settings.updated({"forecast.interval": interval}))
    assert covered == pytest.approx(interval, abs=0.05)


def test_unsteady_markets_get_wider_intervals():
    noise = np.repeat([[0.02], [0.2]], 100, axis=0)
    forecast = forecast_markets(simulated(7, 200, 12, 0.0, own_noise=noise), 2013, CALIBRATED)
    width = np.log(forecast.high / forecast.low)
    assert width[100:].mean() > 1.8 * width[:100].mean()


def test_the_record_tells_lasting_trends_from_passing_blips():
    trends = simulated(8, 200, 14, 0.0, own_growth=0.06, own_noise=0.02, blip=0.0)
    blips = simulated(8, 200, 14, 0.0, own_growth=0.0, own_noise=0.01, blip=0.1)
    assert weight(forecast_markets(trends, 2013, CALIBRATED), "own trend") > 0.5
    assert weight(forecast_markets(blips, 2013, CALIBRATED), "own trend") < 0.2
    assert weight(forecast_markets(trends, 2013, CALIBRATED), "recent mean") < 0.1
    assert weight(forecast_markets(blips, 2013, CALIBRATED), "recent mean") > 0.5


def test_a_new_market_s_part_year_is_made_whole_and_a_closed_market_gets_nothing():
    passengers = np.full((120, 12), 1000.0)
    for market in range(55):
        opens = 1 + market % 11
        passengers[market, :opens] = np.nan
        passengers[market, opens] = 550
    passengers[-1, -1] = np.nan
    forecast = forecast_markets(history_of(passengers), 2013, CALIBRATED)
    assert forecast.passengers[:-1] == pytest.approx(1000, rel=0.05)
    assert forecast.passengers[-1] == forecast.high[-1] == 0


def test_years_that_the_whole_table_lacks_are_bridged():
    passengers = np.where(np.arange(11) % 2, np.nan, 100 * 1.08 ** np.arange(11))
    forecast = forecast_markets(history_of(passengers), 2012, CALIBRATED)
    assert forecast.passengers[0] == pytest.approx(100 * 1.08**12, rel=0.02)


def test_the_weights_and_fits_rebuild_the_forecast():
    panel = simulated(9, markets=30, years=10, growth=0.05)
    forecast = forecast_markets(panel, 2013, CALIBRATED)
    logs = np.log(forecast.fits.pivot_table(index="model", columns="destination", values="value"))
    weights = forecast.weights.set_index("model")
    network, market = (weights.loc[weights["part"] == p, "weight"] for p in ("network", "market"))
    shared = network @ logs.loc[network.index]
    rebuilt = shared + market @ (logs.loc[market.index] - shared)
    assert network.sum() == pytest.approx(1)
    assert list(rebuilt) == pytest.approx(list(logs.loc["combined"]))


@pytest.mark.filterwarnings("error")
@both_methods
@given(
    seed=st.integers(0, 10_000),
    markets=st.integers(1, 12),
    years=st.integers(1, 12),
    last_year=st.integers(2019, 2027),
    horizon=st.sampled_from([1, 3, 30]),
    holes=st.sampled_from([0.0, 0.1, 0.6]),
)
def test_any_history_gives_bounded_forecasts(
    settings, seed, markets, years, last_year, horizon, holes
):
    random = np.random.default_rng(seed)

    def wild():
        values = random.lognormal(5, random.choice([0, 0.1, 3]), (markets, years))
        return np.where(random.random(values.shape) < holes, random.choice([0, np.nan]), values)

    drivers = {"income": wild(), "trade": wild()}
    history = history_of(wild(), wild(), drivers, last_year, seats=wild())
    forecast, live = forecast_markets(history, last_year + horizon, settings), history.active
    growth = forecast.passengers[live] / history.passengers[live, -1]
    assert (np.abs(np.log(growth)) <= np.log(growth_limit(horizon)) + 1e-9).all()
    assert ((forecast.low > 0) & (forecast.low < forecast.passengers))[live].all()
    assert (np.isfinite(forecast.high) & (forecast.high > forecast.passengers))[live].all()
    assert ((forecast.elasticity >= 0) & (forecast.elasticity < 1)).all()
    assert not forecast.passengers[~live].any()


@both_methods
def test_later_years_of_real_data_change_no_forecast(settings, real_data):
    case = load_case(real_data / "cases" / "us-international")
    later = case.traffic["year"] > 1998
    other = replace(
        case,
        traffic=case.traffic.assign(passengers=case.traffic["passengers"].mask(later, 1.0)),
        economy=case.economy[case.economy["year"] <= 1998],
    )
    one, two = (forecast_markets(market_history(c, 1998), 2001, settings) for c in (case, other))
    assert (one.passengers > 0).sum() == 701
    assert list(one.passengers) == list(two.passengers)
