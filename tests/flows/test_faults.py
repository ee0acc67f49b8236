import errno
import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import airfreq
from airfreq.runs.store import locked
from support import ROOT
from support.prefect_faults import files_of, trap
from support.prefect_server import (
    PATIENCE_SECONDS,
    assert_all_ended,
    environment,
    finish,
    free_port,
    last_run,
    query,
    start,
)

#: The file at which a plan is killed, and the last whole round by then.
KILLS = {
    "run.json": None,
    "aircraft/round-0001.parquet": 0,
    "rounds/round-0002.parquet": 1,
    "report.html": "last",
}


def test_after_a_kill_at_any_point_the_same_command_resumes_to_the_same_plan(
    cli, case, library_run, prefect_api
):
    killer = [sys.executable, "-m", "support.prefect_faults", case, "killed", *KILLS]
    env = environment(PYTHONPATH=ROOT / "tests")
    subprocess.run(killer, env=env, check=True, capture_output=True, timeout=PATIENCE_SECONDS)
    shutil.copytree("killed/2", "changed")
    killed_run = json.loads(Path("killed/2/run.json").read_text())["prefect_run_id"]

    for number, whole in enumerate(KILLS.values()):
        out = Path("killed", str(number))
        kept = {path: path.stat().st_mtime_ns for path in out.glob("rounds/round-*")}
        ran = cli("plan", case, "--out", out)
        resumed = [line for line in ran.err.splitlines() if line.startswith("Resuming")]
        whole = library_run.info["rounds"] if whole == "last" else whole
        assert resumed == ([] if whole is None else [f"Resuming after round {whole}."])
        assert kept == {path: path.stat().st_mtime_ns for path in kept}
        assert_frame_equal(airfreq.load_run(out).plan, library_run.plan)
        assert_frame_equal(airfreq.load_run(out).rounds, library_run.rounds)
        assert not list(out.rglob("*.partial"))
    for key in ("id", "parent_flow_run_id"):
        [run] = query(prefect_api, "flow_runs", flow_runs={key: {"any_": [killed_run]}})
        assert run["state_type"] == "CRASHED"

    edited = Path(shutil.copytree(case, "edited"))
    traffic = pd.read_csv(edited / "traffic.csv")
    traffic.assign(passengers=traffic["passengers"] * 0.9).to_csv(
        edited / "traffic.csv", index=False
    )
    assert "Resuming" not in cli("plan", edited, "--out", "changed").err
    assert_frame_equal(airfreq.load_run("changed").rounds, airfreq.plan(edited).rounds)


def test_a_killed_backfill_leaves_no_server_worker_or_running_state_and_resumes(
    cli, case, tmp_path, prefect_api
):
    # The worker kills the command, and then computes for ever without letting a thread run.
    action = (
        f"import support.prefect_faults as f; f.note_family({str(tmp_path / 'pids')!r}); "
        "os.kill(os.getppid(), signal.SIGKILL); 9 ** 9 ** 9 if sys.platform == 'linux' else 0"
    )
    path = trap(tmp_path / "trap", "2015-2018/rounds/round-0001.parquet", action)
    command = ["backfill", case, "--base-years", "2015,2016", "--out", "b", "--workers"]
    status, _, err = finish(start(*command, 2, PYTHONPATH=path, PREFECT_API_URL=None))
    assert status == -signal.SIGKILL, err
    family = [int(pid) for pid in Path("pids").read_text().split()]
    assert len(family) == 3
    assert_all_ended(family)
    killed = last_run(prefect_api, "backfill")
    assert killed["state_type"] == "RUNNING"
    assert cli(*command, 1).status == 0
    own = {"id": {"any_": [killed["id"]]}}
    assert query(prefect_api, "flow_runs", flow_runs=own)[0]["state_type"] == "CRASHED"
    assert "RUNNING" not in {
        t["state_type"] for t in query(prefect_api, "task_runs", flow_runs=own)
    }
    assert set(pd.read_parquet("b/years.parquet")["status"]) == {"converged"}


def test_a_run_that_is_alive_is_not_taken_for_killed(cli, case, monkeypatch, prefect_api):
    from airfreq.tasks import artifacts
    from airfreq.tasks.killed import close_killed_runs

    states = []

    def look(*_):
        close_killed_runs()
        states.append(last_run(prefect_api, "plan")["state_type"])

    monkeypatch.setattr(artifacts, "show_run", look)
    assert (cli("plan", case, "--no-interaction").status, states) == (0, ["RUNNING"])


def test_ctrl_c_ends_quietly_and_the_run_resumes(cli, case, monkeypatch, library_run):
    from airfreq.tasks import rounds

    with monkeypatch.context() as patch:
        patch.setattr(rounds, "programme", lambda *_: signal.raise_signal(signal.SIGINT))
        ran = cli("plan", case, "--out", "run")
    assert (ran.status, ran.out) == (130, "")
    assert ran.err.endswith("Interrupted. Nothing was damaged, and the same command resumes.\n")
    assert "Resuming after round 0." in cli("plan", case, "--out", "run").err
    assert_frame_equal(airfreq.load_run("run").plan, library_run.plan)


@pytest.mark.parametrize("command", [["plan"], ["backfill", "--base-years", 2016]])
def test_a_second_run_into_one_folder_is_refused(cli, case, command):
    with locked(Path("out")):
        ran = cli(*command, case, "--out", "out")
    assert ran.status == 2
    assert "Another run is writing to" in ran.err
    assert files_of(Path("out")) == {}


def test_a_full_disk_says_so_damages_nothing_and_resumes(cli, case, monkeypatch, library_run):
    fsync = os.fsync

    def filling(descriptor):
        if Path("run/rounds/round-0001.parquet").exists():
            raise OSError(errno.ENOSPC, "No space left on device")
        fsync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", filling)
        ran = cli("plan", case, "--out", "run")
    assert (ran.status, ran.out) == (1, "")
    assert "No space left on device" in ran.err.splitlines()[-1]
    assert airfreq.load_run("run").rounds["round"].max() == 1
    assert not list(Path("run").rglob("*.partial"))
    assert "Resuming after round 1." in cli("plan", case, "--out", "run").err
    assert_frame_equal(airfreq.load_run("run").plan, library_run.plan)


def test_an_unreachable_server_is_named_without_its_password(cli, case, monkeypatch):
    place = f"127.0.0.1:{free_port()}/api"
    monkeypatch.setenv("PREFECT_API_URL", f"http://me:secret@{place}")
    ran = cli("plan", case)
    assert ran.status == 1
    assert ran.err.startswith(f"Error: No Prefect server answers at http://{place}")
    assert "secret" not in ran.err
    assert files_of(Path()) == {}


def test_a_server_that_dies_during_a_run_ends_the_command_with_a_message(case, tmp_path):
    action = "import psutil; [server] = psutil.Process().children(); server.kill()"
    path = trap(tmp_path / "trap", "rounds/round-0001.parquet", action)
    out = tmp_path / "run"
    status, _, err = finish(start("plan", case, "--out", out, PYTHONPATH=path))
    assert status == 1
    assert "has stopped answering" in err.splitlines()[-1]
    assert "Traceback" not in err
    assert airfreq.load_run(out).rounds["round"].max() >= 1


def test_the_server_of_a_prefect_profile_is_honoured(tmp_path, monkeypatch):
    from airfreq.serving.connection import temporary_server

    address = f"http://127.0.0.1:{free_port()}/api"
    profile = f'active = "mine"\n[profiles.mine]\nPREFECT_API_URL = "{address}"\n'
    (tmp_path / "profiles.toml").write_text(profile)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    with temporary_server() as found:
        assert found() == address


def test_commands_started_at_once_on_a_fresh_home_all_finish_and_are_recorded(case, tmp_path):
    home = tmp_path / "home"
    env = {"PREFECT_HOME": home, "PYTHONIOENCODING": "ascii"}
    started = [start("plan", case, "--out", tmp_path / name, **env) for name in "ab"]
    for status, out, err in map(finish, started):
        assert status == 0, err
        assert "AA: the plan for 2022" in out
        assert out.isascii()
        assert all(
            line.startswith(("Read", "Valid", "Fore", "Round", "Cert", "Writ"))
            for line in err.splitlines()
        )
    rounds = airfreq.load_run(tmp_path / "a").info["rounds"]
    with closing(sqlite3.connect(home / "prefect.db")) as database:
        states = database.execute("select state_name from flow_run").fetchall()
        tasks = database.execute("select state_name from task_run").fetchall()
    assert states == [("Completed",)] * 4
    # Five stages, the subflow, and three tasks a round but two in round 0.
    assert tasks == [("Completed",)] * 2 * (5 + 1 + 3 * rounds + 2)
