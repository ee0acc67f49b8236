"""What differs between two runs."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from airfreq.case.markets import reversed_stops
from airfreq.case.settings import default_settings, flattened
from airfreq.runs.run import Run

TOTALS = ("flights", "seats", "passengers", "revenue", "profit")
#: The least difference in each of a route's figures that makes it differ.
NOTICEABLE = {
    "flights_per_week": 0.005,
    "seats_per_week": 0.5,
    "fare": 0.005,
    "share": 0.00005,
    "passengers_per_week": 0.5,
    "profit_per_week": 0.5,
}
ASKED = ("case", "kind", "airline", "base_year", "plan_year")
CONTRIBUTION = "contribution_per_week"
ABSENT = "(none)"


@dataclass(frozen=True, eq=False)
class Comparison:
    """Run `b` against run `a`. Every change is b − a."""

    #: measure, a, b, change. The first row is the status, as text and with no change. The rest are
    #: weekly totals of each run's planned airline.
    summary: pd.DataFrame
    #: setting, a, b, as text: what was asked, the settings and the input hashes that differ.
    settings: pd.DataFrame
    #: airline, route, then `a_`, `b_` and `change_` of each figure in `NOTICEABLE`. The planned
    #: airline comes first, with its largest changes on top.
    routes: pd.DataFrame
    #: message: why the runs may not be comparable.
    warnings: pd.DataFrame


def compare_runs(a: Run, b: Run) -> Comparison:
    """Compare two finished runs."""
    warnings = pd.DataFrame({"message": list(_warnings(a, b))}, dtype="str")
    return Comparison(_summary(a, b), _settings(a, b), _routes(a, b), warnings)


def _summary(a: Run, b: Run) -> pd.DataFrame:
    rows: list[tuple[str, Any, Any, float]] = [("status", a.status, b.status, np.nan)]
    plans = [run.plan[run.plan["airline"] == run.airline] for run in (a, b)]
    for name in TOTALS:
        first, second = (float(plan[f"{name}_per_week"].sum()) for plan in plans)
        rows.append((f"{name}_per_week", first, second, second - first))
    return pd.DataFrame(rows, columns=["measure", "a", "b", "change"])


def _flat(settings: dict[str, Any]) -> dict[str, Any]:
    """An empty table of settings is the absence of its entries, and no setting of its own."""
    return {key: value for key, value in flattened(settings).items() if value != {}}


def _described(run: Run) -> dict[str, Any]:
    info = run.info
    settings = _flat(info["settings"])
    hashes = {f"input {name}": digest[:12] for name, digest in info["input_hashes"].items()}
    if goal := info["goal"]:
        settings["goal"] = goal
    asked = {name: info[name] for name in ASKED}
    return asked | settings | asked | hashes | {"airfreq version": info["versions"]["airfreq"]}


def _settings(a: Run, b: Run) -> pd.DataFrame:
    first, second = _described(a), _described(b)
    # A run has no word on the settings that came after its release.
    defaults = _flat(default_settings().model_dump(mode="json"))
    first, second = defaults | first, defaults | second
    rows = [
        (key, *(_text(side.get(key, ABSENT)) for side in (first, second)))
        for key in first | second
        if first.get(key) != second.get(key)
    ]
    return pd.DataFrame(rows, columns=["setting", "a", "b"], dtype="str")


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _routes(a: Run, b: Run) -> pd.DataFrame:
    # Two cases may write one route in opposite directions.
    known = set(a.plan["route"])
    turned = {reversed_stops(route): route for route in known}
    names = [route if route in known else turned.get(route, route) for route in b.plan["route"]]
    plans = (a.plan, b.plan.assign(route=names))
    first, second = (plan.set_index(["airline", "route"])[list(NOTICEABLE)] for plan in plans)
    # A route that one run lacks has no flights there, and no fare.
    nothing = {name: 0.0 for name in NOTICEABLE if name != "fare"}
    first, second = (side.astype(float).fillna(nothing) for side in first.align(second))
    change = second - first
    sides = {"a": first, "b": second, "change": change}
    table = pd.DataFrame(
        {f"{side}_{name}": values[name] for name in NOTICEABLE for side, values in sides.items()}
    )
    noticed = change.abs() >= pd.Series(NOTICEABLE)
    if all(CONTRIBUTION in plan for plan in plans):
        # A route's part of the fixed costs moves whenever another route does.
        before, after = (plan.set_index(["airline", "route"])[CONTRIBUTION] for plan in plans)
        earned = after.sub(before, fill_value=0.0).reindex(change.index)
        table[f"change_{CONTRIBUTION}"] = earned
        noticed["profit_per_week"] &= earned.abs() >= NOTICEABLE["profit_per_week"]
    table = table[noticed.any(axis=1)].reset_index()
    order = np.lexsort(
        [
            -table["change_profit_per_week"].abs(),
            -table["change_flights_per_week"].abs(),
            table["airline"] != b.airline,
            table["airline"] != a.airline,
        ]
    )
    return table.iloc[order].reset_index(drop=True)


def _warnings(a: Run, b: Run) -> Iterator[str]:
    for side, run in (("A", a), ("B", b)):
        if not run.converged:
            yield f"Run {side}: {run.headline}"
    if a.airline != b.airline:
        yield (
            f"The runs plan for different airlines, {a.airline} and {b.airline}. The totals are "
            "each one's own."
        )
    for key in ("base_year", "plan_year"):
        if a.info[key] != b.info[key]:
            years = f"{key.replace('_', ' ')}s, {a.info[key]} and {b.info[key]}"
            yield f"The runs have different {years}."
