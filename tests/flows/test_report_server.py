import zlib

import httpx
import pytest

from airfreq.serving.reports import report_server


def get(address, **headers):
    return httpx.get(address, headers=headers, trust_env=False)


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    for name in ("runs/a=1 台/report.html", "runs/a/plan.xlsx", "runs/notes.txt", "report.html"):
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(name, "utf-8")
    (home / "runs" / "link").symlink_to(home)
    with report_server(home / "runs", "a") as address:
        yield address


def test_reports_and_workbooks_are_served_on_loopback(served):
    report = get(f"{served}/a=1 台/report.html")
    assert served.startswith("http://127.0.0.1:")
    assert report.text == "runs/a=1 台/report.html"
    assert report.headers["content-type"].startswith("text/html")
    assert get(f"{served}/a/plan.xlsx").text == "runs/a/plan.xlsx"


@pytest.mark.parametrize(
    "path", ["", "a/", "notes.txt", "%2e%2e/report.html", "link/report.html", "gone/report.html"]
)
def test_nothing_else_is_served(served, path):
    assert get(f"{served}/{path}").status_code == 404


def test_a_request_under_another_name_is_refused(served):
    assert get(f"{served}/a/plan.xlsx", Host="other.invalid").status_code == 400


def test_two_cases_keep_their_addresses_in_whatever_order_they_start(tmp_path):
    (tmp_path / "report.html").write_text("here")
    with report_server(tmp_path, "a") as a, report_server(tmp_path, "b") as b:
        links = [f"{a}/report.html", f"{b}/report.html"]
    with report_server(tmp_path, "b"), report_server(tmp_path, "a"):
        assert [get(link).text for link in links] == ["here", "here"]


def test_a_case_that_is_served_twice_takes_another_port(tmp_path):
    (tmp_path / "report.html").write_text("here")
    with report_server(tmp_path, "a") as first, report_server(tmp_path, "a") as second:
        assert first != second
        assert get(f"{second}/report.html").text == "here"


def test_the_links_of_the_last_release_still_work(tmp_path):
    (tmp_path / "report.html").write_text("here")
    port = 20_000 + zlib.crc32(bytes(tmp_path)) % 10_000
    with report_server(tmp_path, "a"):
        assert get(f"http://127.0.0.1:{port}/report.html").text == "here"
