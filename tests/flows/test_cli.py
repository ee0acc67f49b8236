import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
import typer.main

import airfreq
from airfreq.cli.app import app, main
from support import ROOT
from support.downloads import segments, write_rows
from support.prefect_server import artifacts, environment, last_run
from support.small_cases import flown, write_case


def python(code, **env):
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment(**env), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_help_and_version_import_nothing_slow():
    printed = python(
        "import sys; from airfreq.cli.app import main;"
        "main(['--help']); main(['plan', '--help']); main(['--version']);"
        "print({'prefect', 'pandas', 'numpy', 'great_expectations'} & set(sys.modules))"
    )
    assert printed.splitlines()[-2:] == [f"airfreq {version('airfreq')}", "set()"]


def test_importing_the_flows_turns_telemetry_off_unless_the_user_chose():
    names = ["DO_NOT_TRACK", "PREFECT_SERVER_ANALYTICS_ENABLED", "GX_ANALYTICS_ENABLED"]
    env = dict.fromkeys(names) | {"GX_ANALYTICS_ENABLED": "mine"}
    printed = python(f"import os, airfreq.flows; print(*map(os.getenv, {names}))", **env)
    assert printed.split() == ["1", "false", "mine"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("plan {case} --base-year 1990", "2010–2019"),
        ("plan {case} --set loop.max_round=3", "loop.max_rounds"),
        ("plan nowhere", "nowhere"),
        ("backfill {case} --base-years soon", "1996..2016"),
        ("sweep {case} --vary what_if.demand=1,-2,x", "-2"),
        ("sweep {case} --vary demand=1,2", "what_if.demand"),
        ("evaluate {case} --schedule none.csv", "none.csv"),
        ("import none.csv --out new", "none.csv"),
    ],
)
def test_bad_input_is_refused_without_waiting_for_a_server(
    arguments, cause, case, tmp_path, monkeypatch, capsys
):
    from contextlib import nullcontext

    from airfreq.serving import connection

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(connection, "temporary_server", lambda: nullcontext(pytest.fail))
    assert main([part.format(case=case) for part in arguments.split()]) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_check_passes_a_sound_case_and_lists_all_that_is_wrong_with_another(case, tmp_path, capsys):
    assert main(["check", str(case)]) == 0
    assert capsys.readouterr().out.startswith("small is valid")
    bad = write_case(tmp_path, [flown("AA", "TPE-HKG", -7), flown("AA", "TPE-NRT", 7, load=1.5)])
    assert main(["check", str(bad)]) == 2
    assert {"row 2", "row 3"} <= set(re.findall(r"row \d", capsys.readouterr().err))


def test_import_makes_a_case_and_tells_what_it_read(cli, prefect_api):
    write_rows(Path("t100.csv"), segments())
    ran = cli("import", "t100.csv", "--out", "new")
    assert ran.status == 0
    assert ran.out.endswith("Next: airfreq plan new\n")
    assert len(airfreq.load_case("new").traffic)
    assert "t100.csv" in artifacts(prefect_api, last_run(prefect_api, "import"))["import"]["data"]


def test_every_command_and_flag_is_in_the_manual():
    page = (ROOT / "docs" / "commands.md").read_text("utf-8")
    for name, command in typer.main.get_command(app).commands.items():
        [usage] = re.findall(rf"^    airfreq {name} .*\[.*\n(?:     +.*\n)*", page, re.M) or [""]
        flags = {flag for option in command.params for flag in option.opts if flag[:2] == "--"}
        assert f"airfreq {name} " in page
        assert set(re.findall(r"--[a-z-]+", usage)) == flags, name
