"""A text table that is too large to hold whole, read in pieces of the columns that count."""

from collections.abc import Iterator, Sequence

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from airfreq.errors import InputError
from airfreq.importing.downloads import Download
from airfreq.tables.limits import MIB
from airfreq.tables.table import Sheet, Table, find_header, find_table, read_sheets

#: Smaller files go to the tolerant reader, which takes them however they were saved.
LARGE_BYTES = 16 * MIB
_START_BYTES = MIB // 4


def first_rows(download: Download) -> Sheet | None:
    """The start of a large text file. None for any other file."""
    start = download.start(_START_BYTES)
    if download.size <= LARGE_BYTES or b"\0" in start:
        return None
    try:
        return read_sheets(start[: start.rfind(b"\n") + 1], download.name)[0]
    except InputError:
        return None


def pieces(
    download: Download, start: Sheet, place: int, columns: Sequence[int]
) -> Iterator[pd.DataFrame]:
    """Text under the header at `place`, by position and by the row that the user sees.

    Rows that are not as wide as the header raise `pyarrow.ArrowInvalid`.
    """
    names, wanted = [str(n) for n in range(len(start.rows[place]))], list(map(str, columns))
    # Codes and figures are ASCII, which Latin-1 reads whatever the rest is written in.
    reading = arrow_csv.ReadOptions(
        skip_rows=place + 1, column_names=names, encoding="latin-1", block_size=16 * MIB
    )
    parsing = arrow_csv.ParseOptions(delimiter=start.separator)
    converting = arrow_csv.ConvertOptions(
        include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string())
    )
    row = place + 2
    with download.open() as stream:
        for batch in arrow_csv.open_csv(stream, reading, parsing, converting):
            texts = {n: pc.utf8_trim_whitespace(batch[str(n)]).to_pandas() for n in columns}
            yield pd.DataFrame(texts).set_axis(pd.RangeIndex(row, row + len(batch), name="row"))
            row += len(batch)


def large_table(download: Download, start: Sheet, wanted: Sequence[str]) -> Table:
    """Those of the `wanted` columns that the file has."""
    place = find_header(start, wanted)[0]
    header = Sheet(start.file, "", [start.rows[place]])
    named = zip(
        [n for n, cell in enumerate(header.rows[0]) if cell],
        find_table(header, wanted).cells,
        strict=True,
    )
    columns = {n: name for n, name in named if name in wanted}
    cells = pd.concat(pieces(download, start, place, list(columns))).rename(columns=columns)
    return Table(start.file, cells, start.separator)
