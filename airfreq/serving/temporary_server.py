"""Prefect's temporary server, as a child process that ends with its parent.

Prefect's own way of starting it leaves it running after a kill, lets two of them migrate a new
database at once, and begins only after the parent's slow imports. This is the same server, on the
same database. It writes one line, its address, and serves until its stdin closes.
"""

import asyncio
import gc
import os
import socket
import threading
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from airfreq.processes.children import pipes_to_parent

#: The longest that a server takes to store what it was sent, once it is told to stop.
STOP_SECONDS = 20
#: With a port in this variable it is a whole server, with its UI and its scheduler.
PORT_VARIABLE = "AIRFREQ_UI_PORT"


def main() -> None:
    """Serve, unless the user's Prefect profile names a server: then write that one's address."""
    lifeline, parent = pipes_to_parent()
    stop, busy = threading.Event(), threading.Event()
    threading.Thread(target=_watch_parent, args=(lifeline, stop, busy), daemon=True).start()

    def announce(address: str) -> None:
        with suppress(OSError):
            parent.write(f"{address}\n".encode())
            parent.flush()

    gc.disable()  # Imports make many objects and no garbage.
    from prefect.settings import get_current_settings

    settings = get_current_settings()
    if settings.api.url:
        announce(settings.api.url)
        return

    import uvicorn
    from filelock import FileLock
    from prefect.server.api.server import create_app

    from airfreq.serving.retrying import retrying

    port = int(os.environ.get(PORT_VARIABLE, 0))
    app = retrying(create_app(ephemeral=not port, final=True))
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=2))
    gc.freeze()
    gc.enable()

    async def serve(listener: socket.socket) -> None:
        home = Path(settings.home)
        home.mkdir(parents=True, exist_ok=True)
        with FileLock(home / "airfreq-start.lock"):
            busy.set()  # A migration must not be cut short.
            serving = asyncio.create_task(server.serve([listener]))
            while not (server.started or serving.done()):
                await asyncio.sleep(0.01)
        if server.started:
            announce(f"http://127.0.0.1:{listener.getsockname()[1]}/api")
            await asyncio.to_thread(stop.wait)
            deadline = threading.Timer(STOP_SECONDS, os._exit, [1])
            deadline.start()
            await _events_taken()
            server.should_exit = True
        await serving
        os._exit(0)

    with socket.create_server(("127.0.0.1", port)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        asyncio.run(serve(listener))


def _watch_parent(lifeline: BinaryIO, stop: threading.Event, busy: threading.Event) -> None:
    while os.read(lifeline.fileno(), 1):
        pass
    stop.set()
    if not busy.is_set():
        os._exit(0)


async def _events_taken() -> None:
    """Wait until the services have taken every event. On stopping, they store what they took."""
    from prefect.server.utilities.messaging.memory import METRICS

    seen = None
    while seen != (seen := repr(METRICS)):
        await asyncio.sleep(0.1)


if __name__ == "__main__":
    main()
