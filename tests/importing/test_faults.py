"""Inputs that once lost or doubled passengers with no notice, each in several forms."""

import datetime
import random
from itertools import pairwise

import pandas as pd
import pytest

from airfreq.case.directions import alphabetical
from airfreq.case.load import load_case
from airfreq.case.markets import one_way
from airfreq.errors import AirfreqError, InputError
from airfreq.importing import flown, rebuild
from airfreq.importing.importer import import_files
from support.downloads import (
    DB1C_TICKETS,
    TICKET,
    Desk,
    anac_rows,
    inventory,
    segments,
    write_rows,
    write_workbook,
)

HEADER = ["origin", "destination", "airline", "flights", "passengers"]
ROUTE = ("FCO", "MAD", "AZ")


def days(first, count):
    dates = (datetime.date.fromisoformat(first) + datetime.timedelta(n) for n in range(count))
    return [["date", *HEADER], *([date, *ROUTE, 1, 150] for date in dates)]


def year(*rows):
    return [["year", *HEADER], *([2024, *row] for row in rows)]


@pytest.mark.parametrize("both", [True, False])
def test_a_pair_that_turns_round_in_july_is_not_halved(desk, both):
    desk.put("case.toml", f"import.both_directions = {str(both).lower()}")
    ends = [["SYD", "MEL"]] * 6 + [["MEL", "SYD"]] * 6
    rows = [[f"2024-{m}", *pair, "QF", 30 << both, 4500 << both] for m, pair in enumerate(ends, 1)]
    desk.imports([["date", *HEADER], *rows])
    assert desk.figures() == [("SYD", "MEL", "QF", 360, 54_000)]


def test_a_table_by_direction_counts_a_missing_way_back_as_none(desk):
    out = [[f"2024-{m}", *ROUTE, 10, 1000] for m in range(1, 13)]
    back = [[f"2024-{m}", "MAD", "FCO", "AZ", 10, 1000] for m in range(1, 12)]
    desk.imports([["date", *HEADER], *out, *back])
    assert desk.figures("passengers") == [(11_500,)]


def test_files_that_split_a_month_add_up_and_scale_by_their_days(desk):
    assert "lacks 16 days of Jan, Feb-Dec" in desk.imports(days("2024-01-01", 15))
    desk.imports(days("2024-01-10", 6), annualise=True)
    assert desk.figures("flights") == [(366,)]
    desk.imports(days("2024-01-16", 16))
    assert desk.figures("flights") == [(366,)]
    assert desk.figures("flights", name="monthly") == [(31,)]


def test_weekly_files_make_a_year(desk):
    starts = pd.date_range("2024-01-01", periods=53, freq="7D")
    desk.imports(*(days(str(start.date()), 7) for start in starts))
    assert desk.figures("year", "flights") == [(2024, 366)]


def test_weekly_rows_are_shared_among_their_days(desk):
    desk.imports(
        [
            ["year", "week", *HEADER],
            *([2024, n, *ROUTE, 7, 700] for n in range(1, 53)),
            [2025, 1, *ROUTE, 7, 700],
        ]
    )
    assert desk.figures("year", "flights") == [(2024, 366)]


def test_a_month_given_whole_and_by_day_counts_once(desk):
    said = desk.imports(
        days("2024-01-01", 10), [["date", *HEADER], ["2024-01", *ROUTE, 31, 4650]], annualise=True
    )
    assert desk.figures("flights") == [(366,)]
    assert "1,500  left out: given both for a period and for its parts" in said


@pytest.mark.parametrize("form", ["2024-{0:02}-01", "2024-{1:02}-30", "2024-{1:02}", "T{2} 2024"])
def test_dates_three_months_apart_are_quarters(desk, form):
    rows = [[form.format(3 * q - 2, 3 * q, q), *ROUTE, 90, 13_000] for q in range(1, 5)]
    desk.imports([["date", *HEADER], *rows], annualise=True)
    assert desk.figures("flights") == [(360,)]
    assert desk.figures("flights", name="monthly")[1] == (round(90 * 29 / 91, 2),)


def test_dates_a_year_apart_are_years(desk):
    desk.imports([["date", *HEADER], *([f"{y}-12-31", *ROUTE, 90, 9000] for y in (2023, 2024))])
    assert desk.figures("year", "flights") == [(2023, 90), (2024, 90)]


@pytest.mark.parametrize("edited", [False, True])
def test_a_later_mapping_corrects_earlier_imports(desk, edited):
    rows = desk.save(year(["FRA", "Wien", "LH", 730, 100_000]))
    desk.imports(rows)
    if edited:
        desk.put("traffic.csv", (desk.case / "traffic.csv").read_text().replace("730", "731"))
    for code in ("VIE",) if edited else ("VIA", "VIE"):
        desk.put("case.toml", f'import.airport_names.Wien = "{code}"')
        desk.imports(rows)
    desk.imports(year(["FRA", "VIE", "LH", 730, 100_000]))
    assert desk.figures() == [("FRA", "VIE", "LH", 730 + edited, 100_000)]


def test_names_that_the_first_format_stored_mapped_are_not_doubled(desk):
    desk.put("case.toml", 'import.airline_names = { VX = "AS", Alaska = "AS" }')
    rows = desk.save(year(["SEA", "SFO", "VX", 10, 1000], ["SEA", "SFO", "Alaska", 20, 3000]))
    desk.imports(rows)
    path = desk.case / "imported/own.parquet"
    pd.read_parquet(path).drop(columns=["day", "file", "edition"]).assign(airline="AS").to_parquet(
        path
    )
    (desk.case / "imported/choices.json").write_text('{"format_version": 1}')
    desk.imports(rows)
    assert desk.figures() == [("SEA", "SFO", "AS", 30, 4000)]


@pytest.mark.parametrize("label", ["All airlines", "Whole route"])
def test_an_airline_that_is_the_sum_of_the_others_is_the_total(desk, label):
    desk.imports(
        year(
            [*ROUTE, 365, 50_000],
            ["FCO", "MAD", "IB", 730, 110_000],
            ["FCO", "MAD", label, 1095, 160_000],
        )
    )
    assert load_case(desk.case).traffic["airline"].tolist() == ["", "AZ", "IB"]


@pytest.mark.parametrize("total", [["FCO", "Spain", "AZ"], ["", "", "AZ"], ["", "", ""]])
def test_a_region_or_a_bare_row_that_sums_the_others_is_left_out(desk, total):
    said = desk.imports(
        year([*ROUTE, 365, 50_000], ["FCO", "BCN", "AZ", 730, 110_000], [*total, 1095, 160_000])
    )
    assert desk.figures("passengers") == [(110_000,), (50_000,)]
    assert "160,000  left out: totals of other rows" in said


def test_a_total_beside_its_parts_is_left_out_and_a_nameless_one_is_named(desk):
    def table(name):
        parts = [("Scheduled", 300, 40_000), ("Charter", 60, 9000), (name, 360, 49_000)]
        return [["year", *HEADER, "service"], *([2024, *ROUTE, f, p, kind] for kind, f, p in parts)]

    assert "equal the sum of their fellows, and are added to them: 4" in desk.imports(table("Both"))
    desk.put("case.toml", 'import.drop.service = "Both"')
    desk.imports(table("Both"))
    assert desk.figures("passengers") == [(49_000,)]
    desk.imports(table("Total"))
    assert desk.figures("passengers") == [(49_000,)]


def test_two_sheets_for_one_route_need_a_choice_unless_one_is_a_copy(desk):
    scheduled, charter = year([*ROUTE, 9000, 1_500_000]), year([*ROUTE, 12, 1400])
    book = write_workbook(
        desk.folder / "a.xlsx", {"Scheduled": scheduled, "Charter": charter, "Copy": scheduled}
    )
    with pytest.raises(InputError, match="sheets Scheduled, Charter") as refusal:
        desk.imports(book)
    desk.put("case.toml", "import." + str(refusal.value).split("`")[1])
    desk.imports(book)
    assert desk.figures("flights") == [(9012,)]
    assert set(pd.read_parquet(desk.case / "imported/own.parquet")["file"]) == {
        "a.xlsx, sheet Scheduled",
        "a.xlsx, sheet Charter",
    }


def test_an_airline_that_stopped_has_no_later_months(desk):
    desk.imports(segments() + segments([1, 2, 3], unique_carrier="VX"))
    monthly = load_case(desk.case).monthly
    assert monthly.groupby("airline")["month"].max().to_dict() == {"UA": 12, "VX": 3}


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("case.toml", 'import.airline_names = { VX = "AS" }'),
        ("renames.csv", "kind,old,new\nairline,VX,AS"),
    ],
)
def test_a_merger_adds_up_whichever_files_its_airlines_are_in(desk, file, text):
    desk.imports(
        segments(unique_carrier="AS"), segments([1, 2, 3], unique_carrier="VX", aircraft_type="694")
    )
    desk.put(file, text)
    desk.imports(segments([1], unique_carrier="AS"))
    assert desk.figures("airline", "flights") == [("AS", 150)]
    assert desk.figures("airline", "aircraft", name="fleet") == [("AS", "A320"), ("AS", "B737-800")]
    assert load_case(desk.case).monthly["flights"].tolist() == [20] * 3 + [10] * 9


def test_a_setting_that_has_no_effect_is_named(desk):
    desk.put("case.toml", '[import]\nairline_names = { XV = "AS" }\nboth_directions = true')
    said = desk.imports(segments())
    assert "import.airline_names has no effect for XV" in said
    assert "import.both_directions: no effect" in said


def test_an_old_and_a_new_code_are_one_market(desk):
    desk.imports(segments(range(1, 9), dest="FRU") + segments(range(9, 13), dest="BSZ"))
    assert desk.figures("origin", "flights") == [("BSZ", 120)]


def test_downloads_for_two_origins_keep_the_markets_that_have_one_direction(desk):
    said = desk.imports(segments(departures_performed=90) + segments(back=False, dest="BOI"))
    assert desk.figures("flights") == [(120,), (1080,)]
    assert "stands for both: BOI-DEN" in said


def test_a_regular_service_that_is_halved_is_named(desk):
    rows = segments(departures_performed=90) + segments(dest="BOI")
    assert "halves their figure: BOI-SFO" in desk.imports(
        rows + segments(back=False, origin="SFO", dest="BOI")
    )


def test_a_mistyped_mapping_is_refused_with_the_headers(desk):
    desk.put("case.toml", 'import.columns = { airline = "Operater", seats = "Seat offered" }')
    rows = [
        ["year", "origin", "destination", "Operator", "Seats offered", "passengers"],
        [2024, *ROUTE, 9, 8],
    ]
    with pytest.raises(InputError, match=r"'Operater' meant as 'Operator'.*'Seats offered'"):
        desk.imports(rows)


@pytest.mark.parametrize(
    ("header", "figure"),
    [("Distance (km)", 706), ("km", 706), ("Length", "706 km"), ("Length, NM", 381.2)],
)
def test_kilometres_and_nautical_miles_are_converted(desk, header, figure):
    desk.put("case.toml", f'import.columns.miles = "{header}"')
    desk.imports([["year", *HEADER, header], [2024, "SYD", "MEL", "QF", 365, 50_000, figure]])
    assert desk.figures("miles") == [(438.7,)]


def test_a_distance_that_the_positions_make_absurd_is_named(desk):
    said = desk.imports([["year", *HEADER, "miles"], [2024, "SYD", "MEL", "QF", 365, 50_000, 706]])
    assert "miles 706, great_circle_miles 438" in said


def test_an_import_that_does_not_balance_writes_nothing(desk, monkeypatch):
    monkeypatch.setattr(rebuild, "spread_over_months", lambda rows: rows[1:])
    with pytest.raises(AirfreqError, match="1,500 are unaccounted for"):
        desk.imports(segments())
    assert not desk.case.exists()


@pytest.mark.parametrize("factor", [0.5, 2])
def test_the_way_back_does_not_hide_passengers_halved_or_doubled(desk, monkeypatch, factor):
    values = flown._values
    monkeypatch.setattr(flown, "_values", lambda rows, weight: values(rows, weight * factor))
    with pytest.raises(AirfreqError, match="unaccounted for"):
        desk.imports(segments())


@pytest.mark.parametrize("seed", range(3))
def test_any_split_order_direction_or_repeat_gives_the_same_case(desk, seed):
    chance = random.Random(seed)
    desk.put("case.toml", "import.both_directions = true")
    dates = (
        pd.date_range("2024-01-01", "2025-01-31")
        if seed
        else pd.period_range("2024-01", "2025-01", freq="M")
    )
    routes = [ROUTE, ("FCO", "MAD", "IB"), ("BCN", "FCO", "AZ")]
    rows = [
        [str(date)[:10], *route, chance.randint(1, 9), chance.randint(100, 900)]
        for date in dates
        for route in routes
    ]
    given = pd.DataFrame(rows, columns=["date", *HEADER])
    expected = given.groupby([given["date"].str[:7], *HEADER[:3]])[HEADER[3:]].sum() / 2

    chance.shuffle(rows)
    cuts = [0, *sorted(chance.sample(range(1, len(rows)), 4)), len(rows)]
    parts = [rows[start:end] for start, end in pairwise(cuts)]
    files = [
        desk.save(
            [["date", *HEADER], *([d, *chance.sample([a, b], 2), *rest] for d, a, b, *rest in part)]
        )
        for part in [*parts, chance.choice(parts), chance.sample(rows, 9)]
    ]
    chance.shuffle(files)
    for batch in (files[:3], files[3:]):
        summary = import_files(batch, desk.case)

    case = load_case(desk.case)
    months = one_way(alphabetical(case.monthly))
    assert months[HEADER[3:]].to_numpy().tolist() == expected.to_numpy().tolist()
    assert (
        summary.balances[0].written
        == case.traffic["passengers"].sum()
        == expected[:"2024-12"]["passengers"].sum()
    )


def test_a_file_read_again_under_other_settings_replaces_its_first_reading(desk):
    rows = desk.save([["year", "destination", "passengers"], [2024, "MAD", 900]])
    for origin in ("FOC", "FCO"):
        desk.put("case.toml", f'import.constants.origin = "{origin}"')
        desk.imports(rows)
    assert desk.figures("origin", "passengers") == [("FCO", 900)]


@pytest.mark.parametrize(("second", "expected"), [(99_000, 50_000), (4000, 52_000)])
def test_a_pair_that_both_its_ends_list_counts_once(desk, second, expected):
    desk.put("case.toml", "import.both_directions = true")
    said = desk.imports(year([*ROUTE, 700, 100_000], ["MAD", "FCO", "AZ", 690, second]))
    assert desk.figures("passengers") == [(expected,)]
    assert ("as their other end lists them" if second > 4000 else "add up: 2, 3") in said


@pytest.mark.parametrize(
    "places",
    [
        {"Europe": 10, "Spain": 3, "MAD": 1, "BCN": 2, "France": 7, "CDG": 3, "NCE": 4},
        {"MAD": 1, "BCN": 2, "Western Europe": 3, "ATH": 7, "Greece": 7},
        {"LHR": 1, "LGW": 2, "MAD": 7, "LON": 3},
        {"MAD": 3, "BCN": 7, "ALL": 10},
    ],
)
def test_subtotals_of_regions_and_cities_are_left_out_and_named(desk, places):
    rows = desk.save(year(*(["FCO", to, "AZ", 100 * n, 9000 * n] for to, n in places.items())))
    desk.imports(rows)
    assert desk.table()["passengers"].sum() == 90_000
    desk.put("traffic.csv", rows.read_text())
    case = load_case(desk.case)
    assert case.traffic["passengers"].sum() == 90_000
    assert "rows_left_out" in {notice.code for notice in case.notices}


def test_a_month_with_blank_passengers_does_not_cost_its_route_the_year(desk):
    rows = [[f"2024-{m}", *ROUTE, 30, ":" if m == 5 else 3000] for m in range(1, 13)]
    said = desk.imports([["date", *HEADER], *rows])
    assert desk.figures("passengers") == [(36_000,)]
    assert "3,000  estimated for flights whose passengers are blank" in said


@pytest.mark.parametrize(("years", "each"), [([2018], 18_000), ([2017, 2018], 9000)])
def test_figures_that_stand_under_both_codes_year_after_year_count_once(desk, years, each):
    rows = [[y, "JFK", code, "TK", 90, 9000] for y in years for code in ("TSE", "NQZ")]
    path = desk.save([["year", *HEADER], *rows])
    desk.imports(path)
    assert desk.figures("destination", "passengers") == [("NQZ", each)] * len(years)
    desk.put("traffic.csv", path.read_text())
    assert load_case(desk.case).traffic["passengers"].tolist() == [each] * len(years)


@pytest.mark.parametrize("seed", range(3))
def test_t100_cut_anywhere_and_imported_in_any_order_gives_the_same_files(tmp_path, seed):
    chance = random.Random(seed)
    rows = [
        row | {"PASSENGERS": chance.randint(100, 1900)}
        for dest, airline in [("SFO", "UA"), ("SFO", "WN"), ("BOI", "UA")]
        for aircraft in ("614", "694")
        for row in segments(dest=dest, unique_carrier=airline, aircraft_type=aircraft)
    ]
    whole, cut = Desk(tmp_path / "whole"), Desk(tmp_path / "cut")
    whole.imports(rows)
    chance.shuffle(rows)
    cuts = [0, *sorted(chance.sample(range(1, len(rows)), 3)), len(rows)]
    parts = [rows[start:end] for start, end in pairwise(cuts)]
    cut.imports(*parts)
    cut.imports(parts[0], chance.sample(rows, 9))
    for name in ("traffic", "monthly", "fleet"):
        found, expected = (
            d.table(name).drop(columns="aircraft", errors="ignore") for d in (cut, whole)
        )
        pd.testing.assert_frame_equal(found, expected)


def test_a_new_edition_that_corrects_an_aircraft_type_replaces_it(desk):
    others = [row for n in range(10) for row in segments([1], dest=f"AB{n}")]
    desk.imports(others + segments([1]), others + segments([1], aircraft_type="694"))
    assert set(desk.figures("flights", name="monthly")) == {(10,)}


@pytest.mark.parametrize("market", [("SFO", "DEN"), ("DEN", "Frisco")])
def test_demand_given_again_counts_once_however_it_is_written(desk, market):
    desk.put("case.toml", 'import.airport_names = { Frisco = "SFO" }')
    for row in ([2023, "DEN", "SFO", 1000], [2023, *market, 1100]):
        rows = [["year", "origin", "destination", "passengers"], row]
        said = desk.imports(segments(), write_rows(desk.folder / "demand.csv", rows))
    assert desk.table("demand").to_numpy().tolist() == [[2023, "DEN", "SFO", 1100]]
    assert "1,000  left out: given again by a later file" in said


def test_a_quarter_that_both_surveys_give_counts_once(desk):
    quarters = [TICKET | {"Quarter": quarter, "Passengers": 100} for quarter in range(1, 5)]
    desk.imports(quarters, [DB1C_TICKETS[0] | {"RpMonth": month} for month in (10, 11, 12)])
    assert desk.figures("passengers", name="demand") == [(4000,)]


def test_mapped_names_reach_demand_brands_and_the_inventory(desk):
    desk.put("case.toml", 'import.airline_names = { UA = "UAL", OO = "SKW" }')
    tickets = [TICKET | {"Quarter": q, "OpCarrier": by} for q in range(1, 5) for by in ("UA", "OO")]
    regional = segments(unique_carrier="OO", aircraft_type="673")
    desk.imports(segments() + regional, tickets, inventory(3))
    assert desk.figures("airline", "passengers") == [("UAL", 36_000)]
    assert desk.figures("airline", name="demand") == [("UAL",)]
    assert desk.table("fleet")["count"].count() == 1


def test_an_airline_that_two_sources_call_by_two_codes_is_named_and_can_be_joined(desk):
    brazil = [row | {"EMPRESA (SIGLA)": "AAL"} for row in anac_rows(to="KMIA")]
    files = brazil, segments(origin="CGH", dest="MIA", unique_carrier="AA")
    assert "both count: AAL and AA" in desk.imports(*files)
    desk.put("case.toml", 'import.airline_names = { AAL = "AA" }')
    assert "both count" not in desk.imports(*files)
    assert desk.figures("airline", "passengers") == [("AA", 18_000)]


@pytest.mark.parametrize(("period", "table"), [("year", "monthly"), ("month", "traffic")])
def test_a_table_that_a_new_reading_leaves_no_rows_does_not_stay(desk, period, table):
    rows = [["date", *HEADER], *([f"2023-{m:02}-01", *ROUTE, 90, 9000 + m] for m in (1, 4, 7, 10))]
    file = desk.save(rows)
    desk.imports(file)
    desk.put("case.toml", f'import.period = "{period}"')
    assert f"{table}.csv is removed" in desk.imports(file)
    assert not (desk.case / f"{table}.csv").exists()
    desk.put("case.toml", "")
    desk.imports(file)
    assert desk.figures("passengers") == [(36_022,)]


def test_days_that_meet_a_month_of_the_first_format_are_named(desk):
    first = desk.save(days("2023-01-01", 349))
    desk.imports(first)
    path = desk.case / "imported/own.parquet"
    pd.read_parquet(path).drop(columns=["day", "file", "edition"]).to_parquet(path)
    (desk.case / "imported/choices.json").write_text('{"format_version": 1}')
    assert "stored 2023-12 without its days" in desk.imports(days("2023-12-16", 16))
    desk.imports(first)
    assert desk.figures("flights") == [(365,)]
