"""One Prefect server for a test session, on a free loopback port and a home of its own.

Import this before Prefect, which reads its home on import. Each xdist worker has its own.
"""

import atexit
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psutil

HOME = Path(tempfile.mkdtemp(prefix="airfreq-prefect-"))
atexit.register(shutil.rmtree, HOME, ignore_errors=True)
for _name in ("PREFECT_API_URL", "PREFECT_API_KEY", "PREFECT_PROFILE", "PREFECT_PROFILES_PATH"):
    os.environ.pop(_name, None)
os.environ["PREFECT_HOME"] = str(HOME)

#: The command line, as a user starts it.
AIRFREQ = [sys.executable, "-c", "import sys, airfreq.cli.app as c; sys.exit(c.main())"]
PATIENCE_SECONDS = 240


@contextmanager
def running_server():
    """A server on HOME, without the UI. Gives the address of its API."""
    from airfreq.serving.connection import temporary_server

    with temporary_server() as address:
        yield address()


def free_port():
    """A loopback port on which nothing listens."""
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return taken.getsockname()[1]


def environment(**changes):
    """Our environment for a command, without the variables that are None."""
    merged = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"} | changes
    return {name: str(value) for name, value in merged.items() if value is not None}


def start(*arguments, **env):
    """Start the command line in a process of its own."""
    return subprocess.Popen(
        [*AIRFREQ, *map(str, arguments)],
        env=environment(**env),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process):
    """The exit status, stdout and stderr of a started command."""
    try:
        out, err = process.communicate(timeout=PATIENCE_SECONDS)
    finally:
        process.kill()
    return process.returncode, out, err


def eventually(look):
    """What `look` gives once that is true. The server stores task runs and logs in batches."""
    deadline = time.monotonic() + PATIENCE_SECONDS / 4
    while not (found := look()) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert found, "it did not happen in time"
    return found


def assert_all_ended(pids):
    """Wait for processes to end."""

    def alive(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    eventually(lambda: not any(map(alive, pids)))


def query(api, things, **filters):
    """The flow_runs, task_runs, artifacts or logs that a server holds, as dicts."""
    import httpx

    answer = httpx.post(f"{api}/{things}/filter", json=filters, timeout=60, trust_env=False)
    return answer.raise_for_status().json()


def last_run(api, flow):
    """The newest run of a flow that has started."""
    found = query(api, "flow_runs", flows={"name": {"any_": [flow]}}, sort="START_TIME_DESC")
    return next(run for run in found if run["start_time"])


def task_runs(api, run, count):
    """The task runs of a flow run in their order, once `count` of them have ended."""

    def ended():
        found = query(api, "task_runs", flow_runs={"id": {"any_": [run["id"]]}})
        found = [task for task in found if task["state_type"] not in ("PENDING", "RUNNING")]
        return len(found) >= count and sorted(found, key=lambda task: task["start_time"])

    return eventually(ended)


def artifacts(api, run):
    """The artifacts of a flow run, by key."""
    found = query(api, "artifacts", artifacts={"flow_run_id": {"any_": [run["id"]]}})
    return {artifact["key"]: artifact for artifact in found if artifact["key"]}
