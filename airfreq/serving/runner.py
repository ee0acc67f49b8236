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
from prefect.exceptions import PrefectException
from prefect.runner import Runner
from prefect.settings import PREFECT_API_URL, temporary_settings

from airfreq.case.load import load_case
from airfreq.case.settings import ScheduleSettings
from airfreq.processes.children import end_group, pipe_to_parent
from airfreq.serving.deployments import case_deployments, keep_switches, show_upcoming

POLL_SECONDS = 2
SCHEDULE_SECONDS = 30
#: How long runs may take to stop. One that is inside a solve hears no signal, and is killed.
STOP_SECONDS = 15
#: Prefect's words, and ours.
CAUSES = {
    "Service exceeded error threshold.": "the Prefect server has not answered for minutes. "
    "Runs that are due will start when you serve again."
}


def main() -> None:
    """Serve the case that the parent names."""
    parent = pipe_to_parent()
    sys.stdout = Path(os.devnull).open("w")  # noqa: SIM115  Prefect prints its failed polls there.
    try:
        if line := sys.stdin.buffer.readline():
            asked, stop = json.loads(line), threading.Event()
            threading.Thread(target=_watch_parent, args=(stop,), daemon=True).start()
            signal.signal(signal.SIGTERM, lambda *_: stop.set())
            with temporary_settings({PREFECT_API_URL: asked["api"]}):
                asyncio.run(_serve(asked["case"] and Path(asked["case"]), parent, stop))
    except Exception as error:
        while isinstance(error, ExceptionGroup):
            error = error.exceptions[0]
        _write(parent, error=CAUSES.get(str(error), str(error) or type(error).__name__))
    finally:
        end_group(os.getpid())


async def _serve(folder: Path | None, parent: BinaryIO, stop: threading.Event) -> None:
    case = load_case(folder)
    # Pausing would drop the upcoming run. Left as it is, a run that we miss waits for us.
    runner = Runner("airfreq", POLL_SECONDS, prefetch_seconds=0, pause_on_shutdown=False)
    deployments = case_deployments(case, folder)
    async with get_client() as client:
        for deployment in deployments:
            await keep_switches(client, deployment)
        yearly, *_ = [await runner.aadd_deployment(deployment) for deployment in deployments]
        dates = await show_upcoming(client, yearly, case.settings.schedule)
    names = [deployment.full_name for deployment in deployments]
    _write(parent, deployments=names, dates=[date.isoformat() for date in dates])
    async with asyncio.TaskGroup() as group:
        serving = group.create_task(runner.start())
        scheduling = group.create_task(_keep_upcoming(yearly, case.settings.schedule))
        while not (serving.done() or (stop.is_set() and runner.started)):
            await asyncio.sleep(0.1)
        scheduling.cancel()
        if runner.started:
            await runner.astop()


async def _keep_upcoming(yearly: UUID, schedule: ScheduleSettings) -> None:
    """Once a run has begun, or the schedule was changed in the UI, there is a new next run."""
    async with get_client() as client:
        while True:
            await asyncio.sleep(SCHEDULE_SECONDS)
            with suppress(httpx.HTTPError, PrefectException):  # The runner reports a lost server.
                await show_upcoming(client, yearly, schedule)


def _write(parent: BinaryIO, **message: object) -> None:
    with suppress(OSError):
        parent.write(f"{json.dumps(message)}\n".encode())
        parent.flush()


def _watch_parent(stop: threading.Event) -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    stop.set()
    time.sleep(STOP_SECONDS)
    end_group(os.getpid())


if __name__ == "__main__":
    main()
