"""The planned airline's routes beside what they are judged against: holding, or the base year."""

import numpy as np
import pandas as pd

from airfreq.case.markets import whole_flights
from airfreq.reports.formats import FLIGHTS
from airfreq.runs.actions import actions_of
from airfreq.runs.run import Run

#: The tests that a decision is put to, by the column that says whether it survives.
TESTS = {
    "survives_low_demand": "low demand",
    "survives_high_demand": "high demand",
    "survives_dearer_fuel": "dearer fuel",
    "survives_fare_errors": "fare errors",
}
#: The actions that change nothing.
UNCHANGED = ("keep", "not flown")


def own_rows(run: Run, name: str) -> pd.DataFrame:
    """The planned airline's rows of a table, and no rows where the run lacks the table."""
    table = run.tables.get(name, pd.DataFrame(columns=["airline"]))
    return table[table["airline"] == run.airline]


def is_evaluation(run: Run) -> bool:
    """Whether the schedule was given, so that nothing was decided."""
    return bool(run.info["kind"] == "evaluation")


def beside_holding(run: Run) -> bool:
    """Whether the run knows what the plan year brings if the airline changes nothing."""
    return all(len(own_rows(run, name)) for name in ("decisions", "holding"))


def is_advice(run: Run) -> bool:
    """Whether the airline planned for its own profit. Rivals must first have settled as usual."""
    aims = run.tables["convergence"].get("aim", pd.Series())
    return beside_holding(run) and bool(aims.isin(["profit", "hold"]).any())


def year_names(run: Run) -> tuple[str, str]:
    """What to call the base year and the plan in a header."""
    base, plan = run.info["base_year"], run.info["plan_year"]
    same = "as given" if is_evaluation(run) else "as planned"
    return str(base), same if plan == base else str(plan)


def side_names(run: Run) -> tuple[str, str]:
    """What to call the two sides of `compared_routes` in a header."""
    return ("if held", "planned") if beside_holding(run) else year_names(run)


def base_flights(run: Run, plan: pd.DataFrame) -> pd.Series:
    """A year's mean is rarely whole, and a plan of 7 flights against 6.96 is no change."""
    flights = plan["base_flights_per_week"]
    return flights if is_evaluation(run) else whole_flights(flights)


def compared_routes(run: Run) -> pd.DataFrame:
    """The plan's rows, the weightiest decisions first.

    `base` and the `before_` columns are of the other side, and `gain` is the plan's over it.
    `worth` is what closing the route would lose, or its profit where the run has no such figure.
    """
    own = own_rows(run, "plan")
    routes = _with_holding(run, own) if beside_holding(run) else _with_base_year(run, own)
    flights, base = routes["flights_per_week"], routes["base"]
    seats = routes["base_seats_per_week"]
    routes = routes.assign(
        flights=flights,
        change=(flights - base).round(FLIGHTS.decimals),
        action=routes["action"].mask((flights == 0) & (routes["today"] + base == 0), "not flown"),
        base_load_factor=routes["base_passengers_per_week"] / seats.where(seats > 0),
        load_factor=routes["load_factor"].where(flights > 0),
        worth=routes.get("network_contribution_per_week", routes["profit_per_week"]),
    )
    if len(scenarios := own_rows(run, "scenarios")):
        ends = scenarios.filter(regex="^route$|^(low|high)_")
        routes = routes.merge(ends, on="route", how="left")
        if not beside_holding(run):
            for end in ("low", "high"):
                moved = np.sign(routes[f"{end}_flights_per_week"] - routes["base"])
                same = (moved == np.sign(routes["change"])).astype("boolean")
                routes[f"survives_{end}_demand"] = same.mask(moved.isna())
    for test in TESTS:
        routes[test] = routes.get(test, pd.Series(pd.NA, routes.index)).astype("boolean")
    weight = routes["gain" if beside_holding(run) else "change"].abs()
    order = np.lexsort([-routes["flights"], -weight, routes["action"].isin(UNCHANGED)])
    return routes.iloc[order].reset_index(drop=True)


def _with_holding(run: Run, own: pd.DataFrame) -> pd.DataFrame:
    decisions = own_rows(run, "decisions").rename(
        columns={"gain_per_week": "gain", "hold_flights_per_week": "base"}
    )
    decisions = decisions.rename(columns=lambda name: name.replace("hold_", "before_"))
    added = ["route", *decisions.columns.difference(own.columns)]
    routes = own.merge(decisions[added], on="route")
    held = own_rows(run, "holding").set_index("route")["revenue_per_week"]
    today, flown = todays_flights(routes, routes["base"]), routes["flights_per_week"] > 0
    grounded = (today > 0) & (routes["base"] == 0)
    return routes.assign(
        today=today,
        action=routes["action"].mask(grounded, flown.map({True: "add", False: "close"})),
        before_worth=routes["before_network_contribution_per_week"],
        before_revenue_per_week=routes["route"].map(held),
    )


def _with_base_year(run: Run, own: pd.DataFrame) -> pd.DataFrame:
    base, flights = base_flights(run, own), own["flights_per_week"]
    change, seats = (flights - base).round(FLIGHTS.decimals), own["base_seats_per_week"]
    return own.assign(
        base=base,
        today=base,
        action=actions_of(flights, base, change),
        gain=own["profit_per_week"] - own["base_profit_per_week"],
        before_seats_per_week=seats,
        before_fare=own["base_fare"],
        before_passengers_per_week=own["base_passengers_per_week"],
        before_load_factor=own["base_passengers_per_week"] / seats.where(seats > 0),
        before_worth=own["base_profit_per_week"],
        at_bound=False,
        default_fare=False,
        default_cost=False,
    )


def todays_flights(routes: pd.DataFrame, held: pd.Series) -> pd.Series:
    """The flights `held`, but today's where limits or what-ifs forbid holding those."""
    today = whole_flights(routes["base_flights_per_week"])
    return today.where((today - held).abs() >= 1, held)
