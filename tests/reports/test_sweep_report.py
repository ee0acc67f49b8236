from dataclasses import replace

import airfreq
from airfreq.batching import Outcome, in_turn
from airfreq.reports.sweep_report import write_sweep_report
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
    write_sweep_report(swept.table, KEY, tmp_path)

    page = Page(tmp_path)
    assert page.text.startswith(
        f"FAILED: there is no plan for {KEY} = <b>x</b>. NOT CONVERGED for {KEY} = 1.5."
    )
    assert "Made up." in page.text and "illustrative fares" in page.text
    least, most = swept.values["flights_per_week"][:2].astype(int)
    assert f"from {least} (at 1) to {most} (at 1.5)" in page.text
    plans = page.tables["Plans"]
    assert [row["Flights a week"] for row in plans] == [str(least), str(most), "–"]
    gains = [round(airfreq.load_run(folder).info["gain_per_week"]) for folder in folders.values()]
    assert [number(row["Gain over holding, USD"]) for row in plans[:2]] == gains
    assert "Weekly gain over holding: from USD" in page.text
    first = page.tables["Flights by route"][0]
    assert (first["Route"], first["Base year"], first["Range"]) == (
        "TPE-NRT",
        "14",
        str(most - least),
    )
    links = [attributes["href"] for tag, attributes in page.tags if tag == "a"]
    assert links == [f"{KEY}%3D{value}/report.html" for value in folders]
