"""The decision on aircraft: which types fly each route, and how many to have."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from airfreq.network.fleet import BASE_SIZE
from airfreq.reports.comparison import is_advice, is_evaluation, own_rows
from airfreq.reports.formats import FLIGHTS, SHARE, Money
from airfreq.runs.run import Run


def aircraft_mix(run: Run, routes: pd.DataFrame) -> pd.DataFrame:
    """Flights by route and type, on both sides. An evaluation records no mix for the base year."""
    flown, held = own_rows(run, "aircraft"), own_rows(run, "holding_aircraft")
    before = held if len(held) else flown[flown["round"] == 0]
    start, end = (
        rows[rows["aircraft"] != BASE_SIZE].set_index(["route", "aircraft"])["flights_per_week"]
        for rows in (before, flown[flown["round"] == run.info["rounds"]])
    )
    if is_evaluation(run):
        start = end * np.nan
    else:
        start, end = start.align(end, fill_value=0)
        start = _whole_parts(start.astype(float), routes.set_index("route")["base"])
    mix = pd.DataFrame({"base": start, "flights": end, "change": end - start}).reset_index()
    place = pd.Index(routes["route"]).get_indexer(mix["route"])
    return mix.iloc[np.lexsort([-mix["flights"], place])]


def _whole_parts(parts: pd.Series, totals: pd.Series) -> pd.Series:
    """Each type was rounded alone, so a route's commonest type makes up the difference."""
    by_route = parts.groupby("route")
    commonest = by_route.rank(method="first", ascending=False) == 1
    total = totals.reindex(parts.index.get_level_values("route")).to_numpy()
    return (parts + commonest * (total - by_route.transform("sum"))).clip(lower=0)


def mix_texts(routes: pd.DataFrame, mix: pd.DataFrame) -> list[str]:
    """For each route, such as `14 × A330-300 (+3)`."""
    texts: dict[str, list[str]] = {route: [] for route in routes["route"]}
    for row in mix.itertuples():
        change = f" ({FLIGHTS.change(row.change)})" if abs(row.change) > 0 else ""
        texts[row.route].append(f"{FLIGHTS(row.flights)} × {row.aircraft}{change}")
    return [", ".join(parts) for parts in texts.values()]


def flights_by_type(run: Run, mix: pd.DataFrame) -> pd.DataFrame:
    """The mix summed over routes."""
    totals = mix.groupby("aircraft")[["base", "flights"]].sum()
    if is_evaluation(run) and len(mix):
        totals = own_rows(run, "fleet").set_index("aircraft")
        totals = totals.assign(
            base=totals["base_flights_per_week"], flights=totals["flights_per_week"]
        )
    return totals.assign(change=totals["flights"] - totals["base"]).reset_index()


def fleet_decisions(run: Run) -> Iterator[str]:
    """A sentence for each type whose number changes, is scarce, or is more than is flown."""
    money, limits = Money.of(run.info), own_rows(run, "limits")
    ways = 2 if run.info["settings"]["supply"]["round_trip"] else 1
    worth = {
        row.name: row.one_more_per_week
        for row in limits.itertuples()
        if row.kind == "fleet" and row.binding
    }
    for row in own_rows(run, "fleet").dropna(subset="count").itertuples():
        change = row.count - getattr(row, "hold_count", row.count)
        cost = getattr(row, "ownership_per_aircraft_per_week", 0.0)
        each = f"{money.rough(cost * ways)} a week to keep{', half in each direction' * (ways > 1)}"
        idle = row.count * (1 - row.hours_per_week / max(row.available_hours_per_week, 1e-9))
        if abs(change) > 1e-9:
            today, step = FLIGHTS(row.hold_count), FLIGHTS(abs(change))
            what = f"add {step} to the {today}" if change > 0 else f"give up {step} of the {today}"
            text = f"{row.aircraft}: {what}. Each costs {each}"
            if hours := row.available_hours_per_week:
                used = SHARE(row.hours_per_week / hours)
                text += f", and with {FLIGHTS(row.count)} the plan uses {used} of their hours"
            yield f"{text}."
        elif worth.get(row.aircraft, 0.0) >= 0.5:
            against = f", and cost {money.rough(cost)} to keep" if cost > 0 else ""
            state = f"fully used, with {FLIGHTS(row.count)}" if row.count else "there are none"
            yield (
                f"{row.aircraft}: {state}. One more would add "
                f"{_weekly(run, worth[row.aircraft])}{against}{', in one direction' * (ways > 1)}."
            )
        elif idle >= 1 and cost > 0 and is_advice(run):
            yield (
                f"{row.aircraft}: {int(idle)} of the {FLIGHTS(row.count)} could be spared. Each "
                f"costs {each}. With a lower min_count, the plan may give some up."
            )


def other_limits(run: Run) -> Iterator[str]:
    """A sentence for each slot limit, and each bound of a route, that holds the plan back."""
    for row in own_rows(run, "limits").itertuples():
        if not row.binding or row.kind == "fleet":
            continue
        if row.kind == "slots":
            worth = _weekly(run, row.one_more_per_week)
            yield f"Slots at {row.name} are scarce: one more would add {worth}."
        else:
            end = "minimum" if row.kind == "min_flights" else "maximum"
            yield f"{row.name} is at its {end} of {FLIGHTS(row.capacity)} flights."


def _weekly(run: Run, worth: float) -> str:
    implied = not is_advice(run) and run.info["parts"]["supply"] != "paper"
    return f"{Money.of(run.info).rough(worth)} a week{' after implied costs' * implied}"
