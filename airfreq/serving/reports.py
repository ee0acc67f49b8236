"""A server on loopback for the reports and workbooks in the folder of runs."""

import socket
import threading
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePath

import uvicorn
from starlette.exceptions import HTTPException
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.responses import PlainTextResponse, Response
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Scope

from airfreq.tasks.artifacts import LINKED_FILES

#: Under the ports that systems hand out by themselves.
PORTS = range(20_000, 30_000)


class _Reports(StaticFiles):
    """Starlette follows no path or link out of the folder. Inside it, we give only our files."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        if PurePath(path).name in LINKED_FILES:
            try:
                response = await super().get_response(path, scope)
            except HTTPException:
                pass
            else:
                # A run can be replaced under its old address.
                response.headers["Cache-Control"] = "no-cache"
                return response
        return PlainTextResponse("The folder of runs has no such report or workbook.", 404)


def reports_app(runs: Path) -> ASGIApp:
    """The check of the host keeps out web pages that point their own name at this machine."""
    return TrustedHostMiddleware(_Reports(directory=runs), ["127.0.0.1", "localhost"])


@contextmanager
def report_server(runs: Path, case: str) -> Iterator[str]:
    """Serve in a thread, and give the address.

    The port follows from the folder and the case. So links work after a restart, in whatever order
    the cases that share a folder start. The links of release 0.2 have the folder's port alone.
    """
    own = _listener(bytes(runs) + case.encode()) or socket.create_server(("127.0.0.1", 0))
    listeners = [listener for listener in (own, _listener(bytes(runs))) if listener]
    config = uvicorn.Config(
        reports_app(runs), lifespan="off", log_config=None, log_level="critical", ws="none"
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=(listeners,), daemon=True)
    with ExitStack() as stack:
        for listener in listeners:
            stack.enter_context(listener)
        address = f"http://127.0.0.1:{own.getsockname()[1]}"
        thread.start()
        try:
            yield address
        finally:
            server.should_exit = server.force_exit = True
            thread.join(timeout=5)


def _listener(name: bytes) -> socket.socket | None:
    """A socket on the port that follows from `name`, unless that is taken."""
    try:
        return socket.create_server(("127.0.0.1", PORTS[zlib.crc32(name) % len(PORTS)]))
    except OSError:
        return None
