"""A study: the model of one question, fitted to its base year and ready for the loop."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from airfreq.airlines.accounts import Accounts, accounts_at
from airfreq.airlines.fitting import fit_airlines
from airfreq.airlines.for_profit import ForProfit
from airfreq.airlines.game import Game
from airfreq.airlines.holding import Holding
from airfreq.airlines.strategy import Strategy, Turn
from airfreq.arrays import Floats, Ints
from airfreq.case.markets import MARKET, ROUTE, one_way
from airfreq.case.question import Question
from airfreq.demand.base_year import base_demand, fit_base_year
from airfreq.demand.choice_fit import estimate_choice, year_pairs
from airfreq.errors import InputError
from airfreq.forecast.journeys import network_outlook
from airfreq.forecast.market_forecast import Outlook
from airfreq.network.building import build_network
from airfreq.network.fleet import Airline
from airfreq.network.network import Network
from airfreq.network.offers import group_probabilities, group_values_of_time, market_total
from airfreq.network.plan import base_plan
from airfreq.network.what_if import pinned_routes, plan_year_terms
from airfreq.notes import Notice

VALUES_OF_TIME = {"business_value_of_time", "non_business_value_of_time"}

#: What the planned airline does in a round. Its rivals always go on as usual.
Aim = Literal["as-usual", "profit", "hold"]


@dataclass(frozen=True, eq=False)
class Study(Game):
    """All that stays the same from round to round."""

    question: Question
    #: The forecast of the airport pairs, and a table like its `markets` for every market.
    outlook: Outlook
    markets: pd.DataFrame
    #: The game of the base year.
    base: Game
    #: How airlines are predicted, and the elasticity of their flights to demand.
    usual: Strategy
    pass_through: float
    #: By service: the logarithm of the factor on its journeys' attraction.
    lead: Floats
    #: How many observations each estimate rests on: `choice` and `pass_through`.
    observations: dict[str, int]

    @property
    def notices(self) -> tuple[Notice, ...]:
        """What the reader should know of the inputs."""
        question = self.question
        found = (*question.case.notices, *self.network.notices, *self.outlook.notices)
        return (*question.notices, *found)

    @cached_property
    def planned(self) -> Airline:
        """The airline that the plan is for."""
        return self.network.airline(self.question.airline)

    @property
    def goal(self) -> Aim | None:
        """What the plan is for. Neither the paper's method nor an evaluation has a goal."""
        if self.cost_plus or self.question.schedule is not None:
            return None
        asked, predicts = self.settings.goal, self.question.baseline
        usual = asked == "as-usual" or (asked == "preset" and predicts)
        return "as-usual" if usual or not self.settings.loop.interaction else "profit"

    def strategy(self, airline: Airline, aim: Aim) -> Strategy:
        """How an airline responds in a round with that aim."""
        if airline is not self.planned or aim == "as-usual":
            return self.usual
        return ForProfit(self.held) if aim == "profit" else Holding()

    @cached_property
    def held(self) -> Ints:
        """What the planned airline flies if it holds, by route and type."""
        airline = self.planned
        if self.goal is None or airline.code in self.settings.what_if.fixed_airlines:
            return self.start.flown_by(airline)
        return Holding().respond(self, Turn(airline, self.start, {})).best.mix

    @cached_property
    def base_accounts(self) -> Accounts:
        """The base year as it was flown."""
        size = market_total(self.base_flows, self.network.itineraries.market)
        return accounts_at(self.base, base_plan(self.network), size)

    def with_markets(self, factor: Floats) -> "Study":
        """The same study with each market, by its number, `factor` times as large."""
        through = 1.0 if self.demand.linear else self.pass_through
        grown = self.demand.grown(factor[self.network.itineraries.market], through)
        return replace(self, demand=grown)


def prepare(question: Question, added: pd.DataFrame | None = None) -> Study:
    """Build the network, forecast its markets, and fit choice and costs to the base year."""
    case, settings = question.case, question.case.settings
    pins = pinned_routes(case, question.base_year)
    network = build_network(case, question.base_year, pd.concat([pins[ROUTE], added]))
    if question.airline not in network.rivals:
        raise InputError(f"{question.airline} has no route in a market that has passengers.")
    terms = plan_year_terms(network, pins)

    horizon = question.plan_year - question.base_year
    pairs = year_pairs(case.years, horizon, settings.forecast.skipped_years)
    past, tastes, observed = one_way(case.traffic), settings.choice, 0
    if settings.method_of("choice") == "calibrated" and tastes.estimate:
        rows = _with_costs(past[past["airline"] != ""], network)
        tastes, observed = estimate_choice(rows, pairs, tastes)
    fitted = fit_base_year(network, tastes, horizon > 0)
    network = fitted.network
    outlook, markets = network_outlook(question, network, fitted.flows)
    sizes = markets["base_passengers"].to_numpy(), markets["elasticity"].to_numpy()
    demand = base_demand(network, fitted.choice, *sizes)
    airlines = fit_airlines(fitted, demand, terms, past, pairs, question.schedule is None)

    asked = settings.what_if.model_dump(include=VALUES_OF_TIME)
    if values := {name: value for name, value in asked.items() if value != "base"}:
        choice = replace(fitted.choice, settings=tastes.model_copy(update=values))
        demand = base_demand(network, choice, *sizes)
    study = Study(
        settings=settings,
        network=network,
        terms=terms,
        demand=demand,
        costs=airlines.base.costs,
        base_flows=fitted.flows,
        question=question,
        outlook=outlook,
        markets=markets,
        base=airlines.base,
        usual=airlines.usual,
        pass_through=airlines.pass_through,
        lead=fitted.lead,
        observations={"choice": observed, "pass_through": airlines.observations},
    )
    return _in_plan_year(study)


def _in_plan_year(study: Study) -> Study:
    """Grow the markets to their forecast and by the what-if factors, and overheads as forecast."""
    markets, sold, flows = study.markets, study.network.itineraries, study.base_flows + 1e-9
    growth = (markets["passengers"] / markets["base_passengers"]).fillna(1.0).to_numpy()
    of_airlines = np.bincount(sold.airline, flows * growth[sold.market]) / np.bincount(
        sold.airline, flows
    )
    overheads = {
        airline.code: study.costs.overheads[airline.code] * float(factor)
        for airline, factor in zip(study.network.airlines, of_airlines, strict=True)
    }
    study = replace(study, costs=replace(study.costs, overheads=overheads))
    if study.demand.linear:  # GM(1,N) forecasts at the base year's flights
        demand = replace(study.demand, size=study.demand.size * growth[sold.market])
        study, growth = replace(study, demand=demand), np.ones_like(growth)
    return study.with_markets(growth * markets["factor"].to_numpy())


def _with_costs(rows: pd.DataFrame, network: Network) -> pd.DataFrame:
    """Add each row's generalized cost, where its fare and its market's travel time are known."""
    tastes = network.settings.choice
    hours = network.table[MARKET].assign(hours=network.base.hours).groupby(MARKET).mean()
    value_of_time = group_probabilities(tastes) @ group_values_of_time(tastes)
    return rows.assign(cost=rows["fare"] + value_of_time * rows.join(hours, on=MARKET)["hours"])
