"""The yearly loop, and the flows that look back. One run of each serves several tests."""

import json
import shutil
from types import SimpleNamespace

import pandas as pd
import pytest

import airfreq
from airfreq.case.question import ask
from airfreq.errors import InputError
from airfreq.flows.compare import compare_flow
from airfreq.flows.review import review_flow
from airfreq.flows.yearly import yearly_flow
from airfreq.reports.run_report import run_document
from airfreq.runs.catalogue import earlier_yearly_plans
from airfreq.serving.connection import prefect_server
from airfreq.tasks.folders import located, out_folder
from support.pages import Page
from support.prefect_server import artifacts, last_run
from support.small_cases import rivals, write_case

SETTINGS = """airline = "AA"
goal = "as-usual"
horizon_years = 1
loop = { low_and_high = false, interaction = false }
schedule = { inbox = "inbox" }
"""
REPORTS = "http://127.0.0.1:1"


def yearly_plan(case, year, overrides=None):
    """The plan that the yearly run of `year` would have left, made without Prefect."""
    question = ask(airfreq.load_case(case, overrides), base_year=year - 1)
    out = out_folder(None, question, f"yearly-{year}")
    return airfreq.plan(case, base_year=year - 1, overrides=overrides, out=out)


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    """A case with the yearly plans of 2018, which is damaged, and 2019."""
    home = tmp_path_factory.mktemp("yearly")
    case = write_case(home / "case", [*rivals(2017), *rivals(2018)])
    (case / "case.toml").write_text(SETTINGS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AIRFREQ_RUNS", str(home / "runs"))
        patch.setenv("AIRFREQ_REPORTS_URL", REPORTS)
        plans = {year: yearly_plan(case, year) for year in (2018, 2019)}
        (plans[2018].folder / "plan.parquet").write_text("damaged")
        yield SimpleNamespace(case=case, runs=home / "runs", plans=plans, patch=patch)


@pytest.fixture(scope="module")
def served(desk, prefect_api):
    desk.patch.setenv("PREFECT_API_URL", prefect_api)
    with prefect_server(lambda: None):
        yield


@pytest.fixture(scope="module")
def run_of_2020(desk, served, prefect_api):
    (inbox := desk.case / "inbox").mkdir()
    pd.DataFrame(rivals(2019, 1.2)).to_csv(inbox / "2019.csv", index=False)
    (inbox / "broken.zip").write_bytes(b"PK\x03\x04 cut short")
    run = yearly_flow(2020, desk.case)
    shown = last_run(prefect_api, "yearly-plan")
    return SimpleNamespace(run=run, shown=shown, artifacts=artifacts(prefect_api, shown))


def test_the_yearly_run_imports_reviews_and_plans(desk, run_of_2020):
    assert run_of_2020.run.title == "AA 2019→2020"
    [review] = desk.runs.glob("*/review.parquet")
    rows = pd.read_parquet(review).query("airline == 'AA' and measure == 'flights'")
    assert rows["actual"].sum() == pytest.approx(42 * 1.2)
    assert {"inbox", "review-2018-2019", "comparison", "plan"} < set(run_of_2020.artifacts)
    link = f"{REPORTS}/{review.parent.name}/report.html"
    assert link in run_of_2020.artifacts["review-2018-2019-report"]["data"]


def test_it_leads_with_what_changed_since_the_last_plan(desk, run_of_2020):
    stored = airfreq.load_run(run_of_2020.run.folder)
    changes = stored.info["since_last_plan"]
    assert changes
    assert run_of_2020.shown["state"]["message"].startswith(changes)
    assert run_document(stored).opening[1].text == changes
    assert " ".join(changes.split()) in Page(stored.folder).text
    compared = [json.loads(path.read_text()) for path in desk.runs.glob("*/comparison.json")]
    assert (f"../{desk.plans[2019].folder.name}", f"../{stored.folder.name}") in [
        (each["a"], each["b"]) for each in compared
    ]


def test_a_bad_download_and_a_failed_review_are_named(desk, run_of_2020):
    shown = run_of_2020.shown
    assert (shown["state_type"], "partly-failed" in shown["tags"]) == ("COMPLETED", True)
    assert "broken.zip" in shown["state"]["message"]
    assert desk.plans[2018].folder.name in shown["state"]["message"]


def test_a_plan_year_that_is_over_is_remarked(run_of_2020):
    assert "2020 is already over" in run_of_2020.shown["state"]["message"]


def test_empty_forms_review_and_compare_the_latest_plans(desk, run_of_2020, prefect_api):
    assert review_flow(case=desk.case).run.folder == desk.plans[2019].folder
    shown = last_run(prefect_api, "review")
    assert {"review", "review-report"} < set(artifacts(prefect_api, shown))
    found = compare_flow.with_options(flow_run_name="For the board")(case=desk.case)
    assert (found.a.folder, found.b.folder) == (desk.plans[2019].folder, run_of_2020.run.folder)
    shown = last_run(prefect_api, "compare")
    assert shown["name"] == "For the board"
    assert set(artifacts(prefect_api, shown)) == {"comparison", "comparison-report"}


def test_a_years_plan_is_not_a_trial_nor_that_of_another_case(desk, tmp_path, monkeypatch):
    monkeypatch.setenv("AIRFREQ_RUNS", str(runs := tmp_path / "runs"))
    ours, theirs = (shutil.copytree(desk.case, tmp_path / name / "case") for name in "ab")
    plan = yearly_plan(ours, 2019)
    yearly_plan(ours, 2019, {"what_if.demand": 1.3})
    older = yearly_plan(theirs, 2018)

    def found(case, year):
        question = ask(airfreq.load_case(case), base_year=2018)
        return [each.folder for each in earlier_yearly_plans(runs, question, year)]

    assert found(ours, 2020) == [plan.folder]
    assert found(ours, 2019) == []
    assert found(shutil.move(ours, tmp_path / "case"), 2020) == [plan.folder]
    assert found(theirs, 2018) == [older.folder], "a run of the same year, on older data"


def test_a_name_in_a_form_lies_under_the_folder_of_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("AIRFREQ_RUNS", str(tmp_path / "runs"))
    monkeypatch.chdir(tmp_path)
    assert located("draft") == tmp_path / "draft"
    monkeypatch.setenv("PREFECT__RUNTIME__DEPLOYMENT__ID", "a-deployment")
    assert located("board/draft") == tmp_path / "runs" / "board" / "draft"
    assert located(tmp_path / "elsewhere") == tmp_path / "elsewhere"
    assert located("") is None
    with pytest.raises(InputError):
        located("../draft")


@pytest.mark.parametrize(("through", "years"), [(2021, [2020, 2021]), (2018, [2020])])
def test_the_yearly_run_plans_through_a_year_until_it_is_past(served, tmp_path, through, years):
    case = write_case(tmp_path, rivals(2019))
    (case / "case.toml").write_text(SETTINGS.replace('"inbox"', '""'))
    run = yearly_flow(2020, case, airline="BB", through=through)
    assert run.tables["years"]["year"].tolist() == years
