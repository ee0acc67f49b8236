"""Sweeps: one plan for each value of a setting."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from airfreq.batching import Item, Runner, in_turn
from airfreq.case.model import Case
from airfreq.case.question import Question, ask, with_settings
from airfreq.case.settings import parse_value
from airfreq.errors import InputError
from airfreq.runs.batches import Sweep, sweep_folders
from airfreq.runs.run import Run

MAX_VALUES = 1000
TOTALS = ["flights_per_week", "passengers_per_week", "profit_per_week"]


def parse_vary(text: str) -> tuple[str, list[str]]:
    """The key and the values of `KEY=V1,V2,...`. A comma inside brackets or quotes splits none."""
    key, equals, rest = text.partition("=")
    parts = re.findall(r"""(?:\[[^\]]*\]|\{[^}]*\}|"[^"]*"|'[^']*'|[^,])+""", rest)
    values = list(dict.fromkeys(part.strip() for part in parts if part.strip()))
    if not (key.strip() and equals and values):
        raise InputError(f"--vary {text}: expected KEY=V1,V2,..., such as what_if.demand=0.9,1,1.1")
    if len(values) > MAX_VALUES:
        raise InputError(f"--vary has {len(values):,} values, and the limit is {MAX_VALUES:,}.")
    return key.strip(), values


def sweep_questions(
    case: Case,
    key: str,
    values: Sequence[str],
    airline: str | None = None,
    base_year: int | None = None,
    year: int | None = None,
) -> dict[str, Question]:
    """The question of each value. All bad values are refused together."""
    quick = with_settings(case, {"loop.low_and_high": False})
    problems = []
    for value in values:
        try:
            quick.settings.updated({key: parse_value(value)}, "--vary")
        except InputError as error:
            problems.append(str(error))
    if problems:
        raise InputError("\n".join(dict.fromkeys(problems)))
    return {
        value: ask(with_settings(quick, {key: parse_value(value)}), airline, base_year, year)
        for value in values
    }


def sweep(
    case: Case,
    key: str,
    questions: Mapping[str, Question],
    out: Path | None = None,
    *,
    runner: Runner = in_turn,
) -> Sweep:
    """Plan the question of each value, and set the plans side by side. One must have a plan."""
    folders = sweep_folders(out, key, list(questions)) if out else {}
    items = [
        Item(f"{key}={value}", partial(_given, question), _own_routes, folders.get(value))
        for value, question in questions.items()
    ]
    outcomes = dict(zip(questions, runner(items), strict=True))
    values = pd.DataFrame(
        [(value, outcome.status, outcome.message) for value, outcome in outcomes.items()],
        columns=["value", "status", "message"],
    )
    plans = {value: done.rows for value, done in outcomes.items() if done.rows is not None}
    routes = pd.concat(plans, names=["value", None]).reset_index("value")
    totals = routes.groupby("value")[TOTALS].sum()
    profit = totals["profit_per_week"].rename("airline_profit_per_week")
    gain = pd.Series({value: done.gain_per_week for value, done in outcomes.items()}, dtype=float)
    values["airline_gain_per_week"] = values["value"].map(gain)
    table = values.join(profit, on="value").merge(routes, how="left", on="value")
    table.insert(0, "key", key)
    title = next(iter(questions.values())).title
    return Sweep(case, title, key, values.join(totals, on="value"), table)


def _given(question: Question) -> Question:
    return question


def _own_routes(question: Question, run: Run) -> pd.DataFrame:
    return run.plan[run.plan["airline"] == question.airline]
