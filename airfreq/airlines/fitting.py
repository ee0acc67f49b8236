"""Fitting airlines to the base year: their costs, and how they usually respond."""

from dataclasses import dataclass, replace

import pandas as pd

from airfreq.airlines.as_usual import AsUsual
from airfreq.airlines.calibration import calibrate, estimate_pass_through
from airfreq.airlines.cost_plus import CostPlus
from airfreq.airlines.costs import divided_costs, scaled_flight_costs, undivided_costs
from airfreq.airlines.game import Game
from airfreq.airlines.strategy import Strategy
from airfreq.airlines.variable_share import fit_variable_share
from airfreq.case.markets import market_totals
from airfreq.demand.base_year import BaseYear
from airfreq.demand.market import Demand
from airfreq.network.plan import base_plan
from airfreq.network.what_if import Terms, refuse_token_fleets


@dataclass(frozen=True, eq=False)
class FittedAirlines:
    """The game of the base year, and the strategy that predicts its airlines."""

    base: Game
    usual: Strategy
    #: The elasticity of flights to demand, and the observations behind it.
    pass_through: float
    observations: int


def fit_airlines(
    fitted: BaseYear,
    demand: Demand,
    terms: Terms,
    past: pd.DataFrame,
    pairs: list[tuple[int, int]],
    responding: bool,
) -> FittedAirlines:
    """`demand` is the base year's, `terms` the plan year's, and `pairs` are years of `past`."""
    network, settings = fitted.network, fitted.network.settings
    as_it_was = terms.as_in_base_year(network)
    base = Game(settings, network, as_it_was, demand, undivided_costs(network), fitted.flows)
    if base.cost_plus:
        return FittedAirlines(base, CostPlus(), 1.0, 0)
    if responding:
        refuse_token_fleets(network, terms)
    through, observations = settings.supply.pass_through, 0
    if settings.supply.estimate:
        through, observations = estimate_pass_through(market_totals(past), pairs, through)

    plan, full = base_plan(network), scaled_flight_costs(network)
    base = replace(base, costs=divided_costs(network, full, {}))
    shares = {
        airline.code: fit_variable_share(base, plan, airline)
        for airline in network.airlines
        if network.types.default_cost[airline.cells].any()
    }
    base = replace(base, costs=divided_costs(network, full, shares))
    usual = AsUsual(calibrate(base, plan, terms, through))
    return FittedAirlines(base, usual, through, observations)
