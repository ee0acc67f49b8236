"""Plan an airline's weekly flights, aircraft and fares, with demand and rivals responding.

The names in `__all__` are the public ones; docs/python.md describes them. They load on first
use, so that `airfreq --help` does not wait for pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from airfreq.errors import AirfreqError, InfeasibleError, InputError

if TYPE_CHECKING:
    from airfreq.case.load import load_case
    from airfreq.case.model import Case
    from airfreq.planning import evaluate, plan
    from airfreq.reviewing import review
    from airfreq.runs.run import Run, load_run

__all__ = [
    "AirfreqError",
    "Case",
    "InfeasibleError",
    "InputError",
    "Run",
    "evaluate",
    "load_case",
    "load_run",
    "plan",
    "review",
]

_MODULES = {
    "Case": "case.model",
    "Run": "runs.run",
    "evaluate": "planning",
    "load_case": "case.load",
    "load_run": "runs.run",
    "plan": "planning",
    "review": "reviewing",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'airfreq' has no attribute {name!r}")
    return getattr(import_module(f"airfreq.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
