"""Backfills: planning past years from what was known then, and scoring the plans."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from airfreq.case.model import Case
from airfreq.case.question import Question, ask, with_settings
from airfreq.errors import AirfreqError, InputError
from airfreq.planning import answer
from airfreq.runs.batches import Backfill
from airfreq.runs.scores import ERRORS, actual_markets, errors_of, scores_of


@dataclass(frozen=True, eq=False)
class BackfillYear:
    """How one base year went."""

    base_year: int
    plan_year: int
    #: The run's status, which is `failed` where there is no plan.
    status: str
    #: The run's headline, or why it failed.
    message: str
    errors: pd.DataFrame
    #: The exit status that its failure stands for, or 0.
    exit_status: int = 0


def parse_years(text: str) -> list[int]:
    """Years from `1998`, `1996..2016` or `1998,2000..2002`."""
    years: set[int] = set()
    for part in text.split(","):
        span = re.fullmatch(r"\s*(\d{4})\s*(?:(?:\.\.|-|–)\s*(\d{4})\s*)?", part)
        if not span or int(span[2] or span[1]) < int(span[1]):
            raise InputError(
                f"--base-years {text}: expected years such as 1998, 1996..2016 or 1998,2000."
            )
        years.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return sorted(years)


def backfill_airline(case: Case, base_years: Sequence[int], airline: str | None) -> str:
    """The airline of a whole backfill. Refuses one of which no year could be planned."""
    known = [year for year in base_years if year in case.years]
    return ask(case, airline, (known or base_years)[-1]).airline


def backfill_question(
    case: Case, airline: str, base_year: int, horizon: int, hindsight: bool = False
) -> Question:
    """The question of one base year. With `hindsight`, markets have their actual size."""
    # A base year that the case lacks is refused with all the years that it has.
    known = case.at_end_of(base_year) if base_year in case.years else case
    quick = with_settings(known, {"loop.low_and_high": False})
    question = replace(ask(quick, airline, base_year, base_year + horizon), baseline=True)
    return (
        replace(question, actual_markets=actual_markets(case, question)) if hindsight else question
    )


def backfill_year(
    case: Case,
    airline: str,
    base_year: int,
    horizon: int,
    out: Path | None = None,
    *,
    hindsight: bool = False,
    overwrite: bool = False,
    prefect_run_id: str | None = None,
) -> BackfillYear:
    """Plan one base year into `out/1998-2001`, and score it. A failure is returned, not raised."""
    plan_year = base_year + horizon
    folder = out / f"{base_year}-{plan_year}" if out else None
    try:
        question = backfill_question(case, airline, base_year, horizon, hindsight)
        run = answer(question, folder, overwrite=overwrite, prefect_run_id=prefect_run_id)
        errors = errors_of(case, question, run)
    except AirfreqError as error:
        nothing = pd.DataFrame(columns=ERRORS)
        return BackfillYear(base_year, plan_year, "failed", str(error), nothing, error.exit_status)
    return BackfillYear(base_year, plan_year, run.status, run.headline, errors)


def gather(
    case: Case, airline: str, years: Iterable[BackfillYear], hindsight: bool = False
) -> Backfill:
    """Pool the years of a backfill."""
    ordered = sorted(years, key=lambda year: year.base_year)
    scored = [year.errors for year in ordered if len(year.errors)]
    errors = pd.concat(scored or [pd.DataFrame(columns=ERRORS)], ignore_index=True)
    table = pd.DataFrame(
        [(y.base_year, y.plan_year, y.status, len(y.errors) > 0, y.message) for y in ordered],
        columns=["base_year", "plan_year", "status", "scored", "message"],
    )
    return Backfill(case, airline, hindsight, table, errors, scores_of(errors))
