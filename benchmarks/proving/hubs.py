"""Simulated hubs, in which the true profit of any schedule is known.

Airlines fly for six years, adjusting slowly and misjudging their costs. A hub then writes the
statistics that they would publish, and flies any schedule of XA's with its rivals answering.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from markets import (
    AIRLINES,
    HANDLING,
    HUB,
    SPOKES,
    ConnectingMarket,
    LadderMarket,
    PricingMarket,
    miles_between,
)
from numpy import ndarray

SEATS = {"small": 100, "medium": 150, "large": 190, "largest": 240}
FIRST_YEAR = 2013
BASE_YEAR = 2018
SPEED = 520.0
HOURS_PER_DEPARTURE = 0.6
#: The cost of a block hour, and what each seat adds.
PER_HOUR = 1100.0
PER_SEAT_HOUR = 24.0
#: A year's adjustment, as steps towards the schedule that an airline believes to be best.
STEPS_A_YEAR = 2
STEP = 0.5
#: Where the fleet binds, XA has flown as if flying cost this much more, and has this much to spare.
SCARCITY = 1.15
SPARE_HOURS = 1.005


@dataclass(frozen=True)
class Ground:
    """A kind of hub."""

    market: type = PricingMarket
    horizon_years: int = 1
    fleet_binds: bool = False


GROUNDS = {
    "plain": Ground(),
    "fleet": Ground(fleet_binds=True),
    "three-years": Ground(horizon_years=3),
    "connections": Ground(market=ConnectingMarket),
    "ladder": Ground(market=LadderMarket),
}


class Hub:
    """Thirty markets with up to four airlines, and their history."""

    def __init__(self, seed: int, ground: Ground) -> None:
        rng = np.random.default_rng(seed)
        self.ground = ground
        markets, airlines = shape = len(SPOKES), len(AIRLINES)
        miles = np.array([miles_between(HUB, spoke) for spoke in SPOKES])
        self.hours = (HOURS_PER_DEPARTURE + miles / SPEED)[:, None]
        fare = (HANDLING + self.hours[:, 0] * 42) * rng.lognormal(0, 0.12, markets)
        self.market = ground.market(rng, fare)
        # A route's charges, crews and cargo: known to its airline, and in no statistics.
        self.route_cost = rng.lognormal(0, 0.08, shape)
        # What each airline wrongly adds to the cost of a flight and of a seat.
        self.misjudged = rng.lognormal(0, 0.2, shape) * rng.lognormal(0, 0.06, (2, *shape))
        self.misjudged[..., 0] *= SCARCITY if ground.fleet_binds else 1.0

        travellers = rng.lognormal(np.log(30_000), 0.5, markets)
        rivals = np.round(np.log(travellers / 12_000) * 1.3 + rng.normal(0, 0.6, markets))
        flights = 14.0 * (np.arange(airlines) <= np.clip(rivals, 0, 3)[:, None])
        flights, seats = self.adjusted(travellers, flights, flights * 160, 40)
        trend = rng.normal(0.025, 0.025, markets)
        #: By year: travellers, flights and seats.
        self.history = {}
        for year in range(FIRST_YEAR, BASE_YEAR + ground.horizon_years + 1):
            news = rng.normal(0, 0.02) + rng.normal(0, 0.09, markets)
            expected, travellers = (travellers * np.exp(trend + part * news) for part in (0.7, 1))
            if year <= BASE_YEAR:
                self.misjudged *= rng.lognormal(0, 0.03, (2, *shape))
                flights, seats = self.adjusted(expected, flights, seats, STEPS_A_YEAR)
                whole = np.where(flights > 0, np.maximum(np.round(flights), 2), 0)
                self.history[year] = travellers, whole, whole * seats / np.maximum(flights, 1e-9)
        #: In the plan year: the travellers that rivals expect, and the true ones.
        self.expected = expected
        self.travellers = travellers

    def cost(self, flights: ndarray, seats: ndarray, misjudged: ndarray | None = None) -> ndarray:
        """Of flying."""
        of_flights, of_seats = (1.0, 1.0) if misjudged is None else misjudged
        hourly = PER_HOUR * flights * of_flights + PER_SEAT_HOUR * seats * of_seats
        return self.route_cost * self.hours * hourly

    def adjusted(
        self, travellers: ndarray, flights: ndarray, seats: ndarray, steps: int, first: int = 0
    ) -> tuple[ndarray, ndarray]:
        """The schedule after the airlines from `first` on have taken so many steps."""
        count = len(AIRLINES)
        own = np.arange(count)
        # The trials: as flown, then each airline with 2% more flights, then with 2% more seats.
        nudge = np.vstack([np.ones(count), 1 + 0.02 * np.eye(count)])[:, None]
        moves = (flights > 0) & (own >= first)
        for _ in range(steps):
            tried_flights = np.vstack([flights * nudge, flights + 0 * nudge[1:]])
            tried_seats = np.vstack([seats * nudge, seats * nudge[1:]])
            passengers, revenue = self.market.sales(travellers, tried_flights, tried_seats)
            earned = revenue - HANDLING * passengers
            paid = self.cost(tried_flights, tried_seats, self.misjudged)
            ratio = np.maximum(earned - earned[0], 1e-9) / np.maximum(paid - paid[0], 1e-9)
            more_flights, larger = (
                np.clip(np.log(ratio[trials, :, own]).T, -0.4, 0.4) * moves
                for trials in (1 + own, 1 + count + own)
            )
            size = seats / np.maximum(flights, 1e-9) * np.exp(0.4 * STEP * (larger - more_flights))
            flights = np.where(flights > 0, np.maximum(flights * np.exp(STEP * more_flights), 2), 0)
            seats = flights * np.clip(size, 100, 240)
        return flights, seats

    def flown(self, flights: ndarray, seats: ndarray) -> tuple[ndarray, ndarray]:
        """XA's profit and revenue by route in the plan year, once its rivals have answered."""
        all_flights, all_seats = (part.copy() for part in self.history[BASE_YEAR][1:])
        all_flights[:, 0] = flights
        all_seats[:, 0] = seats
        steps = STEPS_A_YEAR * self.ground.horizon_years
        schedule = self.adjusted(self.expected, all_flights, all_seats, steps, first=1)
        passengers, revenue = self.market.sales(self.travellers, *schedule)
        return (revenue - HANDLING * passengers - self.cost(*schedule))[:, 0], revenue[:, 0]

    def write_case(self, folder: Path, given: str) -> None:
        """`statistics` has no money; `fares` adds fares and types' costs; `accounts` XA's books."""
        rows = pd.concat([self._legs(year) for year in self.history], ignore_index=True)
        key = ["year", "origin", "destination", "airline"]
        money = ["revenue", "flying_cost", "passenger_cost"]
        traffic = rows.drop(columns=money)
        fleet = self._fleet()
        connects = isinstance(self.market, ConnectingMarket)
        if connects:
            demand = self._journeys()
            demand = demand.drop(columns="fare") if given == "statistics" else demand
            demand.to_csv(folder / "demand.csv", index=False)
        if given != "statistics":
            hourly = PER_HOUR + PER_SEAT_HOUR * fleet["seats"]
            fleet["cost_per_departure"] = hourly * HOURS_PER_DEPARTURE
            fleet["cost_per_mile"] = hourly / SPEED
            settings = f"[supply]\ncost_per_passenger = {HANDLING}\n"
            if connects:
                settings += "[fares]\nsurvey_tax = 0.0\nsurvey_extras = 0.0\n"
            else:
                traffic["fare"] = rows["revenue"] / rows["passengers"]
            (folder / "case.toml").write_text(settings)
        if given == "accounts":
            own = rows.query("airline == 'XA'")
            own[key].join(2 * own[money]).to_csv(folder / "route_accounts.csv", index=False)
        traffic.to_csv(folder / "traffic.csv", index=False)
        fleet.to_csv(folder / "fleet.csv", index=False)

    def _legs(self, year: int) -> pd.DataFrame:
        travellers, flights, seats = self.history[year]
        passengers, revenue = self.market.sales(travellers, flights, seats)
        weekly = {
            "flights": flights,
            "seats": seats,
            "passengers": passengers,
            "revenue": revenue,
            "flying_cost": self.cost(flights, seats),
            "passenger_cost": HANDLING * passengers,
        }
        market, airline = np.nonzero(flights)
        names = {"year": year, "origin": HUB, "destination": np.take(SPOKES, market)}
        names["airline"] = np.take(AIRLINES, airline)
        return pd.DataFrame(names | {k: 52 * v[market, airline] for k, v in weekly.items()})

    def _journeys(self) -> pd.DataFrame:
        """The base year's true journeys, of all airlines together, as a survey would give them."""
        market, flown = self.market, self.history[BASE_YEAR]
        through = market.connections(*flown)
        passengers, revenue = (part.sum(axis=1) for part in market.local(*flown, through))
        columns = {
            "year": BASE_YEAR,
            "origin": [HUB] * len(SPOKES) + list(np.take(SPOKES, market.first)),
            "destination": SPOKES + list(np.take(SPOKES, market.second)),
            "passengers": 52 * np.append(passengers, through.sum(axis=1)),
            "fare": np.append(revenue / passengers, market.through_fare),
        }
        return pd.DataFrame(columns)

    def _fleet(self) -> pd.DataFrame:
        """Where it binds, each route is taken to have flown the two types nearest its size."""
        sizes = list(SEATS.values())
        fleet = pd.DataFrame({"airline": "XA", "aircraft": list(SEATS), "seats": sizes})
        fleet["range_miles"] = 3000
        if self.ground.fleet_binds:
            flights, seats = (part[:, 0] for part in self.history[BASE_YEAR][1:])
            parts = [np.interp(seats / flights, sizes, one) for one in np.eye(len(sizes))]
            hours = np.array(parts) @ (2 * flights * self.hours[:, 0])
            fleet = fleet.assign(count=SPARE_HOURS * hours / 70, block_hours_per_day=10)
        return fleet
