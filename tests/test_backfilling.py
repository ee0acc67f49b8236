import pytest

import airfreq
from airfreq.backfilling import backfill_year, gather, parse_years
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


def pooled(backfill, scope="all"):
    scores = backfill.scores
    rows = scores[scores["base_year"].isna() & (scores["scope"] == scope)]
    return rows.set_index(["measure", "predictor"])


def test_scores_match_a_calculation_by_hand(case):
    backfill = gather(case, "AA", [backfill_year(case, "AA", 2016, 3)])
    scores = pooled(backfill)
    assert scores.loc[
        ("flights", "no change"), ["count", "wape", "bias"]
    ].tolist() == pytest.approx([3, (8 + 2 + 1) / 34, (-8 - 2 + 1) / 34])
    assert scores.loc[("market", "no change"), "wape"] == pytest.approx((1120 + 160) / (4320 + 640))
    assert scores.loc[("share", "no change"), "mean_error"] == pytest.approx((1 / 4 + 1 / 2) / 2)
    assert scores.loc[("share given schedule", "share of seats"), "wape"] == pytest.approx(2 / 15)
    assert pooled(backfill, "airline").loc[("flights", "plan"), "count"] == 2


def test_hindsight_gives_the_plan_the_actual_markets(case):
    scores = pooled(gather(case, "AA", [backfill_year(case, "AA", 2016, 3, hindsight=True)]))
    assert scores.loc[("market", "without interaction"), "wape"] == pytest.approx(0)
    assert scores.loc[("flights", "plan"), "wape"] < scores.loc[("flights", "no change"), "wape"]


def test_years_without_actuals_are_planned_and_a_failed_one_is_kept_apart(case):
    backfill = gather(case, "AA", [backfill_year(case, "AA", year, 3) for year in (2019, 2017)])
    assert backfill.years[["status", "scored"]].to_numpy().tolist() == [
        ["failed", False],
        ["converged", False],
    ]
    assert backfill.scores.empty


def test_base_years_are_single_ranges_or_lists():
    assert parse_years("1998, 2000..2002") == [1998, 2000, 2001, 2002]
    for text in ("98", "2002..2000", ""):
        with pytest.raises(airfreq.InputError, match="--base-years"):
            parse_years(text)
