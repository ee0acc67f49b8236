"""Real Chromium, which may speak to one server and to nobody else."""

import shutil
from contextlib import contextmanager

import pytest

QUIET = ["background-networking", "component-update", "sync", "quic"]

needs_chromium = pytest.mark.skipif(
    not shutil.which("chromium"), reason="Chromium is not installed"
)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=[f"--disable-{name}" for name in QUIET]
        )
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def browsing(address, patience_seconds=120):
    """Gives a page, and the list of its requests to other addresses, which are all aborted."""
    refused = []

    def refuse(route):
        refused.append(route.request.url)
        route.abort()

    with chromium() as browser:
        page = browser.new_page(
            base_url=address, viewport={"width": 1400, "height": 1000}, service_workers="block"
        )
        page.set_default_timeout(patience_seconds * 1000)
        page.route(lambda url: not url.startswith(f"{address}/"), refuse)
        yield page, refused
