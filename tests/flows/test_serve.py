import os
import shutil
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

import httpx
import psutil
import pytest

import airfreq
from support.browser import browsing, needs_chromium
from support.prefect_server import AIRFREQ, PATIENCE_SECONDS, environment, free_port, query

#: A run that lasts until it is stopped: its worker processes alone take seconds to start.
LONG_SWEEP = {"vary": "what_if.demand=" + ",".join(f"1.{n:02}" for n in range(40)), "workers": 2}


def until(look):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := look()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.3)
    return found


@contextmanager
def serving(folder, *arguments, **env):
    """`airfreq serve` in a process group of its own, as a terminal starts it, once it is ready."""
    log = folder / "serve.log"
    with log.open("w") as output:
        process = psutil.Popen(
            [*AIRFREQ, "serve", *map(str, arguments)],
            cwd=folder,
            env=environment(**env),
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        until(lambda: "Ctrl-C stops" in log.read_text() or process.poll() is not None)
        assert process.poll() is None, log.read_text()
        yield process, log
    finally:
        with suppress(psutil.NoSuchProcess):
            for left in [*process.children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    left.kill()


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def stop(process, number):
    """Signal the whole group, as a terminal does. Gives the exit status, once nothing is left."""
    family = process.children(recursive=True)
    os.killpg(process.pid, number)
    status = process.wait(PATIENCE_SECONDS)
    until(lambda: not any(map(alive, family)))
    return status


def post(api, path, **body):
    answer = httpx.post(f"{api}/{path}", json=body, timeout=60, trust_env=False)
    return answer.raise_for_status()


def deployment(api, flow):
    (found,) = query(api, "deployments", flows={"name": {"any_": [flow]}})
    return found["id"]


def runs(api, deployment_id, *states):
    chosen = {"deployment_id": {"any_": [deployment_id]}, "state": {"type": {"any_": states}}}
    return query(api, "flow_runs", flow_runs=chosen)


def next_march():
    now = datetime.now(UTC)
    return now.year + (now > datetime(now.year, 3, 1, 6, tzinfo=UTC))


@needs_chromium
def test_a_planner_starts_a_backfill_in_the_ui_reviews_it_and_stops_serving(tmp_path):
    port = free_port()
    ui, api = f"http://127.0.0.1:{port}", f"http://127.0.0.1:{port}/api"
    arguments = ("--port", port, "--out", "plans")
    env = {"PREFECT_HOME": tmp_path / "home", "PREFECT_API_URL": None, "DO_NOT_TRACK": None}
    env |= {
        "PREFECT_SERVER_ANALYTICS_ENABLED": None,
        "ALL_PROXY": f"socks5://127.0.0.1:{free_port()}",
    }
    with serving(tmp_path, *arguments, **env) as (process, log):
        assert f"The Prefect UI is at {ui}\n" in log.read_text()
        backfill = deployment(api, "backfill")
        with browsing(ui) as (page, refused):
            page.goto(f"/v2/deployments/deployment/{deployment(api, 'yearly-plan')}?tab=Upcoming")
            page.get_by_role("link", name=f"Yearly plan of {next_march()}").wait_for()
            page.goto(f"/v2/deployments/deployment/{deployment(api, 'plan')}/run")
            page.get_by_text("Demand factor").wait_for()
            assert {"Yes", "No", "Paper"} < (tabs := set(page.get_by_role("tab").all_inner_texts()))
            assert not tabs & {"None", "bool", "str", "int", "float"}
            page.goto(f"/v2/deployments/deployment/{backfill}/run")
            page.get_by_text("The years to plan from").wait_for()
            page.get_by_role("tab", name="Paper").click()
            with page.expect_response("**/create_flow_run") as submitted:
                page.get_by_role("button", name="Submit").click()
            assert submitted.value.ok
            page.goto("about:blank")
            (run,) = until(lambda: runs(api, backfill, "COMPLETED", "FAILED", "CRASHED"))
            assert run["state_name"] == "Completed", run["state"]["message"]
            assert run["parameters"]["method"] == "paper"
            page.goto("/v2/runs")
            page.get_by_role("link", name="CI 1998→2001").click()
            page.get_by_role("tab", name="Artifacts").click()
            page.get_by_text("Great Expectations on the case: passed").wait_for()
            page.get_by_text("backfill-scores", exact=True).click()
            page.get_by_text(f"The files are in {tmp_path / 'plans'}").first.wait_for()
            page.goto(f"/v2/runs/flow-run/{run['id']}?tab=Artifacts")
            link = page.get_by_role("link", name="Open the report", exact=True).get_attribute(
                "href"
            )
        assert refused == []
        (folder,) = (tmp_path / "plans").glob("*/1998-2001")
        assert (
            httpx.get(link, trust_env=False).content == (folder.parent / "report.html").read_bytes()
        )
        assert airfreq.load_run(folder).title == "CI 1998→2001"

        sweep = f"deployments/{deployment(api, 'sweep')}/create_flow_run"
        post(api, sweep, parameters=LONG_SWEEP, state={"type": "SCHEDULED"})
        # The server, the runner, the run and its two workers.
        until(lambda: len(process.children(recursive=True)) >= 5)
        for child in process.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                told = child.environ()
                assert told["DO_NOT_TRACK"] == "1"
                assert told["PREFECT_SERVER_ANALYTICS_ENABLED"].lower() == "false"
                assert {link.laddr.ip for link in child.net_connections()} <= {"127.0.0.1"}
        assert stop(process, signal.SIGINT) == 0
    assert "Traceback" not in log.read_text()


def test_on_a_joined_server_a_missed_run_starts_late_and_the_next_stays_upcoming(
    case, prefect_api, tmp_path
):
    with serving(tmp_path, case, PREFECT_API_URL=prefect_api) as (process, _):
        yearly = deployment(prefect_api, "yearly-plan")
        assert stop(process, signal.SIGTERM) == 0
    # The forms take what they took in 0.1.0. No runner starts a run that is pending.
    plan = f"deployments/{deployment(prefect_api, 'plan')}/create_flow_run"
    for given in (None, True, False):
        parameters = {"interaction": given, "year": None, "method": "paper"}
        post(prefect_api, plan, parameters=parameters, state={"type": "PENDING"})
    with pytest.raises(httpx.HTTPStatusError, match="409"):
        post(prefect_api, plan, parameters={"method": "other"})
    upcoming = [f"Yearly plan of {next_march()}"]
    assert [run["name"] for run in runs(prefect_api, yearly, "SCHEDULED")] == upcoming

    past = {"start_time": "2018-01-01T00:00:00Z", "end_time": "2018-12-31T00:00:00Z"}
    post(prefect_api, f"deployments/{yearly}/schedule", **past)
    with serving(tmp_path, case, PREFECT_API_URL=prefect_api) as (process, log):
        assert "The yearly plan of 2018-03-01 06:00 UTC was missed" in log.read_text()
        (run,) = until(lambda: runs(prefect_api, yearly, "COMPLETED", "FAILED", "CRASHED"))
        assert (run["name"], run["state_name"]) == ("AA 2017→2020", "Completed")
        assert [run["name"] for run in runs(prefect_api, yearly, "SCHEDULED")] == upcoming
        stop(process, signal.SIGKILL)
    assert len(list(tmp_path.glob("runs/small-yearly-2018-AA-2017-2020-*/report.html"))) == 1


@pytest.fixture
def refusal(tmp_path, monkeypatch, capsys):
    """The exit status and message of a `serve` that must start nothing."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from airfreq.cli.app import main

    for module in ("serve", "connection"):
        started = f"airfreq.serving.{module}.start_child"
        monkeypatch.setattr(started, lambda *_: pytest.fail("a process started"))
    monkeypatch.chdir(tmp_path)

    def run(*arguments, api=None):
        with temporary_settings({PREFECT_API_URL: api}):
            return main(["serve", *map(str, arguments)]), capsys.readouterr().err

    return run


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ('[schedule]\ncron = "0 6 30 2 *"', "schedule.cron"),
        ('[schedule]\ntimezone = "Taipei"', "schedule.timezone"),
        ('airline = "ZZ"', "airline ZZ"),
        ("horizon = 3", "horizon: unknown setting"),
    ],
)
def test_a_bad_case_is_refused_before_anything_starts(refusal, case, tmp_path, settings, cause):
    copy = shutil.copytree(case, tmp_path / "case")
    (copy / "case.toml").write_text(settings)
    status, message = refusal(copy)
    assert (status, cause in message) == (2, True), message
    assert not (tmp_path / "runs").exists()


def test_a_port_in_use_is_refused(refusal):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, message = refusal("--port", taken.getsockname()[1])
    assert (status, "it is in use. Choose another --port" in message) == (1, True), message


def test_a_server_that_does_not_answer_is_refused(refusal):
    api = f"http://127.0.0.1:{free_port()}/api"
    status, message = refusal(api=api)
    assert (status, f"No Prefect server answers at {api}" in message) == (1, True), message


def test_a_file_in_place_of_the_folder_of_runs_is_refused(refusal, tmp_path):
    (tmp_path / "taken").touch()
    status, message = refusal("--port", free_port(), "--out", "taken")
    assert (status, "taken: it is a file" in message) == (2, True), message
