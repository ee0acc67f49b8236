"""Write the tables of docs/run-format.md from conf/run-format.toml: python docs/run_format.py"""

import re
from pathlib import Path

from airfreq.runs.declarations import Column, labels, run_tables

PAGE = Path(__file__).with_name("run-format.md")
GENERATED = re.compile(r"(?<=<!-- From conf/run-format.toml -->\n).*?(?=<!-- End -->)", re.DOTALL)


def page() -> str:
    """The page, with its tables as the declarations now have them."""
    return GENERATED.sub(lambda _: "\n".join(_tables()) + "\n", PAGE.read_text("utf-8"))


def _tables() -> list[str]:
    tables = run_tables()
    lines = ["", "| Table | One row for each | Over periods | Content |", "|---|---|---|---|"]
    for name, table in tables.items():
        lines.append(f"| `{name}` | {', '.join(table.key)} | {table.periods} | {table.content} |")
    lines += ["", "| Table | Column | Unit | Over periods | Meaning |", "|---|---|---|---|---|"]
    columns = {"Any": labels()} | {f"`{name}`": table.own for name, table in tables.items()}
    for name, declared in columns.items():
        for place, column in enumerate(declared):
            lines.append(_row(name if place == 0 else "", column))
    return [*lines, ""]


def _row(table: str, column: Column) -> str:
    names = ", ".join(f"`{name}`" for name in column.names)
    rule = f"{column.rule} `{column.basis}`" if column.basis else column.rule
    return f"| {table} | {names} | {column.unit} | {rule} | {column.meaning} |"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
