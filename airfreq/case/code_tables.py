"""The tables of codes and names that ship in conf/."""

import csv
from importlib.resources import files


def code_table(name: str) -> list[list[str]]:
    """The rows of a CSV file in conf/, without its header."""
    text = files("airfreq.conf").joinpath(name).read_text("utf-8")
    return list(csv.reader(text.splitlines()))[1:]
