"""Each airline's aircraft: where they can fly, how long they take and what they cost."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from airfreq.arrays import Bools, Floats, Ints
from airfreq.case.settings import SupplySettings
from airfreq.errors import InfeasibleError

#: The one type of an airline that has no fleet: on each route, its base-year size.
BASE_SIZE = "base-year size"
DAYS_PER_WEEK = 7


@dataclass(frozen=True, eq=False)
class Airline:
    """An airline, its rows in the network and its aircraft types."""

    code: str
    rows: slice
    aircraft: tuple[str, ...]
    count: Floats  # in the base year; NaN where hours are not limited
    hours_per_aircraft: Floats  # block hours a week

    @property
    def cells(self) -> tuple[slice, slice]:
        """Its part of an array by route and type."""
        return self.rows, slice(len(self.aircraft))

    def owns(self, rows: Ints) -> Bools:
        """Which of these rows of the network are its routes."""
        return (rows >= self.rows.start) & (rows < self.rows.stop)


@dataclass(frozen=True, eq=False)
class Types:
    """Arrays by route and type. Column q is the qth type of the route's airline."""

    seats: Floats
    allowed: Bools
    block_hours: Floats  # one way
    flight_cost: Floats  # Eq. 11, over all legs


def airlines_and_types(
    table: pd.DataFrame, fleet: pd.DataFrame, settings: SupplySettings
) -> tuple[tuple[Airline, ...], Types]:
    """The airlines of a route table, which is sorted by airline, and their aircraft."""
    fleet = fleet[fleet["airline"].isin(table["airline"])]
    fleet = fleet.sort_values(["airline", "seats", "aircraft"])
    codes, first, which, routes = np.unique(
        table["airline"].to_numpy(dtype=str),
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    owner = np.searchsorted(codes, fleet["airline"].to_numpy(dtype=str))
    place = fleet.groupby("airline").cumcount().to_numpy()
    owned = np.bincount(owner, minlength=len(codes))

    def by_airline(column: str) -> Floats:
        values = np.full((len(codes), max(owned.max(), 1)), np.nan)
        values[owner, place] = fleet[column]
        return values

    def by_type(column: str, default: float | Floats) -> Floats:
        values = by_airline(column)[which]
        return np.where(np.isnan(values), default, values)

    def by_route(column: str) -> Floats:
        return table[column].to_numpy(dtype=float)[:, None]

    names = np.split(fleet["aircraft"].to_numpy(dtype=str), np.cumsum(owned)[:-1])
    count = by_airline("count")
    hours = by_airline("block_hours_per_day") * DAYS_PER_WEEK
    airlines = tuple(
        Airline(
            str(code),
            slice(int(first[a]), int(first[a] + routes[a])),
            tuple(names[a].tolist()) or (BASE_SIZE,),
            count[a, : max(owned[a], 1)],
            hours[a, : max(owned[a], 1)],
        )
        for a, code in enumerate(codes)
    )

    seats = by_type("seats", by_route("size"))
    cruise = by_route("miles") / by_type("speed_mph", settings.speed_mph)
    timed = cruise + by_route("legs") * settings.hours_per_departure
    block_hours = np.where(np.isnan(by_route("block_hours")), timed, by_route("block_hours"))
    priced = np.isfinite(np.fmax(by_airline("cost_per_departure"), by_airline("cost_per_mile")))
    flight_cost = np.where(
        priced[which],
        by_type("cost_per_departure", 0) * by_route("legs")
        + by_type("cost_per_mile", 0) * by_route("miles"),
        block_hours * (settings.cost_per_block_hour + settings.cost_per_seat_hour * seats),
    )
    reach = by_type("range_miles", np.inf)
    named = _named_types(table, airlines, seats.shape[1])
    allowed = named & (reach >= by_route("longest_leg_miles"))
    _refuse_routes_out_of_range(table, airlines, which, np.where(named, reach, 0), allowed)
    return airlines, Types(seats, allowed, block_hours, flight_cost)


def _named_types(table: pd.DataFrame, airlines: tuple[Airline, ...], width: int) -> Bools:
    """The types that a route names, or all of its airline's where it names none of them."""
    named = np.zeros((len(table), width), dtype=bool)
    wishes = table["aircraft"].tolist()
    for airline in airlines:
        named[airline.cells] = True
        for row, wish in enumerate(wishes[airline.rows], airline.rows.start):
            wanted = {wish, *wish.split("|")}
            if not wanted.isdisjoint(airline.aircraft):
                named[row, airline.cells[1]] = [name in wanted for name in airline.aircraft]
    return named


def _refuse_routes_out_of_range(
    table: pd.DataFrame,
    airlines: tuple[Airline, ...],
    which: np.ndarray,
    reach: Floats,
    allowed: Bools,
) -> None:
    needed = ((table["flights"] > 0) & (table["max_flights"] != 0)) | (table["min_flights"] > 0)
    lines = []
    for row in np.flatnonzero(needed & ~allowed.any(axis=1)):
        airline, best = airlines[which[row]], reach[row].argmax()
        leg, most = table["longest_leg_miles"].iloc[row], reach[row, best]
        lines.append(
            f"{airline.code} has no aircraft with the range for {table['route'].iloc[row]}: its "
            f"longest leg is {leg:,.0f} miles, and the {airline.aircraft[best]} reaches "
            f"{most:,.0f}, which is {leg - most:,.0f} miles short."
        )
    if lines:
        fix = "Mend range_miles in `fleet`, or close the route with max_flights 0 in `routes`."
        raise InfeasibleError("\n".join([*lines, fix]))
