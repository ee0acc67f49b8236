"""The columns that the suites check and the files do not hold: ratios, jumps and references.

A ratio is NaN where it does not apply, and a reference is true where there is nothing to find.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from airfreq.case.markets import ALL, OTHER, WEEKS_PER_YEAR, reversed_stops, route_names
from airfreq.case.places import is_country, locate

Columns = dict[str, pd.Series]
#: A market below this in both years may jump without remark: one route opening does that.
SMALL_MARKET_PASSENGERS = 50_000
#: A weekly or monthly table has fewer flights than this on most routes; a weekly service has 52.
FEW_FLIGHTS_PER_YEAR = 40
DAYS_PER_YEAR = 365


@dataclass(frozen=True, eq=False)
class Context:
    """What one table's checks need to know of the rest of the case."""

    tables: Mapping[str, pd.DataFrame]
    shock_years: frozenset[int] = frozenset()

    @cached_property
    def airlines(self) -> set[str]:
        """The airlines that traffic names or implies."""
        named = set(self.tables["traffic"]["airline"].unique())
        return named | {""} | ({ALL, OTHER} if "" in named else set())

    @cached_property
    def places(self) -> set[str]:
        """The places that any route touches."""
        traffic = self.tables["traffic"]
        texts = [traffic["origin"], traffic["via"], traffic["destination"]]
        texts.append(self.tables["routes"]["route"])
        return {code for text in pd.concat(texts).unique() for code in text.split("-")}

    def has(self, values: pd.Series, known: set[str]) -> pd.Series:
        """Whether traffic knows each value; true where traffic itself could not be read."""
        return values.isin(known) | self.tables["traffic"].empty


def with_derived(name: str, frame: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The table `name`, with the derived columns that its suite checks."""
    columns = _DERIVED[name](frame, context)
    if "year" in frame:
        columns["year_fraction"] = frame["year"] % 1
    return pd.concat([frame, pd.DataFrame(columns, index=frame.index)], axis=1)


def _traffic(rows: pd.DataFrame, context: Context) -> Columns:
    flights, passengers, seats = rows["flights"], rows["passengers"], rows["seats"]
    is_total = rows["airline"] == ""
    market = _market_numbers(rows)
    market_year = market.groupby([market, rows["year"]], dropna=False).ngroup()

    def in_market(flags: pd.Series) -> pd.Series:
        return market_year.isin(market_year[flags])

    def all_airlines_give(amount: pd.Series) -> pd.Series:
        return in_market(~is_total) & ~in_market(~is_total & amount.isna())

    # As in markets.one_way, a route's two directions count as their mean.
    route = [market_year, rows["airline"], _either_way(rows["via"])]
    directions = market.groupby(route).transform("size")

    def summed(amount: pd.Series, which: pd.Series) -> pd.Series:
        return (amount / directions).where(which).groupby(market_year).transform("sum", min_count=1)

    columns = {}
    for name in ("flights", "passengers"):
        claimed = summed(rows[name], ~is_total)
        columns[f"airlines_{name}"] = claimed
        columns[f"{name}_of_total"] = (claimed / summed(rows[name], is_total)).where(
            is_total & rows[name].ge(0)
        )
    size = summed(passengers, is_total).fillna(columns["airlines_passengers"])
    usual = ~rows["year"].isin(context.shock_years)
    regular = usual & (flights >= WEEKS_PER_YEAR)
    # An unserved market's estimate has passengers, and neither flights nor seats.
    load_factor = (passengers / seats).where((seats >= 0) & ~(is_total & flights.eq(0)))
    total_given = in_market(is_total & (passengers.notna() | _unread(rows, "passengers")))
    by_year = flights.where(flights > 0).groupby(rows["year"])
    few = by_year.transform("median").lt(FEW_FLIGHTS_PER_YEAR)
    few &= by_year.transform("max").lt(DAYS_PER_YEAR)
    is_all = rows["airline"] == ALL
    return {
        **columns,
        **_market_changes(rows["year"].where(usual), market, size),
        "stops_differ": _ends_and_stops_differ(rows),
        "flights_per_week": flights / WEEKS_PER_YEAR,
        "flights_known": flights.notna() | (is_total & all_airlines_give(flights)),
        "passengers_known": passengers.notna()
        | total_given.mask(is_total, all_airlines_give(passengers)),
        "passengers_flown": is_total | ~(flights.eq(0) & passengers.gt(0)),
        "load_factor": load_factor,
        "regular_load_factor": load_factor.where(regular),
        "size_per_flight": np.fmax(seats, passengers) / flights.where(flights > 0),
        "passengers_per_flight": (passengers / flights).where(regular),
        "looks_yearly": ~(few & usual & ~rows["year"].duplicated()),
        "all_is_alone": ~(is_all & in_market(~is_all & ~is_total)),
    }


def _market_changes(year: pd.Series, market: pd.Series, size: pd.Series) -> Columns:
    """Changes on the year before, marked on the first row of each market-year and of each year."""
    first = year.notna() & ~pd.concat([market, year], axis=1).duplicated()
    year, market, size = year[first], market[first], size[first]
    before = _year_before(size, year, market)
    # A market's first and last years may be parts of years, as its route opens or closes.
    opened, closed = year.groupby(market).transform("min"), year.groupby(market).transform("max")
    opening = (year == opened + 1) & (opened > year.min()) & (size > before)
    closing = (year == closed) & (closed < year.max()) & (size < before)
    notable = (np.fmax(size, before) >= SMALL_MARKET_PASSENGERS) & ~opening & ~closing
    both = pd.DataFrame({"now": size, "before": before}).dropna()
    totals = both.groupby(year).transform("sum")
    return {
        "market_passengers": size,
        "year_before": before,
        "jump": _fold(size, before).where(notable),
        "year_on_year": (totals["now"] / totals["before"])[~year[both.index].duplicated()],
    }


def _economy(rows: pd.DataFrame, context: Context) -> Columns:
    series = rows.groupby(["country", "indicator"]).ngroup()
    before = _year_before(rows["value"], rows["year"], series)
    # A publisher's file has every country since long ago, and most of it drives no market.
    countries = set(locate(context.places, context.tables["airports"])["country"])
    early = rows["year"] < context.tables["traffic"]["year"].min()
    return {
        "country_known": _country_known(rows["country"]),
        "year_before": before,
        "jump": _fold(rows["value"], before).where(rows["country"].isin(countries) & ~early),
    }


def _fleet(rows: pd.DataFrame, context: Context) -> Columns:
    count, hours = (
        rows[name].notna() | _unread(rows, name) for name in ("count", "block_hours_per_day")
    )
    return _airline(rows, context) | {
        "aircraft_key": rows["aircraft"].str.casefold(),
        "count_room": rows["max_count"] - rows["min_count"],
        "bounds_have_hours": hours | ~(rows["min_count"].gt(0) | rows["max_count"].gt(0)),
        "hours_complete": (count == hours) | rows["count"].eq(0),
    }


def _routes(rows: pd.DataFrame, context: Context) -> Columns:
    fleet = context.tables["fleet"]
    owned = set(zip(fleet["airline"], fleet["aircraft"], strict=True))
    has_fleet = rows["airline"].isin(fleet["airline"])
    in_fleet = [
        all((airline, name) in owned for name in types.split("|") if name)
        for airline, types in zip(rows["airline"], rows["aircraft"], strict=True)
    ]
    ways = rows.assign(way=_either_way(rows["route"])).groupby(["airline", "way"])
    limits = ways[["min_flights", "max_flights", "aircraft"]].transform("nunique", dropna=False)
    return _airline(rows, context) | {
        "stops_differ": _stops_differ(rows["route"]),
        "directions_agree": (limits == 1).all(axis=1) | (ways["route"].transform("nunique") == 1),
        "flights_room": np.floor(rows["max_flights"]) - np.ceil(rows["min_flights"]),
        "aircraft_in_fleet": ~has_fleet | np.array(in_fleet, dtype=bool),
        "fleet_given": has_fleet | (rows["aircraft"] == ""),
    }


def _airline(rows: pd.DataFrame, context: Context) -> Columns:
    known = context.has(rows["airline"], context.airlines)
    return {"airline_known": known | rows["airline"].duplicated()}


def _airports(rows: pd.DataFrame, _: Context) -> Columns:
    return {"country_known": _country_known(rows["country"])}


def _slots(rows: pd.DataFrame, context: Context) -> Columns:
    return _airline(rows, context) | {"airport_known": context.has(rows["airport"], context.places)}


def _schedule(rows: pd.DataFrame, _: Context) -> Columns:
    flights, seats = rows["flights_per_week"], rows["seats_per_week"]
    return {
        "stops_differ": _ends_and_stops_differ(rows),
        "seats_flown": ~((flights.gt(0) & seats.eq(0)) | (flights.eq(0) & seats.gt(0))),
        "size_per_flight": seats / flights.where(flights > 0),
    }


def _unread(rows: pd.DataFrame, name: str) -> pd.Series:
    return (rows[f"{name}_unreadable"] != "") | (rows[f"{name}_ambiguous"] != "")


def _market_numbers(rows: pd.DataFrame) -> pd.Series:
    """One number for each pair of places, whichever way it is written."""
    numbers, places = pd.factorize(pd.concat([rows["origin"], rows["destination"]]))
    ends = numbers.reshape(2, -1)
    return pd.Series(ends.min(axis=0) * len(places) + ends.max(axis=0), index=rows.index)


def _either_way(stops: pd.Series) -> pd.Series:
    return stops.map({s: min(s, reversed_stops(s)) for s in stops.unique()})


def _stops_differ(routes: pd.Series) -> pd.Series:
    stops = {route: route.split("-") for route in routes.unique()}
    return routes.isin([r for r, s in stops.items() if all(s) and len(set(s)) == len(s) > 1])


def _ends_and_stops_differ(rows: pd.DataFrame) -> pd.Series:
    # Blank and hyphenated ends have rules of their own.
    sound = rows["origin"].str.fullmatch("[^-]+") & rows["destination"].str.fullmatch("[^-]+")
    return ~sound | _stops_differ(route_names(rows))


def _country_known(countries: pd.Series) -> pd.Series:
    known = [code for code in countries.unique() if not code or is_country(code)]
    return countries.isin(known) | countries.duplicated()


def _year_before(values: pd.Series, year: pd.Series, series: pd.Series) -> pd.Series:
    by_year = values.groupby([series, year]).first()
    earlier = by_year.reindex(pd.MultiIndex.from_arrays([series, year - 1]))
    return pd.Series(earlier.to_numpy(), index=values.index)


def _fold(now: pd.Series, before: pd.Series) -> pd.Series:
    """The larger of two positive figures over the smaller."""
    return np.maximum(now / before, before / now).where((now > 0) & (before > 0))


_DERIVED: dict[str, Callable[[pd.DataFrame, Context], Columns]] = {
    "traffic": _traffic,
    "demand": _airline,
    "economy": _economy,
    "fleet": _fleet,
    "routes": _routes,
    "discounts": _airline,
    "airports": _airports,
    "slots": _slots,
    "schedule": _schedule,
}
