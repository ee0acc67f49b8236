"""Measure the memory of importing a generated month of DB1C, zipped in three formats.

python benchmarks/import_db1c.py [--rows 23000000]
"""

import argparse
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import airportsdata
import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv
import pyarrow.parquet as pq
from import_t100 import in_fresh_process, measure

from airfreq.importing.importer import import_files

TARGET_GIB = 4
NAME = "DB1C.MARKET.202507"
AIRPORTS = 450
AIRLINES = 20
PIECE_ROWS = 1_000_000
#: Stands for the columns that are not read, and brings a row of text to about 230 bytes.
UNREAD = "0" * 180


def tickets(rows: int) -> Iterator[pa.Table]:
    """Seeded tickets in pieces. Airports and airlines are chosen in proportion to 1 / rank."""
    random = np.random.default_rng(0)
    codes = [code for code, place in airportsdata.load("IATA").items() if place["country"] == "US"]
    airports = codes[:AIRPORTS]
    airlines = [f"Z{chr(ord('A') + number)}" for number in range(AIRLINES)]

    def drawn(names: list[str], size: int) -> pa.Array:
        weights = 1 / np.arange(1, len(names) + 1)
        return pa.array(names).take(random.choice(len(names), size, p=weights / weights.sum()))

    for start in range(0, rows, PIECE_ROWS):
        size = min(PIECE_ROWS, rows - start)
        yield pa.table(
            {
                "RpYear": np.full(size, 2025),
                "RpMonth": np.full(size, 7),
                "Origin": drawn(airports, size),
                "Dest": drawn(airports, size),
                "MktCarrier": drawn(airlines, size),
                "OpCarrier": drawn(airlines, size),
                "Passengers": np.ones(size, int),
                "MktAmount": random.lognormal(5.3, 0.6, size).round(2),
                "Other": pa.repeat(UNREAD, size),
            }
        )


def generate(folder: Path, rows: int) -> Path:
    """One zip that holds the Parquet file, and a zip each of the comma and the pipe format."""
    schema = next(tickets(1)).schema
    with ExitStack() as stack:
        writers = [stack.enter_context(pq.ParquetWriter(folder / f"{NAME}.parquet", schema))]
        for suffix, separator in [("csv", ","), ("asc", "|")]:
            path = folder / f"{NAME}.{suffix}.zip"
            inner = zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
            text = stack.enter_context(inner).open(path.stem, "w", force_zip64=True)
            options = arrow_csv.WriteOptions(delimiter=separator)
            writer = arrow_csv.CSVWriter(stack.enter_context(text), schema, write_options=options)
            writers.append(stack.enter_context(writer))
        for piece in tickets(rows):
            for writer in writers:
                writer.write_table(piece)
    members = sorted(folder.iterdir())
    with zipfile.ZipFile(folder / f"{NAME}.zip", "w") as outer:
        for member in members:
            outer.write(member, member.name)
    return folder / f"{NAME}.zip"


def import_all(download: Path, rows: int) -> None:
    summary = import_files([download], download.with_name("case"), annualise=True)
    print(summary.files[["file", "kind", "rows"]].to_string(index=False))
    assert summary.files["rows"].sum() == rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=23_000_000)
    rows = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as scratch:
        download = in_fresh_process(generate, Path(scratch), rows)
        seconds, peak = in_fresh_process(measure, partial(import_all, download, rows))
    print(f"{rows:,} rows: {seconds:.1f} s, {peak:.2f} GiB; target under {TARGET_GIB} GiB")


if __name__ == "__main__":
    main()
