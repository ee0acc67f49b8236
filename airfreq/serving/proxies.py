"""Whether the way to a Prefect server leads through a proxy."""

import os
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from ipaddress import ip_address
from urllib.parse import urlsplit


def proxy_for(address: str) -> str | None:
    """The proxy that the environment or the system names for an address. Loopback has none."""
    try:
        parts = urlsplit(address)
    except ValueError:
        return None
    proxies = urllib.request.getproxies()
    proxy = proxies.get(parts.scheme) or proxies.get("all")
    if not proxy or _is_local(parts.hostname or ""):
        return None
    return None if urllib.request.proxy_bypass(parts.netloc.rpartition("@")[2]) else proxy


@contextmanager
def direct_unless_proxied(address: str) -> Iterator[None]:
    """Where a server needs no proxy, turn all off, for us and for the processes that we start.

    We speak to nobody else. An exception for its host alone would not do: httpx fails on a SOCKS
    proxy even if it is not to use it. Where a proxy is needed the variables stay as they are,
    since setting any of them makes Python ignore the system's proxy.
    """
    names = [] if proxy_for(address) else ["no_proxy", "NO_PROXY"]
    before = {name: os.environ[name] for name in names if name in os.environ}
    os.environ.update(dict.fromkeys(names, "*"))
    try:
        yield
    finally:
        for name in names:
            os.environ.pop(name, None)
        os.environ.update(before)


def _is_local(host: str) -> bool:
    try:
        address = ip_address(host)
    except ValueError:
        return host.rstrip(".").rpartition(".")[2] == "localhost"
    return address.is_loopback or address.is_unspecified
