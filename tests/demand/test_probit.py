from dataclasses import replace

import numpy as np
import pytest

from airfreq.case.settings import default_settings
from airfreq.demand.probit import fit_offsets, probit_shares
from airfreq.network.offers import Offers

CI = np.array([0, 0.0816, 0.1394, 0.1767, 0, 0.0555, 0.0760, 0.0909])
UA = np.array([0, 0.1382, 0.1960, 0.2333, 0, 0.1122, 0.1327, 0.1476])
GROUPS = np.array([0.03675, 0.143325, 0.12495, 0.062475, 0.06325, 0.246675, 0.21505, 0.107525])
VALUES_OF_TIME = np.repeat([21.39, 20.05], 4)


def choice(**changes):
    return default_settings().choice.model_copy(update=changes)


PRINTED = choice(fit_offsets=False, normalise=False, taste_spread=0.0, operating_hours_per_week=126)


def one_market(airline, flights, fare, hours=4.0, discounts=CI):
    rows = len(airline)
    return Offers(
        market=np.zeros(rows, dtype=int),
        airline=np.array(airline),
        flights=np.array(flights, dtype=float),
        seats=np.array(flights) * 200.0,
        fare=np.full(rows, fare, dtype=float),
        hours=np.full(rows, hours, dtype=float),
        discounts=np.full((rows, 8), discounts, dtype=float),
    )


def many_markets(markets, seed=0):
    """Shuffled markets of 1 to 15 routes, and shares that run from tiny to nearly all."""
    random = np.random.default_rng(seed)
    market = random.permutation(np.repeat(np.arange(markets), random.integers(1, 16, markets)))
    rows = market.size
    flights = np.ceil(random.lognormal(2, 1.2, rows)) * (random.random(rows) > 0.05)
    offers = Offers(
        market=market,
        airline=random.integers(0, 40, rows),
        flights=flights,
        seats=flights * 200,
        fare=random.uniform(80, 900, markets)[market] * random.uniform(0.7, 1.3, rows),
        hours=random.uniform(1, 14, markets)[market] + random.uniform(0, 2, rows),
        discounts=CI * random.uniform(0.5, 1.5, (rows, 1)),
    )
    weight = flights * random.lognormal(0, 1.5, rows)
    return offers, weight / np.bincount(market, weight)[market].clip(min=1e-12)


def simulated_shares(offers, offsets, taste_spread, passengers=300_000):
    """Eq. 5 by counting passengers, each with their own τ, Φ and group."""
    random = np.random.default_rng(1)
    hours = offers.hours + 1.3 * 126 / (4 * offers.flights)
    trip = (1 - offers.discounts @ GROUPS) * offers.fare + GROUPS @ VALUES_OF_TIME * offers.hours
    shares = []
    for row, airline in enumerate(offers.airline):
        mean = GROUPS @ offers.discounts[row]
        spread = np.sqrt(GROUPS @ (offers.discounts[row] - mean) ** 2)
        covariance = 0.5346 * 0.619 * spread
        tau, phi = random.multivariate_normal(
            [GROUPS @ VALUES_OF_TIME, mean],
            [[0.619**2, covariance], [covariance, spread**2]],
            passengers,
        ).T[:, :, None]
        own = (1 - phi) * offers.fare + tau * hours + offsets
        cost = own[:, row] + random.normal(0, taste_spread * trip.mean(), passengers)
        group = random.choice(8, passengers, p=GROUPS)
        seen = (1 - offers.discounts.T[group]) * offers.fare + VALUES_OF_TIME[group, None] * hours
        share = np.mean(cost <= (seen + offsets)[:, offers.airline != airline].min(axis=1))
        for other in np.flatnonzero(offers.airline == airline):
            share *= 1 if other == row else np.mean(cost <= own[:, other])
        shares.append(share)
    return np.array(shares)


@pytest.mark.parametrize(
    ("offsets", "taste_spread"), [([0, 0, 0, 0], 0.0), ([30, -20, 0, 55], 0.2)]
)
def test_shares_match_a_simulation_of_passengers(offsets, taste_spread):
    # The first airline has a dear fast route and a cheap slow one: both signs of Eq. 5's bound.
    offers = one_market(
        [0, 0, 1, 2], [14, 14, 12, 9], [450, 405, 470, 420], [12, 14, 12, 12], [CI, CI, UA, CI]
    )
    offsets = np.array(offsets, dtype=float)
    settings = PRINTED.model_copy(update={"taste_spread": taste_spread})
    expected = simulated_shares(offers, offsets, taste_spread)
    assert expected.min() > 0.05
    assert probit_shares(offers, offsets, settings) == pytest.approx(expected, abs=0.004)


def test_printed_shares_need_not_sum_to_one_and_normalising_only_scales_them():
    offers = one_market([0, 1, 2], [7, 7, 7], 200)
    printed = probit_shares(offers, np.zeros(3), PRINTED)
    scaled = probit_shares(offers, np.zeros(3), PRINTED.model_copy(update={"normalise": True}))
    assert printed.sum() > 1.3
    assert scaled == pytest.approx(printed / printed.sum())


@pytest.mark.parametrize("settings", [PRINTED, choice()])
def test_an_offer_with_no_flights_has_no_share_and_is_no_rival(settings):
    offers = one_market([0, 1], [3, 0], [900, np.nan])
    assert probit_shares(offers, np.zeros(2), settings) == pytest.approx([1, 0])
    assert probit_shares(one_market([0], [0], 100), np.zeros(1), settings) == [0]


@pytest.mark.parametrize(("fares", "expected"), [([200, 201], [1, 0]), ([200, 200], [0.5, 0.5])])
@pytest.mark.parametrize("airlines", [[0, 1], [0, 0]])
def test_with_no_variance_the_cheaper_takes_all_and_equals_split(airlines, fares, expected):
    alike = PRINTED.model_copy(update={"value_of_time_spread": 0, "business_share": 0})
    offers = one_market(airlines, [7, 7], fares, discounts=0)
    assert probit_shares(offers, np.zeros(2), alike) == pytest.approx(expected, abs=1e-6)


def test_shares_sum_to_one_even_under_absurd_offsets():
    offers, _ = many_markets(50)
    offsets = np.random.default_rng(2).normal(0, 1e7, offers.market.size)
    shares = probit_shares(offers, offsets, choice(taste_spread=0))
    flown = np.bincount(offers.market, offers.flights) > 0
    assert np.bincount(offers.market, shares) == pytest.approx(flown.astype(float))


def test_a_market_depends_on_its_own_rows_alone():
    offers, observed = many_markets(30)
    offsets = fit_offsets(offers, observed, choice())
    shares = probit_shares(offers, offsets / 2, choice())
    for market in range(0, 30, 5):
        rows = np.flatnonzero(offers.market == market)[::-1]
        alone = offers.take(rows)
        assert probit_shares(alone, offsets[rows] / 2, choice()) == pytest.approx(shares[rows])
        assert fit_offsets(alone, observed[rows], choice()) == pytest.approx(
            offsets[rows], abs=0.01
        )


def test_added_flights_raise_the_share_of_an_airline_with_one_route():
    offers, observed = many_markets(100)
    offers = replace(offers, airline=np.arange(offers.market.size))
    offsets = fit_offsets(offers, observed, choice())
    first = np.unique(offers.market, return_index=True)[1]
    ours = offers.airline == offers.airline[first][offers.market]
    more = replace(offers, flights=offers.flights * np.where(ours, 1.5, 1))
    gain = np.bincount(offers.market, ours * (probit_shares(more, offsets, choice()) - observed))
    assert np.median(gain) > 0
    assert gain.min() > -1e-6


@pytest.mark.parametrize(("taste_spread", "tolerance"), [(2.0, 1e-6), (0.3, 1e-6), (0.0, 1e-3)])
def test_offsets_reproduce_observed_shares(taste_spread, tolerance):
    offers, observed = many_markets(200)
    settings = choice(taste_spread=taste_spread)
    offsets = fit_offsets(offers, observed, settings)
    assert observed[observed > 0].min() < 1e-4
    assert probit_shares(offers, offsets, settings) == pytest.approx(observed, abs=tolerance)
    assert not offsets[offers.flights == 0].any()


def test_without_normalising_offsets_reproduce_the_proportions():
    offers, observed = one_market([0, 1, 2], [20, 7, 2], 200), np.array([0.5, 0.3, 0.2])
    settings = choice(normalise=False)
    shares = probit_shares(offers, fit_offsets(offers, observed, settings), settings)
    assert shares / shares.sum() == pytest.approx(observed)


def test_an_airline_that_carried_nobody_gets_a_bounded_offset():
    offers = one_market([0, 1, 2], [7, 7, 7], 200)
    offsets = fit_offsets(offers, np.array([0.6, 0.4, 0]), choice(taste_spread=0.5))
    assert 0 < offsets[2] < 1000
    shares = probit_shares(offers, offsets, choice(taste_spread=0.5))
    assert shares == pytest.approx([0.6, 0.4, 0], abs=1e-6)


@pytest.mark.parametrize(
    ("observed", "settings"),
    [([0.9, 0.1], PRINTED), ([0, 0], choice()), ([np.nan, np.nan], choice())],
)
def test_offsets_are_zero_when_turned_off_or_nothing_was_observed(observed, settings):
    offers = one_market([0, 1], [7, 3], 200)
    assert not fit_offsets(offers, np.array(observed), settings).any()
