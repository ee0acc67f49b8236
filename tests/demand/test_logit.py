from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from airfreq.case.settings import default_settings
from airfreq.demand.choice_fit import estimate_choice, year_pairs
from airfreq.demand.logit import Logit, airline_leads, fit_logit, load_leads
from airfreq.demand.market import Demand
from airfreq.demand.market_curve import earnings_curve
from airfreq.network.offers import Offers, market_total

TASTES = default_settings().choice
SEEDS = st.integers(0, 10_000)


def random_market(seed, markets=(0, 0, 0, 1, 1, 2), airlines=(0, 1, 2, 0, 1, 0)):
    rng, rows = np.random.default_rng(seed), len(markets)
    flights = rng.integers(1, 40, rows).astype(float)
    offers = Offers(
        market=np.array(markets),
        airline=np.array(airlines),
        flights=flights,
        seats=flights * rng.uniform(100, 400, rows),
        fare=rng.uniform(100, 400, rows),
        hours=rng.uniform(1, 5, rows),
        discounts=rng.uniform(0, 0.25, (rows, 8)),
    )
    return offers, Logit(rng.normal(10, 0.5, rows), TASTES), np.arange(rows)


def changed(offers, row, **factors):
    values = {name: getattr(offers, name).copy() for name in factors}
    for name, factor in factors.items():
        values[name][row] *= factor
    return replace(offers, **values)


@given(SEEDS)
def test_shares_sum_to_one(seed):
    offers, logit, rows = random_market(seed)
    assert np.bincount(offers.market, logit.choose(offers, rows)[0]) == pytest.approx(1)


@given(SEEDS, st.floats(1.01, 10))
def test_a_rivals_added_flights_never_raise_our_share(seed, factor):
    offers, logit, rows = random_market(seed)
    after = logit.choose(changed(offers, 1, flights=factor, seats=factor), rows)[0]
    assert after[0] < logit.choose(offers, rows)[0][0]


@given(SEEDS)
def test_demand_answers_to_own_flights_with_an_elasticity_under_one(seed):
    offers, logit, rows = random_market(seed)
    ones = np.ones(len(rows))
    demand = Demand(logit, ones, 0.9 * ones, ones, ones, False, 0 * ones, offers.fare)
    for row in rows:
        more = changed(offers, row, flights=1.1, seats=1.1)
        ratio = np.prod(demand.of(more, rows), axis=0) / np.prod(demand.of(offers, rows), axis=0)
        assert 1 < ratio[row] < 1.1


@pytest.mark.parametrize(
    "better", [{"seats": 1.2}, {"fare": 0.9}, {"hours": 0.8}, {"discounts": 1.5}, {"flights": 1.2}]
)
def test_a_better_offer_wins_share(better):
    offers, logit, rows = random_market(1)
    assert logit.choose(changed(offers, 0, **better), rows)[0][0] > logit.choose(offers, rows)[0][0]


def test_shares_match_a_simulation_of_passengers():
    offers, logit, rows = random_market(2, markets=(0, 0, 0), airlines=(0, 1, 2))
    rng, people = np.random.default_rng(0), 200_000
    business = rng.random(people) < 0.3675
    group = np.where(business, 0, 4) + rng.choice(4, people, p=[0.1, 0.39, 0.34, 0.17])
    cost = (1 - offers.discounts.T[group]) * offers.fare
    cost += np.where(business, 21.39, 20.05)[:, None] * offers.hours
    utility = logit.constants - TASTES.cost_sensitivity * np.log(cost)
    utility += TASTES.flights_elasticity * np.log(offers.flights)
    utility += TASTES.size_elasticity * np.log(offers.seats / offers.flights)
    chosen = (utility + rng.gumbel(size=utility.shape)).argmax(axis=1)
    assert logit.choose(offers, rows)[0] == pytest.approx(np.bincount(chosen) / people, abs=0.004)


@given(SEEDS)
def test_constants_reproduce_the_base_year_and_shrink_for_a_forecast(seed):
    offers, _, rows = random_market(seed)
    passengers = offers.seats * np.random.default_rng(seed).uniform(0.4, 1, len(rows))
    exact = fit_logit(offers, passengers, offers.seats, TASTES, forecast=False)
    assert exact.choose(offers, rows)[0] == pytest.approx(
        passengers / market_total(passengers, offers.market)
    )
    half = TASTES.model_copy(update={"route_persistence": 0.5, "airline_persistence": 0.0})
    shrunk = fit_logit(offers, passengers, offers.seats, half, forecast=True)
    between = np.sqrt(passengers * offers.seats)
    assert shrunk.choose(offers, rows)[0] == pytest.approx(
        between / market_total(between, offers.market)
    )


@pytest.mark.parametrize("airlines", [(0, 1, 2, 0, 1, 0), (0, 0, 2, 0, 1, 0)])
@pytest.mark.parametrize("linear", [False, True])
def test_the_earnings_curve_equals_recomputing_the_market(airlines, linear):
    offers, logit, rows = random_market(3, airlines=airlines)
    ones, own = np.ones(len(rows)), np.flatnonzero(offers.airline == 0)
    demand = Demand(
        logit,
        6000 * ones,
        0.4 * ones,
        40 * ones,
        logit.choose(offers, rows)[1],
        linear,
        0.5 * ones,
        0.9 * offers.fare,
    )

    def earned(offer, wanted, seats):
        return offers.fare[offer] * np.minimum(wanted, 0.9 * seats)

    curve = earnings_curve(demand, offers, rows, own, earned)
    for number, row in enumerate(own):
        for flights, seats in [(0, 0), (0.1, 0.05), (2, 2.5)]:
            other = changed(offers, row, flights=flights, seats=seats)
            carried = np.minimum(np.prod(demand.of(other, rows), axis=0), 0.9 * other.seats)
            expected = (offers.fare * carried)[own][offers.market[own] == offers.market[row]].sum()
            found = curve(np.array([number]), other.flights[[row]], other.seats[[row]])
            assert found[0] == pytest.approx(expected)


def test_estimation_recovers_known_parameters_from_simulated_years():
    truth = {"flights_elasticity": 0.75, "size_elasticity": 0.55, "cost_sensitivity": 4.0}
    truth |= {"route_persistence": 0.3, "airline_persistence": 0.5}
    rng = np.random.default_rng(5)
    market, airline = (
        np.repeat(np.arange(300), 4),
        rng.permuted(np.tile(np.arange(9), (300, 1)), axis=1)[:, :4].ravel(),
    )
    before, _, rows = random_market(5, market, airline)
    before = replace(before, discounts=0 * before.discounts, hours=0 * before.hours)
    passengers = (
        before.seats * 0.6 * np.exp(rng.normal(0, 0.1, 9)[airline] + rng.normal(0, 0.1, 1200))
    )
    flights, size, fare = np.exp(rng.normal(0, 0.2, (3, 1200)))
    after = changed(before, rows, flights=flights, seats=flights * size, fare=fare)
    logit = fit_logit(
        before, passengers, before.seats, TASTES.model_copy(update=truth), forecast=True
    )
    later = logit.choose(after, rows)[0] * 9000 * np.exp(rng.normal(0, 0.02, 1200))
    years = [
        pd.DataFrame(
            {"year": year, "origin": "A", "destination": market, "airline": airline, "via": ""}
            | {
                "flights": 52 * o.flights,
                "seats": 52 * o.seats,
                "passengers": 52 * p,
                "cost": o.fare,
            }
        )
        for year, o, p in [(2000, before, passengers), (2001, after, later)]
    ]
    found, count = estimate_choice(pd.concat(years), [(2000, 2001)], TASTES)
    assert count == 1200
    assert {name: getattr(found, name) for name in truth} == pytest.approx(truth, abs=0.02)
    assert estimate_choice(pd.concat([year.head(8) for year in years]), [(2000, 2001)], TASTES) == (
        TASTES,
        0,
    )


def test_an_airlines_lead_ignores_markets_that_it_has_to_itself():
    market, airline, seats = np.array([0, 0, 1]), np.array([0, 1, 0]), np.full(3, 100.0)
    lead = load_leads(np.array([90.0, 70.0, 20.0]), seats, market)
    assert lead == pytest.approx(np.log([9 / 8, 7 / 8, 1]))
    assert airline_leads(lead, seats, market, airline)[2] == pytest.approx(np.log(9 / 8) / 2)


def test_pairs_of_years_never_span_a_shock():
    years, shocks = list(range(2017, 2026)), frozenset({2020, 2021, 2022})
    assert year_pairs(years, 3, shocks) == [(2017, 2019), (2023, 2025)]
    assert year_pairs([2019], 3, shocks) == []
