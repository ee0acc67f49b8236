"""The network of the base year: every airline's routes, aircraft, costs and fares."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from airfreq.arrays import Floats, Ints
from airfreq.case.markets import MARKET, ROUTE
from airfreq.case.model import Case
from airfreq.case.settings import Settings
from airfreq.network.base_mix import likely_mix
from airfreq.network.fleet import Airline, Types, airlines_and_types
from airfreq.network.offers import PURPOSES, TIERS, Offers, group_probabilities
from airfreq.network.routes import base_sizes, route_table, with_distances
from airfreq.notes import Notice

LEAST_LOAD_FACTOR = 0.01
HEADROOM = 0.02
#: Where handling would cost more than the fare, a passenger still yields this part of it.
LEAST_YIELD = 0.1


@dataclass(frozen=True, eq=False)
class Network:
    """Arrays have one row per airline and route, sorted by airline. Figures are weekly."""

    #: Names, and the base year's figures as the case gave them.
    table: pd.DataFrame
    airlines: tuple[Airline, ...]
    types: Types
    #: The base year, as flown by `base_mix` where it can. Its flights are fractional.
    base: Offers
    #: The share of each type in a route's flights, also on a route that has none yet.
    base_mix: Floats
    load_factor: Floats
    margin: Floats
    #: E[Φ]: the mean frequent-flyer discount.
    discount: Floats
    slots: pd.DataFrame
    settings: Settings
    notices: tuple[Notice, ...]

    @cached_property
    def markets(self) -> pd.DataFrame:
        """Origin and destination, by market number."""
        return self.table.groupby("market")[MARKET].first()

    @cached_property
    def names(self) -> list[str]:
        """Each row's route."""
        return self.table["route"].tolist()

    @cached_property
    def base_size(self) -> Floats:
        """Seats a flight of the base mix."""
        return (self.base_mix * self.types.seats).sum(axis=1)

    @cached_property
    def yields(self) -> Floats:
        """What an airline keeps of a passenger's base-year fare, after discounts and handling."""
        paid = self.base.fare * (1 - self.discount)
        return np.maximum(paid - self.settings.supply.cost_per_passenger, LEAST_YIELD * paid)

    @cached_property
    def fullest(self) -> Floats:
        """The top load factor, or a little over a route's base-year one if that is higher."""
        seen = self.table["passengers"].to_numpy() / np.maximum(self.base.seats, 1e-9)
        return np.clip(seen + HEADROOM, self.settings.supply.top_load_factor, 1.0)

    @cached_property
    def rivals(self) -> dict[str, Ints]:
        """For each airline, the rows of all markets that it is in, its own among them."""
        market = self.base.market
        return {
            airline.code: np.flatnonzero(np.isin(market, market[airline.rows], kind="table"))
            for airline in self.airlines
        }

    @property
    def ways(self) -> int:
        """How many times a flight's block hours count against the fleet."""
        return 2 if self.settings.supply.round_trip else 1

    def airline(self, code: str) -> Airline:
        """The airline with that code."""
        return next(airline for airline in self.airlines if airline.code == code)


def build_network(case: Case, base_year: int, added: pd.DataFrame | None = None) -> Network:
    """The network of a case, with `added` routes as further candidates."""
    settings, supply = case.settings, case.settings.supply
    extra = case.traffic[ROUTE].iloc[:0] if added is None else added
    table, notices = route_table(case, base_year, extra)
    table, unplaced = with_distances(table, case)
    table["size"] = base_sizes(table, case)
    airlines, types = airlines_and_types(table, case.fleet, supply)

    flights, size = table["flights"].to_numpy(), table["size"].to_numpy()
    weights = np.where(flights > 0, flights, 1e-3)
    mix = likely_mix(airlines, types, weights, size, 2 if supply.round_trip else 1)
    mix /= mix.sum(axis=1, keepdims=True)
    flown_size = (mix * types.seats).sum(axis=1)
    seen = (table["passengers"] / table["seats"]).clip(LEAST_LOAD_FACTOR, 1)
    load_factor = table["load_factor"].fillna(seen).fillna(supply.load_factor).to_numpy()
    flying = (mix * types.flight_cost).sum(axis=1)
    cost = flying / (flown_size * load_factor) + supply.cost_per_passenger
    fare = _base_fares(table, cost, supply.margin)
    stops = (table["legs"].to_numpy() - 1) * supply.hours_per_stop
    discounts = _discounts(table["airline"], case.discounts)
    base = Offers(
        market=table["market"].to_numpy(),
        airline=table.groupby("airline").ngroup().to_numpy(),
        flights=flights,
        # Aircraft that could not have held the passengers were not the ones that flew them.
        seats=flights * np.where(table["passengers"] > flights * flown_size, size, flown_size),
        fare=fare,
        hours=(mix * types.block_hours).sum(axis=1) + stops,
        discounts=discounts,
    )
    return Network(
        table=table,
        airlines=airlines,
        types=types,
        base=base,
        base_mix=mix,
        load_factor=load_factor,
        margin=np.where(table["margin"].isna(), fare / cost - 1, table["margin"]),
        discount=discounts @ group_probabilities(settings.choice),
        slots=case.slots,
        settings=settings,
        notices=(*notices, *unplaced),
    )


def _base_fares(table: pd.DataFrame, cost: Floats, default_margin: float) -> Floats:
    """The fare given, or Eq. 15 at the margin given, or else the market's mean of either."""
    weight = table["passengers"] + 1e-9

    def market_mean(fares: pd.Series) -> pd.Series:
        parts = pd.DataFrame({"paid": fares * weight, "weight": weight.where(fares.notna())})
        totals = parts.groupby(table["market"]).transform("sum")
        return totals["paid"] / totals["weight"]

    own = table["fare"].where(table["fare"] > 0).fillna((1 + table["margin"]) * cost)
    default = pd.Series((1 + default_margin) * cost)
    return own.fillna(market_mean(own)).fillna(market_mean(default)).to_numpy()


def _discounts(airline: pd.Series, discounts: pd.DataFrame) -> Floats:
    by_purpose = [
        discounts[discounts["purpose"] == purpose].set_index("airline")[list(TIERS)]
        for purpose in PURPOSES
    ]
    return np.hstack([part.reindex(airline).fillna(0.0).to_numpy(float) for part in by_purpose])
