"""Parquet files whose columns are typed as wanted, read without a pass through text."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from airfreq.tables.limits import MAX_TABLE_BYTES, MAX_TYPED_ROWS, check_bytes, check_shape


def typed_columns(
    content: bytes, name: str, numbers: Collection[str], texts: Collection[str]
) -> pd.DataFrame | None:
    """The table, indexed by the row that a spreadsheet would show.

    None unless it is Parquet, and each of its columns is one of `numbers` or `texts` and so typed.
    """
    if not content.startswith(b"PAR1"):
        return None
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        check_shape(about.num_rows, 1, name, MAX_TYPED_ROWS)
        size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        check_bytes(size, f"{name}, unpacked", MAX_TABLE_BYTES)
        table = file.read()
    except (pa.ArrowException, OSError, UnicodeDecodeError):
        return None
    columns = {}
    for header, cells in zip(table.column_names, table.columns, strict=True):
        kind = cells.type.value_type if pa.types.is_dictionary(cells.type) else cells.type
        if header in columns:
            return None
        if header in numbers and (pa.types.is_integer(kind) or kind == pa.float64()):
            columns[header] = cells.to_numpy().astype(float)
            if np.isinf(columns[header]).any():
                return None
        elif header in texts and kind in (pa.string(), pa.large_string()):
            text = pc.utf8_trim_whitespace(cells.cast(pa.large_string()).fill_null(""))
            columns[header] = pd.array(text, dtype="str")
        else:
            return None
    return pd.DataFrame(columns, index=pd.Index(np.arange(len(table)) + 2, name="row"))
