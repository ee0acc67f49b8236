"""ANAC, Eurostat, the Consumer Airfare Report and schedule B-43."""

import pandas as pd
import pytest

from airfreq.case.load import load_case
from airfreq.errors import InputError
from airfreq.importing import downloads, streaming
from airfreq.importing.importer import import_files
from support.downloads import anac_rows, eurostat_rows, fare_report, inventory, segments


@pytest.mark.parametrize("underscored", [False, True])
def test_anac_gives_scheduled_paying_passengers_under_iata_codes(desk, underscored):
    rows = anac_rows() + anac_rows([1], group="NÃO REGULAR") + anac_rows([2], flights="", to="SBSV")
    if underscored:
        names = str.maketrans({" ": "_", "(": "", ")": "", "Ê": "E", "Â": "A"})
        rows = [{name.translate(names): cell for name, cell in row.items()} for row in rows]
    said = desk.imports(desk.save(rows, delimiter=";", encoding="latin-1"))
    assert desk.figures() == [("CGH", "SDU", "GLO", 120, 18_000)]
    assert desk.figures("seats", "miles", "block_hours") == [(24_000, 227.4, 1.05)]
    assert "3,000  left out: unscheduled" in said and "3,000  left out: through" in said


def test_anacs_hours_do_not_make_decimals_of_grouped_passengers(desk):
    desk.imports([row | {"PASSAGEIROS PAGOS": "1,500"} for row in anac_rows()])
    assert desk.figures("passengers", "block_hours") == [(18_000, 1.05)]


def test_eurostats_measures_and_periods_count_once(desk):
    rows = eurostat_rows(
        {"PAS_BRD": 2000, "PAS_CRD": 1900, "PAS_BRD_DEP": 900, "CAF_PAS": 20, "ST_PAS": 3000}
    )
    rows += eurostat_rows({"PAS_BRD": 6000, "CAF_PAS": 60}, ["2023-Q1"])
    rows += eurostat_rows({"PAS_BRD": 24_000, "CAF_PAS": 240}, ["2023"])
    desk.imports(rows + eurostat_rows({"PAS_CRD": 50}, pair="IT_LIRF_ZZ_ZZZZ"))
    assert desk.figures("origin", "destination", "flights", "seats", "passengers") == [
        ("FCO", "MAD", 120, 18_000, 12_000)
    ]
    assert len(desk.table("monthly")) == 12


def test_a_route_that_both_its_airports_or_countries_report_counts_once(desk):
    italy = [
        row
        for pair, size in [
            ("IT_LIRF_IT_LIML", 2000),
            ("IT_LIML_IT_LIRF", 2010),
            ("IT_LIRF_ES_LEMD", 500),
        ]
        for row in eurostat_rows({"PAS_CRD": size}, pair=pair)
    ]
    desk.imports(italy, eurostat_rows({"PAS_CRD": 490}, pair="ES_LEMD_IT_LIRF"))
    assert sorted(desk.figures("passengers")) == [(3000,), (12_060,)]
    assert load_case(desk.case).monthly["passengers"].sum() == 15_060


@pytest.mark.parametrize(
    "first", ["freq,unit,tra_meas,airp_pr\\TIME_PERIOD", "unit,tra_meas,airp_pr\\time"]
)
def test_eurostats_tsv_is_read_with_its_flags(desk, first):
    codes = "A," * first.startswith("freq") + "PAS,{},IT_LIRF_ES_LEMD"
    rows = [
        f"{first}\t2023 \t2022 ",
        codes.format("PAS_CRD_ARR") + "\t900 p\t: ",
        codes.format("PAS_CRD_DEP") + "\t1100 \t: c",
    ]
    (desk.folder / "a.tsv").write_text("\n".join(rows))
    desk.imports(desk.folder / "a.tsv")
    assert desk.figures("year", "passengers") == [(2023, 1000)]


def test_eurostat_without_passengers_is_refused(desk):
    with pytest.raises(InputError, match="PAS_CRD"):
        desk.imports(eurostat_rows({"CAF_PAS": 20}))


def test_the_airfare_report_gives_a_year_of_one_direction_between_cities(desk):
    rows = fare_report() + fare_report([1], city2="Boise, ID") + fare_report(city2="Nowhere, ZZ")
    said = desk.imports(segments(), rows)
    case = load_case(desk.case)
    assert case.demand.drop(columns="airline").to_numpy().tolist() == [
        [2023, "BOI", "DEN", 36_500, 150],
        [2023, "DEN", "SAN FRANCISCO", 36_500, 150],
    ]
    assert case.airports.groupby("city")["code"].agg(list).to_dict() == {
        "SAN FRANCISCO": ["OAK", "SFO", "SJC"]
    }
    assert '"NOWHERE, ZZ" = "XXX"' in said
    desk.put("case.toml", 'import.airport_names."Nowhere, ZZ" = "BZN"')
    desk.imports(segments())
    assert len(desk.table("demand")) == 3


def test_the_inventory_gives_numbers_and_t100_their_hours(desk):
    aircraft = (
        inventory(2)
        + inventory(1, OPERATING_STATUS="N", TAIL_NUMBER="N9")
        + inventory(5, YEAR=2019)
    )
    rows = segments(ramp_to_ramp=9125, departures_performed=10) + segments(
        dest="LAX", ramp_to_ramp=9125
    )
    desk.imports(rows, aircraft)
    assert desk.figures("count", "block_hours_per_day", name="fleet") == [(2, 10.5)]
    desk.imports(rows, airport="LAX")
    assert desk.figures("count", "block_hours_per_day", name="fleet") == [(1, 10.5)]


@pytest.mark.parametrize("resaved", [{}, {"YEAR": "2023.0", "AIRCRAFT_TYPE": "6,141"}])
def test_an_inventory_alone_makes_a_fleet(desk, resaved):
    assert "illustrative 10 hours" in desk.imports(inventory(3, **resaved))
    assert desk.figures("aircraft", "seats", "count", name="fleet") == [("B737-800", 166, 3)]


def test_the_real_anac_file_balances_with_its_own_total(desk, real_data):
    path = real_data / "official/anac/resumo_anual_2025.csv"
    rows = pd.read_csv(path, sep=";", encoding="latin-1")
    (balance,) = import_files([path], desk.case, annualise=True).balances
    assert balance.terms["read from these files"] == rows["PASSAGEIROS PAGOS"].sum()
    rows = rows[(rows["GRUPO DE VOO"] == "REGULAR") & (rows["DECOLAGENS"] > 0)]
    rows = rows[rows["AEROPORTO DE ORIGEM (SIGLA)"] != rows["AEROPORTO DE DESTINO (SIGLA)"]]
    case = load_case(desk.case)
    on_board = (rows["RPK"] / rows["ASK"] * rows["ASSENTOS"]).sum()
    assert 2 * case.monthly["passengers"].sum() == pytest.approx(on_board, rel=1e-4)
    assert case.traffic["passengers"].sum() == pytest.approx(
        case.monthly["passengers"].sum() * 365 / 120
    )


def test_the_real_eurostat_gzip_balances_with_its_own_total(desk, real_data):
    path = real_data / "official/eurostat/avia_par_it.csv.gz"
    rows = pd.read_csv(path, usecols=["airp_pr", "OBS_VALUE"])
    (balance,) = import_files([path], desk.case).balances
    assert balance.terms["read from these files"] == rows["OBS_VALUE"].sum()
    route = desk.table().query("origin == 'FCO' and destination == 'MAD'")
    given = rows.query("airp_pr == 'IT_LIRF_ES_LEMD'")
    assert 2 * route["passengers"].sum() == given["OBS_VALUE"].sum()


@pytest.mark.parametrize("layout", ["anac", "csv", "tsv"])
def test_a_whole_history_is_read_in_pieces_past_the_limits_of_a_table(desk, monkeypatch, layout):
    if layout == "anac":
        path = desk.save(anac_rows() + anac_rows(group="NÃO REGULAR"), delimiter=";")
        path.write_bytes(b"Atualizado em: 2024-01-20\n" + path.read_bytes())
    elif layout == "csv":
        path = desk.save(eurostat_rows({"PAS_CRD": 3000, "CAF_PAS": 20}))
    else:
        codes = ["freq,unit,tra_meas,airp_pr\\TIME_PERIOD", "A,PAS,PAS_CRD,IT_LIRF_ES_LEMD"]
        path = desk.save(
            [[codes[0], "2022 ", "2023 "], [codes[1], ": ", "36000 p"]], delimiter="\t"
        )
    monkeypatch.setattr(streaming, "LARGE_BYTES", 10)
    monkeypatch.setattr(downloads, "MAX_TABLE_BYTES", 10)
    desk.imports(path)
    assert desk.figures("year", "passengers") == [(2023, 18_000)]
