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
    codes, and `renames` is already applied to the other tables.

    `monthly`, `demand` and `schedule` have one row for the two directions of a route, their mean,
    which runs as the market first does in `traffic`. The other tables are indexed by the row
    number that the user sees in the file. `traffic` and `monthly` also have `flights_estimated`.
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
    monthly: pd.DataFrame
    schedule: pd.DataFrame
    renames: pd.DataFrame
    #: As in the file: the rows of a route's directions, months and aircraft add up.
    route_accounts: pd.DataFrame
    rights: pd.DataFrame
    folder: Path | None = None
    #: `summer` or `winter`, where the case stands for that season's week and not the year's mean.
    season: str = ""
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
        """The case as a plan from the base year `year` knows it.

        From the last year of traffic, that includes later months and announced schedules.
        """
        known = self.at_end_of(year)
        if len(known.traffic) < len(self.traffic):
            return known
        known = replace(known, route_accounts=self.route_accounts)
        return replace(known, monthly=self.monthly, schedule=self.schedule, renames=self.renames)

    def at_end_of(self, year: int) -> "Case":
        """The case as it was known at the end of `year`, with nothing later.

        A schedule with no year is the latest one, and is known only from the last year of traffic.
        """
        scheduled = self.schedule["year"].fillna(self.traffic["year"].max())
        return replace(
            self,
            traffic=self.traffic[self.traffic["year"] <= year],
            monthly=self.monthly[self.monthly["year"] <= year],
            schedule=self.schedule[scheduled <= year],
            renames=self.renames[~(self.renames["from_year"] > year)],
            demand=self.demand[self.demand["year"] <= year],
            route_accounts=self.route_accounts[self.route_accounts["year"] <= year],
            economy=self.economy[self.economy["year"] <= year],
        )
