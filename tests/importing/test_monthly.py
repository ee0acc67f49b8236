from airfreq.case.load import load_case
from airfreq.importing import case_writer, updates
from support.downloads import segments


def test_months_after_the_last_whole_year_wait_until_every_part_has_them(desk):
    rows = segments() + segments(dest="NRT")
    said = desk.imports(rows, segments([1, 2, 3], year=2024), segments([1], year=2024, dest="NRT"))
    assert "monthly lacks 2024-02, 2024-03" in said
    assert desk.figures("year", "month", name="monthly")[-2:] == [(2024, 1), (2024, 1)]


def test_months_follow_the_edits_to_their_year_and_keep_their_own(desk):
    desk.imports(segments() + segments(dest="LAX") + segments(dest="ORD"))
    table = desk.table().set_index("destination").drop("LAX")
    table.loc["ORD", "passengers"] = 9000
    table.to_csv(desk.case / "traffic.csv")
    monthly = (desk.case / "monthly.csv").read_text()
    desk.put("monthly.csv", monthly.replace("2023,1,DEN,SFO,UA,10,", "2023,1,DEN,SFO,UA,11,"))
    desk.imports(segments())
    sums = load_case(desk.case).monthly.groupby("destination")[["flights", "passengers"]].sum()
    assert sums.T.to_dict("list") == {"ORD": [120, 9000], "SFO": [121, 18_000]}


def test_many_months_are_written_as_parquet(desk, monkeypatch):
    for module in (case_writer, updates):
        monkeypatch.setattr(module, "MOST_CSV_MONTHS", 20)
    for year in (2022, 2023, 2024):
        desk.imports(segments(year=year))
    assert [path.name for path in desk.case.glob("monthly.*")] == ["monthly.parquet"]
    assert load_case(desk.case).monthly["passengers"].tolist() == [1500] * 36


def test_a_handwritten_case_of_months_keeps_its_years(desk):
    rows = "".join(f"2022,{month},DEN,BOI,UA,900\n" for month in range(1, 13))
    desk.put("monthly.csv", "year,month,origin,destination,airline,passengers\n" + rows)
    desk.imports(segments())
    case = load_case(desk.case)
    assert (case.traffic["passengers"].tolist(), len(case.monthly)) == ([10_800, 18_000], 24)
