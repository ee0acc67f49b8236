"""How a run shows in Prefect: its name, tags, logs and final state."""

import logging
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast
from uuid import UUID

from prefect import get_client, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.filters import FlowRunFilter
from prefect.context import FlowRunContext
from prefect.states import Completed, Failed
from prefect.tasks import Task
from prefect.utilities.annotations import opaque

from airfreq.errors import AirfreqError
from airfreq.tasks.killed import close_killed_runs, mark_crashed, marked_alive
from airfreq.tasks.names import NOT_CONVERGED, was_typed

P = ParamSpec("P")
R = TypeVar("R")

NOT_CONVERGED_STATE = "NotConverged"
NOT_CONVERGED_TAG = "not-converged"
#: The command line prints what is logged here.
PROGRESS = logging.getLogger("airfreq.progress")
#: The flow runs of this process that came with a name that a person typed.
_NAMED: set[UUID] = set()


def stage(name: str, run_name: str | None = None) -> Callable[[Callable[P, R]], Task[P, R]]:
    """A task that Prefect neither caches nor stores: the run folder is the only record."""
    return task(
        name=name, task_run_name=run_name or name, cache_policy=NO_CACHE, persist_result=False
    )


def whole(value: object) -> Any:
    """An argument that Prefect does not walk, and still links to the task that made it."""
    return opaque(value)


def tell(message: str) -> None:
    """Log a step for the UI and for the terminal."""
    get_run_logger().info("%s", message)
    PROGRESS.info("%s", message)


def warn(messages: Iterable[str]) -> None:
    """Log notices for the UI. The terminal shows them with the result."""
    for message in messages:
        get_run_logger().warning("%s", message)


def flow_run_id() -> str:
    """The id of the flow run that is running."""
    return str(_flow_run().id)


def label(name: str | None = None, tags: Iterable[str] = ()) -> None:
    """Name and tag the flow run, once the case has told what it is for. A typed name stays."""
    run = _flow_run()
    if name and run.id not in _NAMED:
        run.name = name
    run.tags = sorted({*run.tags, *tags})
    with get_client(sync_client=True) as client:
        client.update_flow_run(run.id, name=run.name, tags=run.tags)


def close_killed(run_id: str | None) -> None:
    """Mark as crashed the flow run that left a folder unfinished, on whichever machine it ran."""
    if run_id and run_id != flow_run_id():
        with get_client(sync_client=True) as client:
            plans = FlowRunFilter(id={"any_": [run_id]}, tags={"all_": ["plan"]})
            # A backfill or a sweep may have given up one of its folders, and still be running.
            for run in client.read_flow_runs(flow_run_filter=plans):
                mark_crashed(run.id, f"Killed, and taken over by flow run {flow_run_id()}.")


def ended(result: R, message: str, *, converged: bool = True, name: str = "Completed") -> R:
    """What a flow or task returns, so that its state has a message and holds `result`."""
    name = name if converged else NOT_CONVERGED_STATE
    return cast(R, Completed(name=name, message=message, data=result))


def flow_ended(result: R, message: str, *, converged: bool = True, name: str = "Completed") -> R:
    """As `ended`, and tags a flow run that did not converge."""
    if not converged:
        # The UI colours every completed state green, and hides all but the first tags.
        label(_flow_run().name + NOT_CONVERGED, [NOT_CONVERGED_TAG])
    return ended(result, message, converged=converged, name=name)


def explained(function: Callable[P, R]) -> Callable[P, R]:
    """Make the message of an AirfreqError that of the failed state. The caller gets the error."""

    @wraps(function)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            return function(*args, **kwargs)
        except AirfreqError as error:
            get_run_logger().error("%s", error)
            return cast(R, Failed(message=str(error), data=error))

    return run


def tracked(function: Callable[P, R]) -> Callable[P, R]:
    """The body of a flow: `explained`, and marked so that a kill does not leave it Running."""

    @wraps(function)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        close_killed_runs()
        if was_typed(_flow_run().name):
            _NAMED.add(_flow_run().id)
        with marked_alive(_flow_run().id):
            return explained(function)(*args, **kwargs)

    return run


def _flow_run() -> Any:
    context = FlowRunContext.get()
    assert context is not None, "only a flow has a flow run"
    return context.flow_run


def _without_traceback(record: logging.LogRecord) -> bool:
    """A failure that the user can mend is logged as its message alone."""
    error = record.exc_info[1] if record.exc_info else None
    if isinstance(error, AirfreqError):
        record.msg, record.args, record.exc_info = "%s", (str(error),), None
    return True


def _says_something(record: logging.LogRecord) -> bool:
    """Prefect's line after every task would be half of a run's log."""
    return record.getMessage() != "Finished in state Completed()"


def _not_yet_explained(record: logging.LogRecord) -> bool:
    """A deployment's engine logs a flow's failure once more, as unexpected and with a traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], AirfreqError))


logging.getLogger("prefect.task_runs").addFilter(_without_traceback)
logging.getLogger("prefect.task_runs").addFilter(_says_something)
logging.getLogger("prefect.flow_runs").addFilter(_not_yet_explained)
