"""Imports run one way: flows → tasks → the library."""

import ast

import pytest

import airfreq
from support import ROOT

ORCHESTRATION = ("prefect", "prefect_dask", "great_expectations", "airfreq.flows", "airfreq.tasks")
ABOVE_THE_MATHEMATICS = ("airfreq.equilibrium", "airfreq.results", "airfreq.files")


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import, which this check cannot follow"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("airfreq", ORCHESTRATION),
        ("tasks", ("airfreq.flows",)),
        ("airfreq/demand", (*ABOVE_THE_MATHEMATICS, "airfreq.supply")),
        ("airfreq/supply", ABOVE_THE_MATHEMATICS),
        ("airfreq/equilibrium", ("airfreq.results", "airfreq.files")),
    ],
)
def test_imports_run_one_way(folder, forbidden):
    files = list((ROOT / folder).rglob("*.py"))
    prefixes = tuple(f"{name}." for name in forbidden)
    wrong = [
        (f.name, name) for f in files for name in imported_by(f) if f"{name}.".startswith(prefixes)
    ]
    assert files
    assert wrong == []


def test_every_public_name_exists_and_is_documented():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    for name in airfreq.__all__:
        assert callable(getattr(airfreq, name))
        assert f"`airfreq.{name}" in page
