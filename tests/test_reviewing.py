import shutil
from dataclasses import replace

import pandas as pd
import pytest

import airfreq
from airfreq.cli.app import main
from airfreq.reports.review_report import review_document
from airfreq.runs.catalogue import case_of, stored_plans
from support import ROOT
from support.months import between, by_season, monthly_case, months
from support.small_cases import flown, planned, rivals, write_case

STORED = ROOT / "tests" / "fixtures"


def as_planned(plan, year):
    """Traffic in which every airline does just what `plan` says."""
    return [
        flown(
            row.airline,
            row.route,
            row.flights_per_week,
            row.seats_per_week / row.flights_per_week,
            row.passengers_per_week / row.seats_per_week,
            year,
        )
        for row in plan.itertuples()
        if row.flights_per_week
    ]


def causes(review, measure):
    return review.tables["bridge"].query("measure == @measure").set_index("cause")["amount"]


def figures(review, measure, airline="AA"):
    rows = review.tables["review"].query("measure == @measure and airline == @airline")
    return rows.set_index("route")[["planned", "actual"]]


def codes(review):
    return set(review.tables["notices"]["code"])


def assert_adds_up(review):
    rows = review.tables["review"].query("airline == @review.airline")
    whole = (rows["actual"] - rows["planned"]).groupby(rows["measure"]).sum()
    parts = review.tables["bridge"].groupby("measure")["amount"].sum()
    assert parts.to_dict() == pytest.approx(whole.to_dict(), abs=1e-6)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A plan for 2021 that adds flights everywhere."""
    folder = tmp_path_factory.mktemp("work")
    case = write_case(folder / "case", rivals())
    settings = {"what_if.growth_per_year": 0.2, "forecast.skip_pandemic": False}
    return planned(case, settings, year=2021, out=folder / "run")


def reviewed(run, folder, later, **tables):
    review = airfreq.review(run, write_case(folder, [*rivals(), *later], **tables))
    assert_adds_up(review)
    return review


def test_a_plan_that_came_true_differs_in_nothing(run, tmp_path):
    review = reviewed(run, tmp_path, as_planned(run.plan, 2021))
    assert review.tables["bridge"]["amount"].abs().max() < 0.01
    assert set(review.tables["review"]["measure"]) == {"flights", "seats", "passengers", "market"}
    assert set(review.tables["advice"]["verdict"]) == {"followed"}
    assert review.tables["intervals"]["within"].tolist() == [True] * 3
    errors = review.tables["scores"].set_index(["measure", "predictor"])["wape"]
    flights = figures(review, "flights")["actual"]
    assert errors["flights", "plan"] == pytest.approx(0, abs=1e-6)
    assert errors["flights", "no change"] == pytest.approx(1 - (21 + 14 + 7) / flights.sum())


def test_emptier_aircraft_everywhere_are_demand_and_break_the_intervals(run, tmp_path):
    later = [row | {"passengers": row["passengers"] / 2} for row in as_planned(run.plan, 2021)]
    review = reviewed(run, tmp_path, later)
    lost = figures(review, "passengers")["planned"].sum() / 2
    assert causes(review, "passengers")["demand"] == pytest.approx(-lost, rel=1e-4)
    assert not review.tables["intervals"]["within"].any()


@pytest.mark.parametrize(
    ("what_if", "cause"),
    [("what_if.flights.CC.TPE-HKG", "rivals"), ("what_if.flights.AA.TPE-HKG", "own schedule")],
)
def test_flights_that_were_not_planned_are_the_largest_cause(run, tmp_path, what_if, cause):
    case = write_case(tmp_path / "then", rivals())
    pins = {
        f"what_if.flights.{r.airline}.{r.route}": r.flights_per_week for r in run.plan.itertuples()
    }
    settings = {"what_if.growth_per_year": 0.2, **pins, what_if: 45}
    world = planned(case, settings, year=2021)
    parts = causes(reviewed(run, tmp_path, as_planned(world.plan, 2021)), "passengers").abs()
    assert parts[cause] > 0.8 * parts.sum()


def test_each_change_has_its_verdict(run, tmp_path):
    advised = run.plan.query("airline == 'AA'").set_index("route")["flights_per_week"]
    later = [
        flown("AA", "TPE-HKG", (21 + advised["TPE-HKG"]) / 2, 300, year=2021),
        flown("AA", "NRT-TPE", 14, 250, year=2021),
        flown("AA", "TPE-BKK", 3, year=2021),
    ]
    advice = reviewed(run, tmp_path, later).tables["advice"].query("subject == 'flights'")
    assert advice.set_index("route")["verdict"].to_dict() == {
        "TPE-HKG": "partly followed",
        "TPE-NRT": "not followed",
        "TPE-SIN": "went the other way",
        "TPE-BKK": "not in the plan",
    }


def test_a_year_on_the_way_is_set_beside_a_straight_line(run, tmp_path):
    review = reviewed(run, tmp_path, rivals(2020))
    advised = run.plan.query("airline == 'AA' and route == 'TPE-HKG'")["flights_per_week"].item()
    assert figures(review, "flights").loc["TPE-HKG"].tolist() == [(21 + advised) / 2, 21]
    assert review.tables["intervals"].empty
    assert review_document(review).find("review_before_plan_year")


def test_a_year_on_the_way_is_set_beside_its_own_plan_where_the_run_has_a_path(run, tmp_path):
    first = run.plan.assign(year=2020, flights_per_week=run.plan["flights_per_week"] - 1)
    path = pd.concat([first, run.plan.assign(year=2021)], ignore_index=True)
    review = reviewed(replace(run, tables=run.tables | {"path": path}), tmp_path, rivals(2020))
    wanted = first.query("airline == 'AA'").set_index("route")["flights_per_week"]
    assert figures(review, "flights")["planned"].to_dict() == wanted.to_dict()
    assert "review_before_plan_year" not in codes(review)


@pytest.mark.parametrize(("seasons", "first_year"), [(False, 2016), (False, 2018), (True, 2017)])
def test_a_low_season_is_no_shortfall(tmp_path, seasons, first_year):
    def case(folder, last):
        def weekly(year, month):
            return by_season(20, 10)(year, month) * ((year, month) <= last)

        years = range(first_year, 2020)
        return monthly_case(tmp_path / folder, months("AA", "TPE-HKG", weekly, years))

    settings = {"what_if.growth_per_year": 0}
    run = airfreq.plan(case("then", (2018, 12)), year=2019, seasons=seasons, overrides=settings)
    review = airfreq.review(run, case("now", (2019, 3)))
    assert review.info["months"] == [1, 2, 3]
    assert figures(review, "flights").loc["TPE-HKG"].tolist() == pytest.approx([10, 10], rel=0.03)
    assert figures(review, "passengers").loc["TPE-HKG"].tolist() == pytest.approx(
        [1600] * 2, rel=0.03
    )
    assert_adds_up(review)


def test_a_year_that_was_scaled_up_from_its_months_is_reviewed_by_them(run, tmp_path):
    monthly = months("AA", "TPE-HKG", between((2021, 1), (2021, 2), 10), years=[2021])
    review = reviewed(run, tmp_path, [flown("AA", "TPE-HKG", 10, year=2021)], monthly=monthly)
    assert review.info["months"] == [1, 2]
    assert "review_without_seasons" in codes(review)


def test_flights_that_the_case_does_not_give_are_not_scored(run, tmp_path):
    later = [row | {"flights": None, "seats": None} for row in rivals(2021)]
    review = reviewed(run, tmp_path, later)
    assert set(review.tables["review"]["measure"]) == {"passengers", "market"}
    assert set(review.tables["advice"]["verdict"]) == {"not known"}
    assert "flights" not in set(review.tables["scores"]["measure"])


def test_a_merger_since_joins_the_plans_of_both_airlines(run, tmp_path):
    renames = [{"kind": "airline", "old": "AA", "new": "BB", "from_year": 2021}]
    review = reviewed(run, tmp_path, as_planned(run.plan, 2021), renames=renames)
    assert review.airline == "BB"
    assert review.tables["bridge"]["amount"].abs().max() < 0.01


@pytest.mark.parametrize("release", ["format-1", "format-2"])
def test_a_stored_plan_of_each_release_is_reviewed(release, tmp_path):
    run = airfreq.load_run(STORED / release / "run")
    case = write_case(tmp_path / "case", as_planned(run.plan, run.info["plan_year"]))
    review = airfreq.review(run, case, out=tmp_path / "review")
    stored = pd.read_parquet(tmp_path / "review" / "review.parquet")
    assert list(stored) == ["route", "airline", "measure", "planned", "actual"]
    assert causes(review, "passengers").abs().max() < 0.01
    assert_adds_up(review)


def accounts_as_planned(run, revenue=1.0, cost=1.0):
    """AA's books for 2021: a year's totals for both directions, written the other way round."""
    return [
        {"year": 2021, "origin": row.destination, "destination": row.origin, "airline": "AA"}
        | {"revenue": 104 * row.revenue_per_week * revenue, "cost": 104 * row.cost_per_week * cost}
        for row in run.plan.query("airline == 'AA'").itertuples()
    ]


def test_accounts_show_what_lower_fares_and_higher_costs_took_from_profit(run, tmp_path):
    books = accounts_as_planned(run, revenue=0.9, cost=1.05)
    review = reviewed(run, tmp_path, as_planned(run.plan, 2021), route_accounts=books)
    own = run.plan.query("airline == 'AA'")[["revenue_per_week", "cost_per_week"]].sum()
    revenue, cost = own
    assert review.totals.loc["revenue"].tolist() == pytest.approx([revenue, 0.9 * revenue])
    profit = causes(review, "profit")
    assert profit[profit.abs() > 1].to_dict() == pytest.approx(
        {"fares": -0.1 * revenue, "costs": -0.05 * cost}, rel=1e-4
    )
    assert review_document(review).find("profit-waterfall")


def test_money_is_of_the_routes_with_accounts_and_a_closed_one_earned_nothing(run, tmp_path):
    hong_kong, narita, _ = accounts_as_planned(run)
    books = [hong_kong, narita | {"year": 2019}]
    later = as_planned(run.plan.query("airline != 'AA' or route != 'TPE-NRT'"), 2021)
    review = reviewed(run, tmp_path, later, route_accounts=books)
    wanted = {"TPE-HKG": hong_kong["revenue"] / 104, "TPE-NRT": 0}
    assert figures(review, "revenue")["actual"].to_dict() == pytest.approx(wanted)
    assert "review_accounts_of_some_routes" in codes(review)


def review_of_a_repeated_year(folder, money, in_workbook=False):
    """AA flies and books the same in 2020 as in 2019, and its plan changes nothing."""
    route = {"origin": "TPE", "destination": "HKG", "airline": "AA", "revenue": 9e7}
    books = pd.DataFrame([route | money | {"year": year} for year in (2019, 2020)])
    case = write_case(folder, [*rivals(), *rivals(2020)])
    if in_workbook:
        books.to_excel(case / "own_tables.xlsx", sheet_name="route_accounts", index=False)
    else:
        books.to_csv(case / "route_accounts.csv", index=False)
    settings = {"what_if.growth_per_year": 0, "what_if.fixed_airlines": ["AA", "BB", "CC"]}
    settings |= {"choice.route_persistence": 1, "choice.airline_persistence": 0}
    return airfreq.review(planned(case, settings, base_year=2019, year=2020), case)


def test_a_plan_from_accounts_that_changes_nothing_meets_the_same_accounts(tmp_path):
    money = {"cargo_revenue": 4e6, "feed_revenue": 1e6, "flying_cost": 6e7}
    money |= {"passenger_cost": 1e7, "fixed_cost": 1.5e7}
    review = review_of_a_repeated_year(tmp_path, money, in_workbook=True)
    assert review.totals.loc["revenue"].tolist() == pytest.approx([9.4e7 / 104] * 2, rel=1e-3)
    assert review.totals.loc["profit"].tolist() == pytest.approx([9e6 / 104] * 2, rel=1e-2)
    assert codes(review) == {"review_accounts_of_some_routes"}


def test_accounts_with_no_cost_of_passengers_show_no_windfall(tmp_path):
    review = review_of_a_repeated_year(tmp_path, {"flying_cost": 6e7})
    planned_profit, actual_profit = review.totals.loc["profit"]
    assert actual_profit == pytest.approx(planned_profit, rel=1e-2)
    assert "review_passenger_cost_estimated" in codes(review)
    assert_adds_up(review)


@pytest.mark.parametrize("money", [{"fixed_cost": 1e7, "passenger_cost": 1e7}, {"cost": 0}])
def test_accounts_with_no_cost_of_flying_show_no_profit(tmp_path, money):
    review = review_of_a_repeated_year(tmp_path, money)
    assert "profit" not in review.totals.index
    assert "review_without_costs" in codes(review)


@pytest.mark.parametrize(("booked", "revenue"), [((1, 2, 3), [7000]), ((1,), [])])
def test_accounts_by_month_count_if_they_cover_the_months_reviewed(run, tmp_path, booked, revenue):
    monthly = months("AA", "TPE-HKG", between((2021, 1), (2021, 2), 10), years=[2021])
    route = {"year": 2021, "origin": "TPE", "destination": "HKG", "airline": "AA"}
    days = {1: 31, 2: 28, 3: 31}
    books = [route | {"month": month, "revenue": 2000 * days[month]} for month in booked]
    review = reviewed(run, tmp_path, [], monthly=monthly, route_accounts=books)
    found = figures(review, "revenue")["actual"]
    assert found[found > 0].tolist() == pytest.approx(revenue, rel=0.005)
    assert figures(review, "profit").empty


def test_there_is_nothing_to_review_without_later_traffic_or_on_another_network(run, tmp_path):
    with pytest.raises(airfreq.InputError, match="2020–2021"):
        airfreq.review(run)
    with pytest.raises(airfreq.InputError, match="none of the markets"):
        airfreq.review(run, write_case(tmp_path, [flown("AA", "LAX-SFO", 7, year=2021)]))


def test_the_command_finds_the_case_and_replaces_no_other_files(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(run.folder, "run")
    assert main(["review", "run"]) == 2
    write_case(tmp_path / "case", [*rivals(), *rivals(2021)])
    assert main(["review", "run"]) == 0
    assert len(list(tmp_path.glob("runs/*/review.parquet"))) == 1
    assert main(["review", "run", "--out", "run"]) == 2
    assert main(["review", "run", "--out", "out"]) == main(["review", "run", "--out", "out"]) == 0
    write_case(tmp_path / "case", [*rivals(), *rivals(2021, 1.1)])
    assert main(["review", "run", "--out", "out"]) == 2
    assert main(["review", "run", "--out", "out", "--overwrite"]) == 0
    assert main(["compare", "run", "run", "--out", "out"]) == 2


@pytest.fixture
def project(tmp_path):
    """A folder with a case that has later traffic, and a plan of it."""
    folder = tmp_path / "my-project"
    case = write_case(folder / "case", [*rivals(), *rivals(2020)])
    (case / "traffic.csv").rename(case / "Traffic.csv")
    planned(case, {"through": 2020}, base_year=2019, year=2020, out=folder / "runs" / "plan")
    return folder


def test_a_runs_own_case_comes_before_another_of_its_name(project, tmp_path, monkeypatch):
    monkeypatch.chdir(write_case(tmp_path / "other" / "case", [*rivals(), *rivals(2020, 2)]))
    assert airfreq.review(project / "runs" / "plan").totals.loc["flights", "actual"] == 42


def test_a_copy_of_a_project_has_its_own_plans_and_case(project, tmp_path):
    copy = shutil.copytree(project, tmp_path / "copy")
    case = airfreq.load_case(copy / "case")
    assert [plan.folder for plan in stored_plans(copy / "runs", case)] == [copy / "runs" / "plan"]
    assert case_of(airfreq.load_run(copy / "runs" / "plan")).samefile(case.folder)


def test_no_result_says_where_its_project_lies(project):
    plan = project / "runs" / "plan"
    airfreq.review(plan, out=project / "review")
    assert main(["compare", str(plan), str(plan / "2020"), "--out", str(project / "why")]) == 0
    files = [*project.rglob("*.json"), *project.rglob("*.html")]
    assert len(files) == 8
    assert [file for file in files if project.name in file.read_text("utf-8")] == []


def test_compare_writes_its_bridge_and_a_view_of_each_changed_route(run, tmp_path):
    settings = run.info["settings"] | {"what_if.flights.AA.TPE-SIN": 3}
    other = planned(run.folder.parent / "case", settings, year=2021, out=tmp_path / "other")
    assert (
        main(["compare", str(run.folder), str(other.folder), "--out", str(tmp_path / "out")]) == 0
    )
    bridge = pd.read_parquet(tmp_path / "out" / "bridge.parquet")
    assert list(bridge) == ["measure", "cause", "amount"]
    assert bridge.set_index(["measure", "cause"])["amount"]["flights", "own schedule"] < 0
    assert 'id="view-TPE-SIN"' in (tmp_path / "out" / "report.html").read_text("utf-8")
