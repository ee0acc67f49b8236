import errno
import json
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from airfreq.case.load import load_case
from airfreq.errors import InputError, StorageError
from airfreq.importing import downloads
from airfreq.importing.importer import import_files
from support.downloads import segments, write_caa, write_rows, zipped

YEAR = ("DEN", "SFO", "UA", 120, 18_000)
HTML = b"<!DOCTYPE html><html><body>Service unavailable</body></html>"
TYPES = [["Code", "Description"], ["614", "Boeing 737-800"], ["622", "Boeing 757-200"]]


@pytest.mark.parametrize("annualise", [False, True])
def test_imports_of_part_of_a_year_add_up_to_the_published_year(desk, annualise):
    said = desk.imports(segments([1, 2]), annualise=annualise)
    if annualise:
        assert desk.figures("flights") == [(round(20 * 365 / 59, 2),)]
        assert load_case(desk.case).settings.labels["traffic"].startswith("estimated")
    else:
        assert "2023 (BTS T-100 segment, domestic) is left out, as it lacks Mar-Dec" in said
        assert "--annualise" in said.splitlines()[-1]
    desk.imports(segments(range(2, 12)))
    assert (desk.case / "traffic.csv").exists() == annualise
    assert desk.imports(segments([12])).endswith(f"Next: airfreq plan {desk.case}")
    assert desk.figures() == [YEAR]
    assert load_case(desk.case).settings.labels["traffic"].startswith("published")


def test_overlaps_count_once_and_a_revision_replaces_its_month(desk):
    rows = segments() + segments(aircraft_type="622")
    assert "count once" in desk.imports(rows, rows, rows[:5])
    assert desk.figures("flights", "passengers") == [(240, 36_000)]
    assert "4 rows were replaced" in desk.imports(
        segments([3], aircraft_type="694", passengers=1000)
    )
    assert desk.figures("flights", "passengers") == [(230, 34_000)]


def test_domestic_and_international_add_up_and_are_complete_on_their_own(desk):
    said = desk.imports(segments(), segments(range(1, 10), dest="NRT"))
    assert "international) is left out, as it lacks Oct-Dec" in said
    assert desk.figures() == [YEAR]
    desk.imports(segments(range(10, 13), dest="NRT"))
    assert desk.figures() == [("DEN", "NRT", *YEAR[2:]), YEAR]


def test_a_seasonal_route_is_not_scaled_up(desk):
    desk.imports(segments() + segments([7], dest="NRT"), annualise=True)
    assert desk.figures("flights") == [(10,), (120,)]


def test_a_route_that_two_publishers_report_counts_once(desk):
    routes = {"臺灣桃園國際機場": [("舊金山", "聯合", 9000)]}
    books = [write_caa(desk.folder / f"{m}.xlsx", m, routes, year=112) for m in range(1, 13)]
    desk.imports(*books, segments([1], origin="TPE"), airport="TPE", annualise=True)
    assert desk.figures() == [("TPE", "SFO", "UA", 360, 54_000)]
    assert desk.figures("miles", "aircraft") == [(1000, "B737-800")]


def test_airport_keeps_its_markets_and_is_their_origin(desk):
    rows = segments() + segments(dest="ORD") + segments(origin="JFK", dest="LAX")
    desk.imports(rows, airport="sfo")
    desk.imports(TYPES)
    assert desk.figures("origin", "destination") == [("SFO", "DEN")]
    desk.imports(rows, airport="LAX")
    assert desk.figures("origin", "destination") == [("LAX", "JFK"), ("SFO", "DEN")]


def test_an_airport_that_the_files_lack_is_refused(desk):
    with pytest.raises(InputError, match="busiest are DEN, SFO"):
        desk.imports(segments(), airport="TPE")
    assert not desk.case.exists()


def test_rows_and_cells_that_the_case_would_refuse_are_reported_and_not_written(desk):
    full, slow = segments(dest="LAX", passengers=2001), segments(dest="ORD", ramp_to_ramp=90_000)
    said = desk.imports(segments() + full + slow)
    assert "more passengers than seats: 2023 DEN LAX UA" in said
    assert "block_hours is over 60" in said
    traffic = load_case(desk.case).traffic
    assert traffic.set_index("destination")["block_hours"].fillna(0).to_dict() == {
        "ORD": 0,
        "SFO": 2.5,
    }
    desk.imports(segments(dest="LAX"))
    assert len(desk.table()) == 3


def test_edits_additions_and_deletions_outlast_later_imports(desk):
    def routes(**changes):
        return [row for dest in ("LAX", "ORD", "SFO") for row in segments(dest=dest, **changes)]

    desk.imports(routes())
    table = desk.table().set_index("destination").drop("LAX").assign(fare=None, remark="")
    table.loc["ORD", "passengers"] = 17_000
    table.loc["SFO", ["fare", "remark"]] = [99.5, "checked, twice"]
    table.loc["BOS"] = table.loc["ORD"]
    table.to_csv(desk.case / "traffic.csv", sep=";", decimal=",", encoding="utf-16")
    saved = (desk.case / "traffic.csv").read_bytes()
    for passengers in (1600, 1700):
        desk.imports(routes(passengers=passengers))
        assert desk.table().astype(object).fillna("")[
            ["destination", "passengers", "fare", "remark"]
        ].to_numpy().tolist() == [
            ["BOS", 17_000, "", ""],
            ["ORD", 17_000, "", ""],
            ["SFO", 12 * passengers, 99.5, "checked, twice"],
        ]
    assert [path.read_bytes() for path in (desk.case / "imported/originals").iterdir()] == [saved]


def test_a_handwritten_case_keeps_its_rows_settings_and_other_tables(desk):
    settings = '# Mine\nairline = "UA"\nlabels = { fleet = "illustrative: a guess" }\n'
    desk.put("case.toml", settings)
    desk.put("fleet.csv", "airline,aircraft,seats,count,block_hours_per_day\nUA,Jet,150,2,10\n")
    desk.put("slots.csv", "airport;departures_per_week\nDEN;50\n")
    own = {"year": 2023, "origin": "SFO", "destination": "DEN", "airline": "UA", "flights": 7}
    pd.DataFrame([own | {"passengers": 700}]).to_parquet(desk.case / "traffic.parquet")
    desk.imports(segments() + segments(unique_carrier="WN"))
    assert desk.figures() == [("SFO", "DEN", "UA", 7, 700), ("SFO", "DEN", "WN", 120, 18_000)]
    assert desk.figures("airline", "aircraft", name="fleet") == [("UA", "Jet"), ("WN", "B737-800")]
    case = load_case(desk.case)
    assert (len(case.slots), case.settings.airline) == (1, "UA")
    assert case.settings.labels["fleet"] == "illustrative: a guess"
    assert (desk.case / "case.toml").read_text().startswith("# Mine\n")


def test_a_fleet_limit_outlasts_new_years_and_new_names(desk):
    desk.imports(segments() + segments(aircraft_type="622"))
    fleet = (desk.case / "fleet.csv").read_text()
    desk.put("fleet.csv", fleet.replace("B737-800,200,,", "B737-800,200,4,11"))
    desk.imports(TYPES, segments(year=2024, seats=1800))
    fleet = load_case(desk.case).fleet.fillna(0)
    assert fleet[["aircraft", "seats", "count"]].to_numpy().tolist() == [
        ["B737-800", 180, 4],
        ["Boeing 757-200", 200, 0],
    ]


def test_a_table_that_cannot_be_read_in_full_is_never_replaced(desk):
    desk.put("traffic.csv", "year,origin,destination,flights,passengers\n2023,A,B,some,5\n")
    before = desk.snapshot()
    with pytest.raises(InputError, match="row 2: flights"):
        desk.imports(segments())
    assert desk.snapshot() == before


def test_a_full_disk_leaves_the_case_as_it_was(desk, monkeypatch):
    desk.imports(segments())
    before = desk.snapshot()

    def fail(*_, **__):
        raise OSError(errno.ENOSPC, "")

    monkeypatch.setattr("pyarrow.parquet.write_table", fail)
    with pytest.raises(StorageError, match="No space"):
        desk.imports(segments(year=2024))
    assert desk.snapshot() == before


def test_imports_at_the_same_time_lose_nothing(desk):
    with ThreadPoolExecutor() as pool:
        list(pool.map(desk.imports, [desk.save(segments(year=year)) for year in (2022, 2023)]))
    assert desk.figures("year") == [(2022,), (2023,)]


def test_folders_and_nested_zips_are_opened_and_their_extras_skipped(desk):
    members = {
        "T100.csv": desk.save(segments()).read_bytes(),
        "Documentation.csv": "SYS_FIELD_NAME,FIELD_DESC\nYEAR,Year\n",
        "readme.html": HTML,
        "__MACOSX/._T100.csv": b"\0\5\26\7",
    }
    folder = write_rows(desk.folder / "all/types.csv", TYPES).parent
    (folder / "outer.zip").write_bytes(zipped({"inner.zip": zipped(members)}))
    (folder / "failed.csv").write_bytes(HTML)
    for _ in range(2):
        files = import_files([folder], folder / "case").files
        assert list(files.columns) == ["file", "kind", "rows", "used", "note"]
        assert files.set_index("file")["used"].to_dict() == {
            "all/failed.csv": 0,
            **{f"all/outer.zip/inner.zip/{name}": 24 * (name == "T100.csv") for name in members},
            "all/types.csv": 2,
        }
    assert list(load_case(folder / "case").fleet["aircraft"]) == ["Boeing 737-800"]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("page.csv", HTML, "not a table"),
        ("page.zip", HTML, "not a table"),
        ("empty.csv", b"", "not a table"),
        ("cut.zip", zipped({"a.csv": "a,b\n" * 99})[:60], "cut short"),
        ("other.zip", zipped({"a.csv": "a,b\n1,2\n"}), "nothing to import"),
        ("other.csv", b"name,age\nAnn,3\n", r"not recognised.*name, age.*import\.columns"),
        (
            "deep.zip",
            zipped({"a": zipped({"b": zipped({"c": zipped({"d": zipped({"e": ""})})})})}),
            "nested",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_named_file_that_cannot_be_imported_is_refused_with_nothing_written(
    desk, name, content, cause
):
    (desk.folder / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        desk.imports(segments(), desk.folder / name)
    assert not desk.case.exists()


def test_zips_within_a_zip_share_its_size_limit(desk, monkeypatch):
    monkeypatch.setattr(downloads, "MAX_UNPACKED_BYTES", 15_000)
    inner = zipped({"readme.txt": "a" * 10_000})
    (desk.folder / "a.zip").write_bytes(zipped({"1.zip": inner, "2.zip": inner}))
    with pytest.raises(InputError, match="over the limit"):
        desk.imports(desk.folder / "a.zip")


def test_the_first_stored_format_stays_readable(desk):
    """Written as docs/import.md describes it, not by the code that reads it."""
    period = pd.DataFrame({"year": 2023, "month": range(1, 12), "months": 1, "part": "domestic"})
    rows = period.merge(
        pd.DataFrame({"origin": ["DEN", "SFO"], "destination": ["SFO", "DEN"]}), how="cross"
    )
    rows = rows.assign(
        airline="UA", via="", aircraft="614", flights=10.0, seats=2000.0, passengers=1500.0
    )
    rows[["fare", "miles", "block_hours", "air_hours"]] = float("nan")
    stored = desk.case / "imported"
    stored.mkdir(parents=True)
    rows.to_parquet(stored / "t100.parquet")
    period.assign(source="t100").to_parquet(stored / "coverage.parquet")
    (stored / "choices.json").write_text(json.dumps({"format_version": 1, "airports": {}}))
    desk.imports(segments([12]))
    assert desk.figures() == [YEAR]

    (stored / "choices.json").write_text(json.dumps({"format_version": 3}))
    with pytest.raises(InputError, match="newer airfreq"):
        desk.imports(segments([12]))


def test_a_dated_fleet_joins_one_that_was_stored_without_years(tmp_path):
    header = "airline,aircraft,seats,count,block_hours_per_day"
    files = {
        "traffic.csv": "year,origin,destination,airline,flights,passengers\n2024,TPE,HKG,CI,70,900",
        "fleet.csv": f"{header}\nCI,A330,309,14,8",
        "fleet.later.csv": f"{header},year\nCI,A330,309,6,8,2027",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    case = tmp_path / "case"
    import_files([tmp_path / "traffic.csv", tmp_path / "fleet.csv"], case)
    for stored in case.glob("imported/*-fleet.parquet"):
        pd.read_parquet(stored).drop(columns="year").to_parquet(stored)
    import_files([tmp_path / "fleet.later.csv"], case)
    fleet = load_case(case).fleet.fillna({"year": 0})
    assert fleet.set_index("year")["count"].to_dict() == {0: 14, 2027: 6}
