"""The worlds of the years up to a plan year. They share one fitted model."""

from dataclasses import replace

import numpy as np

from airfreq.airlines.model import Model
from airfreq.airlines.period import Predecessor
from airfreq.airlines.world import World
from airfreq.demand.base_year import base_demand
from airfreq.forecast.journeys import network_outlook
from airfreq.forecast.market_forecast import Outlook
from airfreq.network.what_if import pinned_routes, plan_year_terms, refuse_token_fleets


def world_of_year(
    last: World, year: int, predecessor: Predecessor | None, like: Outlook | None = None
) -> World:
    """The `last` year's world, with the forecast and the fleet of another `year`.

    `like` is that year's outlook in the other season, whose forecast is taken over.
    """
    model = last.model if year == last.period.year else _asked_for(last.model, year, like)
    period = replace(model.plan_period, predecessor=predecessor)
    return replace(last, model=model, period=period)


def _asked_for(model: Model, year: int, like: Outlook | None) -> Model:
    question = replace(model.question, plan_year=year)
    network = model.network
    terms = plan_year_terms(network, pinned_routes(question.case, question.base_year), year)
    if model.behaviour:
        refuse_token_fleets(network, terms)
    outlook, markets = network_outlook(question, network, model.base_flows, like)
    demand = model.demand
    elasticity = markets["elasticity"].to_numpy()
    # The paper's grey models respond to flights more, the further they look ahead.
    if not np.array_equal(elasticity, model.markets["elasticity"]):
        passengers = markets["base_passengers"].to_numpy()
        demand = base_demand(network, demand.choice, passengers, elasticity)
    return replace(
        model, question=question, terms=terms, outlook=outlook, markets=markets, demand=demand
    )
