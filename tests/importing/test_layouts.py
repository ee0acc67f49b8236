import gzip

import pytest

from airfreq.case.load import load_case
from airfreq.errors import InputError
from support.case_files import TABLES, write_case
from support.downloads import write_workbook

MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
HUNDREDS = ",100" * 12


def imported(desk, text, settings=""):
    desk.put("case.toml", f"[import]\n{settings}")
    (desk.folder / "own.csv").write_text(text, "utf-8")
    return desk.imports(desk.folder / "own.csv")


@pytest.mark.parametrize(
    "text",
    [
        "year,route,passengers\n2024,SYD-MEL,1200",
        "Year,City pair,Pax\n2024,Sydney (SYD) – Melbourne (MEL),1200 p",
        "year,route,passengers (000)\n2024,SYDMEL,1.2",
        "Ano;Origem;Destino;Passageiros;Assentos\n2024;SYD;MEL;1.200;:\n2024;;;;",
        "年,出發地,目的地,旅客人數\n2024,SYD,MEL,1200",
        "origin,destination,2024\nSYD,MEL,1200",
        f"year,route,{MONTHS},Total\n2024,SYD/MEL{HUNDREDS},1200",
        f"Passengers in 2024\nroute,{MONTHS}\nSYD-MEL{HUNDREDS}",
        f",2024\nroute,1,2,3,4,5,6,7,8,9,10,11,12\nSYD-MEL{HUNDREDS}",
        "route,2024 Q1,2024 Q2,2024 Q3,2024 Q4,2024\nSYD-MEL,300,300,300,300,1200",
        "year,Route,,Traffic,\n,origin,destination,passengers,freight\n2024,SYD,MEL,1200,5",
    ],
)
def test_a_layout_needs_no_mapping(desk, text):
    imported(desk, text)
    assert desk.figures("year", "origin", "destination", "passengers") == [
        (2024, "SYD", "MEL", 1200)
    ]


@pytest.mark.parametrize(
    "text",
    [
        ",,Passengers,,Flights,\norigin,destination,2023,2024,2023,2024\nSYD,MEL,900,1200,9,12",
        "origin,destination,2023,,2024,\n,,Flights,Pax,Flights,Pax\nSYD,MEL,9,900,12,1200",
        "route,pax_2023,pax_2024,Flights 2023,Flights 2024\nSYD-MEL,900,1200,9,12",
        "route,measure,2023,2024\nSYD-MEL,Passengers,900,1200\n,Flights,9,12\n,Freight,1,2",
    ],
)
def test_years_across_the_top_may_have_several_measures(desk, text):
    imported(desk, text)
    assert desk.figures("year", "flights", "passengers") == [(2023, 9, 900), (2024, 12, 1200)]


@pytest.mark.parametrize(
    "rows",
    [
        "2024,QF,SYD,MEL,1\n,,,BNE,2\n,,PER,MEL,3\n,Virgin Australia,SYD,MEL,4",
        "2024,QF,SYD,MEL,1\n2024,,SYD,BNE,2\n2024,,PER,MEL,3\n"
        ",Virgin Australia,,,\n2024,,SYD,MEL,4",
    ],
)
def test_a_label_counts_for_its_whole_group(desk, rows):
    imported(
        desk,
        "year,airline,origin,destination,passengers\n" + rows,
        'airline_names = { "Virgin Australia" = "VA" }',
    )
    assert sorted(desk.figures("passengers", "airline", "origin")) == [
        (1, "QF", "SYD"),
        (2, "QF", "SYD"),
        (3, "QF", "PER"),
        (4, "VA", "SYD"),
    ]


@pytest.mark.parametrize(
    "setting", ['keep = { Service = "scheduled" }', 'drop.service = ["Charter"]']
)
def test_rows_are_filtered_and_counted(desk, setting):
    text = "year,route,Service,passengers\n2024,A-B,Scheduled,900\n2024,A-B,Charter,70"
    assert "70  left out: rows that import.keep or import.drop" in imported(desk, text, setting)
    assert desk.figures("passengers") == [(900,)]
    with pytest.raises(InputError, match="meant as 'Service'"):
        imported(desk, text, setting.replace("ervice", "ervise"))


def test_the_lines_that_a_refusal_suggests_read_the_table(desk):
    text = "Yr,Leg flown,Flown by,Trips,Heads\n2024,SYD-MEL,QF,12,1200\n2024,SYD-BNE,QF,9,900"
    with pytest.raises(InputError) as refusal:
        imported(desk, text)
    imported(desk, text, str(refusal.value).split("\n", 1)[1])
    assert desk.figures() == [("SYD", "BNE", "QF", 9, 900), ("SYD", "MEL", "QF", 12, 1200)]


def test_sheets_may_be_named_for_their_years(desk):
    sheets = {str(year): [["route", "passengers"], ["SYD-MEL", 900]] for year in (2023, 2024)}
    desk.imports(write_workbook(desk.folder / "a.xlsx", sheets))
    assert desk.figures("year") == [(2023,), (2024,)]


def test_fares_alone_go_to_their_routes(desk):
    imported(desk, "year,origin,destination,fare\n2024,MEL,SYD,180")
    imported(desk, "year,route,airline,passengers,block_hours\n2024,SYD-MEL,QF,9000,1:30")
    assert desk.figures("passengers", "fare", "block_hours") == [(9000, 180, 1.5)]
    assert "traffic.fare" not in load_case(desk.case).settings.labels


def test_a_gzip_is_opened_and_a_damaged_one_refused(desk):
    packed = gzip.compress(b"year,route,passengers\n2024,SYD-MEL,1200")
    (desk.folder / "a.gz").write_bytes(packed[:-9])
    with pytest.raises(InputError, match="cut short"):
        desk.imports(desk.folder / "a.gz")
    (desk.folder / "a.gz").write_bytes(packed)
    desk.imports(desk.folder / "a.gz")
    assert desk.figures("passengers") == [(1200,)]


def test_every_table_of_a_case_imports_as_it_is(desk):
    folder = write_case(desk.folder / "mine")
    (folder / "demand.csv").write_text(
        "year,origin,destination,passengers\n2024,TPE,HKG,900\n2024,HKG,TPE,700"
    )
    desk.imports(folder)
    for name in [*(file.removesuffix(".csv") for file in TABLES), "demand"]:
        given, found = (getattr(load_case(case), name).round(2) for case in (folder, desk.case))
        keys = list(given.columns[:4])
        assert found.sort_values(keys, ignore_index=True).equals(
            given.sort_values(keys, ignore_index=True)
        ), name
