"""What has happened since a plan was made: the period that a case shows, and its mean week."""

import calendar
from dataclasses import dataclass

import numpy as np
import pandas as pd

from airfreq.arrays import Ints
from airfreq.case.markets import (
    AMOUNTS,
    ESTIMATED,
    MARKET,
    ROUTE,
    WEEKS_PER_YEAR,
    added_up,
    by_airline,
    one_way,
    route_names,
)
from airfreq.case.model import Case
from airfreq.case.question import year_ranges
from airfreq.errors import InputError
from airfreq.network.months import days_in, months_of
from airfreq.network.seasonality import YEAR
from airfreq.network.seasons import MONTHS_OF
from airfreq.runs.run import Run

#: A year of `traffic` that is this near to its months' rate was scaled up from them.
SCALED_UP = 0.002


@dataclass(frozen=True)
class Span:
    """The time that a review covers: a whole year, or some of its months."""

    year: int
    #: From 1 to 12. Empty for the whole year.
    months: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        """Such as `2025`, or `January to March 2025`."""
        starts = [month for month in self.months if month - 1 not in self.months]
        ends = [month for month in self.months if month + 1 not in self.months]
        stretches = [
            " to ".join(calendar.month_name[month] for month in sorted({first, last}))
            for first, last in zip(starts, ends, strict=True)
        ]
        return f"{' and '.join(stretches)} {self.year}".strip()

    @property
    def days(self) -> Ints:
        """The days that it has of each of the year's months, (12,)."""
        every = np.arange(1, YEAR + 1)
        return days_in(self.year * YEAR + every - 1) * np.isin(every, self.months or every)

    @property
    def weeks(self) -> float:
        """Its length. A whole year has 52, as in a run."""
        return WEEKS_PER_YEAR * (self.days.sum() / 365 if self.months else 1.0)


def span_to_review(run: Run, case: Case) -> Span:
    """The plan year, or as much of it as the case has, or else the latest year on the way to it."""
    base_year, plan_year = run.info["base_year"], run.info["plan_year"]
    season = run.info["season"]
    years = range(plan_year, min(base_year, plan_year - 1), -1)
    spans = [span for year in years if (span := _known_of(case, year, season))]
    if not spans:
        wanted = f"{season} months" if season else "traffic"
        raise InputError(
            f"There is nothing to review yet: {run.title} needs {wanted} of "
            f"{year_ranges(sorted(years))}, and {case.name} has traffic for "
            f"{year_ranges(case.years)}. Add later months or years with `airfreq import`."
        )
    whole = [span for span in spans if not span.months]
    return spans[0] if spans[0].year == plan_year or not whole else whole[0]


def _known_of(case: Case, year: int, season: str) -> Span | None:
    months = _published_months(case, year)
    if season:
        of_season = tuple(month for month in months if month in MONTHS_OF[season])
        return Span(year, of_season) if of_season else None
    part = Span(year, months) if 0 < len(months) < YEAR else None
    if year not in case.years:
        return Span(year, months) if months else None
    if part:
        by_months, by_year = (flown_in(case, s)["passengers"].sum() for s in (part, Span(year)))
        if abs(by_months - by_year) <= SCALED_UP * by_year:
            return part
    return Span(year)


def _published_months(case: Case, year: int) -> tuple[int, ...]:
    known = case.at_end_of(year)
    months = months_of(known, year - 1) or months_of(known, year)
    if months is None:
        return ()
    numbers = months.numbers[months.covered & (months.numbers // YEAR == year)]
    return tuple(int(number) % YEAR + 1 for number in numbers)


def flown_in(case: Case, span: Span) -> pd.DataFrame:
    """By airline and route: a mean week's flights, seats and passengers, and the fare.

    Flights and seats are NaN where the case does not give them, and the fare likewise.
    """
    if span.months:
        chosen = (case.monthly["year"] == span.year) & case.monthly["month"].isin(span.months)
        # With the month in the place of the year, totals are shared out month by month.
        rows = case.monthly[chosen].drop(columns="year").rename(columns={"month": "year"})
        scale = 365 / span.days[rows["year"].to_numpy(int) - 1]
        rows = by_airline(one_way(rows.assign(**{name: rows[name] * scale for name in AMOUNTS})))
        part = span.days[rows["year"].to_numpy(int) - 1] / span.days.sum()
        rows = rows.assign(**{name: rows[name] * part for name in AMOUNTS})
    else:
        rows = by_airline(one_way(case.traffic[case.traffic["year"] == span.year]))
    rows = added_up(rows, ROUTE).reset_index(drop=True)
    weekly = rows[AMOUNTS] / WEEKS_PER_YEAR
    weekly["flights"] = weekly["flights"].mask(rows[ESTIMATED].astype(bool))
    return rows[["airline", *MARKET, "miles", "fare"]].assign(route=route_names(rows), **weekly)
