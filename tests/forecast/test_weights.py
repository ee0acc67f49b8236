import numpy as np
import pytest

from airfreq.forecast.weights import combining_weights


def record(truth, rows=3000):
    random = np.random.default_rng(0)
    forecasts = random.normal(0, 0.2, (rows, len(truth)))
    # Skewed errors with a median of 0: least absolute error is unbiased here.
    return forecasts, forecasts @ truth + 0.05 * (random.exponential(1, rows) - np.log(2))


@pytest.mark.parametrize(("truth", "sum_to_one"), [([0.7, 0.3, 0], True), ([0.9, 0.5, 0], False)])
def test_a_long_record_recovers_known_weights(truth, sum_to_one):
    forecasts, outcome = record(truth)
    prior = np.full(3, 1 / 3)
    weights = combining_weights(forecasts, outcome, np.ones(3000), prior, sum_to_one)
    assert weights == pytest.approx(truth, abs=0.02)


def test_weights_stay_between_0_and_1():
    forecasts, outcome = record([1.6, -0.5])
    weights = combining_weights(forecasts, outcome, np.ones(3000), np.full(2, 0.5), False)
    assert weights == pytest.approx([1, 0])


def test_a_record_worth_little_leaves_the_prior():
    forecasts, outcome = record([1.0, 0.0])
    weights = combining_weights(forecasts, outcome, np.full(3000, 1e-5), np.array([0.2, 0.8]), True)
    assert weights == pytest.approx([0.2, 0.8], abs=0.02)
