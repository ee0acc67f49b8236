"""The columns that the suites check and the files do not hold: ratios, jumps and references.

A ratio is NaN where it does not apply, and a reference is true where there is nothing to find.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from airfreq.case.columns import absent
from airfreq.case.directions import direction_imbalance
from airfreq.case.fleet_years import filled
from airfreq.case.markets import (
    ALL,
    AMOUNTS,
    MARKET,
    OTHER,
    ROUTE,
    WEEKS_PER_YEAR,
    reversed_stops,
    route_names,
)
from airfreq.case.places import (
    city_codes,
    current_code,
    great_circle_miles,
    is_country,
    locate,
    miles_apart,
)
from airfreq.case.renames import circular, contradicted
from airfreq.case.rules import listed_frequencies, yes_or_no
from airfreq.case.schema import COST_KINDS, MONEY, TABLES
from airfreq.case.totals import looks_like_sum

Columns = dict[str, pd.Series]
#: A market below this in both years may jump without remark: one route opening does that.
SMALL_MARKET_PASSENGERS = 50_000
#: A weekly or monthly table has fewer flights than this on most routes; a weekly service has 52.
FEW_FLIGHTS_PER_YEAR = 40
DAYS_PER_YEAR = 365
_WITH_AIRLINES = ("demand", "schedule", "fleet", "routes")


@dataclass(frozen=True, eq=False)
class Context:
    """What one table's checks need to know of the rest of the case."""

    tables: Mapping[str, pd.DataFrame]
    shock_years: frozenset[int] = frozenset()
    #: Whether to look for rows that sum others, which an import has done as it read them.
    sums: bool = True

    @cached_property
    def flown(self) -> pd.DataFrame:
        """The distinct routes and years of traffic and monthly."""
        tables = [self.tables[name] for name in ("traffic", "monthly") if name in self.tables]
        rows = [table[["year", *ROUTE]].drop_duplicates() for table in tables]
        return pd.concat(rows) if rows else pd.DataFrame(columns=["year", *ROUTE], dtype="str")

    @cached_property
    def airlines(self) -> set[str]:
        """The airlines that traffic names or implies, under any of their codes."""
        named = self.with_other_codes("airline", set(self.flown["airline"].unique()))
        return named | {""} | ({ALL, OTHER} if "" in named else set())

    @cached_property
    def places(self) -> set[str]:
        """The places that any route touches, under any of their codes."""
        texts = [self.flown[name] for name in ("origin", "via", "destination")]
        texts += [self.table("routes")["route"], *(self.table("schedule")[end] for end in MARKET)]
        named = {code for text in pd.concat(texts).unique() for code in text.split("-")}
        return self.with_other_codes("airport", named | set(map(current_code, named)))

    def table(self, name: str) -> pd.DataFrame:
        """One of the case's tables; with no rows if it is not at hand."""
        return self.tables[name] if name in self.tables else absent(TABLES[name]).frame

    def with_other_codes(self, kind: str, codes: set[str]) -> set[str]:
        """`codes`, and those that `renames` joins to them."""
        renames = self.table("renames")
        pairs = [
            {old, new}
            for old, new in renames.loc[renames["kind"] == kind, ["old", "new"]].to_numpy()
        ]
        while joined := [pair for pair in pairs if len(pair & codes) == 1 == len(pair - codes)]:
            codes = codes.union(*joined)
        return codes

    def has(self, values: pd.Series, known: set[str]) -> pd.Series:
        """Whether traffic knows each value; true where traffic itself could not be read."""
        return values.isin(known) | self.flown.empty

    def serves(self, places: pd.Series) -> pd.Series:
        """Whether a route touches each place."""
        return self.has(
            places, self.places | {p for p in places.unique() if current_code(p) in self.places}
        )


def with_derived(name: str, frame: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The table `name`, with the derived columns that its suite checks."""
    columns = _DERIVED[name](frame, context)
    columns |= {f"{year}_fraction": frame[year] % 1 for year in TABLES[name].of_kind("year")}
    return pd.concat([frame, pd.DataFrame(columns, index=frame.index)], axis=1)


def _against_totals(rows: pd.DataFrame, market_period: pd.Series, context: Context) -> Columns:
    """What a market's airlines claim of it, and the market's passengers."""
    is_total = rows["airline"] == ""
    # As in markets.one_way, a route's two directions count as their mean.
    via = [_either_way(rows["via"])] if "via" in rows else []
    directions = market_period.groupby([market_period, rows["airline"], *via]).transform("size")

    def summed(amount: pd.Series, which: pd.Series) -> pd.Series:
        return (
            (amount / directions).where(which).groupby(market_period).transform("sum", min_count=1)
        )

    columns = {}
    for name in rows.columns.intersection(["flights", "passengers"]):
        claimed, total = summed(rows[name], ~is_total), summed(rows[name], is_total)
        columns[f"airlines_{name}"] = claimed
        columns[f"{name}_of_total"] = (claimed / total).where(is_total & rows[name].ge(0))
        columns[f"all_{name}"] = total.fillna(claimed)
    sums = looks_like_sum(rows) if context.sums else pd.Series(False, index=rows.index)
    return columns | {"is_no_sum": ~sums}


def _flown(rows: pd.DataFrame, context: Context, weeks: float) -> Columns:
    flights, passengers, seats = rows["flights"], rows["passengers"], rows["seats"]
    is_total, is_all = rows["airline"] == "", rows["airline"] == ALL
    market_period = _market_periods(rows)

    def in_market(flags: pd.Series) -> pd.Series:
        return market_period.isin(market_period[flags])

    all_airlines_give = in_market(~is_total) & ~in_market(~is_total & passengers.isna())
    total_given = in_market(is_total & (passengers.notna() | _unread(rows, "passengers")))
    passengers_known = passengers.notna() | total_given.mask(is_total, all_airlines_give)
    routes = route_names(rows)
    # A single month may be one-sided, as at the start of the holidays.
    market_year = [_market_numbers(rows), rows["year"]]
    return {
        **_against_totals(rows, market_period, context),
        **_against_positions(rows, routes, context),
        "stops_differ": _ends_and_stops_differ(rows),
        "flights_per_week": flights / weeks,
        "imbalance": direction_imbalance(rows, market_year, WEEKS_PER_YEAR),
        "flights_known": rows[AMOUNTS].notna().any(axis=1) | is_total | ~passengers_known,
        "passengers_known": passengers_known,
        "passengers_flown": is_total | ~(flights.eq(0) & passengers.gt(0)),
        # An unserved market's estimate has passengers, and neither flights nor seats.
        "load_factor": (passengers / seats).where((seats >= 0) & ~(is_total & flights.eq(0))),
        "size_per_flight": np.fmax(seats, passengers) / flights.where(flights > 0),
        "all_is_alone": ~(is_all & in_market(~is_all & ~is_total)),
    }


def _traffic(rows: pd.DataFrame, context: Context) -> Columns:
    columns, flights = _flown(rows, context, WEEKS_PER_YEAR), rows["flights"]
    usual = ~rows["year"].isin(context.shock_years)
    regular = usual & (flights >= WEEKS_PER_YEAR)
    by_year = flights.where(flights > 0).groupby(rows["year"])
    few = by_year.transform("median").lt(FEW_FLIGHTS_PER_YEAR)
    few &= by_year.transform("max").lt(DAYS_PER_YEAR)
    return {
        **columns,
        **_market_changes(
            rows["year"].where(usual), _market_numbers(rows), columns["all_passengers"]
        ),
        "regular_load_factor": columns["load_factor"].where(regular),
        "passengers_per_flight": (rows["passengers"] / flights).where(regular),
        "looks_yearly": ~(few & usual & ~rows["year"].duplicated()),
    }


def _monthly(rows: pd.DataFrame, context: Context) -> Columns:
    known = rows["month"].isin(range(1, 13)) | rows["month"].isna()
    return _flown(rows, context, 31 / 7) | {"month_known": known}


def _demand(rows: pd.DataFrame, context: Context) -> Columns:
    market_year, airports = _market_periods(rows), context.table("airports")
    cities = set(airports.loc[context.serves(airports["code"]), "city"])
    cities |= set(city_codes(context.places).values())
    ends = pd.concat([rows[end] for end in MARKET]).sort_index(kind="stable")
    unserved = ends[~(context.serves(ends) | ends.isin(cities))].drop_duplicates()
    directions = rows["passengers"].groupby([market_year, rows["airline"]])
    most, least = directions.transform("max"), directions.transform("min")
    too_late = len(context.flown) > 0 and rows["year"].min() > context.flown["year"].max()
    return {
        "airline_known": _airline(rows, context)["airline_known"] | (rows["airline"] == OTHER),
        **_against_totals(rows, market_year, context),
        "ends_differ": (rows["origin"] != rows["destination"]) | (rows["origin"] == ""),
        "imbalance": (most / least.clip(lower=1)).where(most >= SMALL_MARKET_PASSENGERS),
        "places_known": pd.Series(~rows.index.isin(unserved.index), index=rows.index),
        "years_meet": rows["year"].duplicated() | (not too_late),
    }


def _against_positions(rows: pd.DataFrame, routes: pd.Series, context: Context) -> Columns:
    """Whether miles and block hours suit the great circle. A route is marked once."""
    miles, hours = rows["miles"], rows["block_hours"]
    stops = pd.Series(routes[miles.notna() | hours.notna()].unique(), dtype="str")
    direct = pd.Series(np.nan, index=rows.index)
    if len(stops):
        places = stops.set_axis(stops).str.split("-").explode()
        after = places.groupby(level=0).shift(-1).dropna()
        before = places[places.index.duplicated(keep="last")]
        legs = pd.Series(miles_apart(before, after, context.table("airports")), index=after.index)
        direct = routes.map(legs.groupby(level=0).sum(skipna=False)).astype(float).round()
    landings = routes.str.count("-") if len(stops) else 1
    # Routings round closed airspace are up to two fifths longer. Kilometres are three fifths more.
    far = (miles > 1.5 * direct + 15) | (miles < 0.88 * direct - 30)
    slow = (hours > 2 * landings + direct / 120) | (hours < (direct - 30) / 760)
    doubted = _misplaced(routes, far, miles / direct)
    misplaced = doubted != ""
    far &= ~misplaced
    slow &= ~misplaced
    return {
        "great_circle_miles": direct,
        "in_doubt": doubted,
        "positions_fit": ~misplaced | routes.where(misplaced).duplicated(),
        "miles_fit": ~far | routes.where(far).duplicated(),
        "hours_fit": ~slow | routes.where(slow).duplicated(),
    }


def _misplaced(routes: pd.Series, far: pd.Series, ratio: pd.Series) -> pd.Series:
    """The airports of each `far` row whose positions are in doubt; blank if there are none.

    No route of such an airport fits, and the `ratio` of miles to the great circle is not that of
    kilometres or nautical miles. Of a route's two ends, it is the one with more such routes.
    """
    odd = far & ~ratio.between(0.8, 2.3)
    if not odd.any():
        return pd.Series("", routes.index, "str")
    fitting = {
        place for route in routes[ratio.notna() & ~far].unique() for place in route.split("-")
    }
    suspects = {route: set(route.split("-")) - fitting for route in routes[odd].unique()}
    misfits = Counter(place for places in suspects.values() for place in places)
    doubted = {}
    for route, places in suspects.items():
        most = max((misfits[place] for place in places), default=0)
        doubted[route] = " or ".join(sorted(place for place in places if misfits[place] == most))
    return routes.map(doubted).where(odd, "").astype("str")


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
    countries = set(locate(context.places, context.table("airports"))["country"])
    early = rows["year"] < context.flown["year"].astype(float).min()
    return {
        "country_known": _country_known(rows["country"]),
        "year_before": before,
        "jump": _fold(rows["value"], before).where(rows["country"].isin(countries) & ~early),
    }


def _fleet(rows: pd.DataFrame, context: Context) -> Columns:
    known = filled(rows).reindex(rows.index)
    count, hours = (
        known[name].notna() | _unread(rows, name) for name in ("count", "block_hours_per_day")
    )
    return _airline(rows, context) | {
        "year_key": rows["year"].fillna(0),
        "seats_known": known["seats"].notna() | _unread(rows, "seats"),
        "aircraft_key": rows["aircraft"].str.casefold(),
        "count_room": rows["max_count"] - rows["min_count"],
        "bounds_have_hours": hours | ~(rows["min_count"].gt(0) | rows["max_count"].gt(0)),
        "hours_complete": (count == hours) | rows["count"].eq(0),
    }


def _routes(rows: pd.DataFrame, context: Context) -> Columns:
    fleet = context.table("fleet")
    owned = set(zip(fleet["airline"], fleet["aircraft"], strict=True))
    has_fleet = rows["airline"].isin(fleet["airline"])
    in_fleet = [
        all((airline, name) in owned for name in types.split("|") if name)
        for airline, types in zip(rows["airline"], rows["aircraft"], strict=True)
    ]
    ways = rows.assign(way=_either_way(rows["route"])).groupby(["airline", "way"])
    rules = ["min_flights", "max_flights", "aircraft", "frequencies", "one_type"]
    limits = ways[rules].transform("nunique", dropna=False)
    frequencies = [listed_frequencies(text) for text in rows["frequencies"]]
    fewest, most = rows["min_flights"].fillna(0), rows["max_flights"].fillna(np.inf)
    fitting = [
        not allowed or any(low <= flights <= high for flights in allowed)
        for allowed, low, high in zip(frequencies, fewest, most, strict=True)
    ]
    return (
        _airline(rows, context)
        | _against_positions(rows, rows["route"], context)
        | {
            "stops_differ": _stops_differ(rows["route"]),
            "directions_agree": (limits == 1).all(axis=1)
            | (ways["route"].transform("nunique") == 1),
            "flights_room": np.floor(rows["max_flights"]) - np.ceil(rows["min_flights"]),
            "frequencies_read": pd.Series([f is not None for f in frequencies], rows.index),
            "frequencies_fit": pd.Series(fitting, rows.index),
            "one_type_read": rows["one_type"].map(yes_or_no).notna(),
            "aircraft_in_fleet": ~has_fleet | np.array(in_fleet, dtype=bool),
            "fleet_given": has_fleet | (rows["aircraft"] == ""),
        }
    )


def _airline(rows: pd.DataFrame, context: Context) -> Columns:
    known = context.has(rows["airline"], context.airlines)
    return {"airline_known": known | rows["airline"].duplicated()}


def _airports(rows: pd.DataFrame, context: Context) -> Columns:
    codes, city = rows["code"], rows["city"]
    own_city = city.map(dict(zip(codes, city, strict=True)))
    elsewhere = (city != "") & (own_city != city) & city.isin(context.places)
    first = codes.groupby(city).transform("first")
    known = locate(codes, rows[:0]).reindex(codes)
    moved = great_circle_miles(
        rows["latitude"], rows["longitude"], known["latitude"], known["longitude"]
    )
    return {
        "country_known": _country_known(rows["country"]),
        "city_is_distinct": ~(elsewhere & (city.str.len() <= 4)),
        "miles_from_city": pd.Series(miles_apart(codes, first, rows), rows.index).where(city != ""),
        "miles_from_known": pd.Series(moved, rows.index),
    }


def _renames(rows: pd.DataFrame, context: Context) -> Columns:
    is_airport = rows["kind"] == "airport"
    airlines = context.airlines.union(*(context.table(name)["airline"] for name in _WITH_AIRLINES))
    old, new = (
        context.serves(rows[name]).where(is_airport, context.has(rows[name], airlines))
        for name in ("old", "new")
    )
    return {
        "is_one_code": ~(is_airport & rows["new"].str.contains("[-|]")),
        "airport_applies": ~is_airport | (rows["airport"] == ""),
        "years_room": rows["to_year"] - rows["from_year"],
        "is_alone": ~contradicted(rows),
        "has_end": ~circular(rows),
        "has_effect": (old | new) & (context.serves(rows["airport"]) | (rows["airport"] == "")),
    }


def _slots(rows: pd.DataFrame, context: Context) -> Columns:
    return _airline(rows, context) | {"airport_known": context.serves(rows["airport"])}


def _rights(rows: pd.DataFrame, context: Context) -> Columns:
    served = set(locate(context.places, context.table("airports"))["country"])
    caps = ("max_flights_per_week", "max_seats_per_week")
    flights, seats = (rows[name].notna() | _unread(rows, name) for name in caps)
    return _airline(rows, context) | {
        "country_known": _country_known(rows["country"]) | rows["country"].isin(served),
        "country_served": context.has(rows["country"], served),
        "has_cap": flights | seats,
    }


def _schedule(rows: pd.DataFrame, context: Context) -> Columns:
    flights, seats = rows["flights_per_week"], rows["seats_per_week"]
    all_year = (rows["season"] == "").groupby([_market_periods(rows), rows["airline"], rows["via"]])
    return _airline(rows, context) | {
        "imbalance": direction_imbalance(
            rows.assign(flights=flights), [_market_periods(rows), rows["season"]], 1
        ),
        "year_key": rows["year"].fillna(0),
        "seasons_agree": all_year.transform("nunique") == 1,
        "stops_differ": _ends_and_stops_differ(rows),
        "seats_flown": ~((flights.gt(0) & seats.eq(0)) | (flights.eq(0) & seats.gt(0))),
        "size_per_flight": seats / flights.where(flights > 0),
    }


def _route_accounts(rows: pd.DataFrame, context: Context) -> Columns:
    market = _market_numbers(rows)
    month = rows["month"].fillna(0)
    year = [market, rows["airline"], rows["year"]]
    period = [*year, month]

    def total_among_parts(blank: pd.Series, keys: list[pd.Series]) -> pd.Series:
        return blank & ~blank.groupby(keys, dropna=False).transform("all")

    totals = total_among_parts(month == 0, year) | total_among_parts(rows["aircraft"] == "", period)
    copies = pd.concat([*period, rows["aircraft"], rows["revenue"]], axis=1).duplicated()
    # One month may hold a credit, so only a year's sum must not be negative.
    sums = rows[list(MONEY)].groupby(year).transform("sum").where(rows[list(MONEY)] < 0)
    return _airline(rows, context) | {
        **{f"{name}_of_year": sums[name] for name in MONEY},
        "stops_differ": (rows["origin"] != rows["destination"]) | (rows["origin"] == ""),
        "month_known": rows["month"].isin(range(1, 13)) | rows["month"].isna(),
        "month_key": month,
        "one_level": ~totals,
        "kinds_of_cost": rows[list(COST_KINDS)].sum(axis=1) / rows["cost"].where(rows["cost"] > 0),
        "directions_differ": ~(copies & rows["revenue"].gt(0)),
    }


def _unread(rows: pd.DataFrame, name: str) -> pd.Series:
    return (rows[f"{name}_unreadable"] != "") | (rows[f"{name}_ambiguous"] != "")


def _market_numbers(rows: pd.DataFrame) -> pd.Series:
    """One number for each pair of places, whichever way it is written."""
    numbers, places = pd.factorize(pd.concat([rows["origin"], rows["destination"]]))
    ends = numbers.reshape(2, -1)
    return pd.Series(ends.min(axis=0) * len(places) + ends.max(axis=0), index=rows.index)


def _market_periods(rows: pd.DataFrame) -> pd.Series:
    market = _market_numbers(rows)
    periods = [rows[name] for name in ("year", "month") if name in rows]
    return market.groupby([market, *periods], dropna=False).ngroup()


def _either_way(stops: pd.Series) -> pd.Series:
    return stops.map({s: min(s, reversed_stops(s)) for s in stops.unique()})


def _stops_differ(routes: pd.Series) -> pd.Series:
    places, texts = pd.factorize(routes)
    stops = (route.split("-") for route in texts.to_numpy(object))
    sound = np.array([all(s) and len(set(s)) == len(s) > 1 for s in stops], bool)
    return pd.Series(sound[places], index=routes.index)


def _ends_and_stops_differ(rows: pd.DataFrame) -> pd.Series:
    # Blank and hyphenated ends have rules of their own.
    sound = rows["origin"].str.fullmatch("[^-]+") & rows["destination"].str.fullmatch("[^-]+")
    differ, stopping = rows["origin"] != rows["destination"], rows["via"] != ""
    differ[stopping] = _stops_differ(route_names(rows[stopping]))
    return ~sound | differ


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
    "monthly": _monthly,
    "demand": _demand,
    "renames": _renames,
    "economy": _economy,
    "fleet": _fleet,
    "routes": _routes,
    "discounts": _airline,
    "airports": _airports,
    "slots": _slots,
    "rights": _rights,
    "schedule": _schedule,
    "route_accounts": _route_accounts,
}
