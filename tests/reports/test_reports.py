import errno
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

import airfreq
from airfreq.errors import StorageError
from airfreq.reports.charts import convergence_svg
from airfreq.reports.old_page import MOST_ROWS
from airfreq.reports.run_report import write_reports
from support.pages import Page, number, report_of, sheets, with_tables
from support.small_cases import aircraft, by_route, flown, planned, rivals, write_case

FLEET = [aircraft("AA", "small", 180, 2), aircraft("AA", "large", 300, 2)]
MOVED = {"what_if.markets.TPE-HKG": 1.4, "what_if.markets.TPE-NRT": 0.7, "loop.low_and_high": True}


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    traffic = [*rivals(2017, 0.9), *rivals(2018, 0.95), *rivals()]
    return write_case(tmp_path_factory.mktemp("case"), traffic, fleet=FLEET)


@pytest.fixture(scope="module")
def run(case, tmp_path_factory):
    overrides = MOVED | {"about.note": "Made-up figures."}
    return planned(case, overrides, year=2022, out=tmp_path_factory.mktemp("run"))


def test_a_prediction_opens_with_the_status_the_note_and_the_changes(run):
    page, flights = Page(run.folder), by_route(run)["AA"]
    change = flights - pd.Series({"TPE-HKG": 21, "TPE-NRT": 14, "TPE-SIN": 7})
    assert page.text.startswith(run.headline)
    assert "Made-up figures. A prediction, not advice: going on as usual earns" in page.first
    assert f"The schedule adds {change[change > 0].sum()} weekly flights on" in page.first
    assert f"cuts {-change[change < 0].sum()} on" in page.first
    rows = page.tables["Decisions"]
    assert {row["Route"]: number(row["Change"]) for row in rows} == change.to_dict()


def test_changes_by_aircraft_add_up_to_the_change_in_flights(run):
    tables = Page(run.folder).tables
    by_type, by_route = (
        [number(r["Change"]) for r in tables[n]] for n in ("Aircraft", "Decisions")
    )
    assert sum(by_type) == sum(by_route) == number(tables["Totals"][0]["Change on holding"])


def test_profit_leaves_out_implied_costs(run):
    own = run.plan[run.plan["airline"] == "AA"]
    page, implied = Page(run.folder), own["implied_cost_per_week"].sum()
    profit = own["revenue_per_week"].sum() - own["cost_per_week"].sum()
    assert number(page.tables["Totals"][-1]["2022 planned"]) == round(profit)
    assert f"of USD {abs(implied):,.0f} steer the plan" in page.text


def test_profit_is_called_illustrative_only_where_a_fare_or_cost_is(run, tmp_path):
    assert "rests on illustrative fares and costs" in Page(run.folder).text
    given = with_tables(run, assumptions=run.tables["assumptions"].assign(label="given"))
    assert "rests on illustrative" not in report_of(given, tmp_path).text
    labels = given.tables["assumptions"].copy()
    labels.loc[labels["name"] == "fleet", "label"] = "illustrative"
    assert "illustrative costs." in report_of(with_tables(run, assumptions=labels), tmp_path).text


def test_without_holding_a_change_is_tested_against_the_base_year(run, tmp_path):
    alone = replace(run, tables={n: t for n, t in run.tables.items() if n != "decisions"})
    scenarios = run.tables["scenarios"]
    flights = scenarios["flights_per_week"]
    low = run.plan["base_flights_per_week"].round()
    scenarios = scenarios.assign(low_flights_per_week=low, high_flights_per_week=flights)
    rows = report_of(with_tables(alone, scenarios=scenarios), tmp_path).tables["Reasons"]
    assert {row["How firm"].strip() for row in rows} == {"Does not survive low demand."}
    failed = scenarios.assign(high_status="failed", high_flights_per_week=float("nan"))
    page = report_of(with_tables(alone, scenarios=failed), tmp_path)
    assert "no plan for high demand" in page.first
    assert not any("high demand" in row["How firm"] for row in page.tables["Reasons"])


def test_every_assumption_is_shown_with_its_label(run):
    rows = Page(run.folder).tables["Assumptions"]
    stored = run.tables["assumptions"]
    shown = sorted((row["Input or setting"], row["Label"]) for row in rows)
    assert shown == sorted(zip(stored["name"], stored["label"], strict=True))
    notes = {row["Input or setting"]: row["Note"] for row in rows}
    assert "cost of handling one passenger" in notes["supply.cost_per_passenger"]


def test_the_worth_of_one_more_aircraft_stands_beside_its_type(run, tmp_path):
    limits = run.tables["limits"]
    large = limits["name"] == "large"
    priced = limits.assign(binding=large, one_more_per_week=large * 4321.0)
    rows = report_of(with_tables(run, limits=priced), tmp_path).tables["Fleet"]
    columns = ("Holds the plan back", "Worth of one more a week, USD")
    shown = {row["Aircraft"]: tuple(row[name] for name in columns) for row in rows}
    assert shown == {"large": ("yes", "4,321"), "small": ("no", "0")}


def test_an_airline_without_a_sound_certificate_is_not_passed_over(run, tmp_path):
    certificate = run.tables["certificate"].copy()
    certificate.loc[certificate["airline"] == "BB", ["gain_per_week", "most_gain_share"]] = None
    certificate["within_limits"] = certificate["airline"] == "AA"
    page = report_of(with_tables(run, certificate=certificate), tmp_path)
    assert "Nothing is proved for BB." in page.text
    assert "a limit is missed by CC." in page.text


def test_a_run_that_did_not_converge_says_so_first_in_both_files(case, tmp_path):
    run = planned(case, MOVED | {"loop.max_rounds": 1}, year=2022, out=tmp_path)
    page = Page(tmp_path)
    assert page.text.startswith("NOT CONVERGED")
    assert "<title>NOT CONVERGED" in page.source
    assert "Provisional: a prediction" in page.text
    assert len(page.tables["Unsettled routes"]) == len(run.tables["cycle"]) > 0
    assert sheets(tmp_path).worksheets[0]["A1"].value == run.headline


def test_a_stored_run_gives_the_same_page(run, tmp_path):
    assert report_of(airfreq.load_run(run.folder), tmp_path).source == Page(run.folder).source


def test_a_base_year_of_nearly_whole_flights_is_no_change(tmp_path):
    run = planned(write_case(tmp_path / "case", [flown("AA", "TPE-HKG", 6.96)]))
    page = report_of(run, tmp_path)
    assert "The schedule keeps the weekly flights on every route." in page.text
    assert page.tables["Decisions"][0]["Change"] == "0"


def test_an_evaluation_keeps_fractional_flights_and_has_no_rounds(case, tmp_path):
    schedule = tmp_path / "schedule.csv"
    schedule.write_text(
        "origin,destination,airline,flights_per_week,seats_per_week\nTPE,HKG,AA,23.5,7000\n"
        "TPE,NRT,BB,10,2000\n"
    )
    page = report_of(airfreq.evaluate(case, schedule, airline="AA", year=2020), tmp_path)
    assert "The schedule adds 2.5 weekly flights on 1 route and cuts 14 on 1 route." in page.text
    assert "Closed: TPE-NRT." in page.text
    assert "Rounds" not in page.tables


@pytest.mark.parametrize("arguments", [{"interaction": False}, {"method": "paper"}])
def test_other_kinds_of_plan_have_a_report(case, tmp_path, arguments):
    run = planned(case, year=2022, out=tmp_path, **arguments)
    page = Page(tmp_path)
    assert page.text.startswith(run.headline)
    assert "nan" not in page.text.lower().split()


def test_any_table_but_the_plan_may_be_empty(run, tmp_path):
    empty = {name: table.iloc[:0] for name, table in run.tables.items() if name != "plan"}
    for name, table in empty.items():
        assert report_of(with_tables(run, **{name: table}), tmp_path).tables["Decisions"], name


@pytest.mark.parametrize("name", ["=1+1", "<B>X</B>", "$X$"])
def test_names_stay_plain_text(tmp_path, name):
    traffic = [flown(name, "TPE-HKG", 14), flown(f"{name}2", "TPE-HKG", 7)]
    traffic.append(flown(name, f"TPE-{name}", 7))
    place = {"code": name, "latitude": 10, "longitude": 130, "country": "PH"}
    fleet = [aircraft(name, name, 200, 9), aircraft(name, "<r>x</r>", 100, 1)]
    case = write_case(tmp_path / "case", traffic, fleet=fleet, airports=[place])
    run = planned(case, {"about.note": name, "about.name": name}, airline=name)
    page = report_of(run, tmp_path)
    assert f"{name}: the plan for 2019" in page.text
    assert "<B>" not in page.source
    cells = [cell for sheet in sheets(tmp_path) for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {name, "<r>x</r>"} <= {str(cell.value).strip() for cell in cells}
    assert f"{name}'s weekly flights" in "".join(
        ElementTree.fromstring(convergence_svg(run)).itertext()
    )


def test_the_workbook_has_numbers_formats_and_frozen_headers(run):
    book = sheets(run.folder)
    assert book.sheetnames[:2] == ["Summary", "Decisions"]
    sheet = book["All airlines"]
    header, *rows = sheet.iter_rows()
    share = [cell.value for cell in header].index("Share 2022")
    stored = {(row[0].value, row[1].value): row[share].value for row in rows}
    assert stored == pytest.approx(by_route(run, "share").to_dict())
    assert rows[0][share].number_format == "#,##0.0%"
    assert sheet.freeze_panes == "C2"


def test_a_long_table_is_cut_on_the_page_and_whole_in_the_workbook(run, tmp_path):
    count = MOST_ROWS + 50
    plan = run.plan.iloc[[0] * count].assign(
        route=[f"TPE-X{n}" for n in range(count)], flights_per_week=range(21, 21 + count)
    )
    tables = run.tables | {"plan": plan, "aircraft": run.tables["aircraft"].iloc[:0]}
    for name in ("scenarios", "decisions", "holding_aircraft"):
        del tables[name]
    page = report_of(replace(run, tables=tables), tmp_path)
    assert page.tables["Decisions"][0]["Route"] == f"TPE-X{count - 1}"
    assert len(page.tables["Decisions"]) == MOST_ROWS
    assert "The last 50 routes are only in plan.xlsx." in page.text
    assert sheets(tmp_path)["Decisions"].max_row == count + 1


@pytest.mark.parametrize("writer", ["write_text", "write_bytes"])
def test_a_full_disk_is_a_storage_error_and_leaves_no_part(run, tmp_path, monkeypatch, writer):
    def full(path, *_):
        path.touch()
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(Path, writer, full)
    with pytest.raises(StorageError, match="No space left"):
        write_reports(run, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} <= {"report.html"}


def test_a_report_loads_no_solver(run, tmp_path):
    script = (
        "import sys, pathlib, airfreq; from airfreq.reports.run_report import write_reports;"
        "write_reports(airfreq.load_run(sys.argv[1]), pathlib.Path(sys.argv[2]));"
        "print({'pyscipopt', 'cvxpy'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, run.folder, tmp_path]
    assert subprocess.check_output(command, text=True).strip() == "set()"


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_in_a_browser_the_page_asks_for_nothing_and_fits_a_phone(run):
    from playwright.sync_api import sync_playwright

    address, asked = (run.folder / "report.html").as_uri(), []
    quiet = ["background-networking", "component-update", "sync", "quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=[f"--disable-{name}" for name in quiet]
        )
        page = browser.new_page(viewport={"width": 360, "height": 700})
        page.on("request", lambda request: asked.append(request.url))
        page.on("console", lambda message: asked.append(message.text))  # a request it refused
        page.goto(address)
        width = page.evaluate("document.documentElement.scrollWidth")
    assert asked == [address]
    assert width == 360
