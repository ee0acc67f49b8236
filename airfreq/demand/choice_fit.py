"""Estimating the logit's parameters from how shares moved in a case's past years."""

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear

from airfreq.arrays import Floats
from airfreq.case.markets import MARKET, ROUTE, regular
from airfreq.case.settings import ChoiceSettings
from airfreq.demand.logit import airline_leads, load_leads
from airfreq.network.offers import market_total

#: For each parameter: how far it may be from its setting (a standard deviation), and its range.
PRIORS = {
    "flights_elasticity": (0.05, 0.05, 0.98),
    "size_elasticity": (0.1, 0.0, 0.98),
    "cost_sensitivity": (1.0, 0.5, 8.0),
    "route_persistence": (0.2, 0.0, 1.0),
    "airline_persistence": (0.2, 0.0, 1.0),
}
LEAST_OBSERVATIONS = 20
REWEIGHTINGS = 10
#: Huber's constant: residuals beyond this many deviations count by their size, not its square.
HUBER = 1.345


def year_pairs(years: list[int], horizon: int, skipped: frozenset[int]) -> list[tuple[int, int]]:
    """Pairs of years `horizon` apart, or as far apart as there are, with no shock in between."""
    for lag in range(max(horizon, 1), 0, -1):
        pairs = [
            (year - lag, year)
            for year in years
            if year - lag in years and skipped.isdisjoint(range(year - lag, year + 1))
        ]
        if pairs:
            return pairs
    return []


def estimate_choice(
    rows: pd.DataFrame, pairs: list[tuple[int, int]], settings: ChoiceSettings
) -> tuple[ChoiceSettings, int]:
    """The settings with their estimates, and the number of observations behind them.

    `rows` has yearly traffic by airline and route, and each row's generalized `cost` where its
    fare is known. With `lead` a route's earlier lead in load factor, the logit has, in a market,

        Δlog passengers + lead = α·Δlog flights + β·Δlog size − λ·Δlog G
                                 + ρ·lead + ρ'·the airline's lead.

    The regression is drawn towards the settings, so that few data move them little.
    """
    rows = rows[regular(rows)]
    parts = [
        _observations(rows[rows["year"] == first], rows[rows["year"] == last])
        for first, last in pairs
    ]
    data = np.vstack([np.empty((0, len(PRIORS) + 1)), *parts])
    if len(data) < LEAST_OBSERVATIONS:
        return settings, 0
    terms, outcome = data[:, :-1], data[:, -1]
    prior = np.array([getattr(settings, name) for name in PRIORS])
    spread, low, high = np.array(list(PRIORS.values())).T
    fitted = prior
    for _ in range(REWEIGHTINGS):
        residual = np.abs(outcome - terms @ fitted)
        deviation = max(1.4826 * float(np.median(residual)), 1e-4)
        weight = np.sqrt(1 / np.maximum(residual / (HUBER * deviation), 1)) / deviation
        fitted = lsq_linear(
            np.vstack([terms * weight[:, None], np.diag(1 / spread)]),
            np.append(outcome * weight, prior / spread),
            bounds=(np.minimum(low, prior), np.maximum(high, prior)),
            method="bvls",
        ).x
    # Were size to count for more than flights, revenue would not be concave in flights and seats.
    fitted[1] = min(fitted[1], fitted[0])
    return settings.model_copy(update=dict(zip(PRIORS, fitted.tolist(), strict=True))), len(data)


def _observations(before: pd.DataFrame, after: pd.DataFrame) -> Floats:
    """The regression's terms, then its outcome, as deviations from each market's mean."""
    seats = before["seats"].fillna(before["passengers"]).to_numpy()
    market = before.groupby(MARKET).ngroup().to_numpy()
    lead = load_leads(before["passengers"].to_numpy(), seats, market)
    sized = market_total(before["seats"].isna().to_numpy(float), market) == 0
    lead = np.where(sized, lead, 0.0)
    usual = airline_leads(lead, seats, market, before.groupby("airline").ngroup().to_numpy())
    both = before.assign(market=market, lead=lead, usual=usual).merge(
        after, on=ROUTE, suffixes=("_before", "")
    )
    both = both[both.duplicated("market", keep=False)]

    def change(column: str) -> pd.Series:
        return np.log(both[column] / both[f"{column}_before"])

    flights = change("flights")
    size = (change("seats") - flights).fillna(0.0)
    cost = change("cost")
    cost = cost.fillna(cost.groupby(both["market"]).transform("mean")).fillna(0.0)
    table = pd.concat(
        [flights, size, -cost, both["lead"], both["usual"], change("passengers") + both["lead"]],
        axis=1,
        ignore_index=True,
    )
    return (table - table.groupby(both["market"]).transform("mean")).to_numpy(float)
