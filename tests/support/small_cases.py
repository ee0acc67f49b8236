"""Small cases, written in weekly figures and saved as a user would save them."""

import numpy as np
import pandas as pd

import airfreq

QUICK = {"loop.low_and_high": False, "goal": "as-usual"}
AIRPORTS = ["HKG", "NRT", "BKK", "SIN", "ICN", "MNL", "SGN", "KIX"]


def flown(airline, route, flights, size=200, load=0.8, year=2019, **more):
    """A traffic row for `flights` a week."""
    origin, *via, destination = route.split("-")
    seats = flights * 52 * size
    row = {"year": year, "origin": origin, "destination": destination, "airline": airline}
    row |= {"flights": flights * 52, "seats": seats, "passengers": seats * load}
    return row | {"via": "-".join(via)} | more


def aircraft(airline, name, seats, count, **more):
    row = {"airline": airline, "aircraft": name, "seats": seats, "count": count}
    return row | {"block_hours_per_day": 10} | more


def write_case(folder, traffic, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in {"traffic": traffic, **tables}.items():
        pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
    return folder


def rivals(year=2019, scale=1.0):
    """Three airlines in two markets, and one alone in a third."""
    return [
        flown("AA", "TPE-HKG", 21 * scale, 300, 0.85, year),
        flown("BB", "TPE-HKG", 14 * scale, 180, 0.75, year),
        flown("CC", "TPE-HKG", 7 * scale, 180, 0.7, year),
        flown("AA", "TPE-NRT", 14 * scale, 250, 0.8, year),
        flown("BB", "TPE-NRT", 10 * scale, 200, 0.82, year),
        flown("AA", "TPE-SIN", 7 * scale, 200, 0.78, year),
    ]


def random_traffic(seed):
    rng = np.random.default_rng(seed)
    return [
        flown(
            airline, f"TPE-{end}", rng.uniform(1, 30), rng.uniform(150, 330), rng.uniform(0.5, 0.97)
        )
        for end in AIRPORTS[:5]
        for airline in ("AA", "BB", "CC")
        if airline == "AA" or rng.random() < 0.7
    ]


def planned(case, overrides=None, **arguments):
    """A plan for the base year itself, unless a `year` is given."""
    arguments = {"year": 2019, "airline": "AA"} | arguments
    return airfreq.plan(case, overrides=QUICK | (overrides or {}), **arguments)


def by_route(run, column="flights_per_week"):
    return run.plan.set_index(["airline", "route"])[column]
