"""The child of `airfreq serve` that registers a case's deployments and starts their runs.

It reads one line of JSON, writes one when it is ready, and serves until its stdin closes. Its runs
are in its process group, so they end with it.
"""

import asyncio
import json
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO
from uuid import UUID

import httpx
from prefect import get_client
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import PrefectException
from prefect.runner import Runner
from prefect.settings import PREFECT_API_URL, temporary_settings

from airfreq.case.load import load_case
from airfreq.case.settings import ScheduleSettings
from airfreq.processes.children import end_group, pipes_to_parent
from airfreq.processes.windows import end_with_us
from airfreq.serving.deployments import case_deployments, keep_switches, show_upcoming, tidy_form
from airfreq.tasks.killed import close_killed_runs

POLL_SECONDS = 2
REFRESH_SECONDS = 10
#: How long runs may take to stop. One that is inside a solve hears no signal, and is killed.
STOP_SECONDS = 15
#: Prefect's words, and ours.
CAUSES = {
    "Service exceeded error threshold.": "the Prefect server has not answered for minutes. "
    "Runs that are due will start when you serve again."
}


def main() -> None:
    """Serve the case that the parent names."""
    requests, parent = pipes_to_parent()
    end_with_us(os.getpid())
    sys.stdout = Path(os.devnull).open("w")  # noqa: SIM115  Prefect prints its failed polls there.
    try:
        if line := requests.readline():
            asked, stop = json.loads(line), threading.Event()
            threading.Thread(target=_watch_parent, args=(requests, stop), daemon=True).start()
            signal.signal(signal.SIGTERM, lambda *_: stop.set())
            with temporary_settings({PREFECT_API_URL: asked["api"]}):
                folder = asked["case"] and Path(asked["case"])
                case = load_case(folder)
                close_killed_runs()
                deployments = case_deployments(case, folder)
                asyncio.run(_serve(deployments, case.settings.schedule, parent, stop))
    except Exception as error:
        while isinstance(error, ExceptionGroup):
            error = error.exceptions[0]
        _write(parent, error=CAUSES.get(str(error), str(error) or type(error).__name__))
    finally:
        end_group(os.getpid())


async def _serve(
    deployments: list[RunnerDeployment],
    schedule: ScheduleSettings,
    parent: BinaryIO,
    stop: threading.Event,
) -> None:
    # Pausing would drop the upcoming run. Left as it is, a run that we miss waits for us.
    runner = Runner("airfreq", POLL_SECONDS, prefetch_seconds=0, pause_on_shutdown=False)
    async with get_client() as client:
        for deployment in deployments:
            await keep_switches(client, deployment)
        ids = [await runner.aadd_deployment(deployment) for deployment in deployments]
        for deployment_id in ids:
            await tidy_form(client, deployment_id)
        dates = await show_upcoming(client, ids[0], schedule)
    names = [deployment.full_name for deployment in deployments]
    _write(parent, deployments=names, dates=[date.isoformat() for date in dates])
    async with asyncio.TaskGroup() as group:
        serving = group.create_task(runner.start())
        scheduling = group.create_task(_keep_current(ids[0], schedule))
        while not (serving.done() or (stop.is_set() and runner.started)):
            await asyncio.sleep(0.1)
        scheduling.cancel()
        if runner.started:
            await runner.astop()


async def _keep_current(yearly: UUID, schedule: ScheduleSettings) -> None:
    """Close killed runs, and show the next yearly run, which changes when one begins."""
    async with get_client() as client:
        while True:
            await asyncio.sleep(REFRESH_SECONDS)
            with suppress(httpx.HTTPError, PrefectException):  # The runner reports a lost server.
                await asyncio.to_thread(close_killed_runs)
                await show_upcoming(client, yearly, schedule)


def _write(parent: BinaryIO, **message: object) -> None:
    with suppress(OSError):
        parent.write(f"{json.dumps(message)}\n".encode())
        parent.flush()


def _watch_parent(requests: BinaryIO, stop: threading.Event) -> None:
    while os.read(requests.fileno(), 1):
        pass
    stop.set()
    time.sleep(STOP_SECONDS)
    end_group(os.getpid())


if __name__ == "__main__":
    main()
