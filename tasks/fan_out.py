"""Running the years of a backfill, or the values of a sweep, side by side.

Each item is a Prefect task under its own name. One that fails does not stop the others.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from prefect import get_run_logger
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from airfreq.batching import Item, Outcome, plan_item
from airfreq.errors import AirfreqError, InputError, cause_of
from airfreq.processes.children import interruptibly
from airfreq.processes.workers import Workers
from airfreq.runs.run import FINISHED, UNSETTLED, read_info
from airfreq.tasks.tracking import PROGRESS, ended, explained, flow_ended, flow_run_id, stage

DASK_TIMEOUT_SECONDS = 5


R = TypeVar("R")
#: Plans an item, or waits for its plan.
Job = Callable[[], Outcome]


def fan_out(
    items: Sequence[Item], overwrite: bool, workers: int | None, dask: str | None
) -> list[Outcome]:
    """The flows' runner. If every item fails, that is raised."""
    if not overwrite:
        for item in items:
            _refuse_other_run(item)
    jobs = {item.name: partial(plan_item, item, overwrite, flow_run_id()) for item in items}
    outcomes: list[Outcome] = []
    with _started(jobs, workers, dask) as results:
        for name, result in zip(jobs, results, strict=True):
            outcome = _settled(result)
            outcomes.append(outcome)
            said = "failed." if outcome.status == "failed" else outcome.message
            PROGRESS.info("%s", f"{len(outcomes)}/{len(jobs)} {name}: {said}")
    if all(outcome.status == "failed" for outcome in outcomes):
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
def item_task(name: str, job: Job) -> Outcome:
    """Plan one year of a backfill or one value of a sweep."""
    outcome = job()
    if outcome.status == "failed":
        raise _error(outcome.message, outcome.exit_status)
    get_run_logger().info("%s", f"{name}: {outcome.message}")
    return ended(outcome, outcome.message, converged=outcome.status not in UNSETTLED)


@contextmanager
def _started(jobs: Mapping[str, Job], workers: int | None, dask: str | None) -> Iterator[list[Job]]:
    """For each job, a call that waits for its outcome."""
    if workers is not None and workers < 1:
        raise InputError(f"--workers {workers}: expected 1 or more.")
    count = min(workers or _cores(), len(jobs))

    def submit(runner: TaskRunner[Any], name: str, job: Job) -> Job:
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


def _refuse_other_run(item: Item) -> None:
    """Refuse, before any work, to mix new runs with a finished one of other inputs."""
    assert item.folder, "the flows keep every run"
    try:
        info = read_info(item.folder)
        finished = info["status"] in FINISHED
        other = finished and info["fingerprint"] != item.question().fingerprint
    except (InputError, KeyError):
        return  # There is no run yet, or its own turn will say what is wrong with it.
    if other:
        raise InputError(
            f"{item.folder} holds a finished run with other inputs or settings. Choose another "
            "--out, or pass --overwrite to replace it."
        )


def _here(name: str, job: Job) -> Any:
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


def _settled(result: Job) -> Outcome:
    try:
        return result()
    except Exception as error:
        known = error if isinstance(error, AirfreqError) else AirfreqError
        return Outcome("failed", cause_of(error), known.exit_status)


def _error(message: str, exit_status: int) -> AirfreqError:
    kinds = {
        kind.exit_status: kind for kind in AirfreqError.__subclasses__() if kind.exit_status > 1
    }
    return kinds.get(exit_status, AirfreqError)(message)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
