"""Tables from the BTS's TranStats: the columns that a user ticked, in pieces of bounded size."""

import csv
import re
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv as arrow_csv
import pyarrow.parquet as pq

from airfreq.case.places import plain_code
from airfreq.errors import InputError
from airfreq.importing.downloads import Download
from airfreq.importing.reading import Reading
from airfreq.notes import listed
from airfreq.tables.frames import recoded
from airfreq.tables.limits import MAX_TABLE_BYTES, MIB
from airfreq.tables.periods import FIRST_YEAR, LAST_YEAR
from airfreq.tables.table import Sheet, find_header, find_table, normal_header

PIECE_BYTES = 32 * MIB
PIECE_ROWS = 500_000
_RANGES = {"year": (FIRST_YEAR, LAST_YEAR), "quarter": (1, 4), "month": (1, 12)}


@dataclass(frozen=True)
class Layout:
    """One TranStats table. Each column has its headers, the one on the download page first."""

    kind: str
    texts: Mapping[str, tuple[str, ...]]
    numbers: Mapping[str, tuple[str, ...]]
    #: Any one of these columns marks a table as this one.
    marks: tuple[str, ...]
    required: tuple[str, ...]
    #: The columns that are whole numbers in the publisher's files.
    counts: tuple[str, ...]
    read: Callable[[Iterator[pd.DataFrame]], Reading]
    #: The columns in which the publisher's files have negative numbers.
    signed: tuple[str, ...] = ()

    @property
    def headers(self) -> dict[str, tuple[str, ...]]:
        return {**self.texts, **self.numbers}

    def columns(self, header: list[str]) -> dict[str, str]:
        """The header of each column that is there; none if this is another table."""
        given = {_bare(cell): cell for cell in reversed(header)}
        found = {
            name: next((given[_bare(text)] for text in texts if _bare(text) in given), "")
            for name, texts in self.headers.items()
        }
        found = {name: cell for name, cell in found.items() if cell}
        return found if any(mark in found for mark in self.marks) else {}


class _NotCleanError(Exception):
    """The file is not as the publisher writes it."""


def read_clean(download: Download, layout: Layout) -> Reading | None:
    """Stream a file that is as the publisher wrote it. None leaves it to `read_resaved`."""
    if download.start(4) == b"PAR1":
        return _read_parquet(download, layout)
    line = re.split(rb"[\r\n]", download.start().removeprefix(b"\xef\xbb\xbf"))[0]
    if not re.fullmatch(rb'[\w",|]+', line):
        return None
    separator = "|" if b"|" in line else ","
    header = next(csv.reader([line.decode()], delimiter=separator))
    columns = layout.columns(header)
    if not columns or any(header.count(cell) > 1 for cell in columns.values()):
        return None
    _require(layout, columns, download.name)
    try:
        return layout.read(_pieces(download, layout, header, columns, separator))
    except (pa.ArrowInvalid, _NotCleanError) as error:
        if download.size <= MAX_TABLE_BYTES:
            return None
        raise InputError(
            f"{download.name}: {str(error)[:300]}. A file of over {MAX_TABLE_BYTES // MIB} MiB "
            "must be as the BTS wrote it. Download it again."
        ) from None


def _read_parquet(download: Download, layout: Layout) -> Reading | None:
    with download.seekable() as stream:
        try:
            file = pq.ParquetFile(stream)
            if not (columns := layout.columns(file.schema_arrow.names)):
                return None
            _require(layout, columns, download.name)
            return layout.read(_batches(file, layout, columns))
        except (pa.ArrowException, OSError, _NotCleanError):
            return None


def _batches(
    file: pq.ParquetFile, layout: Layout, columns: Mapping[str, str]
) -> Iterator[pd.DataFrame]:
    if not file.metadata.num_rows:
        raise _NotCleanError("it has no rows")
    for batch in file.iter_batches(PIECE_ROWS, columns=list(columns.values())):
        cells = {
            name: batch[cell].cast(pa.string()).fill_null("").dictionary_encode()
            if name in layout.texts
            else batch[cell].cast(pa.float64())
            for name, cell in columns.items()
        }
        rows = pa.table(cells).to_pandas()
        if faults := _faults(rows, layout):
            raise _NotCleanError(faults[0])
        yield _tidy(rows, layout)


def read_resaved(sheet: Sheet, layout: Layout) -> Reading | None:
    """Read a sheet however it was saved. None if it is another table."""
    place, count = find_header(sheet, [text for texts in layout.headers.values() for text in texts])
    columns = layout.columns(sheet.rows[place]) if count else {}
    if not columns:
        return None
    _require(layout, columns, sheet.file)
    names = {name: normal_header(cell) for name, cell in columns.items()}
    table = find_table(sheet, names.values())
    table = replace(table, large=tuple(names[name] for name in layout.counts if name in names))
    if table.cells.empty:
        raise InputError(f"{sheet.file}: row {place + 1} is a header with no rows under it.")
    rows = pd.DataFrame(
        {
            name: table.numbers(header) if name in layout.numbers else table.cells[header]
            for name, header in names.items()
        }
    )
    if faults := _faults(rows, layout):
        raise InputError("\n".join(f"{sheet.file}: {fault}." for fault in faults))
    reading = layout.read(iter([_tidy(rows, layout)]))
    reading.sift(len(table.left_out), {"notes and totals": True})
    return reading


def _bare(text: str) -> str:
    return normal_header(text).replace("_", "")


def _require(layout: Layout, columns: Mapping[str, str], file: str) -> None:
    if missing := [layout.headers[name][0] for name in layout.required if name not in columns]:
        raise InputError(
            f"{file}: this {layout.kind} table lacks {listed(missing)}. Download it again with "
            f"at least {listed(layout.headers[name][0] for name in layout.required)} ticked."
        )


def _pieces(
    download: Download,
    layout: Layout,
    header: list[str],
    columns: Mapping[str, str],
    separator: str,
) -> Iterator[pd.DataFrame]:
    text = pa.dictionary(pa.int32(), pa.string())
    types = {cell: text if name in layout.texts else pa.float64() for name, cell in columns.items()}
    convert = arrow_csv.ConvertOptions(
        include_columns=list(types), column_types=types, null_values=[""]
    )
    options = arrow_csv.ReadOptions(column_names=header, block_size=4 * MIB)
    parting = arrow_csv.ParseOptions(delimiter=separator)
    buffer = memoryview(pa.allocate_buffer(min(download.size, PIECE_BYTES) + MIB)).cast("B")

    def parse(stream: Any) -> pa.Table | None:
        size = stream.readinto(buffer[:-MIB])
        rest = stream.readline(MIB)
        buffer[size : size + len(rest)] = rest
        piece = pa.BufferReader(pa.py_buffer(buffer[: size + len(rest)]))
        return arrow_csv.read_csv(piece, options, parting, convert) if size else None

    count = 0
    # The next piece is parsed while the caller works on this one.
    with download.open() as stream, ThreadPoolExecutor(1) as ahead:
        stream.readline()
        parsing = ahead.submit(parse, stream)
        while (table := parsing.result()) is not None:
            parsing = ahead.submit(parse, stream)
            rows = table.rename_columns(list(columns)).to_pandas(
                split_blocks=True, use_threads=False
            )
            rows.index += count + 2
            count += len(rows)
            if faults := _faults(rows, layout):
                raise _NotCleanError(faults[0])
            yield _tidy(rows, layout)
    if not count:
        raise _NotCleanError("it has no rows")


def _faults(rows: pd.DataFrame, layout: Layout) -> list[str]:
    faults = []
    for name in rows.columns.intersection(list(layout.numbers)):
        values = rows[name].to_numpy()
        low, high = _RANGES.get(name, (-1e12 if name in layout.signed else 0, 1e12))
        bad = (values < low) | (values > high)
        if name in _RANGES:
            bad |= np.isnan(values)
        if name in layout.counts or name in _RANGES:
            bad |= values > np.floor(values)
        if bad.any():
            expected = f"from {low} to {high}" if name in _RANGES else "0 or more"
            whole = "a whole number, " if name in layout.counts or name in _RANGES else ""
            cells = (
                f"row {row} ({'blank' if np.isnan(value) else f'{value:g}'})"
                for row, value in rows.loc[bad, name].items()
            )
            faults.append(f"{layout.numbers[name][0]} must be {whole}{expected}: {listed(cells)}")
    return faults


def _tidy(rows: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    texts = rows.columns.intersection(list(layout.texts))
    return rows.assign(**{name: recoded(rows[name], plain_code) for name in texts})
