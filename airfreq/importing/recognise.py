"""Which reader a file needs, told from its content."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import PurePosixPath

from airfreq.case.settings import ImportSettings
from airfreq.errors import InputError
from airfreq.importing.downloads import Download
from airfreq.importing.publishers import db1b, income, own, t100, taiwan
from airfreq.importing.publishers.transtats import read_clean, read_resaved
from airfreq.importing.reading import Reading
from airfreq.notes import listed
from airfreq.tables.table import Sheet, find_header, read_sheets

LAYOUTS = (t100.SEGMENTS, db1b.MARKETS)
#: Tables that come in a publisher's zip beside the figures, by their headers.
_COMPANIONS = {
    "BTS documentation": ("sys_field_name", "field_desc"),
    "World Bank country metadata": ("country_code", "region", "income_group"),
    "World Bank indicator metadata": ("indicator_code", "source_note"),
    "World Bank series metadata": ("code", "indicator_name", "long_definition"),
}
#: Tables that are easily downloaded in place of the right one.
_NEAR_MISSES = {
    ("itin_fare",): "a DB1B ticket table. Fares by market are in DB1BMarket",
    ("fare_class",): "a DB1B coupon table. Fares by market are in DB1BMarket",
    ("unique_carrier", "passengers"): (
        "a T-100 table without DepPerformed. Download T-100 Segment, not Market, and tick it"
    ),
}


class UnrecognisedError(InputError):
    """A file that is none of the tables that can be imported."""


def read_download(download: Download, settings: ImportSettings) -> list[Reading]:
    """Read a file: one reading for each of its sheets that holds something to import."""
    if download.is_system_file:
        return [Reading("system file", notes=["Skipped."])]
    if PurePosixPath(download.name).stem.casefold() in ("readme", "terms"):
        return [Reading("readme", notes=["Skipped."])]
    for layout in LAYOUTS:
        if reading := read_clean(download, layout):
            return [reading]
    try:
        sheets = read_sheets(download.content(), download.name)
    except InputError as error:
        if ": not a table" not in str(error):
            raise
        raise UnrecognisedError(str(error)) from None
    if reading := taiwan.read_workbook(sheets, settings):
        return [reading]
    readers: list[Callable[[Sheet], Reading | None]] = [
        *(partial(read_resaved, layout=layout) for layout in LAYOUTS),
        income.read_wdi,
        income.read_weo,
        income.read_maddison,
        own.read_economy,
        partial(income.read_fred, settings=settings),
    ]
    mapped = own.read_traffic(sheets, settings) if _is_mapped(sheets, settings) else None
    if mapped:
        return [mapped]
    readings, rest = [], []
    for sheet in sheets:
        if reading := next(filter(None, (read(sheet) for read in readers)), None):
            readings.append(reading)
        elif not any(_has(sheet, headers) for headers in _COMPANIONS.values()):
            rest.append(sheet)
    if reading := own.read_traffic(rest, settings):
        readings.append(reading)
    if readings and not any(reading.rows for reading in readings):
        raise InputError(f"{download.name}: this {readings[0].kind} table has no figures in it.")
    return readings or [_companion(sheets, settings)]


def _is_mapped(sheets: Sequence[Sheet], settings: ImportSettings) -> bool:
    """Whether the mapping was written for this file, which then outranks its likeness to others."""
    headers = set(settings.columns.values())
    return bool(headers) and any(find_header(s, headers)[1] == len(headers) for s in sheets)


def _has(sheet: Sheet, headers: Sequence[str]) -> bool:
    return find_header(sheet, headers)[1] == len(headers)


def _companion(sheets: Sequence[Sheet], settings: ImportSettings) -> Reading:
    for sheet in sheets:
        for kind, headers in _COMPANIONS.items():
            if _has(sheet, headers):
                return Reading(kind, notes=["Skipped."])
        if reading := t100.read_code_table(sheet):
            return reading
        for headers, meant in _NEAR_MISSES.items():
            if _has(sheet, headers):
                raise UnrecognisedError(f"{sheet.file}: this is {meant}.")
    rows = [row for sheet in sheets for row in sheet.rows[:20]]
    header = max(rows, key=lambda row: sum(map(bool, row)), default=[])
    raise UnrecognisedError(
        f"{sheets[0].file}: not recognised as T-100, DB1B, Taiwan CAA, WDI, WEO, Maddison or "
        f"FRED. Its header has {listed((cell[:30] for cell in header if cell), 12)}. To be read "
        f"as traffic it lacks {own.lacking(sheets, settings)}: name their headers under "
        '[import.columns] in the case\'s case.toml, as in passengers = "Pax".'
    )
