"""CI's load factors, costs, margins and fleet hours, estimated from Table 5."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from airfreq.case.model import Case
from airfreq.errors import InfeasibleError
from airfreq.network.building import build_network
from airfreq.network.fleet import DAYS_PER_WEEK
from benchmarks.paper.inputs import (
    AIRLINE,
    BASE_YEAR,
    COUNT,
    LAST_ROUND,
    SEATS,
    assumed,
    printed,
    table5,
)
from benchmarks.paper.replay import matches, replay

LARGE, SMALL = SEATS.index
#: Table 5 flies this route six times a week whatever its flow, so it needs a floor, and
#: tells nothing of its load factor. That is taken to be about Amsterdam's.
FLOORED, FLOORED_LOAD_FACTOR = "TPE-TYO-NYC", 0.4
#: The routes that Table 5 flies with several mixes of the two types.
MIXED = ("TPE-HKG", "TPE-BKK")


@dataclass(frozen=True, eq=False)
class Estimate:
    """The case's `fleet` and `routes` tables, and c_h."""

    fleet: pd.DataFrame
    routes: pd.DataFrame
    cost_per_passenger: float

    def within(self, case: Case) -> Case:
        """The case with these figures."""
        return replace(
            case,
            fleet=self.fleet.reindex(columns=case.fleet.columns),
            routes=self.routes.assign(aircraft="").reindex(columns=case.routes.columns),
            settings=case.settings.updated({"supply.cost_per_passenger": self.cost_per_passenger}),
        )


def estimate_airline(case: Case) -> Estimate:
    """Try each route's candidate load factors in turn, and keep what replays Table 5 best.

    Ties go to the higher load factor. The costs and margins are solved anew for every trial.
    """
    bare = replace(case, fleet=case.fleet.iloc[:0], routes=case.routes.iloc[:0])
    table = build_network(bare, BASE_YEAR).table
    network = table[table["airline"] == AIRLINE].set_index("route")[["miles", "legs"]]
    network = network.loc[table5().loc[0].index]
    least, most = _load_factor_bounds()
    chosen = least.max()
    chosen[FLOORED] = FLOORED_LOAD_FACTOR

    def score(load_factors: pd.Series) -> tuple[int, ...]:
        try:
            return tuple(matches(replay(_solved(case, network, load_factors).within(case))).sum())
        except InfeasibleError:
            return 0, 0

    best = score(chosen)
    for route in network.index.drop(FLOORED):
        for value in sorted({*least[route], most[route].min()} - {chosen[route]}):
            trial = chosen.mask(chosen.index == route, value)
            if ((found := score(trial)), value) > (best, chosen[route]):
                best, chosen = found, trial
    return _solved(case, network, chosen)


def _on_links(values: pd.DataFrame) -> pd.DataFrame:
    """Eqs. 8 and 9 on the last link of each route: a nonstop's link also has the routes via it."""
    links = {route: list(pairwise(route.split("-"))) for route in values}
    return pd.DataFrame(
        {
            route: values[[other for other in values if own[-1] in links[other]]].sum(axis=1)
            for route, own in links.items()
        }
    )


def _load_factor_bounds() -> tuple[pd.DataFrame, pd.DataFrame]:
    """By round and route: the least that carries the flow, and the most that needs every B747."""
    rounds = table5().loc[1:]
    flow = _on_links(rounds["flow"].unstack())
    seats = _on_links((rounds[SEATS.index] @ SEATS).unstack())
    return np.ceil(1e4 * flow / seats) / 1e4, np.floor(1e3 * flow / (seats - SEATS[LARGE])) / 1e3


def _solved(case: Case, network: pd.DataFrame, load_factor: pd.Series) -> Estimate:
    """The costs, margins and hours that go with these load factors."""
    fleet = assumed("fleet").apply(pd.to_numeric)
    load_factor = load_factor[network.index]
    *per_departure, per_passenger = _costs(case, network, load_factor, fleet["cost_per_mile"])
    fleet["cost_per_departure"] = np.round(per_departure, -1)
    per_passenger = round(per_passenger, 2)

    last = table5().loc[LAST_ROUND].loc[network.index]
    mix = last[SEATS.index]
    flying = network["legs"] * (mix @ fleet["cost_per_departure"])
    flying += network["miles"] * (mix @ fleet["cost_per_mile"])
    margin = last["fare_usd"] / (flying / (load_factor * (mix @ SEATS)) + per_passenger) - 1

    hours = network["miles"] / fleet.loc[SMALL, "speed_mph"]
    hours += network["legs"] * case.settings.supply.hours_per_departure
    busiest = (table5().loc[1:, SMALL].unstack() @ hours).max() / COUNT[SMALL] / DAYS_PER_WEEK
    fleet.loc[SMALL, "block_hours_per_day"] = np.ceil(10 * busiest) / 10

    routes = pd.DataFrame({"load_factor": load_factor, "margin": margin.round(5)})
    routes.loc[FLOORED, "min_flights"] = last.loc[FLOORED, "weekly_flights"]
    fleet = pd.concat([SEATS.rename("seats"), COUNT.rename("count"), fleet], axis=1)
    return Estimate(_ours(fleet, "aircraft"), _ours(routes, "route"), per_passenger)


def _costs(
    case: Case, network: pd.DataFrame, load_factor: pd.Series, per_mile: pd.Series
) -> list[float]:
    """Each type's α and c_h, from three linear equations.

    Two say how the types' fares compare on the mixed routes; one gives Table 5's mean profit.
    """
    rounds = table5().loc[1:]
    left, right = [], []
    for route in MIXED:
        ratio = _fare_ratio(rounds.xs(route, level="route"))
        weight = pd.Series({LARGE: 1, SMALL: -ratio}) / (load_factor[route] * SEATS)
        left.append([*weight, 1 - ratio])
        right.append(-network.loc[route, "miles"] * (weight @ per_mile))

    mix = rounds[SEATS.index].groupby("route").mean()
    ours = build_network(case, BASE_YEAR)
    paid = 1 - ours.discount[ours.airline(AIRLINE).rows.start]
    revenue = paid * (rounds["fare_usd"] * rounds["flow"]).sum() / LAST_ROUND
    handled = _on_links((mix @ SEATS).to_frame().T).iloc[0] @ load_factor  # Eq. 12
    left.append([*(network["legs"] @ mix), handled])
    profit = printed("table5_profit")["profit_usd"].mean()
    right.append(revenue - profit - network["miles"] @ mix @ per_mile)
    return np.linalg.solve(left, right).tolist()


def _fare_ratio(rounds: pd.DataFrame) -> float:
    """The B747's fare over the A300's. Eq. 15 is a line in the B747's part of the seats."""
    # With no B747, Table 5 gives Hong Kong two fares where Eq. 15 allows one. The lower one
    # agrees with Table 6.
    part = rounds[LARGE] * SEATS[LARGE] / (rounds[SEATS.index] @ SEATS)
    fares = rounds["fare_usd"].groupby(part).min()
    slope, small = np.polyfit(fares.index, fares, 1)
    return float(1 + slope / small)


def _ours(table: pd.DataFrame, key: str) -> pd.DataFrame:
    rows = table.rename_axis(key).reset_index()
    rows.insert(0, "airline", AIRLINE)
    return rows
