"""Running the years of a backfill, or the values of a sweep, side by side.

Each item is a Prefect task under its own name. One that fails does not stop the others.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

from prefect import get_run_logger
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from airfreq.errors import AirfreqError, InputError
from airfreq.processes.children import interruptibly
from airfreq.processes.workers import Workers
from airfreq.tasks.batch_summary import UNSETTLED
from airfreq.tasks.tracking import PROGRESS, ended, explained, flow_ended, stage

DASK_TIMEOUT_SECONDS = 5


class ItemResult(Protocol):
    """How an item went. A failure that it foresaw has the status `failed`."""

    @property
    def status(self) -> str: ...
    @property
    def message(self) -> str: ...
    @property
    def exit_status(self) -> int: ...


R = TypeVar("R")
Done = TypeVar("Done", bound=ItemResult)


@dataclass(frozen=True)
class Failure:
    """An item with no plan."""

    message: str
    exit_status: int


def fan_out(
    jobs: Mapping[str, Callable[[], Done]], workers: int | None, dask: str | None
) -> list[Done | Failure]:
    """The outcome of each named job, in order. If all fail, that is raised."""
    outcomes: list[Done | Failure] = []
    with _started(jobs, workers, dask) as results:
        for name, result in zip(jobs, results, strict=True):
            outcomes.append(_settled(result))
            said = "failed." if isinstance(outcomes[-1], Failure) else outcomes[-1].message
            PROGRESS.info("%s", f"{len(outcomes)}/{len(jobs)} {name}: {said}")
    if all(isinstance(outcome, Failure) for outcome in outcomes):
        causes: dict[str, str] = {}
        for name, outcome in zip(jobs, outcomes, strict=True):
            causes.setdefault(outcome.message, f"{name}: {outcome.message}")
        lines = ["Nothing could be planned.", *causes.values()]
        raise _error("\n".join(lines), outcomes[0].exit_status)
    return outcomes


def batch_ended(result: R, message: str, statuses: Iterable[str]) -> R:
    """End a flow in a state whose name tells of items that failed or did not converge."""
    seen = set(statuses)
    name = "PartlyFailed" if "failed" in seen else "Completed"
    return flow_ended(result, message, converged=seen.isdisjoint(UNSETTLED), name=name)


@stage("plan", "{name}")
@explained
def item_task(name: str, job: Callable[[], Done]) -> Done:
    """Plan one year of a backfill or one value of a sweep."""
    outcome = job()
    if outcome.status == "failed":
        raise _error(outcome.message, outcome.exit_status)
    get_run_logger().info("%s", f"{name}: {outcome.message}")
    return ended(outcome, outcome.message, converged=outcome.status not in UNSETTLED)


@contextmanager
def _started(
    jobs: Mapping[str, Callable[[], Any]], workers: int | None, dask: str | None
) -> Iterator[list[Callable[[], Any]]]:
    """For each job, a call that waits for its outcome."""
    if workers is not None and workers < 1:
        raise InputError(f"--workers {workers}: expected 1 or more.")
    count = min(workers or _cores(), len(jobs))

    def submit(runner: TaskRunner[Any], name: str, job: Callable[[], Any]) -> Callable[[], Any]:
        return partial(interruptibly, runner.submit(item_task, {"name": name, "job": job}).result)

    if dask:
        with _cluster(dask) as runner:
            yield [submit(runner, name, job) for name, job in jobs.items()]
    elif count == 1:
        yield [partial(_here, name, job) for name, job in jobs.items()]
    else:
        # Each task is a thread, and hands its work to a process that can be replaced.
        threads: TaskRunner[Any] = ThreadPoolTaskRunner(max_workers=count)
        with threads, Workers(count) as processes:
            yield [submit(threads, name, partial(processes.run, job)) for name, job in jobs.items()]


def _here(name: str, job: Callable[[], Any]) -> Any:
    return item_task(name, job, return_state=True).result()


@contextmanager
def _cluster(address: str) -> Iterator[TaskRunner[Any]]:
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise InputError("--dask needs an extra package: pip install 'airfreq[dask]'") from None
    with DaskTaskRunner(address=address, client_kwargs={"timeout": DASK_TIMEOUT_SECONDS}) as runner:
        try:
            count = len(runner.client.nthreads())
        except (ValueError, TypeError) as error:
            raise InputError(
                f"--dask {address}: expected an address such as tcp://127.0.0.1:8786 ({error})."
            ) from None
        except OSError:
            raise AirfreqError(
                f"No Dask scheduler answers at {address}. Start it, or leave out --dask to use "
                "local processes."
            ) from None
        waiting = "" if count else " Waiting for one to join."
        PROGRESS.info("%s", f"Workers on the Dask cluster: {count}.{waiting}")
        yield runner


def _settled(result: Callable[[], Done]) -> Done | Failure:
    try:
        return result()
    except AirfreqError as error:
        return Failure(str(error), error.exit_status)
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}", AirfreqError.exit_status)


def _error(message: str, exit_status: int) -> AirfreqError:
    kinds = {
        kind.exit_status: kind for kind in AirfreqError.__subclasses__() if kind.exit_status > 1
    }
    return kinds.get(exit_status, AirfreqError)(message)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
