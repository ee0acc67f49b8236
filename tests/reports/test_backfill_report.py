from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest

import airfreq
from airfreq.backfilling import backfill
from airfreq.batching import in_turn
from airfreq.reports.backfill_report import backfill_document, verdicts_of
from airfreq.reports.charts import MEASURES, backfill_svg
from airfreq.reports.page import write_page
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
    write_page(backfill_document(backfill, folder), folder)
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
    done = pooled(case, {2017: missing_by(years[2017], miss)})
    row = verdicts_of(done, "all").set_index("measure").loc["market"]
    assert row[["wape", "baseline"]].tolist() == pytest.approx([miss, 0.2])
    assert row["verdict"] == verdict
    assert verdict in backfill_document(done, tmp_path).find("lead").text


def test_the_verdict_is_against_the_best_rule_for_the_network_and_the_airline(case, years):
    year = missing_by(years[2017], 0.1)
    rule = year.rows.query("predictor == 'no change'").assign(predictor="last quarter")
    rule["predicted"] = rule["actual"] * rule["ours"].map({True: 1.15, False: 1.0})
    rule = rule[rule["measure"] == "flights"]
    year = replace(year, rows=pd.concat([year.rows, rule]))
    done = pooled(case, {2017: year})
    network, own = (verdicts_of(done, scope).set_index("measure") for scope in ("all", "airline"))
    # AA has 42 of 73 flights, so the rule misses the network by 8.6%, and AA by 15%.
    assert network.loc["flights", ["rule", "verdict"]].tolist() == ["last quarter", "worse"]
    assert network.at["flights", "baseline"] == pytest.approx(0.15 * 42 / 73)
    assert own.at["flights", "verdict"] == "better"


def test_failed_unsettled_and_unscored_years_are_named(case, years, tmp_path):
    outcomes = years | {2016: replace(years[2016], status="cycle")}
    done = pooled(case, outcomes)
    page = page_of(done, tmp_path)
    assert page.text.startswith("NOT CONVERGED: 2016→2017. FAILED: 2010→2011.")
    assert "2018→2019" in backfill_document(done, tmp_path).find("unscored").text
    assert page.tables["Years"][0]["How it ended"] == years[2010].message


def test_with_nothing_scored_no_accuracy_is_claimed(case, years, tmp_path):
    done = pooled(case, {2018: years[2018]})
    assert verdicts_of(done, "all").empty
    assert set(page_of(done, tmp_path).tables) == {"Years"}
    assert "%" not in "".join(ElementTree.fromstring(backfill_svg(done)).itertext())


def test_hindsight_takes_no_credit_for_market_sizes(case, tmp_path):
    done = backfill(case, "AA", [2017], 1, hindsight=True)
    document = backfill_document(done, tmp_path)
    assert document.find("hindsight") and not document.find("no_hindsight")
    assert "market" not in set(verdicts_of(done, "all")["measure"])
    assert MEASURES["market"] not in page_of(done, tmp_path).text
    assert "Passengers" not in "".join(ElementTree.fromstring(backfill_svg(done)).itertext())
