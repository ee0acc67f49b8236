"""What a case holds and a run does not read, and where such figures belong."""

import difflib
import re
from collections.abc import Collection, Sequence

from airfreq.case.problems import Finding
from airfreq.case.schema import TABLES, Schema
from airfreq.tables.table import Sheet

#: Columns that are for the user's own remarks. They hold no figures, so are not named.
REMARKS = r"(sources?|notes?|comments?|remarks?)(_\d+)?"
#: Where figures belong, by the words of a header or a file's name. The first that matches counts.
_HOMES = {
    r"deliver\w*|retire\w*|eis|in_service|entry|exit|phase\w*|orders?|lease_(end|expiry)": (
        "Deliveries and retirements belong in `fleet`, as a row for each `year` with its `count`"
    ),
    r"lease\w*|rent\w*|depreciation|ownership": (
        "It belongs in `fleet`, as `ownership_cost_per_week`"
    ),
    r"(cargo|freight|mail)_(\w+_)?(rev\w*|income)|subsid\w*": (
        "It belongs in `route_accounts`, as `cargo_revenue`, or in `routes`, as "
        "`other_revenue_per_flight`"
    ),
    r"cargo|freight|mail|belly|payload": (
        "An aircraft's hold belongs in `fleet`, as `cargo_tonnes`, and what it earns in "
        "`route_accounts`, as `cargo_revenue`"
    ),
    r"costs?|cask?m?|expenses?|fuel|crew|maintenance|handling|charges|fees": (
        "A route's costs belong in `route_accounts`, and a type's in `fleet`, as "
        "`cost_per_departure` and `cost_per_mile`"
    ),
    r"revenues?|rev|rask?m?|sales|profits?|contribution|accounts?|p_l|pnl|financials?": (
        "A route's revenue and costs belong in `route_accounts`"
    ),
    r"fares?|prices?|yields?": (
        "Fares belong in `traffic`, as `fare`, or in `route_accounts`, as `revenue`"
    ),
    r"forecasts?|growth|budget|target": (
        "A forecast of your own belongs in the settings, as `what_if.markets` or "
        "`what_if.growth_per_year`"
    ),
    r"bilaterals?|rights?|entitlements?|quotas?|caps?": "Caps by country belong in `rights`",
    r"slots?": "Limits at an airport belong in `slots`",
    r"frequency|freq|weekly|per_week|timetable": (
        "Weekly flights belong in `schedule`, and limits on them in `routes`"
    ),
    r"gdp|income|population": "Drivers of demand belong in `economy`",
    r"load_factor|lf|plf": (
        "A past load factor belongs in `traffic`, as `seats`, and a target in `routes`"
    ),
}


def misspelt(schema: Schema, headers: Sequence[str]) -> dict[str, str]:
    """The header that looks meant for each of the schema's columns that a table lacks."""
    lacking = [name for name in schema.columns if name not in headers]
    meant = {}
    for header in headers:
        if header not in schema.columns:
            within = [name for name in lacking if _is_part(name, header) or _is_part(header, name)]
            if close := difflib.get_close_matches(header, lacking, 1, 0.7) or within:
                meant[close[0]] = header
    return meant


def unread_columns(file: str, schema: Schema, headers: Sequence[str]) -> list[Finding]:
    """Name each header that is none of the schema's columns, with those that belong together."""
    by_advice: dict[str, list[str]] = {}
    for header in headers:
        if header not in schema.columns and not re.fullmatch(REMARKS, header):
            by_advice.setdefault(_advice(header, schema, headers), []).append(f"`{header}`")
    findings = []
    for advice, names in by_advice.items():
        subject = f"columns {', '.join(names)} are" if names[1:] else f"column {names[0]} is"
        message = f"{subject} ignored. {advice}"
        findings.append(Finding("warning", file, message, code="column_not_read"))
    return findings


def unread_sheets(sheets: Sequence[Sheet], read: Collection[str]) -> list[Finding]:
    """Name the other sheets of a workbook that hold anything."""
    names = [sheet.name for sheet in sheets if sheet.name not in read and any(map(any, sheet.rows))]
    message = f"sheets that are not read: {', '.join(names)}. Each table needs a file of its own"
    return [Finding("warning", sheets[0].file, message, code="sheet_not_read")] if names else []


def unread_file(file: str, stem: str) -> Finding:
    """Name a table-like file that has no table's name."""
    close = difflib.get_close_matches(stem, TABLES, 1, 0.78) or [n for n in TABLES if n in stem]
    if close:
        advice = f"If it is the case's {close[0]} table, rename it"
    else:
        advice = _home(re.sub(r"[\W_]+", "_", stem)) or (
            f"A case's tables are named {', '.join(TABLES)}, and `airfreq import` reads downloads"
        )
    return Finding("warning", file, f"this file is ignored. {advice}", code="file_not_read")


def _advice(header: str, schema: Schema, headers: Sequence[str]) -> str:
    """What to do with a column that is not read."""
    lacking = [name for name in schema.columns if name not in headers]
    if close := difflib.get_close_matches(header, lacking, 1, 0.8):
        return f"If it is {close[0]}, rename it"
    if home := _home(header):
        return home
    if tables := [f"`{name}`" for name, other in TABLES.items() if header in other.columns]:
        return f"It is a column of {', '.join(tables)}"
    if meant := misspelt(schema, [header, *(name for name in headers if name in schema.columns)]):
        return f"If it is {next(iter(meant))}, rename it"
    return f"No table has a place for such figures; {schema.name} has {', '.join(schema.columns)}"


def _home(name: str) -> str:
    homes = (home for words, home in _HOMES.items() if re.search(rf"_({words})_", f"_{name}_"))
    return next(homes, "")


def _is_part(part: str, whole: str) -> bool:
    return f"_{part}_" in f"_{whole}_"
