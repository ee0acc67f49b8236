"""What each route flew in the last summer or winter, which a planner may start from."""

import calendar
from dataclasses import dataclass

import numpy as np
import pandas as pd

from airfreq.arrays import Bools, Floats, Ints
from airfreq.case.markets import WEEKS_PER_YEAR, market_names, reversed_stops
from airfreq.case.schedules import SEASON_WEEKS
from airfreq.errors import InputError
from airfreq.network.latest import Status
from airfreq.network.months import Months, days_in
from airfreq.network.seasonality import YEAR
from airfreq.network.seasons import MONTHS_OF
from airfreq.notes import listed

#: A season that is under way is the last one once it has this many months.
LEAST_MONTHS = 2


@dataclass(frozen=True, eq=False)
class LastSeason:
    """The latest summer or winter in a case's months."""

    months: Months
    season: str
    #: The places of its months among all of them.
    places: Ints

    @property
    def name(self) -> str:
        """Such as `April to October 2025`."""
        (first_year, first), (year, last) = (
            divmod(int(self.months.numbers[place]), YEAR) for place in self.places[[0, -1]]
        )
        since = "" if first_year == year else f" {first_year}"
        return f"{calendar.month_name[first + 1]}{since} to {calendar.month_name[last + 1]} {year}"

    def rates(self, status: Status, name: str) -> Floats:
        """Each route's flights, seats or passengers in it, at a year's rate, (R,).

        A route that opened in it counts after its first, part month. A seasonal route counts in
        all the season's months of the last twelve, since it may fly in only some of them.
        """
        series = self.months.rates[name]
        places = np.arange(series.shape[1])
        counted = np.tile(np.isin(places, self.places), (len(series), 1))
        first = (self.months.rates["passengers"][:, -YEAR:] > 0).argmax(axis=1) + places[-YEAR]
        opened = status.opened & (first <= self.places[-1])
        counted[opened] &= places >= np.minimum(first + 1, self.places[-1])[opened, None]
        counted[status.seasonal] = _in_season(self.months, self.season) & (places >= places[-YEAR])
        days = counted * days_in(self.months.numbers)
        return (np.where(counted, series, 0.0) * days).sum(axis=1) / days.sum(axis=1)


def last_season(months: Months, season: str) -> LastSeason:
    """The latest stretch of the season's months that is long enough to stand for it."""
    places = np.flatnonzero(_in_season(months, season))
    stretches = np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)
    return LastSeason(months, season, [s for s in stretches if len(s) >= LEAST_MONTHS][-1])


def repeated_rates(months: Months, status: Status, name: str, season: str) -> Floats:
    """Each route's rate if it repeats its last `season`, or with none, both of them, (R,)."""
    if season:
        return last_season(months, season).rates(status, name)
    parts = [weeks * repeated_rates(months, status, name, s) for s, weeks in SEASON_WEEKS.items()]
    return np.sum(parts, axis=0) / WEEKS_PER_YEAR


def repeating_routes(routes: pd.DataFrame, asked: tuple[str, ...]) -> Bools:
    """Which of `routes` the setting `repeat_last_season` names, as `CI` or as `CI.TPE-LAX`."""
    chosen = np.zeros(len(routes), dtype=bool)
    for entry in asked:
        named = (routes["airline"] == entry).to_numpy()
        if not named.any():
            airline, _, route = entry.rpartition(".")
            stops = route.split("-")
            market = f"{stops[0]}-{stops[-1]}"
            in_market = market_names(routes).isin([market, reversed_stops(market)])
            named = ((routes["airline"] == airline) & in_market).to_numpy()
        if not named.any():
            known = (routes["airline"] + "." + market_names(routes)).unique()
            raise InputError(
                f"repeat_last_season: `monthly` has no {entry}. Name an airline, or one of its "
                f"routes: {listed(known, 5)}."
            )
        chosen |= named
    return chosen


def perhaps_seasonal(months: Months, status: Status) -> Bools:
    """The routes that ended after flying in one summer or one winter, and are not due back yet.

    A route may run a month over at either end of its season.
    """
    flown = months.rates["passengers"][:, -2 * YEAR :] > 0
    found = np.zeros(len(flown), dtype=bool)
    for season in SEASON_WEEKS:
        inside = _in_season(months, season)[-2 * YEAR :]
        near = inside | np.append(inside[1:], False) | np.append(False, inside[:-1])
        lately = (flown & inside)[:, -YEAR:].sum(axis=1) >= LEAST_MONTHS
        # The month in which it flew a year before has not come round without it.
        missed = flown[:, -YEAR - 1 :][:, 0]
        found |= lately & ~(flown & ~near).any(axis=1) & ~missed
    return found & status.ended


def _in_season(months: Months, season: str) -> Bools:
    return np.isin(months.numbers % YEAR + 1, MONTHS_OF[season])
