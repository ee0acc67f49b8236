import io
import re
import sys
from dataclasses import replace

import pandas as pd
import pytest

import airfreq
from airfreq.cli.terminal import MOST_ROWS, show
from airfreq.tasks.artifacts import markdown
from airfreq.tasks.blocks import Heading, Points, Table
from airfreq.tasks.run_summary import run_blocks
from support import ROOT

MARKUP = ["=1+1", "<b>x</b>", "[red]x[/red]", "a|b", "*x*", "_x_", "`x`", "![i](u)", "a\\", "&lt;"]
MARKUP += [":smile:", "# x", "- x", "1. x", "~~x~~", "http://a.example", "www.a.example"]


@pytest.fixture
def printed(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def lines(blocks, encoding="utf-8"):
        with monkeypatch.context() as patch:
            stream = io.TextIOWrapper(io.BytesIO(), encoding)
            patch.setattr(sys, "stdout", stream)
            show(blocks)
            stream.flush()
        return stream.buffer.getvalue().decode(encoding).splitlines()

    return lines


def test_the_gain_and_the_reasons_come_before_the_tables(printed):
    run = airfreq.plan(ROOT / "tests" / "fixtures" / "faults" / "loss-maker")
    text = " ".join(" ".join(printed(run_blocks(run, 9), "ascii")).split())
    gain = float(f"{run.info['gain_per_week']:.3g}")
    said = [
        f"The plan earns USD {gain:,.0f} a week more than holding.",
        "TPE-NRT. Close, from 7 a week: 51% full, loses USD",
        "Full routes - TPE-KIX",
        "A week, one direction, USD",
    ]
    assert sorted(said, key=text.index) == said


def test_the_plan_stands_beside_holding(printed, library_run):
    own = library_run.plan.query("airline == 'AA'").set_index("route")
    rows = {line.split()[0]: line.split() for line in printed(run_blocks(library_run, 9)) if line}
    planned = own.loc["TPE-HKG", "flights_per_week"]
    assert rows["TPE-HKG"][1:4] == ["21", str(planned), f"{planned - 21:+}"]
    assert rows["Total"][-1] == f"{own['profit_per_week'].sum():,.0f}"


def test_two_thousand_routes_fit_80_columns_and_show_the_largest_changes(printed, library_run):
    row = library_run.plan.query("airline == 'AA'").head(1)
    plan = pd.concat([row] * 2000, ignore_index=True)
    plan = plan.assign(route=[f"TPE-TYO-{n:03X}" for n in plan.index], flights_per_week=21)
    plan.loc[1999, "flights_per_week"] = 3
    tables = library_run.tables | {"plan": plan, "aircraft": library_run.tables["aircraft"][:0]}
    for name in ("scenarios", "decisions", "holding_aircraft"):
        tables.pop(name, None)
    lines = printed(run_blocks(replace(library_run, tables=tables), 40))
    routes = [line.split() for line in lines if re.match(r"TPE-TYO-\w+  ", line)]
    assert max(map(len, lines)) <= 80
    assert len(routes) == MOST_ROWS
    assert routes[0][:4] == ["TPE-TYO-7CF", "21", "3", "-18"]
    assert any(line.split()[:3] == ["Total", "42,000", "41,982"] for line in lines)


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437", "big5"])
def test_a_console_that_is_not_utf_8_gets_stand_ins_in_straight_columns(printed, encoding):
    lines = printed([Table(["Years", "N"], [["1998→2001 ő", "1"], ["x", "22"]])], encoding)
    assert lines[2] in ("1998->2001 o   1", "1998→2001 o   1")
    assert len(lines[3]) == len(lines[2])


def test_markup_and_control_codes_stay_plain_on_the_terminal(printed):
    for text in MARKUP:
        lines = printed([Heading(text), text, Points([text]), Table(["A"], [[text]])])
        assert sum(line.endswith(text) for line in lines) == 4
    assert printed(["a\x1b[2Jb\x07"])[0] == "a [2Jb"


@pytest.mark.parametrize("text", MARKUP)
def test_markup_stays_plain_in_an_artifact(text):
    from markdown_it import MarkdownIt

    source = markdown([Heading(text), text, Points([text]), Table(["A", "B"], [[text, "1"]])])
    tokens = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(source)
    inline = [token.children for token in tokens if token.type == "inline"]
    assert {part.type for parts in inline for part in parts} == {"text"}
    assert [parts[0].content for parts in inline] == [text, text, text, "A", "B", text, "1"]
