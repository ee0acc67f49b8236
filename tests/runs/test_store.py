import json

import pandas as pd
import pytest

import airfreq
from airfreq.case.question import ask
from airfreq.equilibrium import loop
from airfreq.errors import InputError, StorageError
from airfreq.runs import store
from support.small_cases import aircraft, planned, rivals, write_case

GROWTH = {"what_if.demand": 1.5}


class Killed(BaseException):
    """Stops a run with no chance to tidy up."""


@pytest.fixture
def case(tmp_path):
    fleet = [aircraft("AA", "S", 180, 4), aircraft("AA", "L", 320, 4)]
    return airfreq.load_case(write_case(tmp_path / "case", rivals(), fleet=fleet))


def stop_at_write(monkeypatch, number, error=Killed):
    written, write = [], store.write_table

    def failing(path, table):
        written.append(path)
        if len(written) == number:
            raise error
        write(path, table)

    monkeypatch.setattr(store, "write_table", failing)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.*") if path.name != ".lock"}


def test_a_run_folder_opens_as_it_was_planned(case, tmp_path):
    run = planned(case, GROWTH, out=tmp_path / "run")
    stored = airfreq.load_run(tmp_path / "run")
    assert stored.info == json.loads(json.dumps(run.info))
    assert stored.tables.keys() == run.tables.keys()
    for name in ("plan", "rounds", "aircraft", "solves", "convergence", "limits", "certificate"):
        pd.testing.assert_frame_equal(stored.tables[name], run.tables[name])
    assert sorted(set(pd.read_parquet(tmp_path / "run/rounds")["round"])) == list(
        range(run.info["rounds"] + 1)
    )


@pytest.mark.parametrize("method", ["paper", "calibrated"])
@pytest.mark.parametrize("write", [2, 8, 11])
def test_a_killed_run_resumes_from_its_last_whole_round(case, tmp_path, monkeypatch, method, write):
    whole = planned(case, GROWTH, method=method)
    with monkeypatch.context() as patch, pytest.raises(Killed):
        stop_at_write(patch, write)
        planned(case, GROWTH, method=method, out=tmp_path / "run")
    assert airfreq.load_run(tmp_path / "run").status == "running"
    recorded, record = [], store.RunFolder.record

    def noting(folder, world, history):
        recorded.append(len(history) - 1)
        record(folder, world, history)

    monkeypatch.setattr(store.RunFolder, "record", noting)
    planned(case, GROWTH, method=method, out=tmp_path / "run")
    assert recorded[0] == (write - 1) // 4
    pd.testing.assert_frame_equal(airfreq.load_run(tmp_path / "run").rounds, whole.rounds)


def test_changed_inputs_are_never_resumed(case, tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(Killed):
        stop_at_write(patch, 14)
        planned(case, GROWTH, out=tmp_path / "run")
    planned(case, out=tmp_path / "run")
    pd.testing.assert_frame_equal(airfreq.load_run(tmp_path / "run").rounds, planned(case).rounds)


def test_a_finished_run_is_replaced_only_when_asked(case, tmp_path, monkeypatch):
    out = tmp_path / "run"
    planned(case, GROWTH, out=out)
    (out / "my notes.txt").write_text("mine")
    before = contents(out)
    with monkeypatch.context() as patch:
        patch.setattr(loop, "ending_of", None)
        assert planned(case, GROWTH, out=out).converged
    with pytest.raises(airfreq.InputError, match="--overwrite"):
        planned(case, out=out)
    assert contents(out) == before
    run = planned(case, out=out, overwrite=True)
    assert airfreq.load_run(out).rounds["round"].max() == run.info["rounds"]
    assert (out / "my notes.txt").read_text() == "mine"


def test_a_folder_of_other_files_or_in_use_is_refused(case, tmp_path):
    with pytest.raises(airfreq.InputError, match="holds other files"):
        planned(case, out=case.folder)
    assert sorted(path.name for path in case.folder.iterdir()) == ["fleet.csv", "traffic.csv"]
    with store.locked(tmp_path / "run"), pytest.raises(airfreq.InputError, match="Another run"):
        planned(case, out=tmp_path / "run")


def test_a_failure_is_recorded_and_its_run_has_no_plan(case, tmp_path, monkeypatch):
    stop_at_write(monkeypatch, 6, StorageError("the disk is full"))
    with pytest.raises(StorageError):
        planned(case, out=tmp_path / "run")
    run = airfreq.load_run(tmp_path / "run")
    assert (run.status, set(run.rounds["round"])) == ("failed", {0})
    with pytest.raises(airfreq.InputError, match="the disk is full"):
        _ = run.plan


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "is not a run"),
        ("{", "damaged"),
        ('{"format_version": 1, "kind": "evaluation"}', "damaged"),
        ('{"format_version": 99}', "Upgrade"),
    ],
)
def test_what_is_no_readable_run_is_refused(tmp_path, text, cause):
    if text:
        (tmp_path / "run.json").write_text(text)
    with pytest.raises(airfreq.InputError, match=cause):
        airfreq.load_run(tmp_path)


@pytest.mark.parametrize("content", [b'{"for', b"", b"[]", b"\xff\xfe"])
def test_a_damaged_run_is_replaced_only_on_request(case, tmp_path, content):
    out = tmp_path / "run"
    out.mkdir()
    for name in ("run.json", "mine.parquet", "plan.parquet"):
        (out / name).write_bytes(content)
    question = ask(case)
    with pytest.raises(InputError, match="--overwrite"), store.open_run(out, question):
        pass
    with store.open_run(out, question, overwrite=True) as folder:
        folder.start_parts()
    assert json.loads((out / "run.json").read_text("utf-8"))["status"] == "running"
    assert [path.name for path in out.glob("*.parquet")] == ["mine.parquet"]
