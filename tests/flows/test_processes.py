import os
import signal
import subprocess
import sys
import threading
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import pytest

from airfreq import files
from airfreq.errors import StorageError
from airfreq.processes.children import interruptibly
from airfreq.processes.workers import Workers
from support.prefect_server import PATIENCE_SECONDS


def test_what_a_worker_starts_cannot_read_its_jobs():
    reader = [sys.executable, "-c", "import sys; print(repr(sys.stdin.read()), end='')"]
    with Workers(1) as workers:
        assert workers.run(partial(subprocess.check_output, reader, timeout=60)) == b"''"
        assert workers.run(os.getpid) != os.getpid()


def test_workers_do_not_run_the_callers_script_again(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "import os\nfrom airfreq.processes.workers import Workers\n"
        "with Workers(1) as workers:\n    print(workers.run(os.getpid) != os.getpid())\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, timeout=PATIENCE_SECONDS)
    assert (done.stdout.split(), done.stderr) == ([b"True"], b"")


def test_a_wait_ends_at_a_ctrl_c_that_wakes_no_thread():
    never, ended = threading.Event(), []

    def wait():
        signal.raise_signal(signal.SIGINT)  # In this thread, as on Windows.
        ended.append(never.wait(60))

    with pytest.raises(KeyboardInterrupt):
        interruptibly(wait)
    assert not ended
    never.set()
    with pytest.raises(ZeroDivisionError):
        interruptibly(lambda: 1 / 0)


@pytest.mark.parametrize(("held_for", "content"), [(2, "new"), (99, "old")])
def test_a_file_that_windows_holds_is_waited_for_and_then_named(
    held_for, content, tmp_path, monkeypatch
):
    path, replace, tries = tmp_path / "plan.xlsx", Path.replace, []
    path.write_text("old")

    def held(scratch, target):
        tries.append(target)
        if len(tries) <= held_for:
            error = PermissionError(13, "Access is denied")
            error.winerror = 5
            raise error
        return replace(scratch, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(files, "PAUSE_SECONDS", [0] * 3)
    refused = pytest.raises(StorageError, match=r"plan\.xlsx.*another program has it open")
    with refused if content == "old" else nullcontext(), files.whole_file(path) as scratch:
        scratch.write_text("new")
    assert [file.read_text() for file in tmp_path.iterdir()] == [content]
