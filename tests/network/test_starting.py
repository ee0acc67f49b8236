from dataclasses import replace

import numpy as np
import pytest

import airfreq
from airfreq.case.markets import route_names
from airfreq.case.question import ask
from airfreq.network.starting import starting_routes
from support.downloads import ssim, ssim_leg
from support.months import between, by_season, monthly_case, months
from support.small_cases import by_route, flown

STEADY = months("AA", "TPE-HKG", 14)
END = (2030, 12)


def start(case, column="flights", season="", year=2022):
    """The starting week by airline and route, and what is said of it."""
    question = ask(case, year=year)
    found = starting_routes(replace(question.case, season=season), question.base_year)
    routes = found.routes[found.routes[column] > 0]
    weekly = dict(
        zip(routes["airline"] + " " + route_names(routes), routes[column] / 52, strict=True)
    )
    return weekly, " ".join(notice.message for notice in (*question.notices, *found.notices))


def announced(airline, route, flights, **more):
    origin, destination = route.split("-")
    row = {"origin": origin, "destination": destination, "airline": airline}
    return row | {"flights_per_week": flights, "seats_per_week": flights * 200} | more


@pytest.mark.parametrize("years", [(2019,), (2018, 2019), (2016, 2017, 2018, 2019)])
def test_new_routes_start_at_their_full_rate_ended_ones_go_and_seasonal_ones_stay(tmp_path, years):
    case = monthly_case(
        tmp_path,
        months("AA", "TPE-HKG", 14, years),
        months("AA", "TPE-NRT", between((2019, 11), END, 6), years),
        months("AA", "TPE-BKK", between((2000, 1), (2019, 8), 7), years),
        months("AA", "TPE-CTS", by_season(7, 0), years),
        months("AA", "TPE-CNX", by_season(0, 7), years),
        months("BB", "TPE-HKG", between((2000, 1), (2019, 3), 7), years),
    )
    weekly, said = start(case)
    assert weekly == pytest.approx(
        {
            "AA TPE-HKG": 14,
            "AA TPE-NRT": 6,
            "AA TPE-CTS": 7 * 214 / 365,
            "AA TPE-CNX": 7 * 151 / 365,
        },
        rel=0.03,
    )
    assert "stopped flying are not planned: BB." in said
    assert "closed are not planned (2): AA TPE-BKK and BB TPE-HKG." in said.replace(
        ", BB", " and BB"
    )
    assert "at their rate since then (1): AA TPE-NRT." in said


@pytest.mark.parametrize("years", [(2019,), (2017, 2018, 2019)])
def test_a_low_december_is_no_cut_in_flights(tmp_path, years):
    def wave(year, month):
        return 20 - 10 * np.cos((month - 0.5) * np.pi / 6)

    weekly, _ = start(monthly_case(tmp_path, months("AA", "FCO-OLB", wave, years)))
    assert weekly["AA FCO-OLB"] == pytest.approx(20, rel=0.06)


def test_flights_added_in_the_autumn_are_kept(tmp_path):
    more = months("BB", "TPE-HKG", lambda year, month: 14 if (year, month) >= (2019, 8) else 7)
    weekly, _ = start(monthly_case(tmp_path, STEADY, more))
    assert weekly["BB TPE-HKG"] == pytest.approx(14, abs=0.4)


def test_a_seasonal_route_ends_with_its_airline_or_when_it_misses_its_season(tmp_path):
    case = monthly_case(
        tmp_path,
        STEADY,
        months("BB", "TPE-HKG", between((2017, 1), (2019, 10), 7)),
        months("BB", "TPE-CTS", by_season(7, 0)),
        months("AA", "TPE-OKA", lambda y, m: 7 * (4 <= m <= (5 if y == 2019 else 10))),
    )
    assert list(start(case)[0]) == ["AA TPE-HKG"]


def test_a_plan_uses_the_months_after_the_last_whole_year_and_an_earlier_one_does_not(tmp_path):
    years = (2018, 2019, 2020)
    case = monthly_case(
        tmp_path,
        months("AA", "TPE-HKG", between((2018, 1), (2020, 5), 14), years),
        months("AA", "TPE-NRT", between((2018, 1), (2020, 2), 7), years),
        months("CC", "TPE-SIN", between((2020, 3), (2020, 5), 5), years),
        overrides={"forecast.skip_pandemic": False},
    )
    plan = airfreq.plan(case, airline="CC", year=2020).plan.set_index("route")
    assert plan["flights_per_week"].to_dict() == {"TPE-HKG": 14, "TPE-SIN": 5}
    assert list(plan["load_factor"]) == pytest.approx([0.8, 0.8], abs=0.02)
    assert set(starting_routes(case, 2018).routes["destination"]) == {"HKG", "NRT"}


def test_months_that_one_source_has_yet_to_publish_close_nothing(tmp_path):
    ends = ["NRT", "BKK", "SIN", "ICN", "MNL", "SGN", "KIX", "CTS", "OKA", "KUL"]
    years = (2017, 2018, 2019)
    late = [months("BB", f"TPE-{end}", between((2017, 1), (2019, 2), 3), years) for end in ends]
    early = months("AA", "TPE-HKG", between((2017, 1), (2019, 6), 14), years)
    weekly, said = start(monthly_case(tmp_path, early, *late))
    assert len(weekly) == 11
    assert "Months after February 2019 are left out" in said


def test_rows_that_were_corrected_added_or_deleted_in_traffic_stay_so(tmp_path):
    traffic = [flown("AA", "TPE-HKG", 28), flown("CC", "TPE-SIN", 3)]
    case = monthly_case(tmp_path, STEADY, months("BB", "TPE-NRT", 7), traffic=traffic)
    assert start(case)[0] == pytest.approx({"AA TPE-HKG": 28, "CC TPE-SIN": 3})


def test_each_market_has_its_own_seasons_and_they_add_up_to_the_year(tmp_path):
    case = monthly_case(
        tmp_path,
        STEADY,
        months("AA", "TPE-NRT", by_season(20, 10)),
        months("AA", "TPE-BKK", by_season(8, 16)),
        months("AA", "TPE-CTS", by_season(7, 0)),
    )
    for column, each in (("flights", 1), ("passengers", 160)):
        year, summer, winter = (start(case, column, s)[0] for s in ("", "summer", "winter"))
        assert [summer[f"AA TPE-{end}"] / each for end in ("HKG", "NRT", "BKK", "CTS")] == (
            pytest.approx([14, 20, 8, 7], abs=0.4)
        )
        assert "AA TPE-CTS" not in winter
        mean = {route: (30 * summer[route] + 22 * winter.get(route, 0)) / 52 for route in year}
        assert mean == pytest.approx(year)


def test_a_schedule_replaces_all_of_each_airline_that_it_names(tmp_path):
    schedule = [announced("BB", "HKG-TPE", 14), announced("BB", "TPE-SIN", 4)]
    rivals = months("BB", "TPE-HKG", 7), months("BB", "TPE-NRT", 7)
    case = monthly_case(tmp_path, STEADY, *rivals, schedule=schedule)
    weekly, said = start(case)
    assert weekly == pytest.approx({"AA TPE-HKG": 14, "BB TPE-HKG": 14, "BB TPE-SIN": 4})
    assert "opens routes (1): BB TPE-SIN. `schedule` closes routes (1): BB TPE-NRT." in said
    # The market grows with its flights, at the elasticity of 0.4, and equal seats share it equally.
    half = 21 * 160 * (28 / 21) ** 0.4 / 2
    assert start(case, "passengers")[0] == pytest.approx(
        {"AA TPE-HKG": half, "BB TPE-HKG": half, "BB TPE-SIN": 4 * 160}
    )
    plan = airfreq.plan(case, airline="AA", year=2019).plan.set_index(["airline", "route"])
    assert plan["flights_per_week"].to_dict() == {
        ("AA", "TPE-HKG"): 14,
        ("BB", "TPE-HKG"): 14,
        ("BB", "TPE-SIN"): 4,
    }


def test_a_schedule_is_taken_by_season_and_up_to_the_plan_year(tmp_path):
    schedule = [
        announced("AA", "TPE-HKG", 5, year=2018, season="summer"),
        announced("AA", "TPE-HKG", 26, year=2020, season="summer"),
        announced("AA", "TPE-HKG", 13, year=2020, season="winter"),
        announced("AA", "TPE-HKG", 50, year=2025, season="summer"),
    ]
    case = monthly_case(tmp_path, STEADY, schedule=schedule)
    flights = [start(case, season=season)[0]["AA TPE-HKG"] for season in ("summer", "winter", "")]
    assert flights == pytest.approx([26, 13, (26 * 30 + 13 * 22) / 52])
    assert "not used for 2018, 2025" in start(case)[1]


@pytest.mark.parametrize(
    ("rows", "summer", "winter"),
    [
        ([("HKG", 7, None, ""), ("CTS", 5, None, "summer")], 12, 7),
        ([("HKG", 7, 2019, ""), ("HKG", 9, 2020, "summer"), ("HKG", 5, 2020, "winter")], 9, 5),
        ([("HKG", 7, 2019, ""), ("HKG", 9, 2020, "summer")], 9, 7),
        ([("HKG", 7, 2020, ""), ("HKG", 9, 2019, "summer")], 7, 7),
        ([("HKG", 7, None, ""), ("HKG", 9, 2020, "")], 9, 9),
    ],
)
def test_rows_for_all_year_count_once_beside_those_for_a_season(tmp_path, rows, summer, winter):
    schedule = [announced("AA", f"TPE-{to}", n, year=year, season=s) for to, n, year, s in rows]
    case = monthly_case(tmp_path, STEADY, schedule=schedule)
    flights = [sum(start(case, season=season)[0].values()) for season in ("summer", "winter", "")]
    assert flights == pytest.approx([summer, winter, (summer * 30 + winter * 22) / 52])


def test_an_evaluated_ssim_file_is_all_of_its_airline_and_leaves_rivals_flying(tmp_path):
    own = months("UA", "DEN-SFO", 14), months("UA", "DEN-LAX", 7)
    case = monthly_case(tmp_path / "case", *own, months("WN", "DEN-SFO", 21))
    (tmp_path / "ua.ssim").write_text(ssim(ssim_leg("DENSFO"), ssim_leg("SFODEN")))
    run = airfreq.evaluate(case, tmp_path / "ua.ssim", airline="UA")
    assert by_route(run).to_dict() == pytest.approx(
        {("UA", "DEN-LAX"): 0, ("UA", "DEN-SFO"): 7, ("WN", "DEN-SFO"): 21}
    )


def test_an_airline_that_has_stopped_is_not_the_one_planned(tmp_path):
    gone = months("BB", "TPE-HKG", between((2017, 1), (2019, 9), 70))
    run = airfreq.plan(monthly_case(tmp_path, STEADY, gone))
    assert run.airline == "AA"
    assert set(run.plan["airline"]) == {"AA"}


def test_one_month_shows_no_opening_and_no_season(tmp_path):
    january = months("AA", "TPE-HKG", between((2019, 1), (2019, 1), 14), [2019])
    case = monthly_case(tmp_path, january, traffic=[flown("AA", "TPE-HKG", 14)])
    said = " ".join(airfreq.plan(case).tables["notices"]["message"])
    assert "too few months to correct for seasons" in said
    assert "have opened" not in said
