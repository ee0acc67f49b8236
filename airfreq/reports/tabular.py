"""A table for people: headers and formats over a DataFrame, for the page and the workbook."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from airfreq.reports.formats import Format

#: A column's header, alone for text or with the format of its numbers.
Heading = str | tuple[str, Format]


@dataclass(frozen=True, eq=False)
class Column:
    """Text has no formats. Numbers have one for each row, and NaN where there is none."""

    name: str
    header: str
    values: list
    formats: list[Format] | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """Rows, most important first, and the columns of them that a reader sees."""

    title: str
    rows: pd.DataFrame
    headings: Mapping[str, Heading]
    note: str = ""

    def __len__(self) -> int:
        return len(self.rows)

    def only(self, *names: str) -> "Table":
        """The same rows with fewer columns."""
        kept = {name: self.headings[name] for name in names if name in self.headings}
        return replace(self, headings=kept)

    def where(self, chosen: pd.Series) -> "Table":
        """The same columns with fewer rows."""
        return replace(self, rows=self.rows[chosen])

    def columns(self, start: int = 0, stop: int | None = None) -> list[Column]:
        """The values of some rows. A column named `format` overrides the formats of its row."""
        rows, columns = self.rows.iloc[start:stop], []
        for name, heading in self.headings.items():
            if isinstance(heading, str):
                columns.append(Column(name, heading, _texts(rows[name])))
                continue
            header, style = heading
            numbers = rows[name].to_numpy(dtype=float, na_value=np.nan)
            if "format" in rows and not style.percent:
                formats = [own.change if style.signed else own for own in rows["format"]]
            else:
                formats = [_fitted(style, self.rows[name])] * len(rows)
            columns.append(Column(name, header, numbers.tolist(), formats))
        return columns


def _texts(values: pd.Series) -> list[str]:
    if pd.api.types.is_bool_dtype(values):
        return ["untested" if pd.isna(value) else "yes" if value else "no" for value in values]
    return values.astype("str").fillna("").tolist()


def _fitted(style: Format, values: pd.Series) -> Format:
    """One number of decimals for a whole column, so that its digits line up."""
    if not style.trimmed:
        return style
    whole = (values.dropna().astype(float).round(style.decimals) % 1 == 0).all()
    return replace(style, decimals=0 if whole else style.decimals, trimmed=False)
