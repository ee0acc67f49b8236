"""The bridge: the difference between two weeks of an airline, split by cause.

Stored runs hold no model that could be asked again, so a small one is fitted to both weeks. With
the run's own elasticities, route j of a market has

    attraction  A_j = appeal_j · flights_j^α · size_j^β · (fare_j + cost of time_j)^−λ
    passengers  x_j = min(level · A_j · (Σ A)^(e/α − 1) · exp(−d_j · fare_j), top load · seats_j)
    profit          = yield_j · x_j − handling · x_j − rate_j · default cost of flying_j

Each week's appeals, levels, yields and rates are those that reproduce it exactly. Each term
belongs to one cause. A cause's amount is its Shapley value: what it adds on changing from the
first week to the second, as the mean over every order in which the causes could change.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from itertools import combinations
from math import comb

import numpy as np
import pandas as pd

from airfreq.arrays import Bools, Floats, Ints
from airfreq.case.markets import MARKET
from airfreq.case.settings import default_settings, flattened
from airfreq.runs.run import Run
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


@dataclass(frozen=True)
class Parameters:
    """The settings that the bridge's model takes from a run, under their own names."""

    flights_elasticity: float
    size_elasticity: float
    cost_sensitivity: float
    non_business_value_of_time: float
    market_elasticity: float
    #: Of a market's passengers to all its fares.
    elasticity: float
    top_load_factor: float
    cost_per_passenger: float
    cost_per_block_hour: float
    cost_per_seat_hour: float
    speed_mph: float
    hours_per_departure: float


def parameters_of(*runs: Run) -> Parameters:
    """The mean over `runs` of each parameter: as estimated, or else as set, or else the default."""
    values = []
    for run in runs:
        settings = flattened(default_settings().model_dump()) | flattened(run.info["settings"])
        stated = run.tables["assumptions"].drop_duplicates("name").set_index("name")["value"]
        # A year's run names the season of an estimate: `Summer: choice.size_elasticity`.
        estimates = pd.to_numeric(stated, errors="coerce").dropna()
        settings |= estimates.groupby(lambda name: name.rpartition(" ")[2]).mean().to_dict()
        values.append(
            {
                key.partition(".")[2]: value
                for key, value in settings.items()
                if key.startswith(("choice.", "forecast.", "fares.", "supply."))
            }
        )
    names = [each.name for each in fields(Parameters)]
    return Parameters(**pd.DataFrame(values)[names].astype(float).mean().to_dict())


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
    model = _Model.of(before, after, airline, parameters)
    starts, ends = model.terms(before, first.price_level), model.terms(after, second.price_level)
    starts, ends = model.completed(starts, ends)
    causes = _causes_of_terms(model.own, same_demand, same_costs)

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


def _causes_of_terms(own: Bools, same_demand: bool, same_costs: bool) -> dict[str, np.ndarray]:
    """The cause that each term of the model belongs to, for all routes or for each."""
    return {
        "level": np.array(UNEXPLAINED if same_demand else DEMAND),
        "flights": np.where(own, OWN_SCHEDULE, RIVALS),
        "seats": np.where(own, OWN_SCHEDULE, RIVALS),
        "fare": np.where(own, FARES, RIVALS),
        "yield": np.array(FARES),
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


Terms = dict[str, Floats]


@dataclass(frozen=True, eq=False)
class _Model:
    """What both weeks share. Arrays are by route, of every airline."""

    parameters: Parameters
    market: Ints
    own: Bools
    hours: Floats
    #: The mean of the two weeks' fares, which stands in where one of them has none.
    usual_fare: Floats
    top_load: Floats

    @classmethod
    def of(
        cls, before: pd.DataFrame, after: pd.DataFrame, airline: str, parameters: Parameters
    ) -> "_Model":
        miles = before["miles"].fillna(before["miles"].mean()).fillna(0.0).to_numpy(float)
        fares = pd.concat([before["fare"], after["fare"]], axis=1).mean(axis=1)
        loads = [_ratio(side["passengers"], side["seats"]) for side in (before, after)]
        return cls(
            parameters,
            market=before.groupby(MARKET).ngroup().to_numpy(),
            own=before.index.get_level_values("airline") == airline,
            hours=parameters.hours_per_departure + miles / parameters.speed_mph,
            usual_fare=fares.fillna(fares.mean()).fillna(1.0).clip(lower=1e-9).to_numpy(float),
            top_load=np.fmax(np.fmax(*loads), parameters.top_load_factor),
        )

    def terms(self, routes: pd.DataFrame, price_level: float) -> Terms:
        """The terms that reproduce one week, but for the levels. NaN where it does not tell."""
        flights, seats, passengers = (routes[name].to_numpy(float) for name in AMOUNTS[:3])
        fare = np.where(routes["fare"] > 0, routes["fare"], self.usual_fare)
        wanted = (passengers + routes["spill"].to_numpy(float)) * (flights > 0)
        flying_cost = routes["variable_cost"] - self.parameters.cost_per_passenger * passengers
        offered = self._offer(flights, seats, fare) * self._still_travelling(fare)
        return {
            "flights": flights,
            "seats": seats,
            "fare": fare,
            "wanted": wanted,
            "appeal": _ratio(np.where(wanted > 0, wanted, np.nan), offered),
            "seated": _ratio(passengers, np.minimum(wanted, self.top_load * seats)),
            "yield": _ratio(routes["revenue"], passengers),
            "price_level": np.full(len(routes), price_level),
            "rate": _ratio(flying_cost / price_level, self._default_cost(flights, seats)),
        }

    def completed(self, first: Terms, second: Terms) -> tuple[Terms, Terms]:
        """Both weeks' terms with levels, and with the other week's where one does not tell.

        Appeals are known only up to a factor in each market. It is the one at which the routes
        flown in both weeks, weighted by their passengers, have the same mean log appeal.
        """
        change = np.log(second["appeal"] / first["appeal"])
        weight = (first["wanted"] + second["wanted"]) * np.isfinite(change)
        shift = _ratio(self._total(weight * np.nan_to_num(change)), self._total(weight))
        # A market that has wholly changed hands has the same mean appeal in both weeks.
        means = [
            _ratio(self._total(np.nan_to_num(each["appeal"])), self._total(each["appeal"] > 0))
            for each in (first, second)
        ]
        shift = np.nan_to_num(np.where(np.isnan(shift), np.log(means[1] / means[0]), shift))
        second = second | {"appeal": second["appeal"] / np.exp(shift)}
        first, second = (each | {"level": self._level(each)} for each in (first, second))
        return _filled(first, second), _filled(second, first)

    def measures(self, terms: Terms) -> Floats:
        """The `MEASURES` of each route, (measures, routes)."""
        flights, seats = terms["flights"], terms["seats"]
        wanted = terms["level"] * self._drawn(terms)
        passengers = terms["seated"] * np.minimum(wanted, self.top_load * seats)
        revenue = terms["yield"] * passengers
        flying_cost = terms["price_level"] * terms["rate"] * self._default_cost(flights, seats)
        profit = revenue - flying_cost - self.parameters.cost_per_passenger * passengers
        return np.array([flights, seats, passengers, self._total(wanted), revenue, profit])

    def _level(self, terms: Terms) -> Floats:
        known = terms | {"appeal": np.nan_to_num(terms["appeal"])}
        return _ratio(self._total(terms["wanted"]), self._total(self._drawn(known)))

    def _drawn(self, terms: Terms) -> Floats:
        """The passengers who choose each route, in a market whose level is 1."""
        attraction = terms["appeal"] * self._offer(terms["flights"], terms["seats"], terms["fare"])
        service = self._total(attraction)
        share = np.nan_to_num(_ratio(attraction, service))
        return share * service**self._service_power * self._still_travelling(terms["fare"])

    def _offer(self, flights: Floats, seats: Floats, fare: Floats) -> Floats:
        """A route's attraction at an appeal of 1."""
        given = self.parameters
        size = np.nan_to_num(_ratio(seats, flights))
        cost = (fare + self._cost_of_time) / (self.usual_fare + self._cost_of_time)
        presence = flights**given.flights_elasticity * size**given.size_elasticity
        return presence * cost**-given.cost_sensitivity

    def _still_travelling(self, fare: Floats) -> Floats:
        """The part of the market's elasticity to fares that choice alone does not give."""
        part = self.usual_fare / (self.usual_fare + self._cost_of_time)
        of_choice = self.parameters.cost_sensitivity * part * self._service_power
        return np.exp((of_choice - self.parameters.elasticity) * (fare / self.usual_fare - 1))

    def _default_cost(self, flights: Floats, seats: Floats) -> Floats:
        given = self.parameters
        return self.hours * (given.cost_per_block_hour * flights + given.cost_per_seat_hour * seats)

    def _total(self, values: Floats | Bools) -> Floats:
        """For each route, the sum over its market."""
        return np.bincount(self.market, values).astype(float)[self.market]

    @property
    def _service_power(self) -> float:
        return min(self.parameters.market_elasticity / self.parameters.flights_elasticity, 1.0)

    @property
    def _cost_of_time(self) -> Floats:
        return self.parameters.non_business_value_of_time * self.hours


def _filled(terms: Terms, other: Terms) -> Terms:
    """`terms` with those of `other` where they are not known, and 0 where neither is."""
    return {
        name: np.nan_to_num(np.where(np.isnan(values), other[name], values))
        for name, values in terms.items()
    }


def _ratio(top: Floats | pd.Series, bottom: Floats | pd.Series) -> Floats:
    """`top` over `bottom`, and NaN where `bottom` is not positive."""
    below = np.asarray(bottom, dtype=float)
    return np.asarray(top, dtype=float) / np.where(below > 0, below, np.nan)
