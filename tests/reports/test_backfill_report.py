from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest

import airfreq
from airfreq.backfilling import backfill
from airfreq.batching import in_turn
from airfreq.reports.backfill_report import write_backfill_report
from airfreq.reports.charts import backfill_svg
from support.pages import Page
from support.small_cases import rivals, write_case


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    traffic = [*rivals(2016, 0.8), *rivals(2017, 0.8), *rivals(2018, 1.0)]
    return airfreq.load_case(write_case(tmp_path_factory.mktemp("case"), traffic))


@pytest.fixture(scope="module")
def years(case):
    """The outcome of each base year."""
    base_years, outcomes = [2010, 2016, 2017, 2018], []
    backfill(case, "AA", base_years, 1, runner=lambda it: outcomes.extend(in_turn(it)) or outcomes)
    return dict(zip(base_years, outcomes, strict=True))


def pooled(case, outcomes):
    return backfill(case, "AA", outcomes, 1, runner=lambda _: list(outcomes.values()))


def page_of(backfill, folder):
    write_backfill_report(backfill, folder)
    return Page(folder)


def missing_by(year, share):
    """The year, with every figure of its plan too high by `share`."""
    errors = year.rows
    predicted = errors["predicted"].where(
        errors["predictor"] != "plan", errors["actual"] * (1 + share)
    )
    errors = errors.assign(predicted=predicted)
    return replace(year, rows=errors[errors["predictor"] != "scaled by growth"])


@pytest.mark.parametrize(
    ("miss", "verdict"),
    [
        (0.1, "better"),
        (0.195, "slightly better"),
        (0.2, "level"),
        (0.205, "slightly worse"),
        (0.5, "worse"),
    ],
)
def test_the_lead_sets_the_error_against_no_change(case, years, tmp_path, miss, verdict):
    # Traffic grew from 0.8 to 1, so no change is 20% off.
    page = page_of(pooled(case, {2017: missing_by(years[2017], miss)}), tmp_path)
    assert f"Against the best plain rule, the plan was {verdict} on passengers" in page.text
    assert f"{miss:.1%} off No change: 20.0% off." in page.text


def test_the_verdict_is_against_the_best_rule_for_the_network_and_the_airline(
    case, years, tmp_path
):
    year = missing_by(years[2017], 0.1)
    rule = year.rows.query("predictor == 'no change'").assign(predictor="last quarter")
    rule["predicted"] = rule["actual"] * rule["ours"].map({True: 1.15, False: 1.0})
    rule = rule[rule["measure"] == "flights"]
    year = replace(year, rows=pd.concat([year.rows, rule]))
    text = page_of(pooled(case, {2017: year}), tmp_path).text
    # AA has 42 of 73 flights, so the rule misses the network by 8.6%, and AA by 15%.
    assert "No change: 20.0% off. The best rule, last quarter: 8.6% off." in text
    assert "; worse on flights" in text
    assert "For AA alone it was better on passengers, flights" in text


def test_failed_unsettled_and_unscored_years_are_named(case, years, tmp_path):
    outcomes = years | {2016: replace(years[2016], status="cycle")}
    page = page_of(pooled(case, outcomes), tmp_path)
    assert page.text.startswith(
        "FAILED, and not in the scores: 1 of 4 base years (2010). NOT CONVERGED: 1 of 4 base "
        "years (2016)."
    )
    assert "no actual figures to compare with: 2019." in page.text
    assert page.tables["Years"][0]["How it ended"] == years[2010].message


def test_with_nothing_scored_no_accuracy_is_claimed(case, years, tmp_path):
    done = pooled(case, {2018: years[2018]})
    assert "says nothing about accuracy" in page_of(done, tmp_path).text
    assert "No year could be scored" in backfill_svg(done)


def test_hindsight_takes_no_credit_for_market_sizes(case, tmp_path):
    done = backfill(case, "AA", [2017], 1, hindsight=True)
    page = page_of(done, tmp_path)
    assert "It had hindsight." in page.text
    assert "on passengers" not in page.text
    assert "Passengers by market" not in page.text
    assert "only what was known" not in page.text
    assert "Passengers" not in "".join(ElementTree.fromstring(backfill_svg(done)).itertext())
