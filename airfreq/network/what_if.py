"""What the plan year allows: the case's limits with the what-if settings on top."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from airfreq.arrays import Bools, Floats, Ints
from airfreq.case.markets import ROUTE, market_names, oriented, whole_flights
from airfreq.case.model import Case
from airfreq.case.settings import MAX_FLIGHTS_PER_WEEK
from airfreq.errors import InfeasibleError, InputError
from airfreq.network.network import Network
from airfreq.network.routes import as_flown, split_routes
from airfreq.notes import listed

#: A fleet with under this part of the hours that its airline flew is too small to plan for.
LEAST_FLEET = 0.1


@dataclass(frozen=True, eq=False)
class Terms:
    """The limits and costs of the plan year, by row of the network."""

    min_flights: Ints
    max_flights: Ints
    #: Routes whose flights the user has fixed.
    pinned: Bools
    cost_factor: Floats
    #: The aircraft of each airline, by type; NaN where hours are not limited.
    count: dict[str, Floats]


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
    refuse_unknown("what_if.flights", market_names(table), set(market_names(base)))
    return table.drop_duplicates(ROUTE, keep="last")


def plan_year_terms(network: Network, pins: pd.DataFrame) -> Terms:
    """Apply `routes` and the what-if settings."""
    table, what_if = network.table, network.settings.what_if
    codes = [airline.code for airline in network.airlines]
    for name in ("airline_costs", "fleet", "fixed_airlines"):
        refuse_unknown(f"what_if.{name}", getattr(what_if, name), codes)

    held = whole_flights(table["flights"]).where(table["airline"].isin(what_if.fixed_airlines))
    asked = table[ROUTE].merge(pins, on=ROUTE, how="left")["pinned_flights"].astype(float)
    pinned = asked.fillna(held)
    most = table["max_flights"].fillna(MAX_FLIGHTS_PER_WEEK).clip(upper=MAX_FLIGHTS_PER_WEEK)
    most = most.where(network.types.allowed.any(axis=1), 0)
    factor = table["airline"].map(what_if.airline_costs).astype(float).fillna(1.0)

    count = {}
    for airline in network.airlines:
        asked_count = what_if.fleet.get(airline.code, {})
        timed = np.array(airline.aircraft)[np.isfinite(airline.hours_per_aircraft)].tolist()
        key = f"what_if.fleet.{airline.code} (types with block_hours_per_day in `fleet`)"
        refuse_unknown(key, asked_count, timed)
        now = zip(airline.aircraft, airline.count, strict=True)
        count[airline.code] = np.array([asked_count.get(name, owned) for name, owned in now])
    return Terms(
        min_flights=np.ceil(pinned.fillna(table["min_flights"]).fillna(0)).to_numpy(np.int64),
        max_flights=np.floor(pinned.fillna(most)).to_numpy(np.int64),
        pinned=pinned.notna().to_numpy(),
        cost_factor=what_if.costs * factor.to_numpy(),
        count=count,
    )


def refuse_token_fleets(network: Network, terms: Terms) -> None:
    """Spill makes any fleet feasible, but costs calibrated on the base year do not reach so far."""
    flown = network.base_mix * network.base.flights[:, None] * network.types.block_hours
    for airline in network.airlines:
        needed = network.ways * flown[airline.cells].sum()
        hours = (terms.count[airline.code] * airline.hours_per_aircraft).sum()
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
