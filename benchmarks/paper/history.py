"""An illustrative history of traffic and income that leads GM(1,N) to Table 4."""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from airfreq.arrays import Floats
from airfreq.case.markets import WEEKS_PER_YEAR
from airfreq.forecast.grey import grey_system
from benchmarks.paper.inputs import AIRLINE, BASE_YEAR, HUB, PLAN_YEAR, assumed, printed

#: The grey models see seven years, from the base year and from 1998 alike.
YEARS = np.arange(1992, BASE_YEAR + 1)
FITTED_YEARS = 7
#: The trend that a market's past is kept near, and the part of its growth that flights follow.
LEAST_PAST_GROWTH, FLIGHTS_FOLLOW = 0.02, 0.8


def economy() -> pd.DataFrame:
    """Income per head as an index: a steady trend, and a fall in 1998 that halves each year."""
    rows = []
    for country, trend in assumed("countries").iterrows():
        shock = np.where(YEARS >= 1998, trend["shock_1998"] * 0.5 ** (YEARS - 1998), 0)
        level = (1 + trend["growth_per_year"]) ** (YEARS - BASE_YEAR) * (1 + shock)
        index = (100 * level / level[-1]).round(1)
        rows.append(pd.DataFrame({"year": YEARS, "country": country, "value": index}))
    table = pd.concat(rows, ignore_index=True).assign(indicator="income_per_head_index")
    return table[["year", "country", "indicator", "value"]].assign(source="illustrative")


def traffic() -> pd.DataFrame:
    """Each market's total and its airlines in every year."""
    income = economy().pivot_table(index="country", columns="year", values="value")
    table4 = printed("table4_initial")
    shares = printed("table3_shares_2000").set_index("destination")["actual_share_pct"] / 100
    rows = []
    for place, market in assumed("markets").iterrows():
        airlines = table4[table4["destination"] == place]
        passengers, flights = _past(
            forecast=airlines["market_size_2004_annual_one_way"].iloc[0],
            base_flights=airlines["weekly_flights_2000"].sum() * WEEKS_PER_YEAR,
            income=np.sqrt(income.loc["TW"] * income.loc[market["country"]]).to_numpy(),
            market=market,
        )
        for year, total, flown in zip(YEARS, passengers, flights, strict=True):
            rows.append(_year(year, total, flown, airlines, shares[place], market))
    table = pd.concat(rows).sort_values("year", kind="stable", ignore_index=True)
    return table.astype(dict.fromkeys(["flights", "seats", "passengers"], "Int64"))


def _past(
    forecast: float, base_flights: float, income: Floats, market: pd.Series
) -> tuple[Floats, Floats]:
    """The yearly passengers and flights nearest a trend that give the forecast and elasticity."""
    horizon = PLAN_YEAR - BASE_YEAR
    rate = max(np.log(market["growth_to_2004"]) / horizon, LEAST_PAST_GROWTH)
    trend = rate * (YEARS - BASE_YEAR)
    base = round(forecast / market["growth_to_2004"], -3)

    def series(strays: Floats) -> tuple[Floats, Floats]:
        both, own = np.pad(strays.reshape(2, -1), ((0, 0), (len(YEARS) - FITTED_YEARS, 1)))
        return base * np.exp(trend + both + own), base_flights * np.exp(
            FLIGHTS_FOLLOW * trend + both
        )

    def misses(strays: Floats) -> Floats:
        passengers, flights = (values[None, -FITTED_YEARS:] for values in series(strays))
        drivers = income[None, None, -FITTED_YEARS:]
        _, values, per_flight = grey_system(passengers, drivers, flights, horizon)
        size, elasticity = values[0, -1] / forecast, per_flight[0] * base_flights / forecast
        return np.r_[strays, 30 * (size - 1), 5 * (elasticity - market["elasticity"])]

    start = np.random.default_rng(0).normal(0, 0.02, 2 * (FITTED_YEARS - 1))
    return series(least_squares(misses, start).x)


def _year(
    year: int, total: float, flown: float, airlines: pd.DataFrame, share: float, market: pd.Series
) -> pd.DataFrame:
    """A market's rows in one year. Every airline keeps its part of 2000's flights, and its fare."""
    ours = airlines["airline"] == AIRLINE
    weekly = airlines["weekly_flights_2000"]
    flights = (flown * weekly / weekly.sum()).round()
    seats = flights * np.where(ours, market["seats_ci"], market["seats_rivals"])
    total = round(total, -2)
    sources = np.where(ours, "flights, fare and share", "flights and fare")
    named = pd.DataFrame(
        {
            "airline": airlines["airline"],
            "via": np.where(ours, market["via"], ""),
            "flights": flights,
            "seats": seats,
            "passengers": np.where(ours, round(total * share), np.nan),
            "fare": airlines["fare_usd_2000"],
            "source": "published " + sources if year == BASE_YEAR else "illustrative",
        }
    )
    whole = {"flights": flights.sum(), "seats": seats.sum(), "passengers": total}
    rows = pd.concat([pd.DataFrame([whole | {"source": "illustrative"}]), named])
    rows = rows.assign(year=year, origin=HUB, destination=market.name)
    return rows[["year", "origin", "destination", *named.columns]]
