import asyncio
import shutil
from datetime import UTC, datetime
from importlib import import_module

import httpx
import pytest
import yaml
from starlette.applications import Starlette
from starlette.responses import Response
from starlette.routing import Route

import airfreq
from airfreq.case.settings import ScheduleSettings
from airfreq.errors import InputError
from airfreq.flows.yearly import yearly_flow
from airfreq.serving.connection import prefect_server
from airfreq.serving.deployments import case_deployments
from airfreq.serving.retrying import retrying
from airfreq.tasks.schedule import Years, cron_schedule, local_year, yearly_years
from support import ROOT
from support.prefect_server import artifacts, last_run

KNOWN = list(range(2010, 2020))


@pytest.mark.parametrize(("due", "years"), [(2020, (2019, 2022)), (2015, (2014, 2017))])
def test_a_yearly_run_plans_from_the_year_before_its_date(due, years):
    assert yearly_years(KNOWN, due, 3) == Years(*years)


@pytest.mark.parametrize(
    ("due", "horizon", "plan_year", "said"),
    [
        (2021, 3, 2023, "looks 4 years ahead, not 3"),
        (2022, 3, 2024, "looks 5 years ahead, not 3"),
        (2023, 3, 2022, "too old to plan 2025"),
        (2080, 3, 2022, "Add the years up to 2079"),
        (2021, 30, 2049, "too old to plan 2050"),
    ],
)
def test_late_data_keep_the_plan_year_and_old_data_keep_the_horizon(due, horizon, plan_year, said):
    years = yearly_years(KNOWN, due, horizon)
    assert (years.base_year, years.plan_year) == (2019, plan_year)
    assert said in years.warning


def test_a_run_before_all_data_is_refused():
    with pytest.raises(InputError, match=r"no year before 2010.*2010–2019"):
        yearly_years(KNOWN, 2010, 3)


def test_the_year_is_that_of_the_schedules_time_zone():
    taipei = ScheduleSettings(cron="0 6 1 1 *", timezone="Asia/Taipei")
    assert local_year(datetime(2026, 12, 31, 22, tzinfo=UTC), taipei) == 2027


@pytest.mark.parametrize("cron", ["0 6 29 2 *", "@yearly", "0 6 1 mar *"])
def test_rare_and_named_dates_are_schedules(cron):
    assert cron_schedule(ScheduleSettings(cron=cron, timezone="UTC")).cron == cron


@pytest.mark.parametrize("cron", ["", "March", "0 6 30 2 *", "0 6 1 3", "0 0 6 1 3 *", "R 6 1 3 *"])
def test_a_cron_line_with_no_date_is_refused(cron):
    with pytest.raises(InputError, match=r"schedule\.cron"):
        cron_schedule(ScheduleSettings(cron=cron, timezone="UTC"))


@pytest.mark.parametrize("zone", ["", "Taipei", "Asia", "../UTC", "+08:00"])
def test_an_unknown_time_zone_is_refused(zone):
    with pytest.raises(InputError, match=r"schedule\.timezone"):
        cron_schedule(ScheduleSettings(cron="0 6 1 3 *", timezone=zone))


def test_two_folders_of_one_name_have_their_own_deployments(case, tmp_path):
    known = airfreq.load_case(case)
    ours, theirs = (case_deployments(known, folder) for folder in (case, tmp_path / case.name))
    assert len({deployment.full_name for deployment in ours + theirs}) == 12
    assert {deployment.parameters["case"] for deployment in ours} == {str(case)}


@pytest.mark.parametrize(("last", "filled"), [(2019, ("2016", 3)), (2011, ("2010", 1))])
def test_the_backfill_form_starts_with_the_latest_years_that_can_be_scored(case, last, filled):
    backfill = case_deployments(airfreq.load_case(case).until(last), case)[2].parameters
    assert (backfill["base_years"], backfill["horizon"]) == filled


def test_prefect_yaml_deploys_the_flows_and_schedule_that_serve_does():
    served = {found.flow_name: found for found in case_deployments(airfreq.load_case(), None)}
    pooled = yaml.safe_load((ROOT / "prefect.yaml").read_text())["deployments"]
    assert [found["entrypoint"] for found in pooled] == [d.entrypoint for d in served.values()]
    for found in pooled:
        module, _, name = found["entrypoint"].rpartition(".")
        fields = getattr(import_module(module), name).parameters.properties
        assert set(found["parameters"]) <= set(fields)
        assert all(field["description"] for field in fields.values())
    written, cron = pooled[0]["schedules"][0], served["yearly-plan"].schedules[0].schedule
    assert (written["cron"], written["timezone"]) == (cron.cron, cron.timezone)


def test_a_yearly_run_reads_the_case_afresh_and_says_when_it_is_old(
    case, cli, prefect_api, tmp_path
):
    copy = shutil.copytree(case, tmp_path / "case")
    asked = {"scheduled_year": 2030, "case": copy, "settings": ["loop.interaction=false"]}
    with prefect_server(lambda: None):
        run = yearly_flow(**asked)
        shown = last_run(prefect_api, "yearly-plan")
        (copy / "traffic.csv").write_text("year,origin\n2029,TPE\n")
        with pytest.raises(InputError, match="passengers"):
            yearly_flow(**asked)
    assert shown["name"] == "AA 2019→2022, loop.interaction=false"
    assert "old-data" in shown["tags"]
    assert run.folder.name.startswith("case-yearly-2030-AA-2019-2022-")
    report = (run.folder / "report.html").read_text("utf-8")
    for text in (shown["state"]["message"], artifacts(prefect_api, shown)["plan"]["data"], report):
        assert "OLD DATA: the run of 2030 found no traffic after 2019" in text
    failed = artifacts(prefect_api, last_run(prefect_api, "yearly-plan"))
    assert "FAILED" in failed["validation"]["data"]


@pytest.mark.parametrize(("busy", "status", "tries"), [(0, 201, 1), (2, 201, 3), (99, 503, 7)])
def test_a_request_that_finds_the_database_busy_is_made_again(monkeypatch, busy, status, tries):
    monkeypatch.setattr("airfreq.serving.retrying.PAUSE_SECONDS", [0] * 6)
    bodies = []

    async def submit(request):
        bodies.append(await request.body())
        if len(bodies) <= busy:
            raise OSError("database is locked")
        return Response(status_code=201)

    app = Starlette(
        routes=[Route("/", submit, methods=["POST"])],
        exception_handlers={Exception: lambda *_: Response(status_code=503)},
    )
    client = httpx.AsyncClient(transport=httpx.ASGITransport(retrying(app), False))
    answer = asyncio.run(client.post("http://127.0.0.1/", content=b"1998"))
    assert (answer.status_code, bodies) == (status, [b"1998"] * tries)
