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
    with report_server(home / "runs") as address:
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


def test_a_folder_keeps_its_port_and_a_second_server_takes_another(tmp_path):
    (tmp_path / "report.html").write_text("here")
    with report_server(tmp_path) as first, report_server(tmp_path) as second:
        assert first != second
        assert get(f"{first}/report.html").text == get(f"{second}/report.html").text == "here"
    with report_server(tmp_path) as again:
        assert again == first
