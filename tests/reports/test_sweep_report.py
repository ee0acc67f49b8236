from dataclasses import replace

import airfreq
from airfreq.batching import Outcome, in_turn
from airfreq.reports.page import write_page
from airfreq.reports.sweep_report import sweep_document
from airfreq.runs.batches import sweep_folders
from airfreq.sweeping import sweep, sweep_questions
from support.pages import Page, number
from support.small_cases import rivals, write_case

KEY = "what_if.markets.TPE-NRT"


def test_a_sweep_shows_each_value_and_owns_up_to_those_without_a_settled_plan(tmp_path):
    case = airfreq.load_case(write_case(tmp_path / "case", rivals()), {"about.note": "Made up."})
    folders = sweep_folders(tmp_path, KEY, ["1", "1.5"])
    questions = sweep_questions(case, KEY, list(folders), "AA", 2019, 2019)

    def runner(items):
        first, second = in_turn(items[:2])
        return [first, replace(second, status="max_rounds"), Outcome("failed", "Too few aircraft.")]

    swept = sweep(case, KEY, questions | {"<b>x</b>": questions["1"]}, tmp_path, runner=runner)
    document = sweep_document(swept, tmp_path)
    write_page(document, tmp_path)

    page = Page(tmp_path)
    assert page.text.startswith("NOT CONVERGED: 1.5. FAILED: <b>x</b>. ")
    assert document.find("note").text == "Made up."
    assert document.find("doubtful_inputs")
    least, most = swept.values["flights_per_week"][:2].astype(int)
    plans = page.tables["Plans"]
    assert [row["Flights a week"] for row in plans] == [str(least), str(most), "–"]
    gains = [airfreq.load_run(folder).info["gain_per_week"] for folder in folders.values()]
    shown = [number(row["Gain over holding, USD"]) for row in plans[:2]]
    assert shown == [round(2 * gain) for gain in gains]
    first = document.table("Flights by route").rows.iloc[0]
    assert first[["route", "base", "range"]].tolist() == ["TPE-NRT", 14, most - least]
    assert page.links == [f"{KEY}%3D{value}/report.html" for value in folders]
