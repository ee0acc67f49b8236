from pathlib import Path

import pytest

from airfreq.errors import InputError
from airfreq.runs.batches import sweep_folders
from airfreq.sweeping import parse_vary


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("k=1, 2,,1,", ["1", "2"]),
        ("k=[2001,2003],[]", ["[2001,2003]", "[]"]),
        ('k="a,b",c=d', ['"a,b"', "c=d"]),
    ],
)
def test_values_are_split_at_commas_outside_brackets_and_quotes(text, values):
    assert parse_vary(text) == ("k", values)


@pytest.mark.parametrize("text", ["k", "k=", "=1,2", "k=" + ",".join(map(str, range(1001)))])
def test_a_malformed_or_endless_sweep_is_refused(text):
    with pytest.raises(InputError, match="--vary"):
        parse_vary(text)


def test_each_value_has_a_folder_of_its_own_inside_the_sweep():
    values = ["1.5", "a/b", "a:b", "A_b", "../up", ".."]
    folders = list(sweep_folders(Path("out"), "k", values).values())
    assert folders[0] == Path("out/k=1.5")
    assert {folder.parent for folder in folders} == {Path("out")}
    assert len({folder.name.lower() for folder in folders}) == len(values)
