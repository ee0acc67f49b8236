import pytest

from airfreq.case.load import load_case
from airfreq.errors import InputError
from support.downloads import segments, write_workbook, zipped

GNI = "wdi_gni_per_capita_current_usd"


def wdi(years=(2020, 2021), values=(4000, 4400)):
    series = ["GNI per\xa0capita (current US$)", "NY.GNP.PCAP.CD"]
    return [
        ["Data Source", "World Development Indicators", ""],
        [],
        ["Country Name", "Country Code", "Indicator Name", "Indicator Code", *years, ""],
        ["Namibia", "NAM", *series, *values, ""],
        ["World", "WLD", *series, *values, ""],
        ["Eritrea", "ERI", *series, *[""] * len(values), ""],
    ]


def economy(desk):
    return desk.figures("year", "country", "indicator", "value", name="economy")


def test_the_world_banks_zip_gives_countries_and_no_regions(desk):
    path = desk.folder / "API.zip"
    members = {
        "API_x.csv": desk.save(wdi()).read_bytes(),
        "Metadata_Country_API_x.csv": "Country Code,Region,IncomeGroup\nNAM,Africa,Middle\n",
        "Metadata_Indicator_API_x.csv": "INDICATOR_CODE,INDICATOR_NAME,SOURCE_NOTE\na,b,c\n",
    }
    path.write_bytes(zipped(members))
    assert "regions and former countries: 2" in desk.imports(path)
    desk.imports(segments())
    assert economy(desk) == [(2020, "NA", GNI, 4000), (2021, "NA", GNI, 4400)]
    assert list(load_case(desk.case).economy["country"]) == ["NA", "NA"]


def test_databanks_layout_is_read(desk):
    rows = [
        [
            "Country Name",
            "Country Code",
            "Series Name",
            "Series Code",
            "2020 [YR2020]",
            "2021 [YR2021]",
        ],
        ["Namibia", "NAM", "GNI per capita (current US$)", "x", 4000, ".."],
        ["Namibia", "NAM", "GDP growth (annual %)", "y", -8.1, 3.5],
        ["Data from database: World Development Indicators"],
    ]
    assert "rates and shares" in desk.imports(rows)
    assert economy(desk) == [(2020, "NA", GNI, 4000)]


def test_editions_join_where_they_agree_and_never_where_rebased(desk):
    desk.imports(wdi(), wdi((2021, 2022), (4400, 4600)))
    assert desk.figures("value", name="economy") == [(4000,), (4400,), (4600,)]
    assert "2 more, in years that it lacks" in desk.imports(wdi((2022, 2023), (9200, 9400)))
    assert desk.figures("year", "value", name="economy") == [(2022, 9200), (2023, 9400)]


@pytest.mark.parametrize(
    ("without", "years"), [((), [2019, 2020]), (["Estimates Start After"], [2019, 2020, 2021])]
)
def test_weo_projections_are_left_out_and_a_total_is_named(desk, without, years):
    row = {"ISO": "TWN", "Subject Descriptor": "Gross domestic product, current prices"}
    row |= {"Units": "U.S. dollars", "Scale": "Billions", 2018: "n/a"}
    row |= {2019: "611.336", 2020: "1,669.250", 2021: "774.728", 2022: "828.659"}
    path = desk.save([row | {"Estimates Start After": "2,020"}], without=without, delimiter="\t")
    footer = "\nInternational Monetary Fund, World Economic Outlook Database, October 2022"
    path = path.with_suffix(".xls"), path.read_text() + footer
    path[0].write_bytes(path[1].encode("utf-16-le"))
    assert "is a country's total" in desk.imports(path[0])
    name = "weo_total_gdp_current_prices_us_dollars_billions"
    assert economy(desk)[:2] == [(2019, "TW", name, 611.336), (2020, "TW", name, 1669.25)]
    assert list(desk.table("economy")["year"]) == years


def test_the_imf_portals_layout_is_read(desk):
    header = ["SERIES_CODE", "INDICATOR", "SCALE", "LATEST_ACTUAL_ANNUAL_DATA", 2023, 2024]
    desk.imports([header, ["IND.NGDPDPC.A", "GDP, Per capita", "Units", "FY2023/24", 2500, 2700]])
    assert economy(desk) == [(2023, "IN", "weo_gdp_per_capita", 2500)]


def test_maddison_is_kept_apart_from_other_sources(desk):
    rows = [
        ["NAM", "Namibia", 2020, 9000, 2500],
        ["SUN", "USSR", 1980, 1, 2],
        ["NAM", "", 1820, 5, 1],
    ]
    sheets = {
        "Notes": [["Maddison Project Database"]],
        "Full data": [["countrycode", "country", "year", "gdppc", "pop"], *rows],
        "GDP pc": [["year", "Namibia"], [2020, 9000]],
    }
    said = desk.imports(write_workbook(desk.folder / "mpd.xlsx", sheets), wdi((2020,), (4000,)))
    assert economy(desk) == [
        (2020, "NA", "maddison_real_gdp_per_capita", 9000),
        (2020, "NA", GNI, 4000),
    ]
    assert "forecast.indicators" in said and "total" not in said


@pytest.mark.parametrize("date", ["DATE", "observation_date"])
def test_fred_quarters_are_averaged_over_whole_years(desk, date):
    rows = [[f"2020-{month:02}-01", month] for month in (1, 4, 7, 10)]
    desk.imports([[date, "A939RX0Q048SBEA"], *rows, ["2021-01-01", 50], ["2021-04-01", "."]])
    assert desk.figures("year", "country", "value", name="economy") == [(2020, "US", 5.5)]


def test_a_fred_file_may_be_reordered_and_have_remarks(desk):
    desk.imports([["PCAGDPJPA646NWDB", "DATE", "REMARKS"], [7, "2020-01-01", "checked"]])
    assert economy(desk) == [(2020, "JP", "fred_gdp_per_capita_pcagdpjpa646nwdb", 7)]


def test_a_header_without_figures_is_refused(desk):
    with pytest.raises(InputError, match="no figures"):
        desk.imports(segments(), wdi()[:3])


def test_an_unknown_fred_series_needs_its_country(desk):
    rows = [["observation_date", "XYZ1"], ["2020-01-01", 7]]
    with pytest.raises(InputError, match=r"constants\.country"):
        desk.imports(rows)
    desk.put("case.toml", '[import]\nconstants.country = "JP"')
    desk.imports(rows)
    assert economy(desk) == [(2020, "JP", "fred_xyz1", 7)]


def test_the_real_folder_gives_four_series(desk, real_data):
    desk.imports(real_data / "official/income", segments())
    table = load_case(desk.case).economy
    taiwan = table[table["country"] == "TW"].groupby("indicator")["year"].max()
    assert table["indicator"].nunique() == 4
    assert list(taiwan) == [2018, 2021]
    assert table[table["year"] == 1999].groupby("indicator")["value"].count().max() < 220


def test_the_imfs_publication_date_decides_where_no_last_actual_year_is_given(desk):
    row = {"SERIES_CODE": "TWN.PPPPC.A", "INDICATOR": "GDP, Per capita", 2024: 120, 2025: 130}
    with pytest.raises(InputError, match="LATEST_ACTUAL_ANNUAL_DATA"):
        desk.imports([row])
    desk.imports(
        [row | {"LATEST_ACTUAL_ANNUAL_DATA": "", "PUBLICATION_DATE": "2025-10-14T13:00:00Z"}]
    )
    assert economy(desk) == [(2024, "TW", "weo_gdp_per_capita", 120)]
