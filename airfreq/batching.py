"""Planning a batch of questions, such as a backfill's years. One that fails stops no other."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from airfreq.case.question import Question
from airfreq.errors import AirfreqError
from airfreq.planning import answer
from airfreq.runs.run import Run


@dataclass(frozen=True, eq=False)
class Item:
    """One plan of a batch. It can be sent to another process."""

    name: str
    #: Makes the question. It is called in the item's own turn, so its errors are the item's.
    question: Callable[[], Question]
    #: Takes from the run the rows that the batch keeps, so that memory does not grow with runs.
    rows_of: Callable[[Question, Run], pd.DataFrame]
    folder: Path | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """How an item went."""

    #: The run's status, which is `failed` where there is no plan.
    status: str
    #: The run's headline, or why it failed.
    message: str
    #: The exit status that its failure stands for, or 0.
    exit_status: int = 0
    rows: pd.DataFrame | None = None
    #: The airline's profit less that if it holds, where the run has that figure.
    gain_per_week: float | None = None


#: Plans items, and gives their outcomes in the same order. The flows' runner works side by side.
Runner = Callable[[Sequence[Item]], list[Outcome]]


def in_turn(items: Sequence[Item]) -> list[Outcome]:
    """The runner that plans one item after the other, in this process."""
    return [plan_item(item) for item in items]


def plan_item(item: Item, overwrite: bool = False, prefect_run_id: str | None = None) -> Outcome:
    """Plan one item. A failure that the user can mend is returned, not raised."""
    try:
        question = item.question()
        run = answer(question, item.folder, overwrite=overwrite, prefect_run_id=prefect_run_id)
        rows = item.rows_of(question, run)
    except AirfreqError as error:
        return Outcome("failed", str(error), error.exit_status)
    return Outcome(run.status, run.headline, rows=rows, gain_per_week=run.info["gain_per_week"])
