import numpy as np
import pandas as pd
import pytest

import airfreq
from airfreq.airlines.calibration import estimate_pass_through
from support.small_cases import (
    aircraft,
    by_route,
    flown,
    planned,
    random_traffic,
    rivals,
    write_case,
)

FLEET = [aircraft("AA", "S", 150, 8), aircraft("AA", "M", 240, 8), aircraft("AA", "L", 340, 8)]


@pytest.mark.parametrize("seed", range(4))
def test_the_base_year_is_its_own_plan(tmp_path, seed):
    plan = planned(write_case(tmp_path, random_traffic(seed), fleet=FLEET)).plan
    assert (plan["flights_per_week"] - plan["base_flights_per_week"]).abs().max() <= 1


@pytest.mark.parametrize("seed", range(3))
def test_dearer_flying_never_adds_flights_to_a_lone_airlines_route(tmp_path, seed):
    alone = [row for row in random_traffic(seed) if row["airline"] == "AA"]
    case = airfreq.load_case(write_case(tmp_path, alone), {"fares.cost_pass_through": 0})
    flights = [by_route(planned(case, {"what_if.costs": c})) for c in (0.8, 1, 1.1, 1.5, 3)]
    assert (np.diff(flights, axis=0) <= 0).all()
    assert (flights[0] > flights[3]).any()
    assert not flights[-1].any(), "at three times the cost every route closes"


@pytest.mark.parametrize("pass_through", [0.6, 0.9])
def test_flights_follow_demand_by_the_pass_through_and_growth_counts_once(tmp_path, pass_through):
    case = write_case(tmp_path, rivals(scale=10))
    overrides = {"what_if.demand": 1.2, "supply.pass_through": pass_through}
    before, after = planned(case).plan, planned(case, overrides).plan
    for column, factor in [
        ("flights_per_week", 1.2**pass_through),
        ("market_passengers_per_year", 1.2),
    ]:
        assert (after[column] / before[column]).tolist() == pytest.approx([factor] * 6, rel=0.012)


def test_the_pass_through_is_recovered_from_simulated_markets():
    rng = np.random.default_rng(0)
    growth = rng.normal(0.05, 0.2, 3000)
    first = pd.DataFrame({"year": 2000, "origin": "A", "destination": range(3000)})
    first = first.assign(flights=1000.0, passengers=1e5)
    flights = 1000 * np.exp(0.7 * growth + rng.normal(0, 0.05, 3000))
    last = first.assign(year=2003, flights=flights, passengers=1e5 * np.exp(growth))
    found, count = estimate_pass_through(pd.concat([first, last]), [(2000, 2003)], 0.9)
    assert (found, count) == (pytest.approx(0.7, abs=0.015), 3000)


def test_a_candidate_opens_only_where_it_pays(tmp_path):
    traffic = [flown("BB", "TPE-HKG", 30, fare=400), flown("BB", "TPE-NRT", 30, fare=45)]
    routes = [{"airline": "AA", "route": route} for route in ("TPE-HKG", "TPE-NRT", "TPE-ICN")]
    run = planned(write_case(tmp_path, [*traffic, flown("AA", "TPE-SIN", 7)], routes=routes))
    flights = by_route(run)["AA"]
    assert flights["TPE-HKG"] > 0
    assert flights["TPE-NRT"] == 0
    assert run.tables["notices"]["message"].str.contains("Candidate routes.*AA TPE-ICN").any()


def test_an_unserved_market_opens_from_the_planners_estimate(tmp_path):
    estimate = flown("", "TPE-ICN", 0, fare=300) | {"passengers": 60_000, "seats": None}
    routes = [{"airline": "AA", "route": "TPE-ICN"}]
    run = planned(write_case(tmp_path, [*rivals(), estimate], routes=routes))
    new = run.plan.set_index("route").loc["TPE-ICN"]
    assert (new["fare"], new["share"]) == (300, pytest.approx(1))
    assert 0.6 < new["passengers_per_week"] * 52 / 60_000 < 1.5


def test_a_full_fleet_spills_and_prices_one_more_aircraft(tmp_path):
    traffic = [flown("AA", "TPE-HKG", 14, block_hours=2.5)]
    case = airfreq.load_case(write_case(tmp_path, traffic, fleet=[aircraft("AA", "X", 200, 1)]))
    run = planned(case, {"what_if.demand": 1.6})
    row, limit = run.plan.iloc[0], run.tables["limits"].iloc[0]
    assert (row["flights_per_week"], row["load_factor"]) == (14, pytest.approx(0.95))
    assert row["spill_per_week"] > 0
    more = planned(case, {"what_if.demand": 1.6, "what_if.fleet.AA.X": 2}).plan.iloc[0]
    gain = (more["profit_per_week"] - more["implied_cost_per_week"]) - (
        row["profit_per_week"] - row["implied_cost_per_week"]
    )
    assert gain > 0
    assert (limit["binding"], limit["one_more_per_week"]) == (True, pytest.approx(gain))


def test_a_fleet_too_small_for_the_flows_is_named_with_the_shortfall(tmp_path):
    traffic = [flown("AA", "TPE-HKG", 20, block_hours=2.5)]
    case = write_case(tmp_path, traffic, fleet=[aircraft("AA", "A321", 200, 1)])
    with pytest.raises(airfreq.InfeasibleError, match=r"(?s)A321.*100.*70"):
        planned(case, method="paper")
    # A calibrated airline may turn passengers away, so only flights that it must fly stop it.
    run = planned(case)
    assert run.plan["flights_per_week"].tolist() == [14]
    said = " ".join(run.tables["notices"]["message"])
    assert "A321 needs 100 block hours a week and has 70" in said
    write_case(tmp_path, traffic, routes=[{"airline": "AA", "route": "TPE-HKG", "min_flights": 20}])
    with pytest.raises(airfreq.InfeasibleError, match=r"(?s)A321.*100.*70"):
        planned(case)


def test_a_token_fleet_has_no_plan(tmp_path):
    traffic = [flown("AA", "TPE-HKG", 20, block_hours=2.5)]
    case = write_case(tmp_path, traffic, fleet=[aircraft("AA", "A321", 200, 0.1)])
    with pytest.raises(airfreq.InfeasibleError, match=r"A321.*93.0 short"):
        planned(case)


def test_a_full_route_grows_and_smaller_aircraft_fly_more_often(tmp_path):
    traffic = [flown("AA", "TPE-HKG", 28, 300, 1.0), flown("BB", "TPE-HKG", 28, 300, 0.99)]
    case = write_case(tmp_path, traffic)
    assert by_route(planned(case)).tolist() == [28, 28]
    assert by_route(planned(case, {"what_if.demand": 1.2}, year=2020)).min() >= 32
    run = planned(write_case(tmp_path, traffic, fleet=[aircraft("AA", "S", 150, 99)]))
    assert 45 <= by_route(run)["AA", "TPE-HKG"] <= 70
    assert run.tables["notices"]["message"].str.contains("too small.*AA TPE-HKG").any()


def test_an_estimate_is_not_taken_for_a_part_year_and_a_newcomer_may_be_planned(tmp_path):
    estimate = flown("", "TPE-ICN", 0, fare=300) | {"passengers": 60_000, "seats": None}
    traffic = [*rivals(2017), *rivals(2018), *rivals(), estimate]
    case = write_case(tmp_path, traffic, routes=[{"airline": "ZZ", "route": "TPE-ICN"}])
    run = planned(case, airline="ZZ", year=2022)
    forecast = run.tables["forecasts"].set_index("destination")["forecast_passengers_per_year"]
    assert forecast["ICN"] == pytest.approx(60_000, rel=0.15)
    assert by_route(run)["ZZ", "TPE-ICN"] > 0
