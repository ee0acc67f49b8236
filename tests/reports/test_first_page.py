"""The first page: the gain with its range, the few decisions, and what could go wrong."""

import io

import pytest

from airfreq.reports.first_page import MOST_WORDS
from airfreq.reports.markdown import markdown_of
from airfreq.reports.outputs import Output
from airfreq.reports.plain_text import paragraphs_of
from airfreq.reports.risks import DOUBTS, URGENT
from airfreq.reports.route_tables import IDLE, LEADING
from airfreq.reports.run_report import run_document
from airfreq.runs.range_tables import REMEDIES
from support.pages import (
    as_advice,
    number,
    report_of,
    sheets,
    with_columns,
    with_info,
    with_notices,
    with_tables,
)
from support.small_cases import planned

GAINS = [1000.0 * place for place in range(12, 0, -1)]


@pytest.fixture(scope="module")
def advice(wide_run):
    return as_advice(wide_run, GAINS)


def keys_of(points):
    return [item.key for item in points.items]


def test_the_gain_its_range_and_its_part_from_demand_are_for_both_directions(advice):
    document = run_document(advice)
    span, chance, year, _ = (tile.figure for tile in document.find("figures").figures)
    # The gain is 78,000 a week in one direction.
    assert "156,000" in document.find("advice").text
    assert (year, span, chance) == ("USD\xa08.11M", "USD\xa078k to 310k", "7%")
    assert "39,000" in document.find("following_demand").text


def test_a_season_counts_only_its_own_weeks(advice):
    figures = run_document(with_info(advice, season="summer")).find("figures").figures
    assert figures[2].figure == "USD\xa04.68M"


def test_the_table_has_the_largest_changes_and_one_row_for_the_rest(advice, tmp_path):
    rows = report_of(advice, tmp_path).tables["Largest changes"]
    gains = [number(row["Gain a week, USD"]) for row in rows]
    assert gains == [2 * gain for gain in (*GAINS[:LEADING], sum(GAINS[LEADING:]))]
    figures = [rows[0][name] for name in ("80% range from", "80% range to", "Chance of loss")]
    assert list(map(number, figures)) == [12_000, 48_000, 10]


def test_what_unchanged_routes_gain_has_a_row_so_that_the_column_adds_up(wide_run):
    advice = as_advice(wide_run, [900])
    advice = with_columns(advice, "decisions", gain_per_week=[900] + [-10] * 15)
    rows = run_document(advice).table("Largest changes").rows
    assert rows["gain_per_week"].tolist() == [900, -150]


def test_a_package_is_never_parted(wide_run):
    packages = [None] * 5 + [1, None, 1]
    advice = as_advice(wide_run, [90, 80, 70, 60, 50, 45, 10, -5], packages)
    rows = run_document(advice).table("Largest changes").rows
    assert rows["gain_per_week"].tolist() == [90, 80, 70, 60, 50, 45, -5, 10]


def test_a_change_of_fleet_is_a_row_with_its_own_range(prediction):
    fleet = {"count": [1.0, 2.0], "hold_count": 2.0, "gain_per_week": [700.0, None]}
    fleet |= {"gain_low_per_week": [-50.0, None], "chance_of_loss": [0.2, None]}
    own = with_tables(prediction, fleet=prediction.tables["fleet"].query("airline == 'AA'"))
    advice = with_columns(as_advice(own, [900]), "fleet", **fleet)
    rows = run_document(advice).table("Largest changes").rows
    assert rows["route"].iloc[-1] == advice.tables["fleet"]["aircraft"].iloc[0]
    assert rows[["gain_per_week", "gain_low_per_week"]].values.tolist() == [[900, 450], [700, -50]]


def test_the_lead_tells_advice_from_holding_and_from_a_prediction(advice, wide_run, prediction):
    def leads(run):
        document = run_document(run)
        return [key for key in ("advice", "hold", "prediction") if document.find(key)]

    assert leads(advice) == ["advice"]
    assert leads(as_advice(wide_run, [])) == ["hold"]
    assert leads(with_info(advice, holds=True)) == ["hold"]
    assert leads(prediction) == ["prediction"]


def test_the_largest_unknown_leads_the_risks(advice):
    first = run_document(advice).find("risks").items[0]
    assert first.key == "largest_unknown"
    assert "fuel" in first.text and "Ask about hedges." in first.text


def test_the_chance_of_loss_takes_the_place_of_the_stresses(advice):
    shaky = with_columns(advice, "decisions", survives_low_demand=False, chance_of_loss=0.4)
    unranged = with_columns(shaky, "decisions", gain_low_per_week=None, chance_of_loss=None)
    kinds = {"close_calls", "failed_stresses"}
    assert kinds & set(keys_of(run_document(shaky).find("risks"))) == {"close_calls"}
    assert kinds & set(keys_of(run_document(unranged).find("risks"))) == {"failed_stresses"}


def test_a_route_that_loses_money_is_named_even_where_nothing_changes(advice):
    losing = advice.plan["route"] == advice.tables["decisions"]["route"].iloc[-1]
    run = with_columns(advice, "plan", network_contribution_per_week=1 - 900 * losing)
    assert advice.plan["route"][losing].iloc[0] in run_document(run).find("losing_routes").text


@pytest.mark.parametrize("years_later", [0, 1])
def test_a_plan_made_after_its_year_says_so(advice, years_later):
    started = f"{advice.info['plan_year'] + years_later}-03-01T06:00:00+00:00"
    document = run_document(with_info(advice, started_at=started))
    assert bool(document.find("year_over")) == bool(years_later)


def test_a_caveat_stands_once(advice, tmp_path):
    run = with_notices(advice, feed_not_counted="No feed.", other="Mind the gap.")
    text = report_of(run, tmp_path).text
    caveat = run_document(run).find("doubtful_inputs").text
    assert [text.count(each) for each in (caveat, "No feed.", "Mind the gap.")] == [1, 1, 1]
    own_costs = report_of(with_columns(run, "decisions", default_cost=False), tmp_path).text
    assert abs(len(text.split()) - len(own_costs.split())) < len(GAINS)


def test_risks_beyond_the_limit_of_words_move_to_the_warnings(advice, tmp_path):
    run = with_notices(advice, **dict.fromkeys(DOUBTS, "word " * 60))
    document = run_document(run)
    said = keys_of(document.find("risks")) + keys_of(document.find("warning_list"))
    assert 300 < len(report_of(run, tmp_path).words) <= MOST_WORDS
    assert sorted(key for key in said if key in DOUBTS) == sorted(DOUBTS)


@pytest.mark.parametrize("code", URGENT)
def test_an_urgent_notice_is_in_the_first_lines_of_every_output(advice, tmp_path, code):
    run = with_notices(advice, other="Later.", **{code: "Choose."})
    document = run_document(run)
    assert report_of(run, tmp_path).text.startswith(f"{run.headline} Choose.")
    assert sheets(tmp_path)["Summary"]["A2"].value == "Choose."
    assert list(paragraphs_of(document, 80, io.StringIO()))[1][0] == "Choose."
    assert markdown_of(document).split("\n\n")[1] == "**Choose.**"
    assert code not in keys_of(document.find("warning_list", Output.TERMINAL))


@pytest.fixture(scope="module")
def giving_up(prediction):
    """Advice that changes one route, gives up an aircraft, and books 500 on two kept routes."""
    own = with_tables(prediction, fleet=prediction.tables["fleet"].query("airline == 'AA'"))
    advice = with_columns(as_advice(own, [900]), "decisions", gain_per_week=[900, 300, 200])
    return with_columns(advice, "fleet", count=[1.0, 2.0], hold_count=2.0)


def test_the_summary_names_a_change_of_fleet_and_no_fare(giving_up):
    dearer = with_columns(giving_up, "decisions", hold_fare=1.0)
    document = run_document(dearer)
    summary = document.find("changes", Output.TERMINAL).text
    assert f"1 {giving_up.tables['fleet']['aircraft'].iloc[0]}" in summary
    assert "fare" not in summary + document.table("Largest changes").rows["decision"].sum()


def test_what_idle_aircraft_save_is_not_shown_as_the_kept_routes_gain(giving_up):
    document = run_document(giving_up)
    leading = document.table("Largest changes").rows.set_index("route")["gain_per_week"]
    split = document.table("Gain by decision").rows.set_index("kind")["gain_per_week"]
    assert leading[IDLE] == 500
    assert split[["Unchanged", IDLE, "Total"]].tolist() == [0, 500, 1400]


def test_notices_that_undo_the_advice_are_on_the_first_page(advice):
    codes = ["accounts_off_fares", "changes_lose", "more_changes_forced", "large_correction"]
    document = run_document(with_notices(advice, other="Later.", **dict.fromkeys(codes, "Mind.")))
    assert keys_of(document.find("warning_list")) == ["other"]


def test_the_terminal_names_an_input_once(advice):
    twice = advice.tables["assumptions"].iloc[[0, 0]].assign(name="gauge", label="estimated")
    document = run_document(with_tables(advice, assumptions=twice))
    assert sum(text.count("gauge") for text, _ in paragraphs_of(document, 80, io.StringIO())) == 1


@pytest.mark.parametrize("fuel", [1.0, 1.3])
def test_the_planner_is_not_told_to_set_a_fuel_price_that_is_set(report_case, fuel):
    run = planned(report_case, {"what_if.fuel": fuel, "what_if.demand": 0.7}, goal="profit")
    remedies = run.tables["unknowns"].set_index("unknown")["remedy"]
    assert (remedies["fuel"] == REMEDIES["fuel"]) == (fuel == 1)
