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


@pytest.mark.parametrize(
    "text",
    [
        "year,route,passengers\n2024,YSSY YMML,1200",
        "year,route,passengers\n2024,syd x mel,1200",
        "year,route,measure,value\n2024,SYD-MEL,Passengers,1200\n2024,SYD-MEL,Freight,7",
        "year,route,Passengers In,Passengers Out,Passengers Total\n2024,SYD-MEL,1100,1300,2400",
        "year,route,Passengers,,\n,,Inbound,Outbound,Total\n2024,SYD-MEL,1100,1300,2400",
        "year,route,way,passengers\n2024,SYD-MEL,Arrivals,1100\n2024,SYD-MEL,Departures,1300",
        "year,route,way,passengers\n2024,SYD-MEL,Departures,1300\n2024,MEL-SYD,Arrivals,1100",
        "year,route,passengers,distance\n,,-,km\n2024,SYD-MEL,1200,706",
        "year,route,passengers\n2024-25,SYD-MEL,1200",
        "year,month,route,passengers\n2024,Annual,SYD-MEL,1200",
        "year,quarter,route,passengers\n"
        + "".join(
            f"2024,{q},SYD-MEL,300\n" for q in ["Jan-Mar", "2nd quarter", "3º trimestre", "IV"]
        ),
        "date,route,passengers\n" + "".join(f"2024-{m}-15,SYD-MEL,300\n" for m in (2, 5, 8, 11)),
        "date,route,passengers\n"
        + "".join(f"2024-{m}-{d},SYD-MEL,50\n" for m in range(1, 13) for d in (1, 16)),
        "start date,end date,route,passengers\n1/1/2024,20/1/2024,SYD-MEL,200\n"
        "21/1/2024,30/6/2024,SYD-MEL,400\n1/7/2024,31/12/2024,SYD-MEL,600",
        "airline,route,year,passengers\nQF,SYD-MEL,2024,1200\nQF Total,,,1200",
        "Traffic in 2024\nPAR,,VUELOS / FLIGHTS,,PASAJEROS / PASSENGERS,\n"
        "ORIGEN / FROM,DESTINO / TO,Ene-Jun,Jul-Dic,Ene-Jun,Jul-Dic\n"
        "SYD,MEL,5,5,600,600\nT O T A L,,5,5,600,600",
    ],
)
def test_a_national_offices_layout_gives_one_direction_of_a_year(desk, text):
    imported(desk, text)
    assert desk.figures("year", "passengers") == [(2024, 1200)]


def test_out_is_october_among_portuguese_months(desk):
    imported(desk, f"ano,rota,Jan,Fev,Mar,Abr,Mai,Jun,Jul,Ago,Set,Out,Nov,Dez\n2024,A-B{HUNDREDS}")
    assert desk.figures("passengers") == [(1200,)]


def test_months_without_a_year_ask_for_it(desk):
    text = f"route,{MONTHS}\nSYD-MEL{HUNDREDS}"
    with pytest.raises(InputError, match="have no year") as refusal:
        imported(desk, text)
    imported(desk, text, str(refusal.value).split("`")[1])
    assert desk.figures("year", "passengers") == [(2024, 1200)]


def test_sheets_may_be_named_for_their_months(desk):
    rows = [["year", "route", "passengers"], [2024, "SYD-MEL", 100]]
    desk.imports(write_workbook(desk.folder / "a.xlsx", dict.fromkeys(MONTHS.split(","), rows)))
    assert desk.figures("passengers") == [(1200,)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "S.No.,Year,CITY 1,CITY 2,PASSENGERS TO CITY 2,PASSENGERS FROM CITY 2,FREIGHT"
            "\n1,2024,Delhi,Goa,900,1100,5",
            ("DELHI", "GOI", 1000),
        ),
        (
            "rundate,this_period,last_period,home,abroad,pax_this_period,pax_last_period\n"
            "14/02/2025,2024,2023,Heathrow,Vienna,1000,800",
            ("HEATHROW", "VIENNA", 1000),
        ),
    ],
)
def test_suggestions_pass_over_freight_and_last_years_figures(desk, text, expected):
    with pytest.raises(InputError) as refusal:
        imported(desk, text)
    imported(desk, text, str(refusal.value).split("\n", 1)[1])
    assert desk.figures("year", "origin", "destination", "passengers") == [(2024, *expected)]
    assert desk.table()["flights"].isna().all()


def test_a_filter_that_matches_nothing_is_named(desk):
    text = "year,route,Service,passengers\n2024,A-B,Charter,70"
    said = imported(desk, text, 'drop.Service = "Chartr"')
    assert "import.drop has no effect for Chartr: under Service stand Charter" in said
