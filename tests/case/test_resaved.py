"""Every table, saved again as people and programs do, gives the clean file's figures."""

import csv
import io
import re

import pandas as pd
import pytest

from airfreq.case.read import parse_table
from airfreq.case.schema import TABLES as SCHEMAS
from support.case_files import TABLES, ods, xlsx

NUMBER = re.compile(r"-?\d+(\.\d+)?")


def text(rows, separator=",", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, **options).writerows(rows)
    return out.getvalue()


def numbers(rows, change):
    return [[change(c) if NUMBER.fullmatch(c) else c for c in row] for row in rows]


def written(rows, decimal, group):
    marks = str.maketrans({".": decimal, ",": group})
    return numbers(rows, lambda c: f"{float(c):,}".removesuffix(".0").translate(marks))


def parquet(rows):
    frame = pd.read_csv(io.StringIO(text(rows)), keep_default_na=False, na_values=[""])
    return frame.to_parquet()


FORMS = {
    "utf-8 with a mark": lambda r: text(r).encode("utf-8-sig"),
    "utf-16 with tabs": lambda r: text(r, "\t").encode("utf-16"),
    "utf-16 without a mark": lambda r: text(r).encode("utf-16-be"),
    "big5 with a title": lambda r: text([["國際航線載客率"], *r]).encode("big5"),
    "cp1252 with grouping spaces": lambda r: text(written(r, ",", "\xa0"), ";").encode("cp1252"),
    "old mac line ends": lambda r: text(r, lineterminator="\r"),
    "semicolons": lambda r: text(r, ";"),
    "decimal commas": lambda r: text(written(r, ",", ""), ";"),
    "quoted decimal commas": lambda r: text(written(r, ",", "")),
    "thousands points": lambda r: text(written(r, ",", "."), ";"),
    "thousands commas": lambda r: text(written(r, ".", ",")),
    "swiss thousands": lambda r: text(written(r, ".", "’"), ";"),
    "a sep line": lambda r: "sep=;\r\n" + text(r, ";"),
    "all quoted": lambda r: text(r, quoting=csv.QUOTE_ALL),
    "whole lines quoted": lambda r: text([[line] for line in text(r).splitlines()]),
    "stray spaces": lambda r: text([[f" {c}\xa0 " for c in row] for row in r]),
    "headers as words": lambda r: text([[c.replace("_", " ").title() for c in r[0]], *r[1:]]),
    "whole numbers with a point": lambda r: text(numbers(r, lambda c: str(float(c)))),
    "exponents": lambda r: text(numbers(r, lambda c: f"{float(c):.8E}")),
    "blanks spelt out": lambda r: text([[c or "#N/A" for c in row] for row in r]),
    "titles and notes": lambda r: text(
        [["Plan, 2024"], ["Made by:", "planning"], [], *r, [], ["Source: CAA", " 2024"], ["* est."]]
    ),
    "a total row": lambda r: text([*r, ["Grand Total", "", "123"]]),
    "a units row": lambda r: text([r[0], ["", "-", "(USD)"], *r[1:]]),
    "a repeated header": lambda r: text([*r[:2], r[0], *r[2:]]),
    "empty rows and columns": lambda r: text([x for row in r for x in (["", *row, ""], ["", ""])]),
    "columns reversed": lambda r: text([row[::-1] for row in r]),
    "a data frame's index": lambda r: text([[n or "", *row] for n, row in enumerate(r)]),
    "an unknown column": lambda r: text([[*r[0], "months"], *([*row, "1,2"] for row in r[1:])]),
    "xlsx": lambda r: xlsx(Sheet1=numbers(r, float)),
    "xlsx of text": lambda r: xlsx(Sheet1=r),
    "xlsx, second sheet": lambda r: xlsx(Notes=[["year"]], Empty=[], Data=[[], *numbers(r, float)]),
    "xlsx, all in column A": lambda r: xlsx(Sheet1=[[line] for line in text(r, ";").splitlines()]),
    "ods": lambda r: ods(numbers(r, float)),
    "parquet": parquet,
}


def figures(content, file):
    schema = SCHEMAS[file.removesuffix(".csv")]
    content = content.encode() if isinstance(content, str) else content
    return parse_table(content, file, schema).frame.reset_index(drop=True)


@pytest.fixture(scope="module")
def clean():
    return {file: figures(content, file) for file, content in TABLES.items()}


@pytest.mark.parametrize("form", FORMS)
def test_a_resaved_table_gives_the_same_figures(clean, form):
    for file, content in TABLES.items():
        rows = list(csv.reader(content.splitlines()))
        pd.testing.assert_frame_equal(figures(FORMS[form](rows), file), clean[file], obj=file)
