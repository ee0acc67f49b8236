"""Small made-up files in the publishers' layouts."""

import csv
import io
import zipfile
from xml.sax.saxutils import escape

import pandas as pd
import xlsxwriter

from airfreq.importing.importer import import_files

SEGMENT = {
    "DEPARTURES_PERFORMED": 10,
    "SEATS": 2000,
    "PASSENGERS": 1500,
    "DISTANCE": 1000,
    "RAMP_TO_RAMP": 1500,
    "AIR_TIME": 1200,
    "UNIQUE_CARRIER": "UA",
    "UNIQUE_CARRIER_NAME": "Some Air, Inc.",
    "ORIGIN": "DEN",
    "DEST": "SFO",
    "AIRCRAFT_TYPE": "614",
    "YEAR": 2023,
    "QUARTER": 1,
    "MONTH": 1,
    "CLASS": "F",
}
TICKET = {
    "ItinID": 1,
    "Year": 2023,
    "Quarter": 1,
    "Origin": "DEN",
    "Dest": "SFO",
    "TkCarrier": "UA",
    "OpCarrier": "UA",
    "BulkFare": 0.0,
    "Passengers": 1,
    "MktFare": 200.0,
}
DB1C_TICKETS = [
    {
        "RpYear": 2023,
        "RpMonth": 7,
        "Origin": a,
        "Dest": b,
        "MktCarrier": "UA",
        "Passengers": count,
        "MktAmount": fare,
    }
    for a, b, count, fare in [
        ("DEN", "SFO", 40, 200),
        ("SFO", "DEN", 40, 220),
        ("SFO", "DEN", 13, -1),
    ]
]


def segments(months=range(1, 13), *, back=True, **changes):
    """T-100 rows of one route, for each month and both directions."""
    row = SEGMENT | {name.upper(): value for name, value in changes.items()}
    ways = [row, row | {"ORIGIN": row["DEST"], "DEST": row["ORIGIN"]}][: 1 + back]
    return [way | {"MONTH": m, "QUARTER": (m + 2) // 3} for m in months for way in ways]


def write_rows(path, rows, without=(), encoding="utf-8", **dialect):
    """Write dicts under their keys, or lists as they are."""
    if isinstance(rows[0], dict):
        header = [name for name in rows[0] if name not in without]
        rows = [header, *([row[name] for name in header] for row in rows)]
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, **dialect).writerows(rows)
    return path


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def write_workbook(path, sheets):
    """Write sheets of rows as xlsx or ods, by the path's suffix."""
    if path.suffix == ".ods":
        path.write_bytes(_ods(sheets))
        return path
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def _ods(sheets):
    def cell(value):
        if value == "":
            return "<table:table-cell/>"
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        lines = "".join(f"<text:p>{escape(line)}</text:p>" for line in value.split("\n"))
        return f'<table:table-cell office:value-type="string">{lines}</table:table-cell>'

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(
            f"<table:table-row>{''.join(map(cell, row or ['']))}</table:table-row>" for row in rows
        )
        + "</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f"{tables}</office:spreadsheet></office:body></office:document-content>",
        }
    )


def caa_sheet(airport, period, routes):
    """A sheet of the CAA's workbook, with a page for each (place, airline, passengers) route."""

    def amounts(routes):
        both = [60 * len(routes), 12_000 * len(routes), sum(route[2] for route in routes)]
        return [*both, 80.0, *[*(amount / 2 for amount in both), 80.0] * 2]

    head = [
        ["交通部民用航空局"],
        [],
        [f"表36-1\u3000{airport}國際及兩岸定期航線班機載客率─按航點及航空公司分"],
        [f"中華民國{period}"],
        ["序號", "航    點", "航空公司", "合    計", "", "", "", "入  境", "", "", "", "出  境"],
        ["", "", "", *["飛行架次\n(次)", "座位總數\n(位)", "載客人數\n(人)", "載客率\n(％)"] * 3],
    ]
    rows = [
        *head,
        ["", "總計", "", *amounts(routes)],
        ["國際航線(含港澳)", "", "", *amounts(routes)],
    ]
    place = None
    for number, route in enumerate(routes, 1):
        if route[0] != place:
            place = route[0]
            rows.append(["", place, "", *amounts([r for r in routes if r[0] == place])])
        rows += [[str(number), "", route[1], *amounts([route])], *head]
    return [*rows, ["資料來源：某航空站"]]


def write_caa(path, month, airports, year=113):
    """A month's workbook: the sum of the airports, each of them, and the year to date."""
    pages = {"": [route for routes in airports.values() for route in routes]} | airports
    sheets = {}
    for table, period in [(36, f"{year}年{month}月份"), (42, f"{year}年1月至{year}年{month}月")]:
        for number, (airport, routes) in enumerate(pages.items()):
            sheets[f"{table}-{number}".removesuffix("-0")] = caa_sheet(airport, period, routes)
    return write_workbook(path, sheets)


def anac_rows(months=range(1, 13), *, group="REGULAR", flights=10, to="SBRJ"):
    """ANAC's rows for one route, in both directions."""
    return [
        {
            "EMPRESA (SIGLA)": "GLO",
            "ANO": 2023,
            "MÊS": month,
            "AEROPORTO DE ORIGEM (SIGLA)": origin,
            "AEROPORTO DE DESTINO (SIGLA)": destination,
            "GRUPO DE VOO": group,
            "PASSAGEIROS PAGOS": 1500,
            "DISTÂNCIA VOADA (KM)": 3660,
            "DECOLAGENS": flights,
            "ASSENTOS": 2000,
            "HORAS VOADAS": "10,517",
        }
        for month in months
        for origin, destination in (("SBSP", to), (to, "SBSP"))
    ]


def eurostat_rows(measures, periods=None, pair="IT_LIRF_ES_LEMD"):
    """Eurostat's rows for one route, by default for each month of a year."""
    return [
        {
            "tra_meas": measure,
            "airp_pr": pair,
            "TIME_PERIOD": period,
            "OBS_VALUE": value,
            "OBS_FLAG": "",
        }
        for period in periods or [f"2023-{month:02}" for month in range(1, 13)]
        for measure, value in measures.items()
    ]


def fare_report(quarters=range(1, 5), city2="San Francisco, CA (Metropolitan Area)"):
    """One market of the Consumer Airfare Report."""
    row = {"city1": "Denver, CO", "city2": city2, "passengers": 200, "fare": "$150.00"}
    return [{"Year": 2023, "quarter": quarter} | row for quarter in quarters]


def inventory(count, **changes):
    """Aircraft of schedule B-43."""
    row = {"YEAR": 2023, "UNIQUE_CARRIER": "UA", "OPERATING_STATUS": "Y", "NUMBER_OF_SEATS": 166}
    return [row | {"AIRCRAFT_TYPE": 6141, "TAIL_NUMBER": f"N{n}"} | changes for n in range(count)]


def ssim_leg(route="DENSFO", period="29MAR2624OCT26", days="1234567", **changes):
    """An SSIM record of type 3. `changes` are by the column that they start in, as `at14="F"`."""
    fields = {
        1: "3",
        3: "UA",
        6: " 1000101J",
        15: period,
        29: days,
        37: f"{route[:3]}08000800+0000",
    }
    fields |= {55: f"{route[3:]}10301030+0000", 73: "738", 173: "J20Y130VV738A"}
    fields |= {int(name[2:]): text for name, text in changes.items()}
    record = " " * 200
    for column, text in fields.items():
        record = record[: column - 1] + text + record[column - 1 + len(text) :]
    return record


def ssim(*records, valid="29MAR2624OCT26"):
    """An SSIM file of one airline's records."""
    lines = [
        "1AIRLINE STANDARD SCHEDULE DATA SET",
        "0" * 200,
        f"2LUA      S26 {valid}",
        *records,
        "5 UA",
    ]
    return "".join(f"{line:200}\n" for line in lines)


class Desk:
    """A folder in which downloads are saved and imported into `case`."""

    def __init__(self, folder):
        self.folder, self.case, self.count = folder, folder / "case", 0

    def save(self, rows, **options):
        self.count += 1
        return write_rows(self.folder / f"download-{self.count}.csv", rows, **options)

    def imports(self, *files, **options):
        """Import paths, or rows that are saved first, and return what the import says."""
        paths = [self.save(file) if isinstance(file, list) else file for file in files]
        return "\n".join(import_files(paths, self.case, **options).lines())

    def put(self, name, text):
        self.case.mkdir(exist_ok=True)
        (self.case / name).write_text(text, "utf-8")

    def table(self, name="traffic"):
        return pd.read_csv(self.case / f"{name}.csv", keep_default_na=False, na_values=[""])

    def figures(self, *columns, name="traffic"):
        """Some columns of a table as tuples; by default a route, its flights and passengers."""
        columns = columns or ("origin", "destination", "airline", "flights", "passengers")
        return list(self.table(name)[list(columns)].itertuples(index=False, name=None))

    def snapshot(self):
        return {path: path.read_bytes() for path in self.case.rglob("*") if path.is_file()}
