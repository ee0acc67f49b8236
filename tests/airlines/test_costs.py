import pytest

import airfreq
from support.hubs import hub
from support.small_cases import aircraft, planned, rivals, write_case

COSTS = ["fuel_per_week", "other_variable_per_week", "ownership_per_week", "overheads_per_week"]


def accounts(run, schedule="base"):
    return run.tables["accounts"].set_index(["airline", "schedule"]).loc["AA", schedule]


def test_default_costs_split_into_lines_that_add_up_to_the_full_cost(tmp_path):
    run = planned(write_case(tmp_path, rivals()), {"supply.linear_cost": True})
    lines, plan = accounts(run), run.plan.query("airline == 'AA'")
    hours = plan["miles"] / 520 + 0.6
    flying = (
        hours * (500 * plan["base_flights_per_week"] + 26 * plan["base_seats_per_week"])
    ).sum()
    assert lines[COSTS].sum() == pytest.approx(flying + 40 * plan["base_passengers_per_week"].sum())
    assert (lines["fuel_per_week"], lines["ownership_per_week"]) == pytest.approx(
        (0.44 * flying, 0.135 * flying)
    )
    assert lines["profit_per_week"] == pytest.approx(lines["revenue_per_week"] - lines[COSTS].sum())


def test_an_idle_aircraft_costs_its_ownership_half_in_each_direction(tmp_path):
    fleet = [aircraft("AA", "X", 250, 20, ownership_cost_per_week=60_000)]
    case = airfreq.load_case(write_case(tmp_path, rivals(), fleet=fleet))
    usual, more = (accounts(planned(case, {"what_if.fleet.AA.X": n}), "plan") for n in (20, 30))
    assert usual["profit_per_week"] - more["profit_per_week"] == pytest.approx(10 * 30_000)
    assert usual["contribution_per_week"] == more["contribution_per_week"]


@pytest.mark.parametrize("connections", [False, True])
def test_defaults_scale_to_an_airlines_own_totals(tmp_path, connections):
    traffic, demand = hub()
    tables = {"fleet": [aircraft("AA", "X", 160, 9)]} | ({"demand": demand} if connections else {})
    totals = {"accounts.revenue_per_year.AA": 2e8, "accounts.cost_per_year.AA": 1.9e8}
    lines = accounts(planned(write_case(tmp_path, traffic, **tables), totals))
    assert (104 * lines["revenue_per_week"], 104 * lines[COSTS].sum()) == pytest.approx(
        (2e8, 1.9e8)
    )


@pytest.mark.parametrize(
    ("key", "cause"), [("cost_per_year.AA", "come to"), ("revenue_per_year.ZZ", "ZZ")]
)
def test_a_total_that_cannot_be_met_is_refused(tmp_path, key, cause):
    with pytest.raises(airfreq.InputError, match=cause):
        planned(write_case(tmp_path, rivals()), {f"accounts.{key}": 1000})
