import pytest

from support.small_cases import aircraft, flown, planned, rivals, write_case

FLEET = [aircraft("AA", "small", 180, 2), aircraft("AA", "large", 300, 2)]
MOVED = {"what_if.markets.TPE-HKG": 1.4, "what_if.markets.TPE-NRT": 0.7, "loop.low_and_high": True}
SPOKES = ["HKG", "NRT", "SIN", "BKK", "MNL", "ICN", "KIX", "SGN", "KUL", "CGK", "PVG", "SYD"]
SPOKES += ["LAX", "SFO", "FUK", "CTS"]


@pytest.fixture(scope="session")
def report_case(tmp_path_factory):
    traffic = [*rivals(2017, 0.9), *rivals(2018, 0.95), *rivals()]
    return write_case(tmp_path_factory.mktemp("case"), traffic, fleet=FLEET)


@pytest.fixture(scope="session")
def prediction(report_case, tmp_path_factory):
    """AA goes on as usual, while one market grows and another shrinks."""
    overrides = MOVED | {"about.note": "Made-up figures."}
    return planned(report_case, overrides, year=2022, out=tmp_path_factory.mktemp("run"))


@pytest.fixture(scope="session")
def wide_run(tmp_path_factory):
    """AA has sixteen routes, each with three years of history, and a rival on the first."""
    routes = [("AA", f"TPE-{code}", 7 + place) for place, code in enumerate(SPOKES)]
    routes.append(("BB", "TPE-HKG", 10))
    traffic = [flown(*route) | {"year": year} for route in routes for year in (2017, 2018, 2019)]
    return planned(write_case(tmp_path_factory.mktemp("wide"), traffic))
