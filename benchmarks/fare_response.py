"""Markets three years ahead given their actual fares, on the DOT's Table 1, for docs/evidence.md.

python benchmarks/fare_response.py $DATA
"""

import argparse
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd

from airfreq.arrays import Floats
from airfreq.case.settings import default_settings
from airfreq.demand.base_year import with_fare_response
from airfreq.demand.logit import Logit
from airfreq.demand.market import Demand
from airfreq.network.offers import Offers

BASE_YEARS, HORIZON = range(2002, 2015), 3
#: A plan's money is constant, so later fares are deflated at this rate.
INFLATION = 0.02
PAIR = ["citymarketid_1", "citymarketid_2"]
SETTINGS = default_settings()
TRIALS = np.arange(0.1, 1.6, 0.05)


def changes(data: Path) -> pd.DataFrame:
    """Each market and year with four quarters, beside the same market three years on."""
    with ZipFile(data / "official" / "dot" / "consumer-airfare-table1.zip") as archive:
        rows = pd.read_csv(archive.open("database.csv"))
    rows = rows.assign(paid=rows["passengers"] * rows["fare"]).groupby(["Year", *PAIR])
    years = rows[["passengers", "paid"]].sum().assign(miles=rows["nsmiles"].mean())
    years = years[rows["quarter"].nunique() == 4].reset_index()
    years["fare"] = years["paid"] / years["passengers"]
    later = years.assign(
        Year=years["Year"] - HORIZON, fare=years["fare"] / (1 + INFLATION) ** HORIZON
    )
    return years.merge(later, on=["Year", *PAIR], suffixes=("", "_later"))


def predicted(rows: pd.DataFrame, elasticity: float) -> Floats:
    """The base year's passengers at the later fares, by the plan's own demand model."""
    each, ones, supply = np.arange(len(rows)), np.ones(len(rows)), SETTINGS.supply
    hours = rows["miles"].to_numpy() / supply.speed_mph + supply.hours_per_departure
    offers = Offers(each, each, ones, ones, rows["fare"].to_numpy(), hours, 0 * ones[:, None])
    logit, size = Logit(0 * ones, SETTINGS.choice), rows["passengers"].to_numpy(float)
    service, to_flights = logit.choose(offers, each)[1], SETTINGS.forecast.market_elasticity * ones
    demand = Demand(logit, size, to_flights, ones, service, False, 0 * ones, offers.fare)
    later = replace(offers, fare=rows["fare_later"].to_numpy())
    return np.prod(with_fare_response(demand, offers, elasticity).of(later, each), axis=0)


def error(rows: pd.DataFrame, prediction: Floats) -> float:
    return float(np.abs(prediction - rows["passengers_later"]).sum())


def spread(past: pd.DataFrame, elasticity: float) -> float:
    """The error that an elasticity leaves once the growth of all markets is taken out."""
    prediction = predicted(past, elasticity)
    return error(past, prediction * past["passengers_later"].sum() / prediction.sum())


def errors_of(rows: pd.DataFrame, past: pd.DataFrame) -> dict[str, float]:
    """Each rule's absolute error on one base year's `rows`. All fitting is on `past`."""
    same, best = rows["passengers"].to_numpy(), min(TRIALS, key=lambda trial: spread(past, trial))
    rules = {
        "No change": same,
        "Past growth": same * past["passengers_later"].sum() / past["passengers"].sum(),
        "The default elasticity": predicted(rows, SETTINGS.fares.elasticity),
        "The elasticity of earlier years": predicted(rows, best),
    }
    print(f"{rows['Year'].iloc[0]}: the elasticity of earlier years is {best:.2f}")
    return {rule: error(rows, each) for rule, each in rules.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of real data")
    table = changes(parser.parse_args().data)
    errors = pd.DataFrame(
        errors_of(table[table["Year"] == year], table[table["Year"] + HORIZON <= year])
        for year in BASE_YEARS
    )
    scored = table[table["Year"].isin(BASE_YEARS)]
    print(f"| {len(scored):,} markets | WAPE |")
    for rule, wape in (errors.sum() / scored["passengers_later"].sum()).items():
        print(f"| {rule} | {wape:.2%} |")


if __name__ == "__main__":
    main()
