"""From a question to its model: forecast the markets, and fit choice and costs to the base year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from airfreq.airlines.calibration import calibrate, estimate_pass_through
from airfreq.airlines.costs import divided_costs, scaled_flight_costs, undivided_costs
from airfreq.airlines.effects import Effects
from airfreq.airlines.margins import marginal_earnings, variable_share
from airfreq.airlines.model import Estimates, Model
from airfreq.airlines.trust import believed_gaps, correction_to
from airfreq.airlines.world import World, base_world, planned_world
from airfreq.case.markets import MARKET, ROUTE, market_totals, one_way
from airfreq.case.question import Question
from airfreq.demand.base_year import base_demand, fit_base_year
from airfreq.demand.causal import causal_demand, causes_of
from airfreq.demand.choice_fit import estimate_choice, year_pairs
from airfreq.errors import InputError
from airfreq.forecast.journeys import network_outlook
from airfreq.network.building import build_network
from airfreq.network.network import Network
from airfreq.network.offers import group_probabilities, group_values_of_time
from airfreq.network.what_if import pinned_routes, plan_year_terms, refuse_token_fleets


def prepare(question: Question) -> World:
    """The world that a question asks about."""
    return planned_world(fit(question))


def fit(question: Question, added: pd.DataFrame | None = None, like: Model | None = None) -> Model:
    """The model of a question, with the `added` routes among its services.

    `like` is the model of the other season. Its estimates and its forecast are taken over, and
    only what must reproduce this season's schedule is fitted.
    """
    pins = pinned_routes(question.case, question.base_year)
    asked = pd.concat([pins[ROUTE], added])
    network = build_network(question.case, question.base_year, asked, question.plan_year)
    if question.airline not in network.rivals:
        raise InputError(f"{question.airline} has no route in a market that has passengers.")
    terms = plan_year_terms(network, pins, question.plan_year)
    estimates = like.estimates if like else _estimates(question, network)

    base_year = fit_base_year(network, estimates.tastes, question.plan_year > question.base_year)
    network = base_year.network
    known_outlook = like.outlook if like else None
    outlook, markets = network_outlook(question, network, base_year.flows, known_outlook)
    passengers = markets["base_passengers"].to_numpy()
    model = Model(
        question=question,
        network=network,
        estimates=estimates,
        outlook=outlook,
        markets=markets,
        terms=terms,
        demand=base_demand(network, base_year.choice, passengers, markets["elasticity"].to_numpy()),
        costs=undivided_costs(network),
        base_flows=base_year.flows,
        lead=base_year.lead,
    )
    if network.settings.method_of("supply") == "paper":
        return model
    if question.schedule is None:
        refuse_token_fleets(network, terms)
    return fit_airlines(model)


def fit_airlines(model: Model) -> Model:
    """Add the airlines' costs and usual behaviour and, for advice, what their flights cause."""
    network = model.network
    causes = causes_of(network.settings)
    effects = Effects(causal_demand(network, model.demand, model.base_assignment, causes))
    full = scaled_flight_costs(network)
    base = base_world(replace(model, costs=divided_costs(network, full, {})), effects)
    earned = np.hstack([marginal_earnings(base, airline) for airline in network.airlines])
    shares = {
        airline.code: variable_share(base, airline, earned[0, airline.rows])
        for airline in network.airlines
        if network.types.fully_allocated[airline.cells].any()
    }
    model = replace(model, costs=divided_costs(network, full, shares))
    model = replace(model, behaviour=calibrate(base_world(model)))
    if model.question.predicts:
        return model

    base = base_world(model, effects)
    gaps = believed_gaps(base, earned)
    correction = correction_to(base, gaps, gaps.expected, earned[:, model.planned.rows])
    return replace(model, effects=replace(effects, correction=correction), gaps=gaps)


def _estimates(question: Question, network: Network) -> Estimates:
    """Choice's parameters and the pass-through, from pairs of years as far apart as the horizon."""
    case, settings = question.case, question.case.settings
    horizon = question.plan_year - question.base_year
    pairs = year_pairs(case.years, horizon, settings.forecast.skipped_years)
    past = one_way(case.traffic)

    choice = settings.choice, 0
    if settings.method_of("choice") == "calibrated" and settings.choice.estimate:
        rows = _with_generalized_costs(past[past["airline"] != ""], network)
        choice = estimate_choice(rows, pairs, settings.choice)

    supply = settings.supply.pass_through, 0
    if settings.method_of("supply") == "paper":
        supply = 1.0, 0
    elif settings.supply.estimate:
        supply = estimate_pass_through(market_totals(past), pairs, settings.supply.pass_through)
    return Estimates(*choice, *supply)


def _with_generalized_costs(rows: pd.DataFrame, network: Network) -> pd.DataFrame:
    """Add each row's generalized cost, where its fare and its market's travel time are known."""
    tastes = network.settings.choice
    hours = network.table[MARKET].assign(hours=network.base.hours).groupby(MARKET).mean()
    value_of_time = group_probabilities(tastes) @ group_values_of_time(tastes)
    return rows.assign(cost=rows["fare"] + value_of_time * rows.join(hours, on=MARKET)["hours"])
