"""Child processes that cannot outlive the command, however it ends."""

import os
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import IO, BinaryIO


def start_child(
    module: str, env: Mapping[str, str], stderr: IO[bytes] | None = None
) -> subprocess.Popen[bytes]:
    """Run a module with a pipe each way. Its stdin closes when we die, and it must then end.

    It has a session of its own, so that Ctrl-C reaches only us and we choose the order of stopping.
    """
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env={**env, **os.environ},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def end_group(child: int) -> None:
    """Kill a child of `start_child`, and whatever it started in its process group."""
    with suppress(OSError):
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(child)], capture_output=True)
        else:
            os.killpg(child, signal.SIGKILL)


def pipe_to_parent() -> BinaryIO:
    """In a child, take stdout for messages. Whatever a library prints goes to stderr instead."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return pipe
