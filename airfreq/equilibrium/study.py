"""A study: the model of one question, fitted to its base year and ready for the loop."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from airfreq.airlines.calibration import Behaviour, calibrate, estimate_pass_through
from airfreq.arrays import Floats, Ints
from airfreq.case.markets import MARKET, ROUTE, WEEKS_PER_YEAR, market_totals, one_way
from airfreq.case.question import Question
from airfreq.case.settings import ChoiceSettings, Settings
from airfreq.demand.choice_fit import estimate_choice, year_pairs
from airfreq.demand.logit import Logit, fit_logit
from airfreq.demand.market import Demand, Probit
from airfreq.demand.probit import fit_offsets
from airfreq.errors import InputError
from airfreq.forecast.market_forecast import Outlook, market_outlook
from airfreq.network.network import Network, build_network
from airfreq.network.offers import group_probabilities, group_values_of_time, market_total
from airfreq.network.slots import Slots
from airfreq.network.what_if import Terms, pinned_routes, plan_year_terms, refuse_token_fleets
from airfreq.notes import Notice

#: A route is searched up to this many times the flights that would keep its share ...
SEARCH_FACTOR = 3
#: ... and this many more.
SEARCH_FLIGHTS = 10
VALUES_OF_TIME = {"business_value_of_time", "non_business_value_of_time"}


@dataclass(frozen=True, eq=False)
class Study:
    """All that stays the same from round to round."""

    question: Question
    network: Network
    terms: Terms
    outlook: Outlook
    demand: Demand
    #: None where airlines follow the paper's programme.
    behaviour: Behaviour | None
    #: How many observations each estimate rests on: `choice` and `pass_through`.
    observations: dict[str, int]

    @property
    def settings(self) -> Settings:
        """The case's settings, before any were estimated."""
        return self.question.case.settings

    @property
    def notices(self) -> tuple[Notice, ...]:
        """What the reader should know of the inputs."""
        question = self.question
        found = (*question.case.notices, *self.network.notices, *self.outlook.notices)
        return (*question.notices, *found)

    @cached_property
    def slots(self) -> Slots:
        """The airports' slot limits."""
        return Slots(self.network, self.terms.min_flights.astype(float))

    @cached_property
    def base_share(self) -> Floats:
        """Each route's share of its market's passengers in the base year."""
        return _base_shares(self.network)

    @cached_property
    def searched_flights(self) -> Ints:
        """The most weekly flights that the calibrated programme considers on each route."""
        network = self.network
        share = np.where(network.base.flights > 0, self.base_share, 1.0)
        needed = share * self.demand.size / (network.load_factor * network.base_size)
        usual = np.maximum(needed, network.base.flights)
        return np.ceil(SEARCH_FACTOR * usual + SEARCH_FLIGHTS).astype(np.int64)

    def with_markets(self, factor: Floats) -> "Study":
        """The same study with each market, by its number, `factor` times as large."""
        through = self.behaviour.pass_through if self.behaviour and not self.demand.linear else 1.0
        return replace(self, demand=self.demand.grown(factor[self.network.base.market], through))


def prepare(question: Question, added: pd.DataFrame | None = None) -> Study:
    """Build the network, forecast its markets, and fit choice and costs to the base year."""
    case, settings = question.case, question.case.settings
    pins = pinned_routes(case, question.base_year)
    network = build_network(case, question.base_year, pd.concat([pins[ROUTE], added]))
    if question.airline not in network.rivals:
        raise InputError(f"{question.airline} has no route in a market that has passengers.")
    terms = plan_year_terms(network, pins)
    outlook = market_outlook(question, network)

    horizon = question.plan_year - question.base_year
    pairs = year_pairs(case.years, horizon, settings.forecast.skipped_years)
    past = one_way(case.traffic)
    observations = {"choice": 0, "pass_through": 0}
    tastes = settings.choice
    if settings.method_of("choice") == "calibrated" and tastes.estimate:
        rows = _with_costs(past[past["airline"] != ""], network)
        tastes, observations["choice"] = estimate_choice(rows, pairs, tastes)
    base_demand = _base_demand(network, outlook, _fit_choice(network, tastes, horizon > 0))

    behaviour, through = None, settings.supply.pass_through
    if settings.method_of("supply") == "calibrated":
        if settings.supply.estimate:
            totals = market_totals(past)
            through, observations["pass_through"] = estimate_pass_through(totals, pairs, through)
        if question.schedule is None:
            refuse_token_fleets(network, terms)
        behaviour = calibrate(network, base_demand, through)

    asked = settings.what_if.model_dump(include=VALUES_OF_TIME)
    if values := {name: value for name, value in asked.items() if value != "base"}:
        choice = replace(base_demand.choice, settings=tastes.model_copy(update=values))
        base_demand = _base_demand(network, outlook, choice)
    return _in_plan_year(
        Study(question, network, terms, outlook, base_demand, behaviour, observations)
    )


def _in_plan_year(study: Study) -> Study:
    """Grow the base year's markets to their forecast, and by the what-if factors."""
    network, outlook, base_demand = study.network, study.outlook, study.demand
    markets = outlook.markets
    growth = (markets["passengers"] / markets["base_passengers"]).fillna(1.0).to_numpy()
    if base_demand.linear:  # GM(1,N) forecasts at the base year's flights
        size = base_demand.size * growth[network.base.market]
        study, growth = replace(study, demand=replace(base_demand, size=size)), np.ones_like(growth)
    return study.with_markets(growth * markets["factor"].to_numpy())


def _base_shares(network: Network) -> Floats:
    passengers = network.table["passengers"].to_numpy()
    return passengers / np.maximum(market_total(passengers, network.base.market), 1e-300)


def _fit_choice(network: Network, tastes: ChoiceSettings, forecast: bool) -> Logit | Probit:
    if network.settings.method_of("choice") == "paper":
        return Probit(fit_offsets(network.base, _base_shares(network), tastes), tastes)
    table = network.table
    passengers = table["passengers"].to_numpy()
    # Load factors say who leads only in a market whose seats are all known.
    unknown = (table["seats"].isna() & (table["flights"] > 0)).to_numpy(float)
    sized = market_total(unknown, network.base.market) == 0
    seats = np.where(sized, table["seats"].fillna(0.0), passengers)
    return fit_logit(network.base, passengers, seats, tastes, forecast=forecast)


def _base_demand(network: Network, outlook: Outlook, choice: Logit | Probit) -> Demand:
    """Demand as it was in the base year.

    A market with no flights has its size once its candidates together carry it.
    """
    base, markets = network.base, outlook.markets.iloc[network.base.market]
    size = markets["base_passengers"].to_numpy() / WEEKS_PER_YEAR
    seats = np.maximum(size, 1e-9) / network.load_factor / np.bincount(base.market)[base.market]
    served = market_total(base.flights, base.market) > 0
    reference = replace(
        base,
        flights=np.where(served, base.flights, seats / network.base_size),
        seats=np.where(served, base.seats, seats),
    )
    return Demand(
        choice=choice,
        size=size,
        elasticity=markets["elasticity"].to_numpy(),
        reference_flights=market_total(reference.flights, base.market),
        reference_service=choice.choose(reference, np.arange(len(size)))[1],
        linear=network.settings.method_of("forecast") == "paper",
    )


def _with_costs(rows: pd.DataFrame, network: Network) -> pd.DataFrame:
    """Add each row's generalized cost, where its fare and its market's travel time are known."""
    tastes = network.settings.choice
    hours = network.table[MARKET].assign(hours=network.base.hours).groupby(MARKET).mean()
    value_of_time = group_probabilities(tastes) @ group_values_of_time(tastes)
    return rows.assign(cost=rows["fare"] + value_of_time * rows.join(hours, on=MARKET)["hours"])
