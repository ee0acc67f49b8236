"""The Prefect server of one command: the user's own, or a temporary one."""

import os
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from importlib import import_module

from airfreq.errors import AirfreqError
from airfreq.flows.children import start_child

ANSWER_SECONDS = 10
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
        stack.enter_context(_current(address))
        yield


@contextmanager
def temporary_server(defaults: Mapping[str, str] = TEMPORARY) -> Iterator[Callable[[], str]]:
    """Start a server on the user's Prefect home. Gives a call that waits for its address."""
    for name in ("no_proxy", "NO_PROXY"):
        others = os.environ.get(name) or os.environ.get(name.swapcase())
        os.environ[name] = ",".join(
            dict.fromkeys(filter(None, [*(others or "").split(","), "127.0.0.1"]))
        )
    with (
        tempfile.TemporaryFile() as log,
        start_child("airfreq.flows.temporary_server", defaults, log) as child,
    ):

        def wait() -> str:
            assert child.stdout
            if address := child.stdout.readline().decode().strip():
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
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: address}):
        try:
            yield
        except (httpx.TransportError, PrefectHTTPStatusError) as error:
            raise AirfreqError(
                f"The Prefect server at {without_password(address)} failed during the run: "
                f"{_cause(error)}. Nothing was damaged, and the same command resumes."
            ) from None
        finally:
            # Task runs and logs are sent in the background, and the server may be about to stop.
            EventsWorker.drain_all(timeout=ANSWER_SECONDS)
            APILogWorker.drain_all(timeout=ANSWER_SECONDS)


def require_answer(address: str, otherwise: str = "to use a temporary one") -> None:
    """Refuse, within seconds, a server that does not answer."""
    from prefect import get_client
    from prefect.settings import PREFECT_API_URL, PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    try:
        with (
            temporary_settings({PREFECT_API_URL: address, PREFECT_CLIENT_MAX_RETRIES: 0}),
            get_client({"timeout": ANSWER_SECONDS}, sync_client=True) as client,
        ):
            client.read_flows(limit=1)
    except Exception as error:
        raise AirfreqError(
            f"No Prefect server answers at {without_password(address)}: {_cause(error)}. "
            f"Start it, or unset PREFECT_API_URL {otherwise}."
        ) from None


def _cause(error: Exception) -> str:
    return without_password(str(error) or type(error).__name__).splitlines()[0].rstrip(".")


def without_password(text: str) -> str:
    """Without the password that an address may hold."""
    return re.sub(r"//[^/@\s]*@", "//", text)
