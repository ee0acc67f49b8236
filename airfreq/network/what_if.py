"""What the plan year allows: the case's limits with the what-if settings on top."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from airfreq.arrays import Bools, Floats, Ints
from airfreq.case.markets import ROUTE, market_names, oriented, whole_flights
from airfreq.case.model import Case
from airfreq.case.settings import MAX_FLIGHTS_PER_WEEK
from airfreq.errors import InfeasibleError, InputError
from airfreq.network.fleet import Airline
from airfreq.network.journeys import plans_connections
from airfreq.network.network import Network
from airfreq.network.routes import as_flown, split_routes
from airfreq.notes import listed

#: A fleet with under this part of the hours that its airline flew is too small to plan for.
LEAST_FLEET = 0.1


@dataclass(frozen=True, eq=False)
class Terms:
    """The limits of a period, by row of the network."""

    min_flights: Ints
    max_flights: Ints
    #: Routes whose flights the user has fixed.
    pinned: Bools
    #: (services, types): the types that may fly, less those that are retired.
    allowed: Bools
    #: The aircraft of each airline, by type; NaN where hours are not limited.
    count: dict[str, Floats]
    #: The fewest and the most that it may have instead.
    min_count: dict[str, Floats]
    max_count: dict[str, Floats]

    def with_fleets_kept(self) -> "Terms":
        """The same terms with no choice of how many aircraft to have."""
        return replace(self, min_count=self.count, max_count=self.count)

    def allows_todays_fleet(self, airline: Airline) -> bool:
        """False where the airline's fleet for the whole year has been chosen, and is another."""
        count = self.count[airline.code]
        outside = (count < self.min_count[airline.code]) | (count > self.max_count[airline.code])
        return not outside.any()

    def with_base_year_fleets(self, network: Network) -> "Terms":
        """The same terms with the aircraft that each airline had, and no choice of others."""
        count = {airline.code: airline.count for airline in network.airlines}
        return replace(self, count=count).with_fleets_kept()


def pinned_routes(case: Case, base_year: int) -> pd.DataFrame:
    """The routes of `what_if.flights`, with their `pinned_flights`."""
    pins = [
        (airline, route, flights)
        for airline, routes in case.settings.what_if.flights.items()
        for route, flights in routes.items()
    ]
    table = pd.DataFrame(pins, columns=["airline", "route", "pinned_flights"])
    traffic = case.until(base_year).traffic
    table = oriented(split_routes(table.astype({"airline": "str"})), traffic)
    if table.empty:
        return table
    table = as_flown(table, case, base_year)
    base = oriented(traffic[traffic["year"] == base_year], traffic)
    if plans_connections(case.until(base_year)):  # journeys can fill a leg that nobody flew
        places = {*base["origin"], *base["destination"]}
        refuse_unknown("what_if.flights", {*table["origin"], *table["destination"]}, places)
    else:
        refuse_unknown("what_if.flights", market_names(table), set(market_names(base)))
    return table.drop_duplicates(ROUTE, keep="last")


def plan_year_terms(network: Network, pins: pd.DataFrame) -> Terms:
    """Apply `routes` and the what-if settings."""
    table, what_if = network.table, network.settings.what_if
    codes = [airline.code for airline in network.airlines]
    for name in ("airline_costs", "fleet", "fixed_airlines", "airline_fares", "fares"):
        refuse_unknown(f"what_if.{name}", getattr(what_if, name), codes)
    for name in ("revenue_per_year", "cost_per_year"):
        refuse_unknown(f"accounts.{name}", getattr(network.settings.accounts, name), codes)

    held = whole_flights(table["flights"]).where(table["airline"].isin(what_if.fixed_airlines))
    asked = table[ROUTE].merge(pins, on=ROUTE, how="left")["pinned_flights"].astype(float)
    pinned = asked.fillna(held)
    most = table["max_flights"].fillna(MAX_FLIGHTS_PER_WEEK).clip(upper=MAX_FLIGHTS_PER_WEEK)
    allowed, count, fewest, largest = network.types.allowed.copy(), {}, {}, {}
    for airline in network.airlines:
        code = airline.code
        count[code], fewest[code], largest[code], retired = _fleet(network, airline)
        allowed[airline.cells] &= ~retired
    most = most.where(allowed.any(axis=1), 0)
    return Terms(
        min_flights=np.ceil(pinned.fillna(table["min_flights"]).fillna(0)).to_numpy(np.int64),
        max_flights=np.floor(pinned.fillna(most)).to_numpy(np.int64),
        pinned=pinned.notna().to_numpy(),
        allowed=allowed,
        count=count,
        min_count=fewest,
        max_count=largest,
    )


def _fleet(network: Network, airline: Airline) -> tuple[Floats, Floats, Floats, Bools]:
    """By type: the aircraft, the fewest and the most to choose between, and which are retired."""
    settings = network.settings
    asked = settings.what_if.fleet.get(airline.code, {})
    key, timed = f"what_if.fleet.{airline.code}", np.isfinite(airline.hours_per_aircraft)
    refuse_unknown(key, asked, airline.aircraft)
    wished = np.array([asked.get(name, np.nan) for name in airline.aircraft], dtype=float)
    if len(untimed := np.array(airline.aircraft)[(wished > 0) & ~timed]):
        raise InputError(
            f"{key}: `fleet` gives no block_hours_per_day for {listed(untimed)}, so a number of "
            "aircraft says nothing of their hours. Give count and block_hours_per_day, or set 0 "
            "to retire the type."
        )
    count = np.where(np.isnan(wished) | ~timed, airline.count, wished)
    chooses = np.isnan(wished) & np.isfinite(count) & (settings.method_of("supply") != "paper")
    chooses &= airline.code not in settings.what_if.fixed_airlines
    fewest = np.where(
        np.isnan(airline.min_count), np.fmin(count, airline.max_count), airline.min_count
    )
    most = np.where(np.isnan(airline.max_count), np.fmax(count, fewest), airline.max_count)
    fewest, most = (np.where(chooses, bound, count) for bound in (fewest, most))
    return np.clip(count, fewest, most), fewest, most, (wished == 0) & ~timed


def refuse_token_fleets(network: Network, terms: Terms) -> None:
    """Spill makes any fleet feasible, but costs calibrated on the base year do not reach so far."""
    flown = network.base_mix * network.base.flights[:, None] * network.types.block_hours
    for airline in network.airlines:
        needed = network.ways * flown[airline.cells].sum()
        hours = (terms.max_count[airline.code] * airline.hours_per_aircraft).sum()
        if hours < LEAST_FLEET * needed and terms.max_flights[airline.rows].any():
            raise InfeasibleError(
                f"{airline.code}'s fleet ({listed(airline.aircraft)}) is too small: its routes "
                f"need {needed:,.1f} block hours a week against {hours:,.1f} available: "
                f"{needed - hours:,.1f} short. Mend count and block_hours_per_day in `fleet`."
            )


def refuse_unknown(setting: str, asked: Iterable[str], known: Collection[str]) -> None:
    """Refuse a setting that names something that the base year lacks."""
    if unknown := [name for name in asked if name not in known]:
        raise InputError(
            f"{setting}: the base year has no {listed(unknown)}. "
            f"It has {listed(sorted(known), 30) or 'none'}."
        )
