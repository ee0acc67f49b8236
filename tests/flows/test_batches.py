import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import airfreq
from airfreq.backfilling import backfill, backfill_question
from support.prefect_faults import files_of, sprung, trap
from support.prefect_server import (
    artifacts,
    environment,
    eventually,
    free_port,
    last_run,
    task_runs,
)
from support.small_cases import aircraft, rivals, write_case

YEARS = ["--base-years", "2014..2016", "--horizon", 3, "--out", "b"]


@pytest.fixture(scope="session")
def scores(case):
    """The scores of YEARS, made one after the other and without Prefect."""
    return backfill(airfreq.load_case(case), "AA", [2014, 2015, 2016], 3).scores


def statuses():
    return pd.read_parquet("b/years.parquet").set_index("base_year")["status"].to_dict()


def test_processes_give_the_librarys_scores_although_one_is_killed(
    cli, case, scores, tmp_path, monkeypatch, prefect_api
):
    path = trap(tmp_path / "trap", "2015-2018/rounds/round-0001.parquet")
    monkeypatch.setenv("PYTHONPATH", path)
    ran = cli("backfill", case, *YEARS, "--workers", 2)
    assert (ran.status, sprung(path)) == (0, True)
    assert_frame_equal(pd.read_parquet("b/scores.parquet"), scores)
    written = {"errors.parquet", "report.html", "2014-2017", "2015-2018", "2016-2019"}
    assert written < {path.name for path in Path("b").iterdir()}
    pooled = scores[scores["base_year"].isna()].set_index(["scope", "measure", "predictor"])["wape"]
    ours, theirs = pooled["all", "market", "plan"], pooled["all", "market", "no change"]
    assert ran.out.startswith(
        f"Backfill error (WAPE) of market passengers {ours:.1%} (no change: {theirs:.1%}"
    )
    assert "Made up." in ran.out

    run = last_run(prefect_api, "backfill")
    names = {task["name"] for task in task_runs(prefect_api, run, 6)}
    assert run["name"] == "AA 2014→2017 to 2016→2019"
    assert {"AA 2014→2017", "AA 2015→2018", "AA 2016→2019"} < names
    assert {"validation", "backfill-scores", "backfill-chart"} == set(artifacts(prefect_api, run))


def test_a_year_that_always_kills_its_process_sinks_no_other_and_a_rerun_does_only_it(
    cli, case, scores, tmp_path, monkeypatch, prefect_api
):
    path = trap(tmp_path / "trap", "2014-2017/plan.parquet", always=True)
    monkeypatch.setenv("PYTHONPATH", path)
    ran = cli("backfill", case, *YEARS, "--workers", 2)
    assert ran.status == 0
    assert ran.out.startswith("FAILED: 2014→2017.")
    assert "worker process died" in ran.out
    assert statuses() == {2014: "failed", 2015: "converged", 2016: "converged"}
    assert last_run(prefect_api, "backfill")["state_name"] == "PartlyFailed"

    done = files_of(Path("b/2015-2018")) | files_of(Path("b/2014-2017/rounds"))
    assert cli("backfill", case, *YEARS, "--workers", 1).status == 0
    assert files_of(Path("b/2015-2018")) | files_of(Path("b/2014-2017/rounds")) == done
    assert_frame_equal(pd.read_parquet("b/scores.parquet"), scores)


def test_failed_unconverged_and_unscored_years_are_named(cli, case, monkeypatch):
    def buggy(case, airline, year, *arguments):
        return backfill_question(case, airline, year, *arguments) if year != 2015 else 1 / 0

    monkeypatch.setattr("airfreq.backfilling.backfill_question", buggy)
    years = ["--base-years", "2009,2015,2019", "--set", "loop.max_rounds=1"]
    ran = cli("backfill", case, *years, "--workers", 1, "--out", "b")
    assert ran.status == 0
    assert ran.out.startswith("NOT CONVERGED: 2019→2022. FAILED: 2009→2012, 2015→2018.")
    assert "not scored, for want of actuals: 2019→2022." in ran.out
    assert "ZeroDivisionError" in ran.out
    assert statuses() == {2009: "failed", 2015: "failed", 2019: "max_rounds"}


def test_a_backfill_replaces_nothing_unasked(cli, case):
    one = ["backfill", case, "--base-years", 2016, "--out"]
    cli(*one, "b")
    before = files_of(Path("b"))
    other = cli(*one, "b", "--actual-markets")
    assert (other.status, "--overwrite" in other.err) == (2, True)
    assert cli(*one, "b/2016-2019").status == 2
    assert cli("sweep", case, "--vary", "what_if.demand=1", "--out", "b").status == 2
    assert files_of(Path("b")) == before

    assert "In hindsight" in cli(*one, "b", "--actual-markets", "--overwrite").out
    assert files_of(Path("b")) != before


def test_a_sweep_plans_each_value_as_a_plan_would(cli, case, prefect_api):
    ran = cli("sweep", case, "--vary", "what_if.demand=0.8,1.25", "--workers", 1, "--out", "s")
    table = pd.read_parquet("s/sweep.parquet")
    plan = airfreq.plan(case, overrides={"what_if.demand": 1.25}).plan.query("airline == 'AA'")
    high = table[table["value"] == "1.25"]
    assert ran.status == 0
    assert high["flights_per_week"].tolist() == plan["flights_per_week"].tolist()
    assert high["airline_profit_per_week"].iloc[0] == pytest.approx(plan["profit_per_week"].sum())
    assert "scenarios" not in airfreq.load_run("s/what_if.demand=0.8").tables
    assert Path("s/report.html").exists()
    run = last_run(prefect_api, "sweep")
    assert "what_if.demand=0.8" in [task["name"] for task in task_runs(prefect_api, run, 5)]


def test_a_sweep_outlives_an_infeasible_value_and_fails_as_its_values_do(cli, tmp_path):
    case = write_case(tmp_path / "case", rivals(), fleet=[aircraft("AA", "A330", 300, 5)])
    sweep = ["sweep", case, "--airline", "AA", "--method", "paper", "--workers", 1, "--vary"]
    assert cli(*sweep, "what_if.fleet.AA.A330=0.1,9", "--out", "some").status == 0
    table = pd.read_parquet("some/sweep.parquet")
    assert table.groupby("value")["route"].count().to_dict() == {"0.1": 0, "9": 3}
    none = cli(*sweep, "what_if.fleet.AA.A330=0.1,0.2", "--out", "none")
    assert (none.status, "A330" in none.err) == (3, True)
    assert not Path("none/sweep.parquet").exists()


@pytest.fixture
def cluster(tmp_path):
    """Starts a Dask scheduler and two workers on loopback, under a PYTHONPATH."""
    started = []

    def start(path):
        address = f"tcp://127.0.0.1:{free_port()}"
        scheduler = ["dask_scheduler", "--host", address, "--no-dashboard"]
        worker = ["dask_worker", address, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny"]
        for module, *options in (scheduler, worker, worker):
            options += ["--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", f"distributed.cli.{module}", *options]
            env = environment(PYTHONPATH=path, DASK_TEMPORARY_DIRECTORY=tmp_path)
            started.append(subprocess.Popen(command, env=env, stderr=subprocess.DEVNULL))
        from distributed import Client

        with Client(address, timeout=120) as client:
            eventually(lambda: len(client.nthreads()) == 2)
        return address, started[1:]

    yield start
    for process in started:
        process.kill()
        process.wait()


def test_a_dask_cluster_gives_equal_scores_although_a_worker_is_killed(
    cli, case, scores, cluster, tmp_path, prefect_api
):
    address, workers = cluster(trap(tmp_path / "trap", "2015-2018/rounds/round-0001.parquet"))
    ran = cli("backfill", case, *YEARS, "--dask", address)
    assert ran.status == 0, ran.err
    assert sorted(worker.poll() or 0 for worker in workers) == [-9, 0]
    assert_frame_equal(pd.read_parquet("b/scores.parquet"), scores)
    tasks = task_runs(prefect_api, last_run(prefect_api, "backfill"), 6)
    assert {task["state_name"] for task in tasks if task["name"] == "AA 2015→2018"} == {"Completed"}


def test_dask_without_a_scheduler_or_the_extra_says_so(cli, case, monkeypatch):
    monkeypatch.setattr("airfreq.tasks.fan_out.DASK_TIMEOUT_SECONDS", 0.3)
    address = f"tcp://127.0.0.1:{free_port()}"
    silent = cli("backfill", case, *YEARS, "--dask", address)
    assert (silent.status, f"No Dask scheduler answers at {address}" in silent.err) == (1, True)
    monkeypatch.setitem(sys.modules, "prefect_dask", None)
    missing = cli("backfill", case, *YEARS, "--dask", address)
    assert (missing.status, "airfreq[dask]" in missing.err) == (2, True)
    assert files_of(Path("b")) == {}
