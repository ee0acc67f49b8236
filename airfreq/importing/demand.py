"""A case's demand, made anew from the ticket surveys and airfare reports that were imported."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from airfreq.case.directions import alphabetical
from airfreq.case.layouts.coverage import Year, years_covered
from airfreq.case.markets import MARKET, OTHER, added_up, oriented
from airfreq.case.renames import Renamer
from airfreq.case.schema import AIRPORTS, DEMAND
from airfreq.importing.balance import GIVEN_AGAIN, SCALED_UP, WAY_BACK, Balance
from airfreq.importing.brands import NO_AIRLINE
from airfreq.importing.edits import shaped
from airfreq.importing.ledger import Ledger
from airfreq.importing.names import Names
from airfreq.importing.overlaps import BY_CITY_TOO, among, city_repeats
from airfreq.importing.publishers import airfare
from airfreq.importing.us_cities import shared_cities

SURVEY, REPORT = "survey", "airfare"
PUBLISHERS = {SURVEY: "BTS ticket survey", REPORT: "DOT Consumer Airfare Report"}
_KEYS = ["year", *MARKET, "airline"]


@dataclass
class Journeys:
    """The rows of `demand`, the cities that they name, and what a reader should know of them."""

    rows: pd.DataFrame
    airports: pd.DataFrame
    publishers: list[str] = field(default_factory=list)
    scaled: list[Year] = field(default_factory=list)
    left_out: list[Year] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def journeys(
    ledger: Ledger,
    names: Names,
    renamer: Renamer,
    like: pd.DataFrame,
    balance: Balance,
    *,
    annualise: bool,
) -> Journeys:
    """A year comes from the user's table, or else from the survey, or else from the report."""
    result = Journeys(shaped(None, DEMAND), shaped(None, AIRPORTS))
    parts = []
    if (given := ledger.tables.get("given-demand")) is not None:
        parts.append(_newest(names.in_codes(given), balance))
        result.publishers.append("")
    for source, rows in _sources(ledger, names, balance, result).items():
        years = years_covered(source, rows.assign(part="", day=0))
        if annualise:
            ledger.choices.annualised[source] = sorted({y.year for y in years if not y.whole})
        taken = {year for part in parts for year in part["year"].unique()}
        scales = {}
        for year in sorted(years, key=lambda year: not year.whole):
            allowed = year.whole or year.year in ledger.choices.annualised.get(source, [])
            own = (rows["year"] == year.year) & ((rows["months"] == 12) == year.yearly)
            if year.year in taken or not allowed:
                reason = (
                    "years that another table also gives"
                    if year.year in taken
                    else "years with months missing"
                )
                balance.leave_out(reason, rows.loc[own, "published"].sum())
                result.left_out += [year] * (year.year not in taken)
                rows = rows[~own]
            else:
                taken.add(year.year)
                scales[year.year] = year
                result.scaled += [year] * (not year.whole)
        if len(rows):
            rows = (
                _one_way(rows, balance, result)
                if source == SURVEY
                else _all_quarters(rows, scales, balance)
            )
            scale = rows["year"].map({number: year.scale for number, year in scales.items()})
            balance.add(SCALED_UP, (rows["passengers"] * (scale - 1)).sum())
            parts.append(rows.assign(passengers=rows["passengers"] * scale))
            result.publishers.append(PUBLISHERS[source])
    if parts:
        rows = pd.concat([shaped(part, DEMAND) for part in parts], ignore_index=True)
        result.rows = _of_case(renamer.renamed(rows, np.nan), like, ledger, balance, result)
    return result


def _newest(given: pd.DataFrame, balance: Balance) -> pd.DataFrame:
    """Each market from the user's last table that has it, however it is spelled or turned."""
    latest = alphabetical(given).groupby(_KEYS)["edition"].transform("max")
    balance.leave_out(GIVEN_AGAIN, given.loc[given["edition"] < latest, "passengers"].sum())
    return given[given["edition"] == latest]


def _sources(
    ledger: Ledger, names: Names, balance: Balance, result: Journeys
) -> dict[str, pd.DataFrame]:
    """Each source's rows: a period, `_KEYS`, `published` passengers, and the sums for a fare."""
    found = {}
    if "fares" in ledger.tables:
        # Format 1 kept only the tickets that have a usable fare, which are not all the journeys.
        tickets = names.in_codes(ledger.tables["fares"].dropna(subset="journeys"))
        twice = (tickets["month"] > 0) & among(
            tickets, tickets[tickets["month"] == 0], ["year", "quarter", *MARKET]
        )
        balance.leave_out(
            "months of a quarter that is given whole", tickets.loc[twice, "journeys"].sum()
        )
        tickets = tickets[~twice]
        quarter, month = tickets["quarter"], tickets["month"]
        found[SURVEY] = tickets.assign(
            months=np.select([month > 0, quarter > 0], [1, 3], 12),
            month=np.select([month > 0, quarter > 0], [month, 3 * quarter - 2], 1),
            airline=tickets["airline"].mask(tickets["airline"].isin(NO_AIRLINE[1:]), OTHER),
            published=tickets["journeys"],
        )
    if "airfare" in ledger.tables:
        stored = ledger.tables["airfare"]
        respelled = airfare.respelled(stored)
        balance.leave_out(GIVEN_AGAIN, stored.loc[respelled, "journeys"].sum())
        stored = stored[~respelled]
        rows, result.airports = airfare.with_places(stored, names.code)
        unknown = np.zeros(len(rows), bool)
        for end in MARKET:
            lacking = rows[end] == ""
            sizes = stored[lacking].groupby(end)["journeys"].sum()
            names.unknown.update(
                {("airport_names", name): int(size) for name, size in sizes.items()}
            )
            unknown |= lacking
        balance.leave_out("unknown names", rows.loc[unknown, "journeys"].sum())
        rows = rows[~unknown]
        twice = city_repeats(rows, rows["by_city"], shared_cities(), ["year"], "journeys")
        balance.leave_out(BY_CITY_TOO, rows.loc[twice, "journeys"].sum())
        rows = rows[~twice]
        rows = rows.assign(
            month=3 * rows["quarter"] - 2, months=3, airline="", published=rows["journeys"]
        )
        found[REPORT] = rows.assign(
            passengers=rows["journeys"] * rows["fare"].notna(),
            revenue=rows["journeys"] * rows["fare"],
        )
    return found


def _summed(rows: pd.DataFrame, amount: pd.Series) -> pd.DataFrame:
    sums = (
        rows.assign(amount=amount)
        .groupby(_KEYS, as_index=False)[["amount", "passengers", "revenue"]]
        .sum()
    )
    return sums.assign(fare=sums["revenue"] / sums["passengers"], passengers=sums["amount"])


def _one_way(rows: pd.DataFrame, balance: Balance, result: Journeys) -> pd.DataFrame:
    """The mean of the two directions, unless a download was filtered and has mostly one."""
    back = rows["origin"] > rows["destination"]
    rows = alphabetical(rows)
    lone = back.groupby([rows[key] for key in _KEYS[:3]]).transform("nunique") == 1
    by_year = (rows["published"] * lone).groupby(rows["year"]).transform("sum")
    lone &= 2 * by_year > rows.groupby("year")["published"].transform("sum")
    if lone.any():
        result.notes.append(
            "The survey has mostly one direction only, as in a filtered download. It stands for "
            "both."
        )
    balance.add(WAY_BACK, -rows.loc[~lone, "published"].sum() / 2)
    return _summed(rows, rows["published"] * np.where(lone, 1, 0.5))


def _all_quarters(rows: pd.DataFrame, years: dict[int, Year], balance: Balance) -> pd.DataFrame:
    """The report lists the largest markets, so one that a quarter lacks is small, and not empty."""
    rows = alphabetical(rows)
    days = airfare.quarter_days(rows["year"], rows["quarter"])
    once = pd.Series(days * ~rows.duplicated([*_KEYS, "quarter"]), index=rows.index)
    listed_days = once.groupby([rows[key] for key in _KEYS]).transform("sum")
    fill = (
        rows["year"].map({number: sum(year.days) for number, year in years.items()}) / listed_days
    )
    balance.add(WAY_BACK, -rows["published"].sum() / 2)
    balance.add(
        "added for quarters in which a market is too small to be listed",
        (rows["published"] * (fill - 1)).sum() / 2,
    )
    return _summed(rows, rows["published"] * fill / 2)


def _of_case(
    rows: pd.DataFrame, like: pd.DataFrame, ledger: Ledger, balance: Balance, result: Journeys
) -> pd.DataFrame:
    """The markets of the case's airports, each once, running as they do in `like`."""
    looped = rows["origin"] == rows["destination"]
    balance.leave_out("journeys within one place", rows.loc[looped, "passengers"].sum())
    rows = rows[~looped]
    if chosen := {code for codes in ledger.choices.airports.values() for code in codes}:
        chosen |= set(result.airports.loc[result.airports["code"].isin(chosen), "city"])
        near = rows[MARKET].isin(chosen).any(axis=1)
        balance.leave_out("markets of other airports", rows.loc[~near, "passengers"].sum())
        rows = rows[near]
        if not near.all():
            result.notes.append(
                "With --airport, demand has only the journeys that start or end there, so those "
                "who connect there stay with their legs. To plan a hub's connections, import "
                "without it."
            )
    named = result.airports["city"].isin(pd.concat([rows[end] for end in MARKET]).unique())
    result.airports = result.airports[named]
    return added_up(oriented(rows, like), _KEYS).round({"passengers": 2, "fare": 2})
