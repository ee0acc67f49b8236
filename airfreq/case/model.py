"""The Case that the model takes."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from airfreq.case.settings import Settings
from airfreq.notes import Notice


@dataclass(frozen=True, eq=False)
class Case:
    """Checked tables and their settings.

    Every table has every column of its schema, and has no rows where the case lacks it. Blank
    text is "" and a blank number is NaN. Codes are upper case, countries are ISO two-letter
    codes, and each table is indexed by the row number that the user sees in the file.
    """

    name: str
    settings: Settings
    traffic: pd.DataFrame
    economy: pd.DataFrame
    fleet: pd.DataFrame
    routes: pd.DataFrame
    discounts: pd.DataFrame
    airports: pd.DataFrame
    slots: pd.DataFrame
    demand: pd.DataFrame
    folder: Path | None = None
    #: SHA-256 of each file that was read, by file name.
    hashes: dict[str, str] = field(default_factory=dict)
    #: The warnings of validation.
    notices: tuple[Notice, ...] = ()
    #: The rules that ran: table, check, severity, passed, failing_rows.
    checks: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def years(self) -> list[int]:
        """The years that have traffic, in order."""
        return sorted(int(year) for year in self.traffic["year"].unique())

    def until(self, year: int) -> "Case":
        """The case as it was known at the end of `year`."""
        return replace(
            self,
            traffic=self.traffic[self.traffic["year"] <= year],
            demand=self.demand[self.demand["year"] <= year],
            economy=self.economy[self.economy["year"] <= year],
        )
