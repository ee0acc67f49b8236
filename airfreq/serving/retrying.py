"""Trying a request again, inside the server, when SQLite was busy.

Prefect answers 503 when two writes meet, and its Python client then tries again. Other callers do
not, so a press of the UI's Submit button could be lost to a runner's poll.
"""

import asyncio

from starlette.types import ASGIApp, Message, Receive, Scope, Send

BUSY = 503
#: The waits between tries.
PAUSE_SECONDS = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


def retrying(app: ASGIApp) -> ASGIApp:
    """The app, with each busy answer but the last held back and its request made again."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await app(scope, receive, send)
        heard: list[Message] = []
        for pause in PAUSE_SECONDS:
            if await _answered(app, scope, _replay(heard, receive), send):
                return None
            await asyncio.sleep(pause)
        return await app(scope, _replay(heard, receive), send)

    return serve


async def _answered(app: ASGIApp, scope: Scope, receive: Receive, send: Send) -> bool:
    busy = False

    async def unless_busy(message: Message) -> None:
        nonlocal busy
        busy = busy or message.get("status") == BUSY
        if not busy:
            await send(message)

    try:
        await app(dict(scope), receive, unless_busy)  # Routing changes a scope.
    except Exception:
        if not busy:  # Starlette raises an error again once it has answered it.
            raise
    return not busy


def _replay(heard: list[Message], receive: Receive) -> Receive:
    """Gives what earlier tries read of the request, and then the rest."""
    again = list(heard)

    async def replay() -> Message:
        if again:
            return again.pop(0)
        heard.append(await receive())
        return heard[-1]

    return replay
