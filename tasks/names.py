"""The names of flow runs: which ones a person typed, and what airfreq calls the others."""

import re
from collections.abc import Mapping
from typing import Any

from coolname.data import config as server_words

from airfreq.case.settings import flattened
from airfreq.notes import listed

#: The name of a yearly run that is still to come, and of a run that has not read its case yet.
UPCOMING = "Yearly plan of {year}"
READING = "input of {case}"
NOT_CONVERGED = ", NOT CONVERGED"
MOST_SETTINGS = 6

#: The UI's form starts with one of these words and a short animal, such as `Tasty-Otter`.
_FROM_FORM = (
    "(Awesome|Rustic|Small|Gorgeous|Fantastic|Sleek|Intelligent|Unbranded|Refined|Licensed|Generic"
    "|Practical|Ergonomic|Handcrafted|Tasty|Handmade|Incredible)-[A-Z][a-zñ]{1,5}"
)
#: Ours. A run that is retried still has the name of its last try.
_FROM_AIRFREQ = [UPCOMING.format(year=r"\d+"), READING.format(case=".+"), f".+{NOT_CONVERGED}"]


def was_typed(name: str) -> bool:
    """Whether a person chose a run's name. Prefect does not record that, so this goes by its form.

    The server makes up an adjective and an animal, such as `quiet-otter`.
    """
    if any(re.fullmatch(form, name) for form in (_FROM_FORM, *_FROM_AIRFREQ)):
        return False
    adjective, _, animal = name.partition("-")
    return not (_among_words(adjective, "") and _among_words(animal, "animal"))


def with_what_ifs(title: str, overrides: Mapping[str, Any]) -> str:
    """A run's title and the settings changed for it, such as `CI 1998→2001, demand=1.2`."""
    changed = flattened(dict(overrides))
    what_ifs_first = sorted(changed, key=lambda key: not key.startswith("what_if."))
    said = [
        f"{key.removeprefix('what_if.')}={_text(changed[key])}"
        for key in what_ifs_first
        if not key.startswith(("about.", "schedule."))
    ]
    return f"{title}, {listed(said, MOST_SETTINGS)}" if said else title


def _among_words(word: str, lists_named: str) -> bool:
    lists: Mapping[str, Any] = server_words
    return any(word in lists[n].get("words", ()) for n in lists if n.startswith(lists_named))


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
