"""Child processes that cannot outlive the command, however it ends."""

import contextvars
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import IO, BinaryIO, TypeVar

R = TypeVar("R")

#: How often a wait wakes to let Python see a Ctrl-C.
WAKE_SECONDS = 0.2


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


@contextmanager
def stopping(child: subprocess.Popen[bytes]) -> Iterator[subprocess.Popen[bytes]]:
    """On leaving, close a child's stdin and wait for it.

    `Popen` would close stdout first, which blocks while another thread is reading it.
    """
    assert child.stdin and child.stdout
    try:
        yield child
    finally:
        with suppress(OSError):
            child.stdin.close()
        interruptibly(child.wait)
        child.stdout.close()


def interruptibly(call: Callable[[], R]) -> R:
    """Wait for a call in another thread. On Windows, no Ctrl-C ends a wait on a pipe or a lock."""
    future: Future[R] = Future()

    def work() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    thread = threading.Thread(target=contextvars.copy_context().run, args=(work,), daemon=True)
    thread.start()
    while not future.done():
        with suppress(TimeoutError):
            future.exception(WAKE_SECONDS)
    return future.result()


def end_group(child: int) -> None:
    """Kill a child of `start_child`, and whatever it started in its process group.

    Windows has no such groups. There a child calls `end_with_us` on itself, and needs only to end.
    """
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(child, signal.SIGKILL)
    elif child == os.getpid():
        os._exit(0)


def pipes_to_parent() -> tuple[BinaryIO, BinaryIO]:
    """In a child, take stdin and stdout for messages, out of reach of libraries and processes.

    What they print goes to stderr, and they read nothing. On Windows, a library that loads and a
    process that starts both hang if they touch a stdin on which one of our threads is waiting.
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    return pipes
