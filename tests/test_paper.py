"""The bundled case against the paper. Its inputs were fitted to these tables: see docs/paper.md."""

import numpy as np
import pandas as pd
import pytest

from airfreq import load_case, plan
from airfreq.solver.cost_plus import cost_plus_fares
from benchmarks.paper import comparison, history
from benchmarks.paper.inputs import printed, table5
from benchmarks.paper.page import PAGE, page
from benchmarks.paper.replay import matches, replay, round_problems


@pytest.fixture(scope="module")
def case():
    return load_case()


@pytest.fixture(scope="module")
def run(case):
    return plan(case)


def test_the_case_has_the_printed_figures(case):
    assert case.notices == ()
    rows = case.traffic[case.traffic["year"] == 2000]
    both = printed("table4_initial").merge(rows)
    assert len(both) == 34
    assert list(both["flights"]) == list(52 * both["weekly_flights_2000"])
    assert list(both["fare"]) == list(both["fare_usd_2000"])
    passengers = rows.set_index(["airline", "destination"])["passengers"]
    actual = printed("table3_shares_2000").set_index("destination")["actual_share_pct"]
    share = 100 * passengers["CI"] / passengers[""]
    assert share.to_dict() == pytest.approx(actual.to_dict(), abs=0.001)
    assert len(printed("table1_discounts").merge(case.discounts)) == 18
    assert case.fleet[["seats", "count"]].to_numpy().tolist() == [[394, 8], [265, 6]]


def test_every_table_of_the_case_is_labelled(case):
    assert {path.stem for path in case.folder.glob("*.csv")} <= set(case.settings.labels)


def test_the_loop_converges_near_table_5(run):
    assert (run.status, run.title) == ("converged", "CI 2000→2004")
    assert comparison.flights_wape(run) <= 0.12
    ours, theirs = comparison.last_round(run), table5().loc[6]
    assert list(ours["fare"]) == pytest.approx(list(theirs["fare_usd"]), rel=0.07)
    assert ours["profit_per_week"].sum() == pytest.approx(1_716_382, rel=0.05)


def test_the_fleet_can_fly_the_low_and_the_high_forecast(run):
    assert set(run.tables["scenarios"][["low_status", "high_status"]].stack()) == {"converged"}


def test_first_forecasts_are_within_two_percent_of_table_4(run):
    forecasts = comparison.first_forecasts(run)
    assert list(forecasts["model"]) == ["GM(1,N)"] * 9
    expected = pytest.approx(list(forecasts["printed"]), rel=0.02)
    assert list(forecasts["forecast_passengers_per_year"]) == expected


def test_fed_table_5s_flows_the_programme_matches_48_of_its_54_totals(case):
    same = matches(replay(case))
    assert len(same) == 54
    assert same["total"].sum() >= 48


@pytest.mark.parametrize(
    ("b747", "a300", "fare"), [(4, 12, 204.966), (5, 10, 203.369), (2, 14, 207.592)]
)
def test_fares_match_table_5s_bangkok_mixes(case, b747, a300, fare):
    problem = round_problems(case)[1]
    mix = [{"B747-400": b747, "A300": a300}[name] for name in problem.options.aircraft]
    fares = cost_plus_fares(problem, np.tile(mix, (9, 1)))
    assert fares[problem.options.routes.index("TPE-BKK")] == pytest.approx(fare, abs=0.02)


@pytest.mark.parametrize(
    ("method", "base_year", "year"),
    [("paper", 1998, 2001), ("calibrated", 1998, 2001), ("calibrated", 2000, 2004)],
)
def test_the_case_plans_by_either_method_from_either_year(case, method, base_year, year):
    run = plan(case, base_year=base_year, year=year, method=method)
    ours = comparison.last_round(run)
    assert run.converged
    assert (ours["flights_per_week"] / ours["base_flights_per_week"]).between(0.5, 1.5).all()


def test_the_reconstruction_gives_the_committed_history(case):
    for name, table in {"traffic": history.traffic(), "economy": history.economy()}.items():
        made = table.select_dtypes("number").astype(float)
        committed = pd.read_csv(case.folder / f"{name}.csv")[made.columns]
        np.testing.assert_allclose(made, committed, rtol=0.01)


def test_the_docs_page_is_current():
    assert PAGE.read_text("utf-8") == page(), "run: python -m benchmarks.paper.page"
