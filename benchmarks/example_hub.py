"""Write the tables of data/example-hub: a made-up hub airline at St. Louis, and two rivals.

Run it as `python -m benchmarks.example_hub`. It uses nothing of airfreq's model but the places of
airports. Journeys follow a gravity rule, and are shared among the ways to fly them by fixed
weights. Each route then gets the flights that carry its passengers at a random load factor, so
today's schedule is uneven, as a real one is.
"""

import calendar
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from airfreq.case.places import great_circle_miles, locate

FOLDER = Path(__file__).resolve().parents[1] / "data" / "example-hub"
SEED = 2003
YEARS = (2023, 2024, 2025)
#: Each city's pull, and how much busier July is than its mean month. January mirrors July.
CITIES = {
    "STL": (5.0, 0.05),
    "BOS": (4.0, 0.25),
    "EWR": (6.0, 0.05),
    "IAD": (4.0, 0.05),
    "PIT": (1.6, 0.1),
    "MCO": (4.5, -0.2),
    "RSW": (1.5, -0.6),
    "DEN": (4.0, 0.1),
    "PHX": (3.2, -0.35),
    "LAX": (6.0, 0.1),
    "SEA": (3.2, 0.45),
    "OMA": (1.0, 0.05),
    "TUL": (0.8, 0.0),
    "ICT": (0.5, 0.0),
}
HUB = "STL"
ROUTES = {
    "HUB": [f"{HUB}-{city}" for city in CITIES if city != HUB],
    "LOW": ["STL-MCO", "STL-DEN", "STL-PHX", "STL-LAX", "BOS-MCO", "PIT-MCO"],
    "NAT": ["STL-EWR", "STL-DEN", "DEN-EWR", "DEN-LAX", "DEN-SEA", "EWR-LAX", "BOS-LAX"],
}
#: Where each airline connects, and its weight in a market beside another with the same stops.
CONNECTS_AT = {"HUB": "STL", "NAT": "DEN"}
APPEAL = {"HUB": 1.0, "LOW": 0.7, "NAT": 0.9}
#: A connection's weight beside a nonstop's, and how much longer than the direct line it may be.
STOP_WEIGHT, DETOUR = 0.12, 1.45
#: Passengers a week between two cities of pull 1, and the part of them who fly with no nonstop.
GRAVITY, WITHOUT_NONSTOP = 95.0, 0.3
#: The part of a leg's passengers who are on no journey of `demand`.
UNSURVEYED = 0.04
AIRCRAFT = pd.DataFrame(
    [("E175", 76, 9.5, 1900, 480, 0.5), ("A320", 156, 11.0, 3200, 510, 2.0)],
    columns=[
        "aircraft",
        "seats",
        "block_hours_per_day",
        "range_miles",
        "speed_mph",
        "cargo_tonnes",
    ],
).set_index("aircraft")
#: In this year, so many larger aircraft replace as many A320.
DELIVERY_YEAR = 2027
DELIVERED = 3
LARGER = {"aircraft": "A321", "seats": 196, "cargo_tonnes": 3.0}
#: HUB's books: a block hour by type, a passenger, and fixed costs for each dollar of flying.
HOURLY_COST = {"E175": 2700, "A320": 4200}
PASSENGER_COST = 26
FIXED_COST = 0.25
#: What a tonne of hold earns in a block hour.
CARGO_RATE = 60
#: HUB flies its small type on shorter routes that have fewer weekly passengers than this.
THIN, SHORT_MILES = 1900, 900
RIVAL_SEATS = {"LOW": 175, "NAT": 160}
PLACES = locate(list(CITIES), pd.DataFrame(columns=["code", "latitude", "longitude", "country"]))


def miles(a: str, b: str) -> float:
    ends = (PLACES.loc[code, ["latitude", "longitude"]].to_numpy(float) for code in (a, b))
    return float(great_circle_miles(*np.concatenate(list(ends))))


def ways(a: str, b: str) -> dict[tuple[str, tuple[str, ...]], float]:
    """The weight of each way to fly between two cities, by airline and routes."""
    found = {}
    for airline, routes in ROUTES.items():
        named = {frozenset(route.split("-")): route for route in routes}
        if nonstop := named.get(frozenset((a, b))):
            found[airline, (nonstop,)] = APPEAL[airline]
        hub = CONNECTS_AT.get(airline, a)
        legs = tuple(named.get(frozenset((end, hub)), "") for end in (a, b))
        if all(legs) and miles(a, hub) + miles(hub, b) <= DETOUR * miles(a, b):
            found[airline, legs] = APPEAL[airline] * STOP_WEIGHT
    return found


@cache
def prorated(routes: tuple[str, ...]) -> dict[str, float]:
    """Each route's part of a journey's fare, by the square root of its length."""
    weights = {route: np.sqrt(miles(*route.split("-"))) for route in routes}
    return {route: weight / sum(weights.values()) for route, weight in weights.items()}


def journeys(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each market's year, and each leg's weekly passengers and revenue in each month."""
    markets, legs = [], []
    for a, b in combinations(CITIES, 2):
        if not (options := ways(a, b)):
            continue
        nonstop = any(len(routes) == 1 for _, routes in options)
        size = GRAVITY * CITIES[a][0] * CITIES[b][0] * rng.lognormal(0, 0.2)
        size *= 1 if nonstop else WITHOUT_NONSTOP
        fare = (105 + 0.075 * miles(a, b)) * rng.lognormal(0, 0.08)
        fare *= 0.85 if any(airline == "LOW" for airline, _ in options) else 1
        growth = rng.normal(0.025, 0.015)
        for year in YEARS:
            weekly = size * (1 + growth) ** (year - YEARS[-1]) * rng.lognormal(0, 0.015)
            markets.append((year, a, b, round(52 * weekly), round(fare)))
            for month in range(1, 13):
                season = 1 + (CITIES[a][1] + CITIES[b][1]) * np.cos((month - 7) * np.pi / 6)
                for (airline, routes), weight in options.items():
                    carried = weekly * season * weight / sum(options.values()) / (1 - UNSURVEYED)
                    for route, part in prorated(routes).items():
                        legs.append((airline, route, year, month, carried, carried * fare * part))
    keys = ["airline", "route", "year", "month"]
    return (
        pd.DataFrame(markets, columns=["year", "origin", "destination", "passengers", "fare"]),
        pd.DataFrame(legs, columns=[*keys, "weekly", "revenue"])
        .groupby(keys, as_index=False)
        .sum(),
    )


def flown(legs: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Flights for each leg's months. They follow half of its season, and never overfill."""
    parts = []
    for (airline, route), rows in legs.groupby(["airline", "route"]):
        origin, destination = str(route).split("-")
        mean = rows.groupby("year")["weekly"].transform("mean")
        small = mean.iloc[-1] < THIN and miles(origin, destination) < SHORT_MILES
        aircraft = "" if airline in RIVAL_SEATS else "E175" if small else "A320"
        seats = AIRCRAFT.loc[aircraft, "seats"] if aircraft else RIVAL_SEATS[str(airline)]
        load = rng.uniform(0.55, 0.92) if aircraft else rng.uniform(0.78, 0.88)
        usual = np.sqrt(mean * rows["weekly"]) / (seats * load)
        weekly = np.maximum(usual.round(), np.ceil(rows["weekly"] / (0.95 * seats)))
        weeks = np.array([calendar.mdays[month] for month in rows["month"]]) * 52 / 365
        flights = (weekly * weeks).round().astype(int)
        parts.append(
            rows[["year", "month"]].assign(
                origin=origin,
                destination=destination,
                airline=airline,
                flights=flights,
                seats=flights * seats,
                passengers=(rows["weekly"] * weeks).round().astype(int),
                aircraft=aircraft,
                revenue=rows["revenue"] * weeks,
            )
        )
    return pd.concat(parts, ignore_index=True)


def block_hours(rows: pd.DataFrame) -> pd.Series:
    """The block hours of each of HUB's months, out and back."""
    distance = np.array([miles(*ends) for ends in rows[["origin", "destination"]].to_numpy()])
    return 2 * rows["flights"] * (0.6 + distance / rows["aircraft"].map(AIRCRAFT["speed_mph"]))


def route_accounts(monthly: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """HUB's books by year. Each route has its own charges and crews, and so its own costs."""
    rows = monthly[monthly["airline"] == "HUB"]
    hours = block_hours(rows)
    dearness = {city: rng.lognormal(0, 0.08) for city in CITIES}
    flying = hours * rows["aircraft"].map(HOURLY_COST) * rows["destination"].map(dearness)
    keys = ["year", "origin", "destination", "airline"]
    books = rows[keys].assign(
        revenue=2 * rows["revenue"],
        flying_cost=flying,
        passenger_cost=2 * rows["passengers"] * PASSENGER_COST,
        fixed_cost=FIXED_COST * flying,
        cargo_revenue=CARGO_RATE * hours * rows["aircraft"].map(AIRCRAFT["cargo_tonnes"]),
    )
    return books.groupby(keys).sum().round(-3).astype(int).reset_index()


def fleet(monthly: pd.DataFrame) -> pd.DataFrame:
    """HUB has the aircraft that its busiest month needs, and may have one more or fewer of each."""
    rows = monthly[(monthly["airline"] == "HUB") & (monthly["year"] == YEARS[-1])]
    daily = block_hours(rows) / [calendar.mdays[month] for month in rows["month"]]
    peak = daily.groupby([rows["aircraft"], rows["month"]]).sum().groupby("aircraft").max()
    count = np.ceil(peak / AIRCRAFT["block_hours_per_day"]).astype(int)
    table = AIRCRAFT.assign(count=count, min_count=count - 1, max_count=count + 1).reset_index()
    bounds = ["count", "min_count", "max_count"]
    replaced = table[table["aircraft"] == "A320"].assign(year=DELIVERY_YEAR)
    delivered = replaced.assign(**LARGER, **dict.fromkeys(bounds, DELIVERED))
    replaced[bounds] -= DELIVERED
    table = pd.concat([table, replaced, delivered], ignore_index=True).astype({"year": "Int64"})
    return table.assign(airline="HUB")[["airline", *table.columns]]


def tables() -> dict[str, pd.DataFrame]:
    """Every table of the case, by name."""
    rng = np.random.default_rng(SEED)
    demand, legs = journeys(rng)
    monthly = flown(legs, rng)
    return {
        "demand": demand,
        "monthly": monthly.drop(columns="revenue"),
        "fleet": fleet(monthly),
        "route_accounts": route_accounts(monthly, rng),
    }


def main() -> None:
    for name, table in tables().items():
        table.to_csv(FOLDER / f"{name}.csv", index=False, lineterminator="\n")
        print(f"{FOLDER / name}.csv: {len(table):,} rows")


if __name__ == "__main__":
    main()
