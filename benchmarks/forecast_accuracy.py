"""Score market forecasts on a case's past, beside no change and an off-the-shelf forecaster.

    python benchmarks/forecast_accuracy.py CASE --base-years 1996..2016 --horizon 3 [--theta]

Every forecast sees only the years up to its base year. `--theta` needs statsmodels.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from airfreq.arrays import Bools, Floats
from airfreq.backfilling import parse_years
from airfreq.case.load import load_case
from airfreq.case.markets import MARKET
from airfreq.case.model import Case
from airfreq.forecast.grey import grey_system
from airfreq.forecast.history import History, market_history
from airfreq.forecast.methods import forecast_markets

HEADER = ["forecast", "count", "WAPE", "median error", "bias", "not positive", "off by over 2×"]


def literal_grey(history: History, whole: Bools, years: int, horizon: int) -> Floats:
    """Eqs. A.1 to A.5 with no guard. An input that lacks a year is left out."""
    inputs = np.concatenate([history.drivers, history.flights[:, None]], axis=1)[whole, :, -years:]
    inputs[np.isnan(inputs).any(axis=2)] = 0.0
    series = history.passengers[whole, -years:]
    return grey_system(series, inputs[:, :-1], inputs[:, -1], horizon)[1][:, -1]


def theta(history: History, whole: Bools, horizon: int) -> Floats:
    """statsmodels' Theta method on each market's whole unbroken history."""
    from statsmodels.tsa.forecasting.theta import ThetaModel

    forecasts = []
    for series in history.passengers[whole]:
        unbroken = series[np.cumprod(series[::-1] > 0)[::-1] == 1]
        with warnings.catch_warnings(action="ignore"):
            fit = ThetaModel(unbroken, period=1, deseasonalize=False).fit()
            forecasts.append(fit.forecast(horizon).iloc[-1])
    return np.array(forecasts)


def backtest(case: Case, base_year: int, horizon: int, with_theta: bool) -> pd.DataFrame:
    """One row for each forecaster and each market with passengers in both years."""
    history, later = market_history(case, base_year), market_history(case, base_year + horizon)
    outcomes = later.markets.assign(actual=later.passengers[:, -1])
    markets = history.markets.merge(outcomes, on=MARKET, how="left")
    years = case.settings.forecast.history_years
    scored = history.active & (markets["actual"] > 0).to_numpy()
    whole = scored & ((history.passengers[:, -years:] > 0).sum(axis=1) == years)
    markets = markets.assign(whole=whole, low=np.nan, high=np.nan)
    tables = [markets.assign(name="no change", forecast=history.passengers[:, -1])[scored]]
    for method, name in (("calibrated", "calibrated"), ("paper", "paper (guarded)")):
        settings = case.settings.updated({"forecast.method": method})
        made = forecast_markets(history, base_year + horizon, settings)
        table = markets.assign(name=name, forecast=made.passengers, low=made.low, high=made.high)
        tables.append(table[scored])
    if whole.any():
        literal = literal_grey(history, whole, years, horizon)
        tables.append(markets[whole].assign(name="literal GM(1,N)", forecast=literal))
        if with_theta:
            forecast = theta(history, whole, horizon)
            tables.append(markets[whole].assign(name="Theta (statsmodels)", forecast=forecast))
    return pd.concat(tables)


def percent(share: float) -> str:
    return f"{share:.2%}" if abs(share) < 100 else "overflows"


def markdown(rows: pd.DataFrame) -> str:
    """The scores of each forecaster."""
    lines = [[*HEADER, "in interval"], ["---"] + ["---:"] * len(HEADER)]
    for name, own in rows.groupby("name", sort=False):
        actual, forecast = own["actual"].to_numpy(), own["forecast"].to_numpy()
        error = np.nan_to_num(forecast - actual, nan=np.inf)
        with np.errstate(over="ignore", invalid="ignore"):
            shares = [
                np.abs(error).sum() / actual.sum(),
                np.median(np.abs(error) / actual),
                error.sum() / actual.sum(),
                np.mean(~(forecast > 0)),
                np.mean(~((forecast >= actual / 2) & (forecast <= actual * 2))),
            ]
        inside = own["actual"].between(own["low"], own["high"]).mean()
        coverage = percent(inside) if own["low"].notna().any() else ""
        lines.append([str(name), f"{len(own):,}", *map(percent, shares), coverage])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("--base-years", required=True, help="such as 1998 or 1996..2016")
    parser.add_argument("--horizon", type=int, default=3)
    parser.add_argument("--theta", action="store_true", help="add Theta, which is slow")
    options = parser.parse_args()
    case = load_case(options.case)
    rows = pd.concat(
        backtest(case, year, options.horizon, options.theta)
        for year in parse_years(options.base_years)
    )
    if rows["whole"].any():
        years = case.settings.forecast.history_years
        print(f"Markets with {years} years of history and the target year:\n")
        print(markdown(rows[rows["whole"]]), end="\n\n")
    print("All markets with passengers in both years:\n")
    print(markdown(rows[rows["name"].isin(rows.loc[~rows["whole"], "name"]) | rows["whole"].all()]))


if __name__ == "__main__":
    main()
