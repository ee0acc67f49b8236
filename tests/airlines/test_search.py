import numpy as np
import pytest

from airfreq.airlines import search
from airfreq.airlines.accounts import accounts_of
from airfreq.airlines.bounds import bounds_within_terms
from airfreq.airlines.earnings import route_earnings
from airfreq.equilibrium.certificate import certify
from airfreq.equilibrium.loop import settle
from support.hubs import contribution, hub, plans_within_fleet, random_hub, study_of, with_flights


def advised(tmp_path, seed):
    traffic, tables = random_hub(seed)
    study = study_of(
        tmp_path, traffic, {"goal": "profit", "what_if.fixed_airlines": ["BB"]}, **tables
    )
    found = settle(study)
    today, plan = study.start.flights[study.planned.rows], found.last.move.plan
    choices = [{0, n - 1, n, n + 1} for n in today]
    best = max(contribution(study, other) for other in plans_within_fleet(study, plan, choices))
    return certify(study, found.last, {})[0].iloc[0], best - contribution(study, plan)


@pytest.mark.parametrize("seed", range(4))
def test_brute_force_never_beats_a_global_proof(tmp_path, seed):
    certificate, gain = advised(tmp_path, seed)
    assert certificate["proof"] == "global"
    assert gain <= certificate["most_gain_per_week"] + 0.01 < 1


@pytest.mark.parametrize("seed", range(4, 8))
def test_the_local_search_alone_comes_near_brute_force_and_claims_no_bound(
    tmp_path, seed, monkeypatch
):
    monkeypatch.setattr(search, "ENUMERATED", 0)
    certificate, gain = advised(tmp_path, seed)
    assert (certificate["proof"], certificate["solver"]) == ("local", "scip")
    assert np.isnan(certificate["most_gain_per_week"])
    assert gain <= 0.005 * certificate["revenue_per_week"]


@pytest.mark.parametrize("seed", range(2))
def test_an_airline_as_usual_counts_its_feed(tmp_path, seed):
    traffic, tables = random_hub(seed)
    study = study_of(tmp_path, traffic, {"what_if.demand": 1.3}, **tables)
    last = settle(study).last

    def objective(plan):
        accounts = accounts_of(study, plan)
        return (accounts.profit - study.usual.implied_cost(study, plan, accounts))[:4].sum()

    others = plans_within_fleet(study, last.move.plan, [range(6)] * 4)
    assert (
        max(map(objective, others)) - objective(last.move.plan)
        < 0.001 * last.accounts.revenue[:4].sum()
    )


def test_a_routes_curve_is_what_the_whole_assignment_gives(tmp_path):
    traffic, demand = hub()
    study = study_of(tmp_path, traffic, {"what_if.demand": 0.7}, demand=demand)
    plan, airline = study.start, study.planned
    today, size = plan.flights[:3], study.network.base_size
    curves = route_earnings(
        study, airline, plan, bounds_within_terms(study, airline, today - 3, today + 3)
    )
    for route in range(3):
        flights = today[route] + np.array([0, -2, 3, -today[route]])
        earned = curves(np.full(4, route), flights, flights * size[route])[0]
        earned -= flights * study.variable_cost[route, 0]
        true = [
            contribution(
                study, with_flights(study, plan, np.where(np.arange(3) == route, n, today))
            )
            for n in flights
        ]
        assert earned[1:] - earned[0] == pytest.approx(np.array(true[1:]) - true[0], abs=20)
