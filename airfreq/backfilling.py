"""Backfills: planning past years from what was known then, and scoring the plans."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from airfreq.batching import Item, Runner, in_turn
from airfreq.case.model import Case
from airfreq.case.question import Question, ask, with_settings
from airfreq.errors import InputError
from airfreq.runs.batches import Backfill
from airfreq.runs.scores import ERRORS, actual_markets, errors_of, scores_of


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
    return ask(with_settings(case, {"through": 0}), airline, (known or base_years)[-1]).airline


def backfill_question(
    case: Case, airline: str, base_year: int, horizon: int, hindsight: bool = False
) -> Question:
    """The question of one base year. With `hindsight`, markets have their actual size."""
    # A base year that the case lacks is refused with all the years that it has.
    known = case.at_end_of(base_year) if base_year in case.years else case
    quick = with_settings(known, {"loop.low_and_high": False, "through": 0})
    question = replace(ask(quick, airline, base_year, base_year + horizon), baseline=True)
    return (
        replace(question, actual_markets=actual_markets(case, question)) if hindsight else question
    )


def backfill(
    case: Case,
    airline: str,
    base_years: Iterable[int],
    horizon: int,
    out: Path | None = None,
    *,
    hindsight: bool = False,
    runner: Runner = in_turn,
) -> Backfill:
    """Plan each base year into a folder such as `out/1998-2001`, and pool the plans' errors."""
    years = sorted(base_years)
    items = [
        Item(
            name=f"{airline} {year}→{year + horizon}",
            question=partial(backfill_question, case, airline, year, horizon, hindsight),
            rows_of=partial(errors_of, case),
            folder=out / f"{year}-{year + horizon}" if out else None,
        )
        for year in years
    ]
    outcomes = runner(items)
    scored = [each.rows for each in outcomes if each.rows is not None and len(each.rows)]
    errors = pd.concat(scored or [pd.DataFrame(columns=ERRORS)], ignore_index=True)
    table = pd.DataFrame(
        {
            "base_year": years,
            "plan_year": [year + horizon for year in years],
            "status": [each.status for each in outcomes],
            "scored": [each.rows is not None and len(each.rows) > 0 for each in outcomes],
            "message": [each.message for each in outcomes],
        }
    )
    return Backfill(case, airline, hindsight, table, errors, scores_of(errors))
