"""A workbook of an airline's own tables, for its planner to fill in."""

from pathlib import Path

import pandas as pd
import xlsxwriter

from airfreq.case.load import checked_case, read_case, validate
from airfreq.case.markets import MARKET, regular, route_names
from airfreq.case.own_tables import GUIDE, OWN_TABLES, SUBJECTS, subjects
from airfreq.case.places import locate
from airfreq.case.question import Question, ask
from airfreq.case.read import BUNDLED, bundled_case
from airfreq.case.schema import TABLES
from airfreq.errors import InputError
from airfreq.files import whole_file
from airfreq.network.routes import flown_routes

FILE = f"{OWN_TABLES}.xlsx"
INTRODUCTION = (
    "Fill in what you know, and leave the rest blank. A row with nothing filled in is not read.",
    f"Keep this file in the case's folder as {FILE}, and test it with `airfreq check`.",
    "A filled row replaces what the case's other files say of the same route, aircraft or country.",
)
#: What goes in each column that is not filled in already.
MEANINGS = {
    "route_accounts": {
        "revenue": "What passengers paid in the year, in both directions together, in whole money",
        "flying_cost": "What flights cause: fuel, crew, maintenance, landing and navigation",
        "passenger_cost": "What passengers cause: catering, commission, charges by head",
        "fixed_cost": "The route's part of ownership and overheads",
        "cost": "All three together, if you cannot split them",
        "cargo_revenue": "Freight and mail",
        "feed_revenue": "What the route's passengers paid on your other routes",
        "aircraft": "Only if you give a row for each type",
        "month": "Only if you give a row for each month: 1 to 12",
    },
    "fleet": {
        "year": "Blank: today. For a delivery or retirement, add a row with its year and new count",
        "seats": "Of one aircraft",
        "count": "The number of aircraft",
        "block_hours_per_day": "Of one aircraft. Give it with count",
        "range_miles": "The longest leg, in statute miles",
        "speed_mph": "Cruising",
        "cost_per_departure": "With cost_per_mile: how the cost of flying differs between types",
        "cost_per_mile": "For each statute mile",
        "ownership_cost_per_week": "Of one aircraft",
        "min_count": "The fewest aircraft that the plan may keep",
        "max_count": "The most aircraft that the plan may have",
        "cargo_tonnes": "What the hold takes on one flight",
    },
    "routes": {
        "min_flights": "A week",
        "max_flights": "A week. To propose a new route, add a row and give this",
        "frequencies": "The only weekly flights allowed, such as 0|7|14",
        "one_type": "yes, if all of its flights must have the same type",
        "aircraft": "The types allowed, such as A320|A321",
        "other_revenue_per_flight": "A subsidy for one flight, or with a minus sign a charge",
    },
    "rights": {
        "max_flights_per_week": "To the country, on all routes together, in one direction",
        "max_seats_per_week": "The same for seats",
    },
}


def write_own_workbook(folder: Path | None, airline: str | None, out: Path | None) -> Path:
    """Write the workbook, by default into the case, and return its path. No file is replaced."""
    raw = read_case(folder)
    question = ask(checked_case(raw, validate(raw)), airline)
    bundled = raw.folder in map(bundled_case, BUNDLED)
    path = out.expanduser() if out else Path(FILE) if bundled else raw.folder / FILE
    if path.is_dir():
        path /= FILE
    if path.suffix.casefold() != ".xlsx":
        raise InputError(f"--out {path}: give a folder that exists, or a name that ends in .xlsx.")
    if path.exists():
        raise InputError(f"{path} exists, and may hold your figures. Name another file with --out.")
    sheets = {}
    for name, listed_rows in _listed(question).items():
        given = raw.tables[name].frame
        given = given[given["airline"] == question.airline]
        sheets[name] = _sheet(name, given, listed_rows.assign(airline=question.airline))
    with whole_file(path) as scratch:
        _write(scratch, sheets)
    return path


def _listed(question: Question) -> dict[str, pd.DataFrame]:
    """For each sheet, the airline's routes, aircraft or countries abroad."""
    case = question.case
    flown = flown_routes(case, question.base_year)
    flown = flown[(flown["airline"] == question.airline) & regular(flown)]
    routes = route_names(flown)
    stops = routes.str.split("-").explode()
    countries = stops.map(locate(stops.unique(), case.airports)["country"]).dropna()
    countries = countries[countries != ""]
    abroad = countries.value_counts().index[1:]
    types = flown["aircraft"].str.split("|").explode()
    return {
        "route_accounts": flown[MARKET].drop_duplicates().assign(year=question.base_year),
        "fleet": pd.DataFrame({"aircraft": sorted(set(types) - {""})}, dtype="str"),
        "routes": pd.DataFrame({"route": routes}),
        "rights": pd.DataFrame({"country": sorted(abroad)}, dtype="str"),
    }


def _sheet(name: str, given: pd.DataFrame, listed_rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that the case gives already, and then a blank one for each that it lacks."""
    if name == "route_accounts":
        given = given[given["year"].isin(listed_rows["year"])]
    blank = listed_rows[~subjects(listed_rows, name).isin(subjects(given, name))]
    used = [c for c in TABLES[name].columns if (given[c].notna() & (given[c] != "")).any()]
    columns = list(dict.fromkeys([*SUBJECTS[name], *MEANINGS[name], *used]))
    return pd.concat([given, blank]).reindex(columns=columns)


def _write(path: Path, sheets: dict[str, pd.DataFrame]) -> None:
    # A name that starts with `=` stays text.
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with path.open("wb") as file, xlsxwriter.Workbook(file, options) as book:
        bold = book.add_format({"bold": True})
        guide = book.add_worksheet(GUIDE)
        guide.write_column(0, 0, INTRODUCTION)
        guide.write_row(len(INTRODUCTION) + 1, 0, ["Sheet", "Column", "Meaning"], bold)
        lines = [(name, *item) for name, items in MEANINGS.items() for item in items.items()]
        for row, line in enumerate(lines, len(INTRODUCTION) + 2):
            guide.write_row(row, 0, line)
        guide.set_column(0, 1, 26)
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, list(rows), bold)
            sheet.freeze_panes(1, len(SUBJECTS[name]))
            for column, header in enumerate(rows):
                sheet.set_column(column, column, max(len(header) + 3, 12))
                sheet.write_column(1, column, rows[header].astype(object).fillna("").tolist())
                if header in MEANINGS[name]:
                    sheet.write_comment(0, column, MEANINGS[name][header])
