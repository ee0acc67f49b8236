"""The figures of docs/evidence.md that are quick enough to hold on every run."""

import shutil

import pytest

import airfreq
from airfreq.backfilling import backfill
from support.small_cases import QUICK, by_route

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
    scores = backfill(case, "CI", [2024], 1).scores
    scores = scores.query("scope == 'all'").dropna(subset="base_year")
    scores = scores.set_index(["measure", "predictor"])
    assert scores.loc[("flights", "no change"), "count"] == 241
    assert scores.loc[("flights", "plan"), "wape"] <= 0.105
    assert scores.loc[("share given schedule", "plan"), "mean_error"] <= 0.04


@pytest.fixture(scope="module")
def taipei(real_data):
    return airfreq.load_case(real_data / "cases" / "taipei", QUICK | {"goal": "profit"})


def ours(run):
    return run.plan[run.plan["airline"] == run.airline].set_index("route")


def test_advice_on_taipei_beats_holding_and_pays_for_its_aircraft(taipei):
    run = airfreq.plan(taipei, airline="CI")
    plan = ours(run).sum(numeric_only=True)
    assert run.converged
    assert run.info["gain_per_week"] > 0.005 * plan["revenue_per_week"]
    assert plan["flights_per_week"] == pytest.approx(plan["usual_flights_per_week"], rel=0.1)
    scrapped = airfreq.plan(taipei, airline="CI", overrides={"what_if.fleet.CI.A330-300": 0})
    assert ours(scrapped)["contribution_per_week"].sum() < plan["contribution_per_week"]


def test_no_flight_is_added_into_a_loss_when_a_rival_comes_to_frankfurt(taipei):
    run = airfreq.plan(taipei, airline="CI", overrides={"what_if.flights.JX.TPE-FRA": 7})
    frankfurt = ours(run).loc["TPE-FRA"]
    assert frankfurt["flights_per_week"] <= frankfurt["hold_flights_per_week"]


def test_new_routes_from_taipei_keep_to_range_and_open_in_earnest(real_data, tmp_path):
    shutil.copytree(
        real_data / "cases" / "taipei", tmp_path / "case", copy_function=shutil.copyfile
    )
    (tmp_path / "case").chmod(0o755)
    (tmp_path / "case" / "routes.csv").write_text("airline,route\nIT,TPE-LAX\nCI,TPE-CDG\n")
    flights = by_route(airfreq.plan(tmp_path / "case", airline="CI", overrides=QUICK))
    assert flights["IT", "TPE-LAX"] == 0
    assert flights["CI", "TPE-CDG"] not in (1, 2)


def test_passengers_leave_frankfurt_at_three_times_the_fare(taipei, tmp_path):
    rows = []
    for fare in ("", 3):
        fare = fare and fare * rows[0]["fare"]
        header = "origin,destination,airline,flights_per_week,seats_per_week,fare"
        (tmp_path / "given.csv").write_text(f"{header}\nTPE,FRA,CI,7,2300,{fare}\n")
        rows.append(
            ours(airfreq.evaluate(taipei, tmp_path / "given.csv", airline="CI")).loc["TPE-FRA"]
        )
    assert rows[1]["passengers_per_week"] < 0.2 * rows[0]["passengers_per_week"]
    assert rows[1]["profit_per_week"] < rows[0]["profit_per_week"]


def test_alaskas_changes_gain_and_its_new_routes_start_at_its_bases(real_data):
    case = airfreq.load_case(real_data / "cases" / "us-domestic", {"loop.low_and_high": False})
    run = airfreq.plan(case, airline="AS", year=2011)
    changes = run.tables["decisions"].query("action != 'keep'")
    packages = changes["package"].astype("str").where(changes["package"].notna(), changes["route"])
    assert (changes.groupby(packages)["gain_per_week"].sum() > 0).all()
    assert 0 < len(changes) < 0.6 * len(run.tables["decisions"])

    ends = run.tables["opportunities"]["route"].str.split("-", expand=True)
    assert {"SEA"} <= set(ends[0]) <= {"ANC", "PDX", "SEA"}
    cities = case.airports.set_index("code")["city"]
    pairs = [frozenset(cities.get(end, end) for end in row) for row in ends.to_numpy()]
    assert len(set(pairs)) == len(pairs)
