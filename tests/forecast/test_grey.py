import numpy as np
import pytest

from airfreq.forecast.grey import (
    GreyFit,
    discrete_growth,
    fit_gm1n,
    fit_gm11,
    gm1n_values,
    gm11_values,
    grey_system,
)
from support.panels import simulated

GROWING = np.array([[100.0, 120, 145, 175, 210]])


def printed_equations(series, drivers, flights):
    """A.1 to A.5 for one market, as printed. `flights` runs on to the plan year."""
    known, k = len(series), np.arange(len(flights))

    def least_squares(values, columns):
        summed = np.cumsum(values)
        design = np.column_stack([-(summed[1:] + summed[:-1]) / 2, *columns])
        return np.linalg.lstsq(design, values[1:], rcond=None)[0]

    sums = []
    for driver in drivers:
        a, u = least_squares(driver, [np.ones(known - 1)])
        sums.append((driver[0] - u / a) * np.exp(-a * k) + u / a)
    sums.append(np.cumsum(flights))
    a, *b = least_squares(series, [np.cumsum(x)[1:known] for x in (*drivers, flights)])
    level = np.dot(b, sums) / a
    return np.diff((series[0] - level) * np.exp(-a * k) + level, prepend=0)


def test_gm11_parameters_match_the_textbook():
    # Liu and Lin's example, as quoted second-hand.
    fit = fit_gm11(np.array([[2.874, 3.278, 3.337, 3.39, 3.679]]))
    assert [fit.a[0], fit.b[0, 0]] == pytest.approx([-0.0372, 3.0653], abs=1e-4)


def test_gm11_values_match_mathmodels():
    # The documented output of the R package mathmodels.
    expected = [100, 119.9184, 144.3784, 173.8275, 209.2834, 251.9713, 303.3663, 365.2444]
    assert gm11_values(fit_gm11(GROWING), 8)[0] == pytest.approx(expected, abs=1e-4)


def test_gm1n_time_response_matches_mathmodels():
    # The documented output of the R package mathmodels.
    drivers = np.array([[[50.0, 55, 60, 65, 70], [20, 22, 25, 28, 30]]])
    expected = [100, 111.3703, 195.8204, 231.7904, 301.9012]
    assert gm1n_values(fit_gm1n(GROWING, drivers), drivers)[0] == pytest.approx(expected, abs=1e-4)


def test_gm1n_coefficients_match_greytheory():
    # From the Python package greytheory 2.0.5.
    series = np.array([[2.874, 3.278, 3.307, 3.39, 3.679]])
    fit = fit_gm1n(series, np.array([[[7.04, 7.645, 8.075, 8.53, 8.774]]]))
    assert [fit.a[0], fit.b[0, 0]] == pytest.approx(
        [2.227297238126423, 0.906681076109617], abs=1e-6
    )


def test_a_constant_series_is_forecast_as_itself():
    assert gm11_values(fit_gm11(np.full((1, 5), 100.0)), 8)[0] == pytest.approx([100] * 8)


@pytest.mark.parametrize("a", [0.0, 1e-14, -1e-14])
def test_the_response_takes_its_limit_as_a_vanishes(a):
    fit = GreyFit(np.array([7.0]), np.array([a]), np.array([[3.0]]), np.array([True]))
    assert gm11_values(fit, 4)[0] == pytest.approx([7, 3, 3, 3])


def test_many_markets_at_once_equal_the_printed_equations_one_by_one():
    history = simulated(1, markets=20, years=7, growth=0.04)
    _, values, per_flight = grey_system(history.passengers, history.drivers, history.flights, 3)
    for market in range(20):
        given = history.passengers[market], history.drivers[market]
        flights = np.pad(history.flights[market], (0, 3), mode="edge")
        assert values[market] == pytest.approx(printed_equations(*given, flights), rel=1e-6)
        flights[-1] += 500
        moved = values[market, -1] + 500 * per_flight[market]
        assert moved == pytest.approx(printed_equations(*given, flights)[-1], rel=1e-6)


def test_collinear_drivers_are_unidentified_but_a_driver_of_zeros_is_left_out():
    income = np.array([50.0, 55, 60, 65, 70])
    fit = fit_gm1n(np.tile(GROWING, (2, 1)), np.array([[income, 2 * income], [income, 0 * income]]))
    alone = fit_gm1n(GROWING, income[None, None])
    assert list(fit.identified) == [False, True]
    assert fit.b[1] == pytest.approx([alone.b[0, 0], 0])


def test_the_discrete_model_is_exact_on_steady_growth():
    factors = np.array([0.8, 1.0, 1.3])
    assert discrete_growth(50 * factors[:, None] ** np.arange(6)) == pytest.approx(factors)
