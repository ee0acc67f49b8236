import pytest

from airfreq.case.load import load_case
from airfreq.errors import InputError
from support.downloads import write_workbook

MAPPING = """
[import]
columns = { date = "When", destination = "Port", flights = "Deps", passengers = "Pax carried" }
constants = { origin = "TPE", airline = "CI" }
airport_names = { "Hong Kong" = "HKG" }
"""
HEADER = ["year", "origin", "destination", "airline", "flights", "passengers"]
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def report(dates):
    rows = [[date, "Hong Kong", 10, "1,000"] for date in dates]
    return [["Monthly report"], ["When", "Port", "Deps", "Pax carried"], *rows, ["Total", "", 1, 1]]


@pytest.mark.parametrize(
    "form",
    [
        "2023-{m:02}",
        "2023{m:02}",
        "2023M{m}",
        "{name}-23",
        "01/{m}/2023",
        "{m}/28/2023",
        "2023年{m}月",
    ],
)
def test_a_mapped_table_is_summed_whatever_its_dates_look_like(desk, form):
    desk.put("case.toml", MAPPING)
    desk.imports(report(form.format(m=m, name=name) for m, name in enumerate(MONTHS, 1)))
    assert desk.figures() == [("TPE", "HKG", "CI", 120, 12_000)]


def test_spreadsheet_day_numbers_and_loosely_typed_codes_are_read(desk):
    rows = [
        [45_000 + 30 * m - 60, "ＴＰＥ" if m else "tpe.", "HKG", "CI", 1, 90] for m in range(12)
    ]
    desk.imports([["date", *HEADER[1:]], *rows[:6]], annualise=True)
    assert "traffic" in load_case(desk.case).settings.labels
    desk.imports([["date", *HEADER[1:]], *rows])
    assert desk.figures() == [("TPE", "HKG", "CI", 12, 1080)]
    assert load_case(desk.case).settings.labels == {}


def test_quarters_that_count_both_directions_are_halved(desk):
    desk.put("case.toml", MAPPING + "both_directions = true")
    desk.imports(report(f"2023 Q{quarter}" for quarter in range(1, 5)))
    assert desk.figures() == [("TPE", "HKG", "CI", 20, 2000)]


@pytest.mark.parametrize(("date", "cause"), [("03/04/2023", "day or the month"), ("soon", "row 3")])
def test_a_date_that_is_unclear_is_refused(desk, date, cause):
    desk.put("case.toml", MAPPING)
    with pytest.raises(InputError, match=cause):
        desk.imports(report([date]))


def test_a_mapping_that_misses_is_explained(desk):
    desk.put("case.toml", MAPPING.replace("Deps", "Departures"))
    with pytest.raises(InputError, match=r"lacks flights \(mapped to 'Departures'\)"):
        desk.imports(report(["2023"]))
    desk.put("case.toml", 'import.columns.Pax = "passengers"')
    with pytest.raises(InputError, match=r"import\.columns has Pax"):
        desk.imports(report(["2023"]))


def test_the_cases_own_layouts_need_no_mapping(desk):
    rows = [
        [2023, "TPE", "NYC", "CI", 100, 9000, "TYO-ANC", 700],
        [2023, "NYC", "TPE", "CI", 102, 9000, "ANC-TYO", 900],
        [2023, "TPE", "NYC", "BR", 50, "", "", ""],
        [2023, "TPE", "NYC", "", 200, 20_000, "", ""],
    ]
    economy = [["year", "country", "indicator", "value"], [2023, "TWN", "GDP pc", 3.5]]
    desk.imports([[*HEADER, "via", "fare"], *rows], economy)
    case = load_case(desk.case)
    assert case.traffic[[*HEADER[1:], "via", "fare"]].fillna(-1).to_numpy().tolist() == [
        ["TPE", "NYC", "", 200, 20_000, "", -1],
        ["TPE", "NYC", "BR", 50, -1, "", -1],
        ["TPE", "NYC", "CI", 101, 9000, "TYO-ANC", 800],
    ]
    assert case.economy.to_numpy().tolist() == [[2023, "TW", "gdp_pc", 3.5]]


def test_months_and_their_year_to_date_in_one_workbook_count_once(desk):
    route = [2023, "TPE", "HKG", "CI"]
    months = [[*route, 10, 1000, name] for name in MONTHS[:6]]
    sheets = {
        "Months": [[*HEADER, "month"], *months, [*route, 60, 6000, "YTD"]],
        "To date": [HEADER, [*route, 60, 6000]],
    }
    assert "lacks Jul-Dec" in desk.imports(write_workbook(desk.folder / "a.xlsx", sheets))
    desk.imports([[*HEADER, "month"], *([*route, 10, 1000, m] for m in range(7, 13))])
    assert desk.figures() == [("TPE", "HKG", "CI", 120, 12_000)]


def test_faults_that_a_sum_would_hide_are_refused_together(desk):
    rows = [HEADER, [2023, "", "HKG", "CI", 1, 1], [2023, "TPE", "HKG", "CI", -5, 1]]
    with pytest.raises(InputError, match=r"(?s)no origin in row 2.*flights: row 3 \(-5\)"):
        desk.imports(rows)
    with pytest.raises(InputError, match="row 1 is a header with no rows"):
        desk.imports([HEADER])


@pytest.mark.parametrize("name", ["taipei", "us-international"])
def test_a_real_case_imports_as_it_is(desk, real_data, name):
    folder = real_data / "cases" / name
    desk.imports(folder)
    for table in ("traffic", "economy"):
        given, imported = (getattr(load_case(case), table) for case in (folder, desk.case))
        keys = list(given.columns[:4])
        assert imported.sort_values(keys, ignore_index=True).equals(
            given.sort_values(keys, ignore_index=True)
        )


ONE_ROUTE = ["Year", "Month", "Airline", "Route"]


def monthly_rows(route, *cells):
    return [[2024, month, "CI", route, *each] for month in range(1, 13) for each in cells]


def test_a_route_marked_vice_versa_counts_both_ways_under_a_pivot_tables_labels(desk):
    header = [*ONE_ROUTE, "Sum of Sectors", "Sum of Capacity", "Sum of Pax"]
    desk.imports([header, *monthly_rows("TPE-NRT v.v.", [120, 36_000, 30_000])])
    assert desk.figures("flights", "seats", "passengers") == [(720, 216_000, 180_000)]


def test_a_budget_is_not_added_to_the_actuals(desk):
    rows = monthly_rows("TPE-NRT", ["Actual", 60, 15_000], ["Budget", 60, 16_000])
    path = desk.save([[*ONE_ROUTE, "Version", "Flights", "Pax"], *rows])
    with pytest.raises(InputError, match="row 3 says Budget"):
        desk.imports(path)
    desk.put("case.toml", '[import]\nkeep = { Version = ["Actual"] }')
    desk.imports(path)
    assert desk.figures("passengers") == [(180_000,)]


def test_cabins_that_repeat_their_flights_are_named_and_the_remedy_works(desk):
    header = [*ONE_ROUTE, "Cabin", "Flights", "Pax"]
    said = desk.imports([header, *monthly_rows("TPE-NRT", ["J", 60, 1200], ["Y", 60, 14_000])])
    assert "These have the same flights" in said
    said = desk.imports([header, *monthly_rows("TPE-NRT", ["J", 0, 1200], ["Y", 60, 14_000])])
    assert "These have the same flights" not in said
    assert desk.figures("flights", "passengers") == [(720, 182_400)]


def test_running_totals_are_neither_suggested_nor_summed(desk):
    rows = [[2024, month, "CI", "TPE-NRT", 15_000 * month] for month in range(1, 13)]
    path = desk.save([[*ONE_ROUTE, "Passengers (YTD)"], *rows])
    with pytest.raises(InputError, match=r'passengers = "\?"'):
        desk.imports(path)
    desk.put("case.toml", '[import]\ncolumns = { passengers = "Passengers (YTD)" }')
    with pytest.raises(InputError, match="running total"):
        desk.imports(path)


def test_a_table_of_routes_and_their_aircraft_is_no_fleet(desk):
    header = ["Airline", "Origin", "Destination", "Times", "Seats", "Aircraft"]
    with pytest.raises(InputError, match="not recognised"):
        desk.imports([header, ["CI", "TPE", "NRT", 21, 313, "A333"]])


@pytest.mark.parametrize(
    ("headers", "cells", "fare"),
    [
        (["Sum of Fare", "Average of Fare"], [1800, 150], 150),
        (["Avg Fare", "Sum of Fare"], [150, 1800], 150),
        (["Sum of Fare", "Average of Seats"], [1800, 300], None),
    ],
)
def test_a_pivot_tables_sum_is_no_mean_and_its_mean_no_sum(desk, headers, cells, fare):
    header = [*ONE_ROUTE, "Flights", "Sum of Pax", *headers]
    desk.imports([header, *monthly_rows("TPE-NRT", [60, 15_000, *cells])])
    row = desk.table().iloc[0].dropna()
    assert (row.get("fare"), row.get("seats"), row["passengers"]) == (fare, None, 180_000)


def test_the_capacity_of_one_aircraft_is_not_read_as_a_routes_seats(desk):
    header = [*ONE_ROUTE, "Capacity", "Flights", "Pax"]
    said = desk.imports([header, *monthly_rows("TPE-NRT", [300, 60, 15_000])])
    assert desk.figures("passengers") == [(180_000,)]
    assert "not read: Capacity" in said


def test_a_budget_with_its_year_is_refused_too(desk):
    rows = monthly_rows("TPE-NRT", ["Actual", 60, 15_000], ["Budget 2024", 60, 16_000])
    with pytest.raises(InputError, match="row 3 says Budget 2024"):
        desk.imports([[*ONE_ROUTE, "Version", "Flights", "Pax"], *rows])


def test_one_route_marked_vice_versa_leaves_the_others_one_way(desk):
    routes = {"TPE-HKG(vv)": 180_000, "TPE-NRT": 90_000, "NRT-TPE": 88_000}
    rows = [[2024, route, "CI", 730, passengers] for route, passengers in routes.items()]
    said = desk.imports([["Year", "Route", "Airline", "Flights", "Pax"], *rows])
    assert sorted(desk.figures("flights", "passengers")) == [(365, 90_000), (730, 89_000)]
    assert "add up" not in said
    assert "both directions, and the others one: 2." in said


def test_the_users_own_file_is_kept_when_an_import_empties_its_table(desk):
    path = desk.save(
        [["date", "route", "flights", "passengers"], ["2024-01-01", "TPE-HKG", 60, 9000]]
    )
    desk.put("case.toml", '[import]\nperiod = "year"')
    desk.imports(path)
    saved = (desk.case / "traffic.csv").read_text().replace("\n", "\r\n").encode()
    (desk.case / "traffic.csv").write_bytes(saved)
    desk.put("case.toml", '[import]\nperiod = "month"')
    assert "as you saved it is kept" in desk.imports(path)
    assert not (desk.case / "traffic.csv").exists()
    assert [copy.read_bytes() for copy in desk.case.glob("imported/originals/*")] == [saved]


def test_a_fleet_may_say_where_its_aircraft_came_from(desk):
    desk.imports([["airline", "aircraft", "seats", "origin"], ["CI", "A330", 300, "leased"]])
    assert desk.figures("aircraft", "seats", name="fleet") == [("A330", 300)]


@pytest.mark.parametrize("header", ["FlightNo", "FLIGHTNO", "Flight_No", "Flight #", "FltNbr"])
def test_a_flights_number_is_not_suggested_as_a_count(desk, header):
    rows = [[2025, "DUB", "MAN", 1234, 54_000], [2025, "DUB", "AMS", 1236, 52_000]]
    with pytest.raises(InputError, match='passengers = "Bums"') as refusal:
        desk.imports([["Year", "Origin", "Dest", header, "Bums"], *rows])
    assert f'= "{header}"' not in str(refusal.value)
