"""A schedule's seasons: their names, and their mean week."""

import pandas as pd

from airfreq.case.markets import ROUTE, added_up, one_way
from airfreq.notes import listed

#: The usual weeks of IATA's seasons. Summer runs from late March to late October.
SEASON_WEEKS = {"summer": 30, "winter": 22, "": 52}
SEASONS = ("summer", "winter")
WEEKLY = ["flights_per_week", "seats_per_week"]
#: The column that marks a schedule which replaces whole airlines, and not whole markets.
WHOLE_AIRLINE = "whole_airline"
_SEASON = r"^n?(?P<name>s|w|summer|winter)_?(?P<year>\d\d|\d{4})?(?:_\d\d|_\d{4})?$"


def named_seasons(rows: pd.DataFrame) -> pd.DataFrame:
    """Year and season, where the season may be written as IATA does: `S26`, `W25/26`."""
    found = rows["season"].str.extract(_SEASON)
    season = found["name"].str[:1].map({"s": "summer", "w": "winter"}).fillna(rows["season"])
    year = found["year"].astype(float)
    return pd.DataFrame(
        {
            "year": rows["year"].fillna(year.mask(year < 100, year + 2000)),
            "season": season.astype("str"),
        }
    )


def mean_week(schedule: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """One week from a schedule that may have several seasons, and a note on how it was made.

    Each airline's latest summer and winter count by their weeks. A route that only one of them
    has is not flown in the other.
    """
    periods = schedule[["year", "season"]].drop_duplicates()
    if len(periods) == 1:
        return schedule.drop(columns=["year", "season", "aircraft"]), []
    rows = one_way(schedule)
    latest = rows.groupby(["airline", "season"])["year"].transform("max")
    rows = rows[~(rows["year"] < latest)]
    seasons = rows[rows["season"] != ""].drop_duplicates(["airline", "season"])
    weeks = seasons["season"].map(SEASON_WEEKS).groupby(seasons["airline"]).sum()
    part = (rows["season"].map(SEASON_WEEKS) / rows["airline"].map(weeks)).where(
        rows["season"] != "", 1
    )
    week = added_up(rows.assign(**{name: rows[name] * part for name in WEEKLY}), ROUTE)
    names = (
        f"{season or 'all of'} {'' if pd.isna(year) else int(year)}".strip()
        for year, season in rows[["year", "season"]].drop_duplicates().to_numpy()
    )
    note = f"The schedule is the mean week of each airline's latest seasons: {listed(names)}."
    return week.drop(columns=["year", "season", "aircraft"]), [note]
