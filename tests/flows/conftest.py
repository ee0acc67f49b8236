from collections import namedtuple

import pytest

from support import prefect_server
from support.small_cases import rivals, write_case

Ran = namedtuple("Ran", "status out err")


@pytest.fixture(scope="session")
def prefect_api():
    """The address of the session's Prefect server."""
    with prefect_server.running_server() as address:
        yield address


@pytest.fixture
def cli(prefect_api, monkeypatch, capsys, tmp_path):
    """Runs the command line in this process, from an empty folder, on the session's server."""
    from airfreq.cli.app import main

    monkeypatch.setenv("PREFECT_API_URL", prefect_api)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Ran(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def case(tmp_path_factory):
    """Three airlines in three growing markets, from 2010 to 2019."""
    traffic = [row for year in range(2010, 2020) for row in rivals(year, 1.07 ** (year - 2019))]
    folder = write_case(tmp_path_factory.mktemp("cases") / "small", traffic)
    settings = 'airline = "AA"\n[about]\nnote = "Made up."\n[loop]\nlow_and_high = false\n'
    (folder / "case.toml").write_text(settings)
    return folder


@pytest.fixture(scope="session")
def library_run(case):
    """The plan of that case, made without Prefect."""
    import airfreq

    return airfreq.plan(case)
