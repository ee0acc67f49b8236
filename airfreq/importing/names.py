"""From the names and codes that files use to those of the case, each time tables are built."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from airfreq.case.markets import MARKET
from airfreq.case.namesakes import namesake_notes, settled_namesakes
from airfreq.case.places import code_of_name, iata_code, lies_elsewhere, plain_code
from airfreq.case.renames import Renamer, place_codes, synonyms, under_both_codes
from airfreq.case.schema import RENAMES
from airfreq.case.settings import ImportSettings
from airfreq.case.words import words_as_names
from airfreq.importing.balance import Balance
from airfreq.importing.edits import shaped
from airfreq.importing.publishers import taiwan
from airfreq.importing.reading import ANAC, EUROSTAT, OWN, TAIWAN, UnknownNames
from airfreq.notes import listed
from airfreq.tables.frames import recoded

SETTINGS = {"airport": "airport_names", "airline": "airline_names"}
_CODE = {"airport": "[A-Z0-9]{3}", "airline": "[A-Z0-9]{2,3}"}


@dataclass(eq=False)
class Names:
    """A case's mappings, and a record of those that were used and of names that have none.

    One code mapped to another is a merger, whose rows add up. Any other mapping is a spelling, so
    a later file that uses the code replaces an earlier one that used the name. A spelling applies
    to what a file says, and never to the code that another mapping gave.
    """

    settings: ImportSettings
    renames: pd.DataFrame
    #: The codes that the case's `airports` table has.
    listed_airports: Collection[str] = ()
    #: The notes on words that could be a name or a code.
    unclear: list[str] = field(default_factory=list)
    seen: set[tuple[str, str]] = field(default_factory=set)
    unknown: UnknownNames = field(default_factory=UnknownNames)

    def __post_init__(self) -> None:
        self._mapped = {
            kind: {_key(name): code for name, code in getattr(self.settings, setting).items()}
            for kind, setting in SETTINGS.items()
        }

    def code(self, kind: str, text: str, source: str = "", *, mergers: bool = False) -> str:
        """The code that a name spells, and with `mergers` the code that this one is mapped to."""
        mapped = self._mapped[kind]
        self.seen.add((kind, _key(text)))
        keys = [_key(text), _key(text).removesuffix("航空")]
        key = next((key for key in keys if key in mapped), "")
        if key and (mergers or not self._is_merger(kind, key)):
            self.seen.add((kind, key))
            return mapped[key]
        if source == TAIWAN:
            text = taiwan.known_code(kind, text)
        elif kind == "airport":
            text = (
                iata_code(text)
                if source in (ANAC, EUROSTAT)
                else " ".join(re.split("[-| ]+", text))
            )
        self.seen.add((kind, _key(text)))
        return text

    def _is_merger(self, kind: str, old: str) -> bool:
        """Whether `old` is mapped as a code. `GOA = "GOI"` maps a name, that of Goa."""
        mapped = self._mapped[kind]
        new = mapped[old]
        if len(old) != len(new) or not re.fullmatch(_CODE[kind], old):
            return False
        if kind == "airline":
            return True
        has_other_meaning = old in mapped.values() or code_of_name(old) == new
        return not (has_other_meaning and lies_elsewhere(old, new))

    def spelled(self, rows: pd.DataFrame, source: str, *, mergers: bool = False) -> pd.DataFrame:
        """Stored rows with codes for their names."""
        if source in (OWN, "") and {"origin", "destination"} <= set(rows):
            rows = self._with_words_settled(rows)
        return _recoded(rows, lambda kind, text: self.code(kind, text, source, mergers=mergers))

    def _with_words_settled(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Give its code to each city, such as Goa, whose name is another place's code."""
        settled = [*self._mapped["airport"], *self.renames["old"], *self.listed_airports]
        names, unclear = words_as_names([rows], settled)
        self.unclear += unclear
        if not names:
            return rows
        return _recoded(rows, lambda kind, t: names.get(t, t) if kind == "airport" else t)

    def in_codes(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Any other table with codes for its names, which stay plain text."""
        return self.spelled(rows, "").astype(rows.dtypes)

    def respelled(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A table that an import wrote, under later mappings. A code that one gave stays."""

        def code(kind: str, text: str) -> str:
            return text if text in self._mapped[kind].values() else self.code(kind, text)

        return _recoded(rows, code).astype(rows.dtypes)

    def renamer(self, same: Mapping[str, str] | None = None) -> Renamer:
        """The mergers among the mappings, with the case's `renames`."""
        mergers = [
            (kind, old, new)
            for kind, mapped in self._mapped.items()
            for old, new in mapped.items()
            if self._is_merger(kind, old)
        ]
        rules = shaped(pd.DataFrame(mergers, columns=["kind", "old", "new"]), RENAMES)
        return Renamer(pd.concat([self.renames[list(rules)], rules]), same or {})

    def record_unknown(self, rows: pd.DataFrame, passengers: np.ndarray) -> np.ndarray:
        """Mark and count the rows that still have a Chinese name for a code."""
        unknown = np.zeros(len(rows), bool)
        for column, kind in [
            ("origin", "airport"),
            ("destination", "airport"),
            ("airline", "airline"),
        ]:
            for name in (
                text for text in rows[column].unique() if not re.fullmatch(r"[A-Z0-9]+", text)
            ):
                has = (rows[column] == name).to_numpy()
                self.unknown[SETTINGS[kind], name] += int(passengers[has].sum())
                unknown |= has
        return unknown

    def idle_notes(self) -> list[str]:
        """Name the mappings that match nothing imported."""
        notes = []
        for kind, setting in SETTINGS.items():
            names = getattr(self.settings, setting)
            if idle := [name for name in names if (kind, _key(name)) not in self.seen]:
                notes.append(
                    f"import.{setting} has no effect for {listed(idle)}: no imported row has that "
                    "name."
                )
        return notes


def under_one_code(
    tables: Mapping[str, pd.DataFrame], names: Names, balance: Balance
) -> tuple[dict[str, pd.DataFrame], dict[str, str]]:
    """Give an airport that the tables call by two codes the one of today."""
    places = {
        code
        for rows in tables.values()
        for end in ("origin", "destination")
        for code in rows[end].unique().tolist()
    }
    own = [tables[OWN][MARKET]] if OWN in tables else []
    unplaced = place_codes(own) - {*names.listed_airports, *names.renames["old"]}
    names.unclear += namesake_notes(own, unplaced)
    same = synonyms(places, names=settled_namesakes(own, unplaced))
    if OWN in tables and (twice := under_both_codes(tables[OWN], same)).any():
        repeated = tables[OWN].loc[twice, "passengers"].sum()
        balance.leave_out("given under both codes of an airport", repeated)
        tables = {**tables, OWN: tables[OWN][~twice].reset_index(drop=True)}

    def code(kind: str, text: str) -> str:
        return same.get(text, text) if kind == "airport" else text

    return {name: _recoded(rows, code) if same else rows for name, rows in tables.items()}, same


def _recoded(rows: pd.DataFrame, code: Callable[[str, str], str]) -> pd.DataFrame:
    def place(text: str) -> str:
        return code("airport", text)

    def airline(text: str) -> str:
        return code("airline", text) if text else ""

    changes = {
        "origin": place,
        "destination": place,
        "via": lambda text: "-".join(map(place, text.split("-"))) if text else "",
        "airline": airline,
        "operator": airline,
    }
    return rows.assign(
        **{n: recoded(rows[n], change) for n, change in changes.items() if n in rows}
    )


def _key(name: str) -> str:
    return plain_code(name).replace(" ", "")
