"""The `schedule` table, which replaces the starting schedule of each airline that it names."""

import numpy as np
import pandas as pd

from airfreq.case.markets import (
    AMOUNTS,
    ESTIMATED,
    MARKET,
    ROUTE,
    WEEKS_PER_YEAR,
    market_names,
    oriented,
    regular,
)
from airfreq.case.model import Case
from airfreq.case.schedules import mean_week
from airfreq.notes import Notice, listed

SERVICE = [*MARKET, "airline"]


def with_announced(routes: pd.DataFrame, case: Case) -> tuple[pd.DataFrame, list[Notice]]:
    """`routes`, at a year's rate, with the announced flights and their likely passengers."""
    if case.schedule.empty:
        return routes, []
    announced, messages = _announced(case, routes)
    named = routes["airline"].isin(case.schedule["airline"])
    # In a schedule that names no stop, a service keeps those of its busiest route.
    usual = routes[named].sort_values("flights", ascending=False).drop_duplicates(SERVICE)
    via = announced[SERVICE].merge(usual, how="left")["via"].fillna("").to_numpy()
    if not (announced["via"] != "").any():
        announced["via"] = via
    new = announced.merge(routes, on=ROUTE, how="left", suffixes=("", "_before"))
    size = new["seats_before"] / new["flights_before"].where(new["flights_before"] > 0)
    new["seats"] = new["seats"].fillna(new["flights"] * size)
    new["fare"] = new["fare"].fillna(new["fare_before"])
    new["aircraft"] = new["aircraft"].mask(new["aircraft"] == "", new["aircraft_before"].fillna(""))
    new[ESTIMATED] = False
    dropped = routes[named].merge(new[ROUTE], how="left", indicator=True)
    dropped = dropped[dropped.pop("_merge") == "left_only"]
    after = pd.concat(
        [routes[~named], new[routes.columns], dropped.assign(**dict.fromkeys(AMOUNTS, 0.0))]
    ).sort_values(ROUTE, ignore_index=True)
    after["passengers"] = _passengers(routes, after, case)

    messages.insert(
        0,
        f"`schedule` replaces the starting schedule of {listed(announced['airline'].unique())}. "
        "The passengers that it would carry are estimated"
        f"{'' if case.demand.empty else ' leg by leg, as if none connected'}.",
    )
    unflown = ~market_names(new).isin(market_names(routes[routes["passengers"] > 0]))
    for what, chosen in (
        ("`schedule` opens routes", new[~(new["flights_before"] > 0) & (new["flights"] > 0)]),
        ("`schedule` closes routes", dropped[regular(dropped)]),
        (
            "With no traffic to go by, new markets of `schedule` take the illustrative load factor "
            f"of {case.settings.supply.load_factor:.0%}",
            new[unflown & (new["flights"] > 0)],
        ),
    ):
        if len(chosen):
            names = listed(chosen["airline"] + " " + market_names(chosen), 20)
            messages.append(f"{what} ({len(chosen):,}): {names}.")
    return after, [Notice("data", message) for message in messages]


def _announced(case: Case, like: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Each route's flights and seats at a year's rate, in the case's season or the mean week."""
    rows = oriented(case.schedule, pd.concat([case.traffic[MARKET], like[MARKET]]))
    seasons = rows.groupby("airline")["season"].agg(set)
    lone = [code for code, given in seasons.items() if len(given) == 1 and "" not in given]
    week = mean_week(rows, case.season)[0]
    if case.season:
        rows = rows[rows["season"].isin(["", case.season]) | rows["airline"].isin(lone)]
    aircraft = rows.sort_values("flights_per_week", kind="stable").groupby(ROUTE)["aircraft"].last()
    week = week.join(aircraft, on=ROUTE)
    yearly = {name: week[f"{name}_per_week"] * WEEKS_PER_YEAR for name in ("flights", "seats")}
    messages = [f"`schedule` has one season of {listed(lone)}, which stands for both."]
    return week[[*ROUTE, "fare", "aircraft"]].assign(**yearly), messages if lone else []


def _passengers(before: pd.DataFrame, after: pd.DataFrame, case: Case) -> pd.Series:
    """Passengers of the routes `after`: markets follow their flights, and shares their seats.

    Each route keeps its lead in load factor, and one that is new has its market's.
    """
    supply = case.settings.supply

    def seats_of(rows: pd.DataFrame) -> pd.Series:
        per_flight = before["passengers"] / before["flights"].where(before["flights"] > 0)
        own = rows[ROUTE].merge(before[ROUTE].assign(load=per_flight), how="left")["load"]
        size = (own / supply.load_factor).fillna(supply.seats).to_numpy()
        return rows["seats"].fillna(rows["flights"] * size)

    past = before.assign(seats=seats_of(before))
    seats, flights = seats_of(after), after["flights"]
    own = after[ROUTE].merge(past, how="left")
    market = after[MARKET].join(past.groupby(MARKET)[AMOUNTS].sum(), on=MARKET)
    load = (own["passengers"] / own["seats"]).where((own["seats"] > 0) & (own["passengers"] > 0))
    load = load.fillna((market["passengers"] / market["seats"]).where(market["seats"] > 0))
    weight = seats * load.fillna(supply.load_factor)

    def total(values: pd.Series) -> pd.Series:
        return values.groupby([after[end] for end in MARKET]).transform("sum")

    growth = (total(flights) / market["flights"]).where(market["flights"] > 0, 1.0)
    size = market["passengers"] * growth**case.settings.forecast.market_elasticity
    size = size.where(market["passengers"] > 0, total(seats) * supply.load_factor)
    carried = np.minimum(
        size * weight / total(weight), seats * np.fmax(load, supply.top_load_factor)
    )
    # A market that nobody flies keeps the size that the planner estimated for it.
    estimate = own["passengers"].where((total(flights) == 0) & (own["flights"] == 0), 0.0)
    return carried.fillna(estimate)
