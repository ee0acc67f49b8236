"""Faults that strike when a chosen file is about to be put in place, so that no test sleeps."""

import os
import signal
import sys
from pathlib import Path

import psutil

from support import ROOT

TRAP = """
import os, signal, sys

def trap(event, arguments):
    if event == "os.rename" and str(arguments[1]).endswith({ending!r}):
        if {always} or not os.path.exists({sprung!r}):
            open({sprung!r}, "w").close()
            {action}

sys.addaudithook(trap)
"""
DIE = "os.kill(os.getpid(), signal.SIGKILL)"


def trap(folder, ending, action=DIE, *, always=False):
    """A PYTHONPATH under which any process runs `action` as it finishes a file with that ending."""
    folder.mkdir()
    source = TRAP.format(ending=ending, action=action, always=always, sprung=str(folder / "sprung"))
    (folder / "sitecustomize.py").write_text(source)
    return os.pathsep.join([str(folder), str(ROOT / "tests")])


def sprung(path):
    """Whether the trap of a PYTHONPATH has struck."""
    return (Path(path.split(os.pathsep)[0]) / "sprung").exists()


def note_family(path):
    """In a trap: write down the command that started this process, and all its descendants."""
    command = psutil.Process().parent()
    Path(path).write_text(" ".join(str(p.pid) for p in command.children(recursive=True)))


def files_of(folder):
    """The content and time of each file that a user sees."""
    paths = [path for path in folder.rglob("*") if path.is_file() and path.name != ".lock"]
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in paths}


def _kill_plans(case, out, *endings):
    """Plan into out/0, out/1, ..., and kill each plan at its ending. Forks share the imports."""
    import great_expectations  # noqa: F401

    import airfreq.flows.plan
    import airfreq.reports.run_report  # noqa: F401
    from airfreq.cli.app import main

    for number, ending in enumerate(endings):
        if (child := os.fork()) == 0:
            exec(TRAP.format(ending=ending, action=DIE, always=True, sprung=os.devnull), {})
            os._exit(main(["plan", case, "--out", f"{out}/{number}"]))
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL, ending


if __name__ == "__main__":
    _kill_plans(*sys.argv[1:])
