from dataclasses import replace

import pytest

import airfreq
from airfreq.case.markets import WEEKS_PER_YEAR, route_names
from airfreq.case.question import ask, with_settings
from airfreq.network.starting import starting_routes
from airfreq.runs.decisions import decisions_of
from airfreq.runs.season_starts import season_starts
from support.months import between, by_season, monthly_case, months

#: LAX was halved in November, and CTS was flown only last summer.
ROUTES = (
    months("AA", "TPE-LAX", lambda year, month: 14 if (year, month) < (2019, 11) else 7),
    months("BB", "TPE-LAX", lambda year, month: 14 if (year, month) < (2019, 11) else 21),
    months("AA", "TPE-NRT", by_season(21, 14)),
    months("AA", "TPE-CTS", between((2019, 4), (2019, 10), 7)),
)


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return monthly_case(tmp_path_factory.mktemp("case"), *ROUTES)


def start_of(case, season):
    """The starting schedule of AA as a plan that changes nothing, and its notices' codes."""
    start = starting_routes(replace(case, season=season), case.years[-1])
    flights = start.routes["flights"] / WEEKS_PER_YEAR
    plan = start.routes.assign(
        route=route_names(start.routes),
        base_flights_per_week=flights,
        flights_per_week=flights.round(),
    )
    return plan[(plan["airline"] == "AA") & (flights > 0)], {n.code for n in start.notices}


def differing(case, season, planned=None):
    plan = start_of(case, season)[0]
    plan["flights_per_week"] = plan["route"].map(planned or {}).fillna(plan["flights_per_week"])
    return season_starts(ask(replace(case, season=season), "AA"), plan)[0].set_index("route")


def test_a_run_names_each_route_whose_start_differs_with_both_figures(case):
    pinned = {"what_if.flights.AA.TPE-LAX": 12}
    run = airfreq.plan(case, airline="AA", year=2020, seasons=True, overrides=pinned)
    table = run.tables["season_starts"].set_index(["season", "route"])
    figures = table[["start_flights_per_week", "last_season_flights_per_week", "perhaps_seasonal"]]
    assert {key: row.tolist() for key, row in figures.iterrows()} == {
        ("summer", "TPE-CTS"): [0, 7, True],
        ("summer", "TPE-LAX"): [9, 14, False],
        ("winter", "TPE-LAX"): [9, 7, False],
    }
    restoring = [(d.season, d.route) for d in decisions_of(run) if d.restores_last_season]
    assert restoring == [("summer", "TPE-LAX")]
    notices = run.tables["notices"]
    summer, _ = notices.loc[notices["code"] == "season_start_differs", "message"]
    assert all(words in summer for words in ("TPE-LAX 9 (14", "TPE-CTS", "repeat_last_season"))


@pytest.mark.parametrize("chosen", ["AA", "aa.lax-tpe, AA.TPE-CTS"])
def test_the_planner_can_choose_the_last_season(case, chosen):
    case = with_settings(case, {"repeat_last_season": chosen})
    wanted = {
        "summer": {"TPE-CTS": 7, "TPE-LAX": 14, "TPE-NRT": 21},
        "winter": {"TPE-LAX": 7, "TPE-NRT": 14},
        "": {"TPE-CTS": 4, "TPE-LAX": 11, "TPE-NRT": 18},
    }
    for season, flights in wanted.items():
        plan, codes = start_of(case, season)
        assert plan.set_index("route")["flights_per_week"].to_dict() == flights
        assert not codes & {"routes_closed", "routes_perhaps_seasonal"}
    assert differing(case, "summer").empty


def test_a_choice_of_an_unknown_route_is_refused(case):
    with pytest.raises(airfreq.InputError, match="TPE-SFO"):
        start_of(with_settings(case, {"repeat_last_season": "AA.TPE-SFO"}), "summer")


def test_an_announced_schedule_is_not_questioned(tmp_path):
    schedule = [{"airline": "AA", "origin": "TPE", "destination": "LAX", "flights_per_week": 3}]
    schedule[0]["seats_per_week"] = 600
    assert differing(monthly_case(tmp_path, *ROUTES, schedule=schedule), "summer").empty


@pytest.mark.parametrize(
    ("flights", "restores"), [(8, False), (9, False), (11, True), (14, True), (15, False)]
)
def test_a_change_that_only_restores_the_last_season_is_labelled(case, flights, restores):
    assert differing(case, "summer", {"TPE-LAX": flights}).loc["TPE-LAX", "restores"] == restores


@pytest.mark.parametrize(
    ("flown", "latest", "season", "figures", "code"),
    [
        (((2018, 11), (2019, 3)), (2019, 8), "winter", [0, 7], "routes_perhaps_seasonal"),
        (((2019, 3), (2019, 10)), (2020, 2), "summer", [0, 7], "routes_perhaps_seasonal"),
        (((2016, 1), (2019, 10)), (2019, 12), "summer", [0, 7], "routes_closed"),
        (((2019, 11), (2019, 12)), (2019, 12), "summer", [7, 0], "routes_opened"),
        (((2019, 6), (2019, 12)), (2019, 12), "summer", None, "routes_opened"),
    ],
    ids=["one winter", "one long summer", "closed", "new in winter", "new in summer"],
)
def test_other_changes_since_the_last_season(tmp_path, flown, latest, season, figures, code):
    years = range(2016, 2021)
    case = monthly_case(
        tmp_path,
        months("AA", "TPE-HKG", between((2016, 1), latest, 20), years),
        months("AA", "TPE-CTS", between(*flown, 7), years),
    )
    table = differing(case, season)
    found = table[["start_flights_per_week", "last_season_flights_per_week"]].to_numpy().tolist()
    assert found == ([figures] if figures else [])
    assert table["perhaps_seasonal"].any() == (code == "routes_perhaps_seasonal")
    if latest != (2019, 8):
        assert code in start_of(case, "")[1]
