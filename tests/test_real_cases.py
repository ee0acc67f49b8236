"""The figures of docs/accuracy.md that are quick enough to hold on every run."""

import pytest

import airfreq
from airfreq.backfilling import backfill_year, gather
from support.small_cases import QUICK

CASES = pytest.mark.parametrize(
    ("name", "airline", "base_year"), [("taipei", "CI", 2025), ("us-international", "ALL", 1998)]
)


@pytest.fixture
def plan(real_data, name, airline, base_year):
    case = airfreq.load_case(real_data / "cases" / name, QUICK)
    return lambda **arguments: airfreq.plan(case, airline=airline, base_year=base_year, **arguments)


@CASES
def test_the_paper_method_gives_a_sane_plan(plan):
    run = plan(method="paper")
    markets = run.tables["forecasts"]
    growth = markets["planned_passengers_per_year"] / markets["base_passengers_per_year"]
    assert run.converged
    assert growth.between(0.2, 5).all()
    assert ((markets["model"] == "GM(1,N)") == (markets["fallback"] == "")).all()
    assert 0.9 < run.plan["flights_per_week"].sum() / run.plan["base_flights_per_week"].sum() < 1.4


@CASES
def test_the_base_year_is_kept_and_larger_markets_draw_more_flights(plan, base_year):
    same = plan(year=base_year).plan
    assert ((same["flights_per_week"] - same["base_flights_per_week"]).abs() <= 1).mean() >= 0.98
    usual, larger = plan(), plan(overrides={"what_if.demand": 1.2})
    assert 1.1 < larger.plan["flights_per_week"].sum() / usual.plan["flights_per_week"].sum() < 1.3
    for run in (usual, larger):
        assert run.converged
        assert run.tables["certificate"]["most_gain_share"].max() < 0.005


def test_taipei_2025_is_planned_from_2024_within_its_targets(real_data):
    case = airfreq.load_case(real_data / "cases" / "taipei")
    scores = gather(case, "CI", [backfill_year(case, "CI", 2024, 1)]).scores
    scores = scores.query("scope == 'all'").dropna(subset="base_year")
    scores = scores.set_index(["measure", "predictor"])
    assert scores.loc[("flights", "no change"), "count"] == 241
    assert scores.loc[("flights", "plan"), "wape"] <= 0.105
    assert scores.loc[("share given schedule", "plan"), "mean_error"] <= 0.04
