"""Finding the flow runs whose process was killed. Prefect would show them running for good.

A flow holds a lock in Prefect's home while it runs, and leaves a mark beside it. The system frees
the lock of a process that dies, so a mark with a free lock is that of a killed run.
"""

import socket
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from uuid import UUID

from filelock import FileLock
from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.settings import get_current_settings
from prefect.states import Crashed, State

UNFINISHED = {"type": {"any_": ["RUNNING", "CANCELLING"]}}
KILLED = "Its process was killed. The same command or parameters resume it."


@contextmanager
def marked_alive(run_id: UUID) -> Iterator[None]:
    """Hold a run's lock and mark. A home that cannot be written does not stop the run."""
    mark = _folder() / f"{run_id}.running"
    with ExitStack() as stack:
        with suppress(OSError):
            mark.parent.mkdir(parents=True, exist_ok=True)
            stack.callback(_remove, mark.with_suffix(".lock"))
            stack.enter_context(_lock(mark))
            stack.callback(_remove, mark)
            mark.touch()
        yield


def close_killed_runs() -> None:
    """Mark as crashed the runs on the current server that were killed on this machine."""
    for mark in _folder().glob("*.running"):
        # A lock that is held raises an OSError. The mark of another server's run stays.
        with suppress(OSError, ValueError):
            with _lock(mark):
                closed = not mark.exists() or mark_crashed(UUID(mark.stem), KILLED)
            if closed:
                _remove(mark)
                _remove(mark.with_suffix(".lock"))


def mark_crashed(run_id: UUID, message: str) -> bool:
    """End what is unfinished of a run, its subflows and its tasks. False if it is unknown here."""
    state: State[None] = Crashed(message=message)
    with get_client(sync_client=True) as client:

        def flows(**chosen: object) -> Sequence[UUID]:
            found = client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(chosen))
            return [run.id for run in found]

        if not flows(id={"any_": [run_id]}):
            return False
        family = {"any_": [*flows(parent_flow_run_id={"any_": [run_id]}), run_id]}
        tasks = TaskRunFilter(flow_run_id=family, state=UNFINISHED)
        for task in client.read_task_runs(task_run_filter=tasks):
            client.set_task_run_state(task.id, state.fresh_copy(), force=True)
        for flow_run_id in flows(id=family, state=UNFINISHED):
            client.set_flow_run_state(flow_run_id, state.fresh_copy(), force=True)
    return True


def _folder() -> Path:
    """Machines may share a home, and yet not its locks."""
    return Path(get_current_settings().home) / "airfreq-running" / socket.gethostname()


def _lock(mark: Path) -> FileLock:
    return FileLock(mark.with_suffix(".lock"), blocking=False, thread_local=False)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
