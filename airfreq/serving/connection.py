"""The Prefect server of one command: the user's own, or a temporary one."""

import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from http import HTTPStatus
from importlib import import_module

from airfreq.console import say
from airfreq.errors import AirfreqError
from airfreq.processes.children import interruptibly, start_child, stopping
from airfreq.serving.proxies import direct_unless_proxied, proxy_for

ANSWER_SECONDS = 10
#: A server is lost once it has refused this many connections in a row, this far apart.
LOST_AFTER_CHECKS, CHECK_SECONDS = 5, 2
#: What a proxy answers when it refuses a request, or cannot pass it on.
PROXY_STATUSES = (403, 407, 502, 503, 504)
RESUMES = "Nothing was damaged, and the same command resumes."
#: Defaults for the temporary server. It needs no block types, and a later server registers them.
TEMPORARY = {"PREFECT_API_BLOCKS_REGISTER_ON_START": "false", "PREFECT_UI_ENABLED": "false"}


@contextmanager
def prefect_server(precheck: Callable[[], object], *modules: str) -> Iterator[None]:
    """Make a server the current one. While a temporary one starts, import `modules`.

    `precheck` refuses bad input before a temporary server is waited for. With a server of the
    user's, the flow itself does that, so that the failed run shows in the UI.
    """
    with ExitStack() as stack:
        if address := os.environ.get("PREFECT_API_URL"):
            require_answer(address)
            for module in modules:
                import_module(module)
        else:
            wait = stack.enter_context(temporary_server())
            precheck()
            for module in modules:
                import_module(module)
            address = wait()
            require_answer(address)
        stack.enter_context(direct_unless_proxied(address))
        stack.enter_context(_current(address))
        yield


@contextmanager
def temporary_server(defaults: Mapping[str, str] = TEMPORARY) -> Iterator[Callable[[], str]]:
    """Start a server on the user's Prefect home. Gives a call that waits for its address."""
    with (
        tempfile.TemporaryFile() as log,
        stopping(start_child("airfreq.serving.temporary_server", defaults, log)) as child,
    ):

        def wait() -> str:
            assert child.stdout
            if address := interruptibly(child.stdout.readline).decode().strip():
                return address
            log.seek(0)
            lines = log.read().decode(errors="replace").splitlines()
            causes = [line for line in lines if re.match(r"[\w.]+(Error|Exception)\b", line)]
            cause = (causes or lines or ["it was stopped."])[-1]
            raise AirfreqError(
                f"Prefect's temporary server did not start: {cause}\n"
                f"Its database is in {os.environ.get('PREFECT_HOME', '~/.prefect')}. Mend that, "
                "or set PREFECT_HOME to another folder."
            )

        yield wait


@contextmanager
def _current(address: str) -> Iterator[None]:
    import httpx
    from prefect.events.worker import EventsWorker
    from prefect.exceptions import PrefectHTTPStatusError
    from prefect.logging.handlers import APILogHandler
    from prefect.settings import PREFECT_API_URL, temporary_settings

    done = threading.Event()
    threading.Thread(target=_end_if_lost, args=(address, done), daemon=True).start()
    with temporary_settings({PREFECT_API_URL: address}):
        try:
            yield
        except (httpx.TransportError, PrefectHTTPStatusError) as error:
            cause = _refusal(address, error) or (
                f"The Prefect server at {without_password(address)} failed during the run: "
                f"{_cause(error)}. Its disk may be full (PREFECT_HOME, or ~/.prefect)."
            )
            raise AirfreqError(f"{cause} {RESUMES}") from None
        finally:
            done.set()
            # Task runs and logs are sent in the background, and the server may be about to stop.
            EventsWorker.drain_all(timeout=ANSWER_SECONDS)
            APILogHandler().flush()


def _end_if_lost(address: str, done: threading.Event) -> None:
    """End the command if its server goes. Prefect would try to report that to it for minutes.

    A run survives a kill at any point, so ending abruptly loses nothing.
    """
    import httpx

    refused = 0
    while not done.wait(CHECK_SECONDS):
        error = _failure(address)
        refused = refused + 1 if isinstance(error, httpx.ConnectError) else 0
        if error and refused == LOST_AFTER_CHECKS and not done.is_set():
            lost = f"The Prefect server at {without_password(address)} has stopped answering."
            say(f"Error: {_refusal(address, error) or lost} {RESUMES}", sys.stderr)
            os._exit(AirfreqError.exit_status)


def require_answer(address: str, otherwise: str = "to use a temporary one") -> None:
    """Refuse, within seconds, a server that does not answer."""
    with direct_unless_proxied(address):
        error = _failure(address)
    if error:
        raise AirfreqError(
            _refusal(address, error)
            or f"No Prefect server answers at {without_password(address)}: {_cause(error)}. "
            f"Start it, or unset PREFECT_API_URL {otherwise}."
        )


def _refusal(address: str, error: Exception) -> str | None:
    """What to say of a failure that lies with a login or a proxy."""
    import httpx

    status = error.response.status_code if isinstance(error, httpx.HTTPStatusError) else None
    server, proxy = f"Prefect server at {without_password(address)}", proxy_for(address)
    if status == 401 or (status == 403 and not proxy):
        return (
            f"The {server} refused the login ({status} {HTTPStatus(status).phrase}). Set "
            "PREFECT_API_AUTH_STRING to its user:password, or PREFECT_API_KEY for Prefect Cloud."
        )
    if not proxy or status not in (None, *PROXY_STATUSES):
        return None
    if isinstance(error, ImportError):
        mend = "Install httpx[socks] and python-socks"
        cause = "SOCKS needs packages that are missing"
    elif status == 407 or "407 " in str(error):
        mend, cause = "Put user:password@ in the proxy's address", "it wants a login (407)"
    else:
        mend, cause = "Check the proxy and the server", _cause(error)
    return (
        f"The proxy {without_password(proxy)} did not get through to the {server}: {cause}. "
        f"{mend}, or add the server's host to NO_PROXY."
    )


def _failure(address: str) -> Exception | None:
    """What goes wrong with one small request."""
    from prefect import get_client
    from prefect.settings import PREFECT_API_URL, PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    try:
        with (
            temporary_settings({PREFECT_API_URL: address, PREFECT_CLIENT_MAX_RETRIES: 0}),
            get_client({"timeout": ANSWER_SECONDS}, sync_client=True) as client,
        ):
            client.read_flows(limit=1)
    except Exception as error:
        return error
    return None


def _cause(error: Exception) -> str:
    text = without_password(str(error) or type(error).__name__)
    return text.splitlines()[0].partition(" for url ")[0].rstrip(".")


def without_password(text: str) -> str:
    """Without the password that an address may hold."""
    return re.sub(r"(^|//)[^/\s]*@", r"\1", text)
