"""The inputs in which two runs differ, and the cause that each of them belongs to."""

import json
from typing import Any

import pandas as pd

from airfreq.case.settings import default_settings, flattened
from airfreq.runs.bridge import COSTS, DEMAND, FARES, FLEET, OWN_SCHEDULE, RIVALS, SETTINGS
from airfreq.runs.run import Run

ASKED = ("case", "kind", "airline", "base_year", "plan_year")
ABSENT = "(none)"
#: The cause of an input that bears on no figure of a plan.
NO_EFFECT = ""
#: The cause of an input that may bear on anything, as another year's traffic does.
ANY = "any"
#: The cause of each input, by how its name starts. The first that fits holds.
CAUSE_OF_INPUT = {
    ("case", "about.", "labels.", "schedule.", "import.", "loop.low_and_high"): NO_EFFECT,
    # These show in other entries: the settings of case.toml, the airline and the plan year.
    ("input case.toml", "horizon_years"): NO_EFFECT,
    ("what_if.demand", "what_if.markets", "what_if.growth", "input economy"): DEMAND,
    ("what_if.business_value", "what_if.non_business_value"): DEMAND,
    ("what_if.costs", "what_if.fuel", "what_if.airline_costs"): COSTS,
    ("supply.cost_per", "accounts.cost_per_year", "accounts.fuel", "accounts.ownership"): COSTS,
    ("what_if.fares", "what_if.airline_fares", "accounts.revenue_per_year"): FARES,
    ("what_if.fleet", "input fleet"): FLEET,
    ("what_if.flights",): OWN_SCHEDULE,
    ("input ", "airfreq version", "kind", "airline", "base_year", "plan_year"): ANY,
}
#: The settings whose third part names an airline. Another airline's belong to `rivals`.
BY_AIRLINE = (
    *("what_if.airline_costs.", "what_if.airline_fares.", "what_if.fares.", "what_if.fleet."),
    *("what_if.flights.", "accounts.cost_per_year.", "accounts.revenue_per_year."),
)


def differing_inputs(a: Run, b: Run) -> pd.DataFrame:
    """setting, a, b, as text: what was asked, the settings and the input hashes that differ."""
    # A run has no word on the settings that came after its release.
    defaults = _flat(default_settings().model_dump(mode="json"))
    first, second = (defaults | _described(run) for run in (a, b))
    rows = [
        (key, *(_text(side.get(key, ABSENT)) for side in (first, second)))
        for key in first | second
        if first.get(key) != second.get(key)
    ]
    return pd.DataFrame(rows, columns=["setting", "a", "b"], dtype="str")


def input_causes(a: Run, b: Run) -> set[str]:
    """The causes of all the inputs that differ. `ANY` is among them where one has no single one."""
    causes = set()
    for key in differing_inputs(a, b)["setting"]:
        if key == "what_if.fixed_airlines":
            first, second = (
                set(run.info["settings"]["what_if"]["fixed_airlines"]) for run in (a, b)
            )
            causes |= {OWN_SCHEDULE if code == a.airline else RIVALS for code in first ^ second}
        else:
            causes.add(_cause_of(key, a.airline))
    # An evaluation's schedule is an input of its own, which run.json does not record.
    if a.info["kind"] == b.info["kind"] == "evaluation":
        causes.add(ANY)
    if _setting_names(a) != _setting_names(b):
        causes.add(ANY)
    return causes - {NO_EFFECT}


def same_costs(a: Run, b: Run) -> bool:
    """Whether the runs have the same costs of each aircraft, but for what-ifs."""
    keys = differing_inputs(a, b)["setting"]
    return all(key.startswith("what_if.") or _cause_of(key, a.airline) == NO_EFFECT for key in keys)


def same_demand(a: Run, b: Run) -> bool:
    """Whether the runs have the same forecast of every market."""
    first, second = (run.tables["forecasts"]["forecast_passengers_per_year"] for run in (a, b))
    return first.equals(second)


def _setting_names(run: Run) -> set[str]:
    """The settings that the run's code knew. They tell apart two builds of one version number."""
    return {
        f"{section}.{name}"
        for section, content in run.info["settings"].items()
        for name in (content if isinstance(content, dict) and section != "labels" else [""])
    }


def _cause_of(key: str, airline: str) -> str:
    if key.startswith(BY_AIRLINE) and key.split(".")[2] != airline:
        return RIVALS
    if key == "season":
        return ANY
    return next((cause for keys, cause in CAUSE_OF_INPUT.items() if key.startswith(keys)), SETTINGS)


def _flat(settings: dict[str, Any]) -> dict[str, Any]:
    """An empty table of settings is the absence of its entries, and no setting of its own."""
    return {key: value for key, value in flattened(settings).items() if value != {}}


def _described(run: Run) -> dict[str, Any]:
    info = run.info
    settings = _flat(info["settings"])
    hashes = {f"input {name}": digest[:12] for name, digest in info["input_hashes"].items()}
    if goal := info["goal"]:
        settings["goal"] = goal
    asked = {name: info[name] for name in ASKED} | {"season": info["season"] or "whole year"}
    return asked | settings | asked | hashes | {"airfreq version": info["versions"]["airfreq"]}


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
