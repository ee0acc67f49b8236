"""The bridge: the difference between two weeks of an airline, split by cause.

Each term of a small model, fitted to both weeks, belongs to one cause. A cause's amount is its
Shapley value: what it adds on changing from the first week to the second, as the mean over every
order in which the causes could change.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import comb

import numpy as np
import pandas as pd

from airfreq.arrays import Bools, Floats
from airfreq.case.markets import MARKET
from airfreq.runs.week_model import Parameters, WeekModel
from airfreq.runs.weeks import AMOUNTS, KEY, Week, turned_like

DEMAND = "demand"
RIVALS = "rivals"
OWN_SCHEDULE = "own schedule"
FARES = "fares"
COSTS = "costs"
FLEET = "fleet"
SETTINGS = "settings"
UNEXPLAINED = "unexplained"
CAUSES = (DEMAND, RIVALS, OWN_SCHEDULE, FARES, COSTS, FLEET, SETTINGS, UNEXPLAINED)
MEASURES = ("flights", "seats", "passengers", "market", "revenue", "profit")
#: In place of a route: the costs that no route's closure would save.
FIXED_COSTS = ""


def shapley(value: Callable[[frozenset[str]], Floats], players: Sequence[str]) -> dict[str, Floats]:
    """Each player's mean addition to `value`, over every order in which the players could join.

    φ_i = Σ over the sets S without i of (value(S ∪ {i}) − value(S)) / (n · C(n − 1, |S|))
    """
    count = len(players)
    sets = [frozenset(each) for size in range(count + 1) for each in combinations(players, size)]
    worth = {joined: value(joined) for joined in sets}
    return {
        player: np.sum(
            [
                (worth[joined | {player}] - worth[joined]) / (count * comb(count - 1, len(joined)))
                for joined in sets
                if player not in joined
            ],
            axis=0,
        )
        for player in players
    }


def bridge_between(
    first: Week,
    second: Week,
    airline: str,
    parameters: Parameters,
    *,
    same_demand: bool = False,
    same_costs: bool = False,
) -> pd.DataFrame:
    """route, measure, cause, amount: `second` less `first`, for each route of `airline`.

    A route's profit is before fixed costs, which have rows of their own. Money that either week
    does not know has no rows. With `same_demand` the markets are known not to differ, so any
    difference in their levels is unexplained. With `same_costs` the two weeks' costs differ only
    by their `price_level`, so any other change of a route's rate comes from its aircraft.
    """
    before, after = aligned(first.routes, second.routes)
    model = WeekModel.of(before, after, airline, parameters)
    starts, ends = model.terms(before, first.price_level), model.terms(after, second.price_level)
    starts, ends = model.completed(starts, ends)
    rescheduled = (before[["flights", "seats"]] != after[["flights", "seats"]]).any(axis=1)
    causes = _causes_of_terms(model.own, rescheduled.to_numpy(), same_demand, same_costs)

    def measures(changed: frozenset[str]) -> Floats:
        terms = {
            name: np.where(np.isin(cause, list(changed)), ends[name], starts[name])
            for name, cause in causes.items()
        }
        return model.measures(terms)[:, model.own]

    amounts = shapley(measures, [DEMAND, RIVALS, OWN_SCHEDULE, FARES, COSTS, UNEXPLAINED])
    whole = (_observed(after) - _observed(before))[:, model.own]
    amounts[UNEXPLAINED] = whole - sum(amounts[cause] for cause in amounts if cause != UNEXPLAINED)
    routes = before.index[model.own].get_level_values("route")
    cells = pd.MultiIndex.from_product([MEASURES, routes], names=["measure", "route"])
    table = pd.DataFrame({cause: amount.ravel() for cause, amount in amounts.items()}, index=cells)
    table = table[np.isfinite(whole).ravel()]
    fixed = (after["fixed_cost"] - before["fixed_cost"])[model.own]
    if fixed.notna().any():
        of_fleet = _ownership_of_added_aircraft(first.fleet, second.fleet)
        table.loc[("profit", FIXED_COSTS), COSTS] = of_fleet - fixed.sum()
        table.loc[("profit", FIXED_COSTS), FLEET] = -of_fleet
    rows = table.fillna(0.0).reset_index().melt(list(cells.names), None, "cause", "amount")
    return rows[["route", "measure", "cause", "amount"]]


def totals_of(rows: pd.DataFrame) -> pd.DataFrame:
    """measure, cause, amount: the sum of `rows`, with every cause for each measure that it has."""
    measures = [name for name in MEASURES if (rows["measure"] == name).any()]
    cells = pd.MultiIndex.from_product([measures, CAUSES], names=["measure", "cause"])
    sums = rows.groupby(["measure", "cause"])["amount"].sum()
    return sums.reindex(cells, fill_value=0.0).reset_index()


def aligned(first: pd.DataFrame, second: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both tables with the same rows. A route that one lacks is there with nothing flown."""
    second = turned_like(second.reset_index(), first).set_index(KEY)
    routes = first.index.union(second.index)
    described = [*MARKET, "miles"]
    places = first[described].combine_first(second[described]).reindex(routes)
    sides = []
    for side in (first, second):
        rows = side.reindex(routes).assign(**places)
        rows.loc[~routes.isin(side.index), AMOUNTS] = 0.0
        markets = rows.groupby(MARKET)["market"].transform("max").fillna(0.0)
        # A market counts once for each airline, however many of its routes serve it.
        repeated = rows.reset_index().duplicated(["airline", *MARKET]).to_numpy()
        sides.append(rows.assign(market=markets.mask(repeated)))
    return sides[0], sides[1]


def _observed(routes: pd.DataFrame) -> Floats:
    """The `MEASURES` of each route as they are given, (measures, routes)."""
    with_profit = routes.assign(profit=routes["revenue"] - routes["variable_cost"])
    return with_profit[list(MEASURES)].to_numpy(float).T


def _causes_of_terms(
    own: Bools, rescheduled: Bools, same_demand: bool, same_costs: bool
) -> dict[str, np.ndarray]:
    """The cause that each term of the model belongs to, for all routes or for each."""
    return {
        "level": np.array(UNEXPLAINED if same_demand else DEMAND),
        "flights": np.where(own, OWN_SCHEDULE, RIVALS),
        "seats": np.where(own, OWN_SCHEDULE, RIVALS),
        "fare": np.where(own, FARES, RIVALS),
        # With the same data, a route keeps another part of its fare as its flights change.
        "net_fare_ratio": np.where(rescheduled & same_costs, OWN_SCHEDULE, FARES),
        "price_level": np.array(COSTS),
        "rate": np.array(OWN_SCHEDULE if same_costs else COSTS),
        "appeal": np.array(UNEXPLAINED),
        "seated": np.array(UNEXPLAINED),
    }


def _ownership_of_added_aircraft(first: pd.DataFrame, second: pd.DataFrame) -> float:
    """The change in each type's count, at the mean of the two weeks' costs of one aircraft."""
    if first.empty or second.empty:
        return 0.0
    added = second["count"].sub(first["count"], fill_value=0.0)
    price = pd.concat([first["ownership"], second["ownership"]], axis=1).mean(axis=1)
    return float((added * price).sum())
