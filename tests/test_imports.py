"""Each folder imports only from those before it, and no modules import each other."""

import ast
import tomllib
from graphlib import TopologicalSorter

import pytest

import airfreq
from airfreq.demand import grey as public_grey
from airfreq.forecast import grey
from support import ROOT

LAYERS = [
    *("arrays", "errors", "notes", "files", "console", "processes", "conf", "data"),
    *("tables", "case", "importing"),
    *("network", "forecast", "demand", "solver", "airlines", "equilibrium", "runs", "reports"),
    *("seasonal", "year_by_year", "planning", "batching", "backfilling", "sweeping", "reviewing"),
    *("tasks", "flows", "serving", "cli"),
]
ORCHESTRATION = {"prefect", "prefect_dask", "great_expectations"}
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
MODULES = {
    ".".join([package, *path.relative_to(ROOT / folder).with_suffix("").parts]): path
    for package, folder in SETUP["package-dir"].items()
    for path in (ROOT / folder).rglob("*.py")
}
# The front door loads its names on first use.
del MODULES["airfreq.__init__"]
# The address of the command in editable installs of 0.1.0. Nothing imports it.
del MODULES["airfreq.flows.cli"]


def imported_by(module):
    """Every import of a module, also those inside functions."""
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import, which this cannot follow"
            for alias in node.names:
                name = f"{node.module}.{alias.name}"
                yield name if name in MODULES else node.module


def layer(module):
    return LAYERS.index(module.split(".")[1])


def test_each_folder_imports_only_from_those_before_it():
    pairs = [(a, b) for a in MODULES for b in imported_by(a) if b.startswith("airfreq.")]
    assert len(pairs) > len(MODULES)
    assert [(a, b) for a, b in pairs if layer(b) > layer(a)] == []


def test_no_modules_import_each_other():
    graph = {module: set(imported_by(module)) & set(MODULES) for module in MODULES}
    assert set(TopologicalSorter(graph).static_order()) == set(MODULES)


def test_the_library_needs_no_orchestration():
    library = [module for module in MODULES if layer(module) < LAYERS.index("tasks")]
    assert [m for m in library for n in imported_by(m) if n.split(".")[0] in ORCHESTRATION] == []


@pytest.mark.parametrize("folder", ["network", "forecast", "demand", "airlines"])
def test_the_solver_knows_nothing_of(folder):
    used = {name for m in MODULES if m.startswith("airfreq.solver.") for name in imported_by(m)}
    assert [name for name in used if name.startswith(f"airfreq.{folder}")] == []


def test_every_folder_is_installed():
    packages = {m.removesuffix(".__init__") for m in MODULES if m.endswith(".__init__")}
    assert packages | {"airfreq"} == set(SETUP["packages"])


def test_the_command_of_an_earlier_editable_install_still_starts():
    from airfreq.cli.app import main
    from airfreq.flows import cli

    assert cli.main is main


def test_the_grey_models_keep_their_public_name():
    own = {
        name
        for name, value in vars(grey).items()
        if getattr(value, "__module__", "") == grey.__name__
    }
    for name in own:
        assert name.startswith("_") or getattr(public_grey, name) is getattr(grey, name)


def test_every_public_name_exists_and_is_documented():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    for name in airfreq.__all__:
        assert callable(getattr(airfreq, name))
        assert f"`airfreq.{name}" in page
