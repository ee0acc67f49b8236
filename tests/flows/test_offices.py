"""Proxies and logins. Every proxy and server here is a mock of ours, on loopback."""

import os
import sys
import threading
import urllib.request
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from airfreq.serving.proxies import direct_unless_proxied, proxy_for
from support.prefect_server import free_port, last_run, task_runs

#: A name that cannot exist. Only the mock proxy is ever asked for it.
REMOTE = "http://prefect.invalid/api"


@pytest.fixture(autouse=True)
def no_proxies(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@pytest.fixture
def answering():
    """Starts a server that answers all with one status. Gives its address and what it heard."""
    servers = []

    def start(status):
        heard = []

        class Handler(BaseHTTPRequestHandler):
            def answer(self):
                heard.append(self.path)
                self.rfile.read(int(self.headers.get("Content-Length", 0)))
                self.send_error(status)

            do_GET = do_POST = do_CONNECT = answer

            def log_message(self, *_):
                pass

        servers.append(server := ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        return f"127.0.0.1:{server.server_port}", heard

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


def test_a_joined_server_on_loopback_is_reached_past_http_and_socks_proxies(
    cli, case, answering, monkeypatch, prefect_api
):
    proxy, heard = answering(502)
    monkeypatch.setenv("HTTP_PROXY", f"http://{proxy}")
    monkeypatch.setenv("https_proxy", f"http://{proxy}")
    monkeypatch.setenv("ALL_PROXY", f"socks5://{proxy}")
    monkeypatch.setenv("NO_PROXY", "intranet")
    ran = cli("plan", case, "--no-interaction")
    assert (ran.status, heard) == (0, []), ran.err
    # Task runs travel by a websocket, which chooses its proxy by other rules.
    assert task_runs(prefect_api, last_run(prefect_api, "plan"), 5)[0]["name"] == "ingest"
    assert (os.environ["NO_PROXY"], os.getenv("no_proxy", "intranet")) == ("intranet",) * 2


@pytest.mark.parametrize("host", ["127.0.0.1", "127.8.0.1", "localhost", "LOCALHOST.", "[::1]"])
def test_loopback_has_no_proxy(host, monkeypatch):
    monkeypatch.setenv("ALL_PROXY", "socks5://127.0.0.1:1")
    assert proxy_for(f"http://me:word@{host}:4200/api") is None
    assert proxy_for(REMOTE) == "socks5://127.0.0.1:1"


@pytest.mark.parametrize(("excepted", "no_proxy"), [(False, None), (True, "*")])
def test_the_systems_proxy_and_its_exceptions_are_kept(excepted, no_proxy, monkeypatch):
    monkeypatch.setattr(urllib.request, "getproxies", lambda: {"http": "http://127.0.0.1:1"})
    monkeypatch.setattr(urllib.request, "proxy_bypass", lambda _: excepted)
    with direct_unless_proxied(REMOTE):
        assert os.environ.get("NO_PROXY") == no_proxy


@pytest.mark.parametrize("status", [401, 403])
def test_a_refused_login_is_named(status, cli, case, answering, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", f"http://{answering(status)[0]}/api")
    ran = cli("plan", case)
    assert ran.status == 1
    assert f"refused the login ({status} " in ran.err
    assert "PREFECT_API_AUTH_STRING" in ran.err


@pytest.mark.parametrize(
    ("scheme", "status", "cause"),
    [
        ("http", 407, "it wants a login (407)"),
        ("https", 407, "it wants a login (407)"),
        ("http", 502, "502 Bad Gateway"),
        ("https", 403, "403 Forbidden"),
        ("http", None, "refused"),
    ],
)
def test_a_proxys_failure_is_named_without_its_password(
    scheme, status, cause, cli, case, answering, monkeypatch
):
    proxy = answering(status)[0] if status else f"127.0.0.1:{free_port()}"
    monkeypatch.setenv(f"{scheme}_proxy", f"http://me:se@cret@{proxy}")
    monkeypatch.setenv("PREFECT_API_URL", REMOTE.replace("http", scheme))
    ran = cli("plan", case)
    assert ran.status == 1
    assert ran.err.startswith(f"Error: The proxy http://{proxy} did not get through to the Prefect")
    assert (cause in ran.err, "cret" in ran.err) == (True, False), ran.err


def test_a_socks_proxy_that_is_needed_names_its_packages(cli, case, monkeypatch):
    monkeypatch.setitem(sys.modules, "socksio", None)
    monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{free_port()}")
    monkeypatch.setenv("PREFECT_API_URL", REMOTE)
    assert "httpx[socks]" in cli("plan", case).err
