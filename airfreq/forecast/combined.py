"""The calibrated forecast: the network's growth and each market's lead on it, by their record.

The two are weighted apart because their evidence differs. A year gives one observation of the
network's growth however many markets share it, but many of how markets differ.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from airfreq.arrays import Floats
from airfreq.case.settings import ForecastSettings
from airfreq.forecast.backtests import Trial, error_growth
from airfreq.forecast.drift import NETWORK_MODELS, network_growth, network_prior, rebound
from airfreq.forecast.growth_predictors import NEW_MARKET, market_signals
from airfreq.forecast.guarded import growth_limit
from airfreq.forecast.history import History
from airfreq.forecast.weights import combining_weights
from airfreq.forecast.yearly_growth import Steps, typical

COMBINED = "combined"
WEIGHT_COLUMNS = ["model", "weight", "record_error", "forecasts_scored", "part"]
#: Before any record, a market's own signs count for little. That a new market's first year was a
#: part year is nearer to arithmetic, and is half believed.
LEAD_PRIOR, NEW_MARKET_PRIOR = 0.05, 0.5
#: Markets share airports, countries and airlines, so a year of very many is worth about fifty.
MARKET_CORRELATION = 0.02


@dataclass(frozen=True, eq=False)
class Combination:
    """Log growth to the plan year, and how it came about."""

    growth: Floats  # (M,)
    members: dict[
        str, Floats
    ]  # (M,) each model's own forecast, a market model's on top of the network's
    rebound: Floats  # (M,)
    weights: pd.DataFrame
    errors: list[Floats]  # for each trial, the outcome less the combined forecast


def combined_forecast(
    history: History, steps: Steps, trials: list[Trial], horizon: int, settings: ForecastSettings
) -> Combination:
    """Weight the models by their record in `trials`, and forecast with them."""
    signals = market_signals(history, steps, horizon, settings)
    # A model with nothing to say of any market, such as income in a case without it, stays out.
    names = [name for name, lead in signals.items() if np.abs(lead[history.active]).max() > 1e-9]

    def by_model(leads: dict[str, Floats]) -> Floats:
        return np.array([leads[name] for name in names]).reshape(-1, len(history.markets)).T

    past_networks = [network_growth(t.steps, t.horizon, settings.history_years) for t in trials]
    past_leads = [
        by_model(market_signals(t.past, t.steps, t.horizon, settings))[t.scored] for t in trials
    ]
    of_network = _network_weights(trials, past_networks, network_prior(steps))
    of_leads = _lead_weights(trials, past_leads, names)

    def members(network: Floats, leads: Floats) -> Floats:
        shared = np.broadcast_to(network, (len(leads), len(network)))
        return np.hstack([shared, network @ of_network + leads])

    def blend(network: Floats, leads: Floats) -> Floats:
        return network @ of_network + leads @ of_leads

    now = network_growth(steps, horizon, settings.history_years), by_model(signals)
    past = list(zip(past_networks, past_leads, strict=True))
    regained = rebound(history, horizon, settings.skipped_years)
    reach = np.log(growth_limit(horizon))
    models = [*NETWORK_MODELS, *names]
    columns = [
        models,
        np.concatenate([of_network, of_leads]),
        _record_errors(trials, [members(*made) for made in past]),
        sum(len(trial.outcome) for trial in trials),
        ["network" if model in NETWORK_MODELS else "market" for model in models],
    ]
    return Combination(
        growth=np.clip(blend(*now) + regained, -reach, reach),
        members=dict(zip(models, members(*now).T, strict=True)),
        rebound=regained,
        weights=pd.DataFrame(dict(zip(WEIGHT_COLUMNS, columns, strict=True))),
        errors=[t.outcome - blend(*made) for t, made in zip(trials, past, strict=True)],
    )


def _network_weights(trials: list[Trial], forecasts: list[Floats], prior: Floats) -> Floats:
    """Weights on `NETWORK_MODELS`, from one observation for each trial."""
    if not trials:
        return prior
    scale = np.array([error_growth(trial.horizon) for trial in trials])
    outcome = np.array([typical(trial.outcome, trial.size) for trial in trials])
    counts = np.array([trial.weight for trial in trials])
    rows = np.array(forecasts) / scale[:, None]
    weights, used = np.zeros(len(prior)), prior > 0
    weights[used] = combining_weights(
        rows[:, used], outcome / scale, counts, prior[used], sum_to_one=True
    )
    return weights


def _lead_weights(trials: list[Trial], leads: list[Floats], names: list[str]) -> Floats:
    """How much of each model's lead to believe, with every trial's shared growth taken out."""
    prior = np.array([NEW_MARKET_PRIOR if name == NEW_MARKET else LEAD_PRIOR for name in names])
    if not trials or not names:
        return prior
    rows, outcomes, counts = [], [], []
    for trial, lead in zip(trials, leads, strict=True):
        scale, size = error_growth(trial.horizon), trial.size
        rows.append(lead / scale)
        outcomes.append((trial.outcome - typical(trial.outcome, size)) / scale)
        # Weighted by passengers, as WAPE is. The counts sum to Kish's effective sample size.
        markets = size.sum() ** 2 / (size @ size)
        independent = markets / (1 + MARKET_CORRELATION * (markets - 1))
        counts.append(trial.weight * independent * size / size.sum())
    return combining_weights(
        np.vstack(rows), np.hstack(outcomes), np.hstack(counts), prior, sum_to_one=False
    )


def _record_errors(trials: list[Trial], forecasts: list[Floats]) -> Floats | float:
    """Each model's WAPE over the trials."""
    if not trials:
        return np.nan
    missed = sum(
        trial.size @ np.abs(np.exp(made) - np.exp(trial.outcome)[:, None])
        for trial, made in zip(trials, forecasts, strict=True)
    )
    return missed / sum(trial.size @ np.exp(trial.outcome) for trial in trials)
