import runpy

import pandas as pd
import pytest

import airfreq
from airfreq.runs.declarations import run_tables, undeclared
from airfreq.runs.mean_week import mean_week
from support import ROOT

STORED = ROOT / "tests" / "fixtures"
MEND = "Declare them in conf/run-format.toml, then run `python docs/run_format.py`."


def test_every_column_of_a_run_is_declared_and_every_key_names_one_row(tmp_path):
    stored = airfreq.load_run(STORED / "format-2" / "run")
    case = STORED / "format-2" / "case"
    year = airfreq.plan(case, year=2020, overrides=stored.info["settings"], out=tmp_path)
    summer = airfreq.load_run(tmp_path / "summer")
    paper = airfreq.plan(method="paper", overrides={"loop.low_and_high": False})
    for run in (stored, year, summer, paper):
        assert undeclared(run.tables) == [], MEND
    for name, table in summer.tables.items():
        assert not table.duplicated(run_tables()[name].key).any(), name


def test_an_undeclared_table_or_column_is_found_and_is_not_averaged():
    links = pd.DataFrame({"airline": ["AA"], "link": ["A-B"], "new_per_week": [1.0]})
    assert undeclared({"links": links, "new": links}) == ["links.new_per_week", "new"]
    with pytest.raises(ValueError, match=r"links\.new_per_week"):
        mean_week("links", links, pd.Series([1.0]))


def test_a_rule_goes_by_a_declared_column():
    for name, table in run_tables().items():
        assert {line.basis for line in table.own} - {""} <= set(table.columns), name


def test_the_page_is_that_of_the_declarations():
    script = runpy.run_path(str(ROOT / "docs" / "run_format.py"))
    page = script["PAGE"].read_text("utf-8")
    assert script["page"]() == page, "Run `python docs/run_format.py`."
    assert all(f"**`{name}`**" in page for name in run_tables())


def test_each_column_adds_up_by_its_rule():
    # AA flies in both periods, and BB only in the longer one.
    rows = pd.DataFrame(
        {
            "airline": ["AA", "BB", "AA"],
            "passengers_per_week": [100, 40, 300],
            "fare": [200, 90, 100],
            "base_passengers_per_week": [100, 200, 300],
            "base_share": [1 / 3, 2 / 3, 1],
            "miles": 500,
        }
    ).assign(origin="A", destination="B", route="A-B")
    year = mean_week("plan", rows, pd.Series([0.75, 0.75, 0.25]))
    assert year["passengers_per_week"].tolist() == [150, 30]
    assert year["fare"].tolist() == pytest.approx([150, 90])
    assert year["base_share"].tolist() == [0.5, 0.5]
    assert year["miles"].tolist() == [500, 500]


def test_what_does_not_add_up_is_blank_where_periods_differ():
    rows = pd.DataFrame({"route": ["A-B", "A-B", "A-C", "A-C"], "action": ["add", *["cut"] * 3]})
    year = mean_week("decisions", rows, pd.Series(0.5, index=rows.index))
    assert year["action"].fillna("").tolist() == ["", "cut"]
