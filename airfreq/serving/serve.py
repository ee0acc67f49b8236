"""`airfreq serve`: a Prefect server with its UI, and a runner for the deployments of one case."""

import errno
import json
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from prefect.settings import get_current_settings

from airfreq.case.load import load_case
from airfreq.case.question import ask
from airfreq.case.read import BUNDLED, case_folder
from airfreq.console import say
from airfreq.errors import AirfreqError, InputError
from airfreq.files import PARTIAL_SUFFIX
from airfreq.processes.children import end_group, interruptibly, start_child, stopping
from airfreq.serving.connection import require_answer, temporary_server, without_password
from airfreq.serving.proxies import direct_unless_proxied
from airfreq.serving.reports import report_server
from airfreq.serving.temporary_server import PORT_VARIABLE
from airfreq.tasks.artifacts import REPORTS_VARIABLE
from airfreq.tasks.folders import RUNS_VARIABLE, runs_folder
from airfreq.tasks.schedule import cron_schedule, yearly_years

STOP_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]
#: Windows numbers the faults of sockets from 10000, and has no words for them in `os.strerror`.
PORT_FAULTS: dict[int | None, str] = {
    **dict.fromkeys([errno.EADDRINUSE, 10048], "it is in use"),
    **dict.fromkeys([errno.EACCES, 10013], "the system reserves it"),
}
#: Defaults for the runner and its runs, whose logs are in the UI.
RUNNER = {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL", "PYTHONSAFEPATH": "1"}


def serve(case: Path | None, port: int, out: Path | None) -> None:
    """Serve a case until Ctrl-C or SIGTERM. Bad input is refused before anything starts."""
    folder = case and case_folder(case).resolve()
    known = load_case(folder)
    ask(known)
    settings, prefect = known.settings, get_current_settings()
    cron_schedule(settings.schedule)
    if joined := prefect.api.url:
        require_answer(joined, "to let `airfreq serve` start one")
        ui = without_password(prefect.ui_url or joined)
    else:
        _require_free(port)
        ui = f"http://127.0.0.1:{port}"
    runs = _writable(out.expanduser().absolute() if out else runs_folder())
    os.environ[RUNS_VARIABLE] = str(runs)

    with _stopped_by_signals() as ignore_signals, ExitStack() as children:
        say("Starting.", sys.stderr)
        own = None if joined else children.enter_context(temporary_server(_with_ui(port)))
        children.enter_context(direct_unless_proxied(joined or ui))
        reports = children.enter_context(report_server(runs, str(folder or BUNDLED[0])))
        runner = children.enter_context(_runner(reports))
        try:
            assert runner.stdin
            asked = {"api": own() if own else joined, "case": folder and str(folder)}
            with suppress(OSError):  # The next line tells of it.
                os.write(runner.stdin.fileno(), f"{json.dumps(asked)}\n".encode())
            ready = _next_message(runner)
            say(f"Serving {known.name}. Runs go to {runs}")
            say("\n".join(f"  {name}" for name in ready["deployments"]))
            zone = ZoneInfo(settings.schedule.timezone)
            dates = [datetime.fromisoformat(date).astimezone(zone) for date in ready["dates"]]
            say("\n".join(_calendar(dates, known.years, settings.horizon_years)))
            say(f"The Prefect UI is at {ui}\nCtrl-C stops serving.")
            _next_message(runner)
        except KeyboardInterrupt:
            with suppress(OSError):  # The terminal may have gone.
                say("Stopping.", sys.stderr)
        finally:
            ignore_signals()


def _calendar(dates: list[datetime], years: list[int], horizon: int) -> Iterator[str]:
    """What the yearly plan is about to do."""
    now = datetime.now(UTC)
    for date in dates:
        when = f"{date:%Y-%m-%d %H:%M} {date.tzinfo}"
        if date <= now:
            yield f"The yearly plan of {when} was missed, and starts now."
            continue
        yield f"The next yearly plan is on {when}."
        if years[0] < date.year and yearly_years(years, date.year, horizon).warning:
            yield f"It should have traffic for {date.year - 1}, and the case ends in {years[-1]}."
        return
    yield "The yearly plan is turned off in the UI."


def _with_ui(port: int) -> dict[str, str]:
    """The defaults of our own server."""
    return {
        PORT_VARIABLE: str(port),
        "PREFECT_SERVER_UI_API_URL": f"http://127.0.0.1:{port}/api",
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        # Prefect would unpack its UI where it is installed, which may be read-only.
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(Path(get_current_settings().home) / "ui"),
        # Prefect would let any web page in the user's browser start runs.
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"http://127.0.0.1:{port},http://localhost:{port}",
    }


def _require_free(port: int) -> None:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        raise AirfreqError(
            f"Cannot listen on port {port}: {PORT_FAULTS.get(error.errno, error.strerror)}. Choose "
            f"another --port. If a Prefect server is there, join it with "
            f"PREFECT_API_URL=http://127.0.0.1:{port}/api"
        ) from None


def _writable(runs: Path) -> Path:
    """Find out now, and not on the day of the yearly run."""
    try:
        runs.mkdir(parents=True, exist_ok=True)
        # Where Windows refuses a file, `tempfile` tries other names without end.
        trial = runs / f".{os.getpid()}{PARTIAL_SUFFIX}"
        trial.touch()
        trial.unlink()
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot write runs to {runs}: {cause}. Choose another --out.") from None
    return runs


@contextmanager
def _runner(reports: str) -> Iterator[subprocess.Popen[bytes]]:
    """Leaving closes the runner's stdin, and waits for it."""
    runner = start_child("airfreq.serving.runner", RUNNER | {REPORTS_VARIABLE: reports})
    try:
        with stopping(runner):
            yield runner
    finally:
        end_group(runner.pid)  # Its runs, if it was killed before it could end them.


def _next_message(runner: subprocess.Popen[bytes]) -> dict[str, Any]:
    assert runner.stdout
    message = json.loads(
        interruptibly(runner.stdout.readline) or '{"error": "the runner was ended."}'
    )
    if "error" in message:
        raise AirfreqError(f"Serving stopped: {without_password(message['error'])}")
    return message


@contextmanager
def _stopped_by_signals() -> Iterator[Callable[[], None]]:
    """Every stop signal is a Ctrl-C. Gives a call after which no signal cuts the stopping short."""

    def ignore() -> None:
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)

    def interrupt(*_: object) -> None:
        ignore()
        raise KeyboardInterrupt

    before = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    for number, handler in before.items():
        if handler != signal.SIG_IGN or number == signal.SIGINT:  # `nohup` ignores SIGHUP.
            signal.signal(number, interrupt)
    try:
        yield ignore
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
