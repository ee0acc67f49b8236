"""Small cases with months, written in weekly flights."""

import calendar

import pandas as pd

import airfreq

SUMMER = range(4, 11)


def months(airline, route, weekly, years=(2017, 2018, 2019), size=200, load=0.8):
    """Monthly rows. `weekly` is a number of flights, or gives it for a year and a month."""
    origin, destination = route.split("-")
    rows = []
    for year in years:
        for month in range(1, 13):
            count = weekly(year, month) if callable(weekly) else weekly
            flights = count * calendar.monthrange(year, month)[1] * 52 / 365
            row = {"year": year, "month": month, "origin": origin, "destination": destination}
            row |= {"airline": airline, "flights": flights, "seats": flights * size}
            rows += [row | {"passengers": flights * size * load}] * bool(count)
    return rows


def between(first, last, flights):
    """`flights` a week from the year and month `first` to `last`, and none outside."""
    return lambda year, month: flights * (first <= (year, month) <= last)


def by_season(summer, winter):
    return lambda year, month: summer if month in SUMMER else winter


def monthly_case(folder, *routes, overrides=None, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in {"monthly": [row for route in routes for row in route], **tables}.items():
        pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
    return airfreq.load_case(
        folder, {"loop.low_and_high": False, "goal": "as-usual"} | (overrides or {})
    )
