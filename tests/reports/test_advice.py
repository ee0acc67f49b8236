"""What the report says of advice: the gain, the reasons, the accounts and the proof."""

from dataclasses import replace

import pytest

import airfreq
from airfreq.reports.decision import decision_of
from airfreq.reports.proof import own_proof
from support import ROOT
from support.hubs import hub
from support.pages import Page, number, report_of, sheets, with_tables
from support.small_cases import aircraft, by_route, flown, planned, write_case

LOSS_MAKER = ROOT / "tests" / "fixtures" / "faults" / "loss-maker"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    about = {"about.currency": "EUR", "about.distance": "km"}
    return airfreq.plan(LOSS_MAKER, overrides=about, out=tmp_path_factory.mktemp("run"))


@pytest.fixture(scope="module")
def hub_run(tmp_path_factory):
    traffic, demand = hub()
    case = write_case(tmp_path_factory.mktemp("case"), traffic, demand=demand)
    return planned(case, {"goal": "profit"}, out=tmp_path_factory.mktemp("hub"))


def changed(run, name, **columns):
    return with_tables(run, **{name: run.tables[name].assign(**columns)})


def by_first(rows):
    return {next(iter(row.values())): row for row in rows}


def test_the_first_page_leads_with_the_gain_and_splits_it_by_route(run):
    page, gain = Page(run.folder), run.info["gain_per_week"]
    assert f"The plan earns EUR {float(f'{gain:.3g}'):,.0f} a week more than holding." in page.first
    assert f"EUR {gain * 104 / 1e6:.3g}M a year in both directions" in page.first
    assert "modelled" in page.first
    gains = [number(row["Gain a week, EUR"]) for row in page.tables["Reasons"]]
    assert sum(gains) == pytest.approx(gain, abs=2)
    assert gains == sorted(gains, reverse=True)
    assert number(page.tables["Gain by decision"][-1]["Gain a week, EUR"]) == round(gain)


def test_a_decision_has_the_load_and_the_loss_that_it_ends(run):
    held = run.tables["holding"].set_index("route").loc["TPE-NRT"]
    loss = round(-held["network_contribution_per_week"], -3)
    reason = f"Close, from 7 a week: {held['load_factor']:.0%} full, loses EUR {loss:,.0f} a week."
    assert reason in Page(run.folder).first


def test_a_decision_has_the_revenue_and_the_cost_that_it_adds(run):
    plan, held = (
        run.tables[name].set_index("route").loc["TPE-KIX"] for name in ("plan", "holding")
    )
    revenue, cost = (
        float(f"{plan[n] - held[n]:.3g}") for n in ("revenue_per_week", "cost_per_week")
    )
    said = f"Then {plan['load_factor']:.0%} full, with revenue up EUR {revenue:,.0f} and costs up"
    assert f"{said} EUR {round(cost, -3):,.0f}." in Page(run.folder).first


def test_flights_added_at_a_low_load_are_pointed_out(tmp_path, run):
    traffic = [flown("AA", "TPE-HKG", 9, load=0.5, fare=900), flown("BB", "TPE-HKG", 30)]
    thin = planned(write_case(tmp_path / "case", traffic), {"goal": "profit"}, out=tmp_path / "run")
    assert "So low a load pays only if" in Page(thin.folder).first
    assert "So low a load" not in Page(run.folder).first


def test_the_first_page_is_in_the_planners_words(run):
    words = Page(run.folder).first.lower()
    assert not [word for word in ("certificate", "bind", "calibrated", "solver") if word in words]


def test_a_decision_names_the_tests_it_fails_its_bound_and_its_defaults(run, tmp_path):
    doubts = dict.fromkeys(["survives_low_demand", "survives_fare_errors", "default_cost"], False)
    shaky = changed(run, "decisions", at_bound=True, default_fare=True, **doubts)
    page = report_of(shaky, tmp_path)
    assert {row["How firm"] for row in page.tables["Reasons"]} == {
        "Does not survive low demand or fare errors. Largest step allowed. Rests on default fares."
    }
    assert "Of 2 changes, 0 survive every test." in page.first


def test_advice_says_that_close_calls_depend_on_the_computer(run):
    assert "Close calls may go the other way on another computer." in Page(run.folder).first


def test_a_test_that_was_not_run_is_not_claimed(run, hub_run):
    assert "fare errors" not in Page(run.folder).first
    assert "urvive" not in Page(hub_run.folder).first


def test_routes_that_lose_money_or_are_full_are_on_the_first_page_when_unchanged(tmp_path):
    kept = {f"what_if.flights.CI.{route}": 7 for route in ("TPE-NRT", "TPE-KIX")}
    airfreq.plan(LOSS_MAKER, overrides=kept | {"advice.max_fare_change": 0}, out=tmp_path)
    first = Page(tmp_path).first
    assert "Hold: keep the schedule" in first and "No change was found" in first
    assert "Holding and the plan both assume what_if.flights.CI.TPE-NRT = 7" in first
    assert "Routes that lose money in this plan (1) TPE-NRT: 51% full, loses" in first
    assert "Full routes (1) TPE-KIX: 99% full, turns away" in first


def test_advice_that_rivals_undo_is_to_hold(run):
    decision = decision_of(replace(run, info=run.info | {"holds": True}))
    assert decision.lead.startswith("Hold:") and "once rivals had answered" in decision.detail


def test_a_change_in_the_number_of_aircraft_is_a_decision(run):
    fleet = {"count": 3.0, "hold_count": 5.0, "ownership_per_aircraft_per_week": 21_000.0}
    fewer = changed(run, "fleet", hours_per_week=90.0, available_hours_per_week=100.0, **fleet)
    assert decision_of(fewer).fleet == [
        "A321neo: give up 2 of the 5. Each costs EUR\xa042,000 a week to keep, half in each "
        "direction, and with 3 the plan uses 90% of their hours."
    ]
    kept = fleet | {"count": 5.0}
    idle = changed(run, "fleet", hours_per_week=50.0, available_hours_per_week=100.0, **kept)
    assert decision_of(idle).fleet[0].startswith("A321neo: 2 of the 5 could be spared.")


def test_a_cut_in_slots_is_told_from_today_and_advice_steps_from_what_can_be_flown(tmp_path):
    traffic = [flown("AA", "TPE-HKG", 28, fare=250), flown("AA", "TPE-NRT", 7, load=0.3, fare=90)]
    slots = [{"airport": "HKG", "airline": "AA", "departures_per_week": 14}]
    cut = planned(write_case(tmp_path, traffic, slots=slots), {"goal": "profit"})
    said = decision_of(cut).routes.rows.set_index("route")["decision"]
    assert not cut.info["holds"]
    assert said["TPE-HKG"].startswith("Fly 14, from today's 28 (14 if held)")
    assert "take TPE-HKG 28 → 14" in decision_of(cut).detail
    assert said["TPE-NRT"] == "Close, from 7 a week"


def test_routes_that_a_retired_type_flew_are_closed_in_so_many_words(tmp_path):
    traffic = [
        flown("AA", "TPE-HKG", 14, aircraft="L"),
        flown("AA", "TPE-MNL", 7, 80, aircraft="S"),
    ]
    case = write_case(
        tmp_path, traffic, fleet=[aircraft("AA", "S", 80, 1), aircraft("AA", "L", 200, 3)]
    )
    retired = planned(case, {"goal": "profit", "what_if.fleet.AA.S": 0})
    assert "Closed: TPE-MNL" in decision_of(retired).detail
    assert retired.tables["notices"]["message"].str.contains("AA TPE-MNL had to close").any()


def test_flying_less_than_today_at_high_demand_is_explained(run):
    said = "Even at high demand, 1 route flies less than today: the plan cuts it at forecast demand"
    assert said in Page(run.folder).first


@pytest.mark.parametrize("column", ["2019", "2019 if held", "2019 planned"])
def test_the_accounts_add_up(hub_run, column):
    rows = Page(hub_run.folder).tables["Totals"]
    line = {row["A week, one way"].removesuffix(", USD"): number(row[column]) for row in rows}
    variable = line["Fuel"] + line["Other variable costs"] + line["Ownership, by the hour"]
    fixed = line.get("Ownership of the fleet", 0) + line.get("Overheads", 0)
    assert line["Revenue"] - variable == pytest.approx(line["Contribution"], abs=3)
    assert line["Contribution"] - fixed == pytest.approx(line["Profit"], abs=3)


def test_unit_measures_and_the_year_are_on_the_page_and_in_the_workbook(run):
    plan, page = run.plan, Page(run.folder)
    offered, sold = (
        plan[f"{n}_per_week"] @ plan["miles"] * 1.609344 for n in ("seats", "passengers")
    )
    revenue, cost, profit = (plan[f"{n}_per_week"].sum() for n in ("revenue", "cost", "profit"))
    right = {
        "Seat-kilometres a week, one way": offered,
        "Passenger-kilometres a week, one way": sold,
        "Load factor": sold / offered,
        "Unit revenue, EUR per 100 seat-kilometres": 100 * revenue / offered,
        "Unit cost, EUR per 100 seat-kilometres": 100 * cost / offered,
        "Yield, EUR per 100 passenger-kilometres": 100 * revenue / sold,
        "Margin": profit / revenue,
    }
    _, *cells = sheets(run.folder)["Unit measures"].values
    assert {row[0]: row[-1] for row in cells} == pytest.approx(right)
    assert (
        by_first(page.tables["Unit measures"])["Margin"]["2028 planned"]
        == f"{profit / revenue:.1%}"
    )
    assert number(page.tables["Totals"][-1]["A year, both directions"]) == round(104 * profit)


@pytest.mark.parametrize(
    ("proof", "words"),
    [
        (
            "global",
            "no schedule within the steps allowed beats this one by more than EUR\xa0501",
        ),
        ("local", "found one that earns EUR\xa0120 a week more. That does not prove"),
        ("none", "Nothing is proved"),
    ],
)
def test_the_proof_claims_no_more_than_it_says(run, tmp_path, proof, words):
    checked = changed(run, "certificate", proof=proof, gain_per_week=120, most_gain_per_week=500.2)
    assert words in own_proof(checked)
    page = report_of(checked, tmp_path)
    assert ("it is proved" in page.text) == (proof == "global")
    assert (page.tables["Certificate"][0]["Gain at most, EUR"] == "–") == (proof != "global")


def test_a_run_of_format_1_claims_no_proof_and_no_currency(tmp_path):
    stored = airfreq.load_run(ROOT / "tests" / "fixtures" / "format-1" / "run")
    page = report_of(stored, tmp_path)
    assert "Add 4 weekly flights on 4 routes." in page.first
    assert "it is proved" not in page.text and "USD" not in page.text


def test_each_route_has_its_local_and_connecting_passengers_and_its_feeders(hub_run):
    page, ways = Page(hub_run.folder), hub_run.tables["itineraries"]
    flows = ways[ways["airline"] == "AA"].set_index("route")["passengers_per_week"]
    routes = by_first(page.tables["Connections"])
    feeder, through = routes["ATL-SAV"], flows["SAV-ATL-LAX"]
    assert number(feeder["Connecting"]) == round(through + flows["SAV-ATL-MCO"])
    parts = [number(feeder[name]) for name in ("Local", "Connecting", "Not explained")]
    carried = by_route(hub_run, "passengers_per_week")["AA", "ATL-SAV"]
    assert sum(parts) == pytest.approx(carried, abs=2)
    assert routes["ATL-LAX"]["Fed most by (passengers)"].startswith(f"ATL-SAV ({through:,.0f})")
    assert by_first(page.tables["Hubs"])["ATL"]["Largest flows (passengers)"].startswith(
        "SAV-ATL-LAX"
    )
    assert "with its feed" in page.first
    assert {"Connections", "Flows over hubs"} <= set(sheets(hub_run.folder).sheetnames)


def test_the_report_says_what_demand_leaves_unexplained_or_that_it_is_estimated(hub_run, tmp_path):
    own = hub_run.plan[hub_run.plan["airline"] == "AA"].sum(numeric_only=True)
    part = own["unexplained_passengers_per_week"] / own["passengers_per_week"]
    assert f"The table does not explain {part:.1%} of them" in Page(hub_run.folder).text
    guessed = replace(hub_run, info=hub_run.info | {"connections": "estimated"})
    assert "Connections are estimated" in report_of(guessed, tmp_path).first


def test_with_connections_the_forecast_of_journeys_is_shown(hub_run):
    journeys = by_first(Page(hub_run.folder).tables["Journeys"])
    assert number(journeys["SAV-LAX"]["Forecast 2019"]) == pytest.approx(52 * 700, rel=0.01)


def test_the_best_unflown_route_is_on_the_first_page(hub_run, tmp_path):
    ranked = (
        hub_run.tables["opportunities"]
        .reindex([0])
        .assign(route="SAV-LAX", flights_per_week=4, load_factor=0.8, gain_per_week=12_345.0)
    )
    page = report_of(with_tables(hub_run, opportunities=ranked), tmp_path)
    assert "SAV-LAX, 4 a week: 80% full, would gain USD 12,000 a week." in page.first
    assert page.tables["New routes"][0]["Gain a week, USD"] == "+12,345"
