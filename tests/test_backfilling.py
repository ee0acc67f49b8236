import pytest
from pandas.testing import assert_frame_equal

import airfreq
from airfreq.backfilling import backfill, backfill_airline, backfill_question, parse_years
from airfreq.importing.importer import import_files
from airfreq.planning import answer
from airfreq.reports.backfill_report import backfill_headline
from support.months import between, monthly_case, months
from support.small_cases import flown, write_case


@pytest.fixture
def case(tmp_path):
    traffic = [
        flown("AA", "TPE-HKG", 10, year=2016),
        flown("BB", "TPE-HKG", 10, year=2016),
        flown("AA", "TPE-NRT", 5, year=2016),
        flown("AA", "TPE-SIN", 5, year=2016),
        flown("AA", "HKG-TPE", 18, year=2019),
        flown("BB", "HKG-TPE", 12, load=0.6, year=2019),
        flown("AA", "TPE-NRT", 4, year=2019),
        flown("CC", "TPE-ICN", 7, year=2019),
    ]
    return airfreq.load_case(write_case(tmp_path, traffic))


def pooled(done, scope="all"):
    scores = done.scores
    rows = scores[scores["base_year"].isna() & (scores["scope"] == scope)]
    return rows.set_index(["measure", "predictor"])


def test_scores_match_a_calculation_by_hand(case):
    done = backfill(case, "AA", [2016], 3)
    scores = pooled(done)
    assert scores.loc[
        ("flights", "no change"), ["count", "wape", "bias"]
    ].tolist() == pytest.approx([3, (8 + 2 + 1) / 34, (-8 - 2 + 1) / 34])
    assert scores.loc[("market", "no change"), "wape"] == pytest.approx((1120 + 160) / (4320 + 640))
    assert scores.loc[("share", "no change"), "mean_error"] == pytest.approx((1 / 4 + 1 / 2) / 2)
    assert scores.loc[("share given schedule", "share of seats"), "wape"] == pytest.approx(2 / 15)
    assert pooled(done, "airline").loc[("flights", "plan"), "count"] == 2


@pytest.mark.parametrize("through", [2015, 2049])
def test_the_end_of_the_cases_own_path_does_not_bear_on_a_backfill(case, through):
    with_path = airfreq.load_case(case.folder, {"through": through})
    assert backfill_airline(with_path, [2016], None) == "AA"


def test_openings_and_closures_are_scored_as_a_measure_of_their_own(case):
    scores = pooled(backfill(case, "AA", [2016], 3))
    # Five flights to Singapore closed, and seven to Seoul opened.
    flights = scores.loc[("flights with openings and closures", "no change")]
    assert [flights["count"], flights["wape"]] == pytest.approx([5, (11 + 5 + 7) / 41])
    grown = 1.035**1.25
    assert scores.loc[("flights", "scaled by growth"), "wape"] == pytest.approx(
        (18 - 10 * grown + 12 - 10 * grown + 5 * grown - 4) / 34, abs=0.007
    )


def eventful(folder, last=(2019, 12), **tables):
    routes = [
        months("AA", "TPE-HKG", lambda year, month: 14 if (year, month) >= (2018, 7) else 7),
        months("BB", "TPE-HKG", between((2017, 1), (2019, 1), 7)),
        months("AA", "TPE-NRT", between((2019, 2), (2019, 12), 7)),
        months("BB", "TPE-SIN", 7),
    ]
    rows = [row for route in routes for row in route if (row["year"], row["month"]) <= last]
    return monthly_case(folder, rows, **tables)


def test_the_last_quarter_is_a_plain_rule_where_the_case_has_months(tmp_path):
    case = eventful(tmp_path)
    scores = pooled(backfill(case, "AA", [2018], 1))["wape"]
    bb = 7 * 31 / 365
    assert scores["flights", "last quarter"] == pytest.approx((7 - bb) / (21 + bb))
    assert scores["flights", "no change"] == pytest.approx((7 - bb + 7 * 181 / 365) / (21 + bb))


def test_the_last_quarter_keeps_the_year_of_a_route_that_has_no_months(tmp_path):
    traffic = [flown("AA", f"TPE-{to}", 7, year=y) for to in ("HKG", "NRT") for y in (2018, 2019)]
    case = monthly_case(tmp_path, months("AA", "TPE-HKG", 7), traffic=traffic)
    scores = pooled(backfill(case, "AA", [2018], 1))["wape"]
    assert scores["flights", "last quarter"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("last", [(2018, 12), (2019, 5)])
def test_deleting_the_months_after_the_base_year_changes_no_backfill(tmp_path, last):
    later = {"origin": "TPE", "destination": "SIN", "airline": "BB", "year": 2019}
    later |= {"flights_per_week": 30, "seats_per_week": 6000}
    cases = eventful(tmp_path / "all", schedule=[later]), eventful(tmp_path / "cut", last)
    whole, cut = (answer(backfill_question(case, "AA", 2018, 1)) for case in cases)
    for name in ("plan", "forecasts"):
        assert_frame_equal(whole.tables[name], cut.tables[name])


def test_estimated_flights_are_not_scored(tmp_path):
    routes = [months("AA", "TPE-HKG", 14), months("BB", "TPE-HKG", 7)]
    rows = [row | {"flights": None, "seats": None} for route in routes for row in route]
    case = monthly_case(tmp_path, rows)
    scored = set(backfill(case, "AA", [2018], 1).errors["measure"])
    assert scored == {"market", "market with openings and closures", "share"}


def test_hindsight_gives_the_plan_the_actual_markets(case):
    scores = pooled(backfill(case, "AA", [2016], 3, hindsight=True))
    assert scores.loc[("market", "without interaction"), "wape"] == pytest.approx(0)
    assert scores.loc[("flights", "plan"), "wape"] < scores.loc[("flights", "no change"), "wape"]


def test_years_without_actuals_are_planned_and_a_failed_one_is_kept_apart(case):
    done = backfill(case, "AA", [2019, 2017], 3)
    assert done.years[["status", "scored"]].to_numpy().tolist() == [
        ["failed", False],
        ["converged", False],
    ]
    assert done.scores.empty


def test_the_papers_backtest_is_scored_on_its_table_7_beside_its_own_results():
    case = airfreq.load_case()
    done = backfill(case, "CI", [1998, 1999], 3)
    assert list(done.years["scored"]) == [True, False]
    flights = pooled(done).loc["flights"]
    assert set(flights["count"]) == {9}
    # Table 7's misses by route, against 157 flights a week.
    assert flights.loc["Hsu and Wen", "wape"] == pytest.approx((3 + 5 + 10 + 1 + 1 + 1 + 1) / 157)
    assert flights.loc["theirs without interaction", "wape"] == pytest.approx(23 / 157)
    assert "no evidence" in backfill_headline(done)


def test_taoyuans_flights_from_its_months_beat_the_last_quarter(real_data, tmp_path):
    import_files([real_data / "official" / "taiwan-caa"], tmp_path / "case", airport="TPE")
    case = airfreq.load_case(tmp_path / "case")
    for year in (2024, 2023):
        wape = pooled(backfill(case, "CI", [year], 2025 - year))["wape"]
        for measure in ("flights", "flights with openings and closures", "market"):
            assert wape[measure, "plan"] < wape[measure, "last quarter"]


def test_base_years_are_single_ranges_or_lists():
    assert parse_years("1998, 2000..2002") == [1998, 2000, 2001, 2002]
    for text in ("98", "2002..2000", ""):
        with pytest.raises(airfreq.InputError, match="--base-years"):
            parse_years(text)
