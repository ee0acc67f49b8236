"""How much input is read. Each limit lies well above real use, and is checked before the work."""

import zipfile
from pathlib import Path

from airfreq.errors import InputError

MIB = 2**20
#: The contents of one zip archive. A month of DB1C holds 23 million rows twice over as text.
MAX_UNPACKED_BYTES = 32_768 * MIB
#: A table that is held in memory whole, as a case's tables and all workbooks are; unpacked.
MAX_TABLE_BYTES = 256 * MIB
#: The rows, columns and cells of such a table.
MAX_ROWS = 2_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 20_000_000
#: The rows of a Parquet table whose typed columns need no parsing.
MAX_TYPED_ROWS = 10_000_000


def check_bytes(size: int, name: str, most: int) -> None:
    """Refuse a file of more than `most` bytes."""
    if size > most:
        raise InputError(
            f"{name}: {size / MIB:,.0f} MiB is over the limit of {most // MIB:,} MiB. "
            "Keep only the years and columns that you need."
        )


def check_archive(archive: zipfile.ZipFile, name: str, most: int = MAX_UNPACKED_BYTES) -> None:
    """Refuse an archive that unpacks to more than `most` bytes, without unpacking it."""
    check_bytes(sum(member.file_size for member in archive.infolist()), f"{name}, unpacked", most)


def check_shape(rows: int, columns: int, name: str, most_rows: int | None = None) -> None:
    """Refuse a table with too many rows, columns or cells."""
    sizes = [(rows, most_rows or MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns")]
    for size, most, unit in [*sizes, (rows * columns, MAX_CELLS, "cells")]:
        if size > most:
            raise InputError(
                f"{name}: {size:,} {unit} are over the limit of {most:,}. Keep only the years "
                "and columns that you need, and delete stray cells outside the table."
            )


def read_file(path: Path, most: int) -> bytes:
    """The content of a file of at most `most` bytes."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}.")
        check_bytes(path.stat().st_size, path.name, most)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
