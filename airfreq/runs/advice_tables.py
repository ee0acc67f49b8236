"""The plan beside holding: decisions, accounts and routes worth opening."""

import numpy as np
import pandas as pd

from airfreq.airlines.accounts import Accounts, base_accounts
from airfreq.airlines.for_profit import advice_bounds
from airfreq.airlines.opportunities import rank_new_routes
from airfreq.airlines.world import World
from airfreq.arrays import Floats
from airfreq.equilibrium.loop import Equilibrium
from airfreq.equilibrium.scenarios import NAMES, stressed_advice
from airfreq.network.base_fares import DEFAULT, RIVALS
from airfreq.runs.actions import NOTICEABLE, actions_of

#: The figures of a route that stand beside those of holding.
COMPARED = [
    "flights_per_week",
    "seats_per_week",
    "fare",
    "passengers_per_week",
    "load_factor",
    "spill_per_week",
    "contribution_per_week",
    "network_contribution_per_week",
]


def accounts_table(world: World, found: Equilibrium) -> pd.DataFrame:
    """Each airline's accounts in the base year, if the planned airline holds, and in the plan."""
    schedules = {"base": base_accounts(world.model), "plan": found.last.accounts}
    if found.holding:
        schedules["hold"] = found.holding.last.accounts
    parts = [
        _lines(accounts)
        .groupby(world.network.table["airline"])
        .sum()
        .reset_index()
        .assign(schedule=name)
        for name, accounts in schedules.items()
    ]
    table = pd.concat(parts).set_index(["airline", "schedule"]).sort_index().reset_index()
    return table.assign(
        variable_share=table["airline"].map(world.costs.variable_share).astype(float)
    )


def _lines(accounts: Accounts) -> pd.DataFrame:
    lines = {
        "revenue": accounts.revenue,
        "fuel": accounts.fuel,
        "other_variable": accounts.variable_cost - accounts.fuel - accounts.hourly_ownership,
        "ownership": accounts.ownership + accounts.hourly_ownership,
        "overheads": accounts.overheads,
        "contribution": accounts.contribution,
        "profit": accounts.profit,
    }
    return pd.DataFrame(lines).add_suffix("_per_week")


def decisions_table(
    world: World, found: Equilibrium, tables: dict[str, pd.DataFrame]
) -> pd.DataFrame:
    """Each route of the planned airline beside holding, with its part of the gain."""
    airline, network, rows = world.planned, world.network, world.planned.rows
    plan, held = (tables[name][rows].reset_index(drop=True) for name in ("plan", "holding"))
    now, before = plan["flights_per_week"].to_numpy(), held["flights_per_week"].to_numpy()
    seats = np.sign(_noticeable(plan["seats_per_week"] / held["seats_per_week"]))
    # Fares that merely follow costs are the same if the airline holds.
    fare = np.sign(_noticeable(plan["fare"] / held["fare"])) * (now > 0)
    others = {"larger aircraft": seats > 0, "smaller aircraft": seats < 0, "fare": fare != 0}
    advised = found.last.move.aim == "profit"
    bounds = advice_bounds(world, airline, world.held)
    flown = (found.last.move.plan.mix + world.start.mix)[airline.cells] > 0
    table = plan[NAMES].assign(
        action=actions_of(now, before, now - before, others),
        gain_per_week=route_gains(plan, held),
        at_bound=advised
        & (now != before)
        & (now > 0)
        & ((now == bounds.low) | (now == bounds.high)),
        default_fare=network.table["fare_source"].isin([DEFAULT, RIVALS]).to_numpy()[rows],
        default_cost=(network.types.default_cost[airline.cells] & flown).any(axis=1),
    )

    def survives(flights: Floats, fares: Floats | None = None) -> pd.Series:
        """Whether flights move the same way, a closure stands, and a lone change of fare does."""
        same = (np.sign(flights - before) == np.sign(now - before)) & ((flights == 0) | (now > 0))
        if fares is not None:
            same &= (table["action"] != "fare") | (np.sign(_noticeable(fares)) == fare)
        return pd.Series(same, dtype="boolean").mask(np.isnan(flights))

    tried = dict.fromkeys(["low_demand", "high_demand", "dearer_fuel", "fare_errors"], pd.NA)
    checks = pd.DataFrame(tried, index=table.index, dtype="boolean")
    if (scenarios := tables.get("scenarios")) is not None:
        for end in ("low", "high"):
            fares = scenarios[f"{end}_fare"].to_numpy()[rows] / held["fare"].to_numpy()
            checks[f"{end}_demand"] = survives(
                scenarios[f"{end}_flights_per_week"].to_numpy()[rows], fares
            )
    if advised and world.settings.loop.low_and_high:
        stressed = {
            name: survives(*other) for name, other in stressed_advice(world, found.last).items()
        }
        if "fuel" in stressed:
            checks["dearer_fuel"] = stressed["fuel"]
        if {"low_fares", "high_fares"} <= set(stressed):
            checks["fare_errors"] = stressed["low_fares"] & stressed["high_fares"]
    # The tests do not follow aircraft, so they say nothing where only those change.
    checks = checks.mask(table["action"].str.endswith("aircraft"), axis=0)
    return table.join(
        [plan[COMPARED], held[COMPARED].add_prefix("hold_"), checks.add_prefix("survives_")]
    )


def route_gains(plan: pd.DataFrame, held: pd.DataFrame) -> pd.Series:
    """Each route's change in contribution, and its part by seat-miles of that in fleet costs."""
    gain = plan["contribution_per_week"] - held["contribution_per_week"]
    of_fleet = (plan["profit_per_week"] - held["profit_per_week"] - gain).sum()
    weight = plan["seats_per_week"] * plan["miles"] + 1e-9
    return gain + of_fleet * weight / weight.sum()


def _noticeable(ratio: Floats | pd.Series) -> Floats:
    change = np.nan_to_num(np.asarray(ratio, dtype=float) - 1, posinf=1.0)
    return np.where(np.abs(change) >= NOTICEABLE, change, 0.0)


def opportunities_table(world: World, found: Equilibrium, limits: pd.DataFrame) -> pd.DataFrame:
    """The unflown routes that would gain, at the prices of the planned airline's `limits`."""
    own = limits[limits["airline"] == world.planned.code].dropna(subset="price")
    prices = {(row.kind, row.name): row.price for row in own.itertuples()}
    ranked = rank_new_routes(
        world, world.question.case, found.last.move.plan, world.planned, world.model.lead, prices
    )
    return ranked[ranked["gain_per_week"] > 0]
