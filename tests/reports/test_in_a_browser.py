"""The page in Chromium: sorting, filtering, a route's view, a phone's width, paper and links."""

from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest

import airfreq
from airfreq.reports.run_report import write_reports
from support import ROOT
from support.browser import chromium, needs_chromium
from support.pages import as_advice, number

pytestmark = needs_chromium
PHONE = {"width": 360, "height": 700}
GAINS = [900.0, 12_000.0, -2_500.0, 40.0, 3_000.0]
ROUTES = "table[aria-label=Decisions]"


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def report(wide_run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    write_reports(as_advice(wide_run, GAINS), folder)
    return folder / "report.html"


@pytest.fixture
def opened(browser, report):
    """Opens a page, which must ask for nothing else and raise no error."""
    contexts = []
    complaints = []

    def open_page(path=report, **options):
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.on("request", lambda asked: asked.url != path.as_uri() and complaints.append(asked))
        page.on("console", complaints.append)  # A request or a script that was refused.
        page.on("pageerror", complaints.append)
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert complaints == []


def column(page, place):
    return page.locator(f"{ROUTES} tbody tr:visible td:nth-child({place})").all_inner_texts()


def test_a_header_sorts_figures_down_then_up_then_as_they_were(opened):
    page = opened()
    page.locator("#routes .more").click()
    header = page.locator(f"{ROUTES} th").nth(5)
    orders = [list(map(number, column(page, 6)))]
    for _ in range(3):
        header.click()
        orders.append(list(map(number, column(page, 6))))
    original, down, up, restored = orders
    assert down == sorted([2 * gain for gain in GAINS] + [0] * 11, reverse=True)
    assert up == down[::-1]
    assert restored == original != down


def test_sorting_and_filtering_reach_the_rows_that_were_folded(opened, wide_run):
    page = opened()
    routes = sorted(wide_run.tables["decisions"]["route"])
    folded = sorted(set(routes) - set(column(page, 1)))
    page.locator(f"{ROUTES} th").first.click()
    assert column(page, 1) == routes[:12]
    page.get_by_label("Filter Decisions").fill(folded[-1].lower())
    assert column(page, 1) == folded[-1:]


@pytest.mark.parametrize("scripts", [True, False])
def test_a_route_opens_to_its_view_and_closes_where_it_was(opened, scripts):
    page = opened(java_script_enabled=scripts)
    link = page.locator(ROUTES).get_by_role("link", name="TPE-HKG")
    link.scroll_into_view_if_needed()
    place = link.bounding_box()
    view = page.locator("aside:visible")
    assert view.count() == 0
    link.click()
    assert view.locator("h2").inner_text() == "TPE-HKG"
    assert view.locator("svg").count() == 2
    assert sorted(text[:2] for text in view.locator("li").all_inner_texts()) == ["AA", "BB"]
    if scripts:
        page.keyboard.press("Escape")
    else:
        view.get_by_role("link").click()
    view.wait_for(state="detached")
    assert link.bounding_box() == place


def test_with_scripts_off_every_row_can_be_read(opened):
    assert len(column(opened(java_script_enabled=False), 1)) == 16


def test_a_phone_shows_the_whole_width_legible_names_and_labelled_gains(opened):
    page = opened(viewport=PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    names = page.locator("#first-page figure:visible text").all()
    assert len(names) >= 3
    assert min(name.bounding_box()["height"] for name in names) >= 10
    gain = page.locator("#first-page td.n").first
    assert "Gain" in gain.evaluate("cell => getComputedStyle(cell, '::before').content")
    page.locator("#first-page td a").first.click()
    assert page.locator("aside:visible").evaluate("view => view.scrollWidth") == PHONE["width"]


def test_on_paper_the_first_page_fits_one_sheet_and_no_table_is_cut(opened):
    # A4 within the page's margins, in CSS pixels.
    page = opened(viewport={"width": 703, "height": 1016})
    page.emulate_media(media="print")
    assert page.locator("#first-page").bounding_box()["height"] <= 1016
    assert page.evaluate("document.documentElement.scrollWidth") == 703
    assert page.locator("input:visible, nav:visible, aside:visible").count() == 0


def test_every_link_leads_to_a_part_of_the_page_or_to_a_file(opened, report, tmp_path):
    for season in ("", "summer", "winter"):
        (tmp_path / season).mkdir(exist_ok=True)
        stored = airfreq.load_run(ROOT / "tests" / "fixtures" / "format-2" / "run" / season)
        write_reports(stored, tmp_path / season)
    targets = set()
    for path in (report, tmp_path / "report.html"):
        page = opened(path)
        names = page.evaluate("[...document.querySelectorAll('[id]')].map(each => each.id)")
        addresses = page.evaluate(
            "[...document.querySelectorAll('a')]"
            ".map(link => new URL(link.getAttribute('href'), location).href)"
        )
        assert len(names) == len(set(names))
        assert {urlparse(address).fragment for address in addresses} <= {"", *names}
        targets |= {Path(url2pathname(urlparse(address).path)) for address in addresses}
    assert targets == {report, *tmp_path.rglob("report.html")}
