"""Make docs/report.png: the first page of the report of example-hub, as Chromium shows it.

Run it as `python benchmarks/report_picture.py`. It needs `chromium` on the path.
"""

import shutil
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

import airfreq

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "report.png"
WIDTH = 1060
OFFLINE = ("background-networking", "component-update", "sync", "quic")


def screenshot(report: Path) -> bytes:
    """The first page."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=[f"--disable-{name}" for name in OFFLINE]
        )
        page = browser.new_page(viewport={"width": WIDTH, "height": 800}, device_scale_factor=1.5)
        page.goto(report.as_uri())
        bottom = page.evaluate("document.querySelector('nav').getBoundingClientRect().top")
        page.set_viewport_size({"width": WIDTH, "height": round(bottom) - 10})
        return page.screenshot()


def main() -> None:
    with TemporaryDirectory() as folder:
        airfreq.plan("example-hub", out=folder)
        image = Image.open(BytesIO(screenshot(Path(folder) / "report.html")))
    # A palette makes the file a third of the size, and a page has few colours.
    image.convert("RGB").quantize(256, Image.Quantize.MEDIANCUT).save(PICTURE, optimize=True)
    print(f"{PICTURE}: {PICTURE.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
