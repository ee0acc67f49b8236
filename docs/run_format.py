"""List the tables of conf/run-format.toml in docs/run-format.md: python docs/run_format.py"""

import re
from pathlib import Path

from airfreq.runs.declarations import Column, labels, run_tables

PAGE = Path(__file__).with_name("run-format.md")
GENERATED = re.compile(r"(?<=<!-- From conf/run-format.toml -->\n).*?(?=<!-- End -->)", re.DOTALL)


def page() -> str:
    """The page, with its tables as the declarations now have them."""
    return GENERATED.sub(lambda _: "\n".join(_tables()) + "\n", PAGE.read_text("utf-8"))


def _tables() -> list[str]:
    lines = ["", "- In any table:"]
    lines += [_column(column, averaged=False) for column in labels()]
    for name, table in run_tables().items():
        periods = "" if table.periods == "stacked" else f"; {table.periods}"
        lines.append(f"- **`{name}`** ({', '.join(table.key)}{periods}): {table.content}")
        lines += [_column(column, table.periods == "mean week") for column in table.own]
    return [*lines, ""]


def _column(column: Column, averaged: bool) -> str:
    """A column's line, with its unit unless its names hold it, and any rule but the default."""
    names = ", ".join(f"`{name}`" for name in column.names)
    unit_is_named = all(column.unit in name for name in column.names)
    notes = [] if unit_is_named else [column.unit]
    default_rule = "mean" if column.unit else "first"
    if averaged and column.rule != default_rule:
        notes.append(f"{column.rule} `{column.basis}`" if column.basis else column.rule)
    if notes:
        names += f" ({'; '.join(notes)})"
    return f"  - {names}: {column.meaning}"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
