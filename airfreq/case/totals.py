"""Rows that are the sum of their fellows, whatever they are called."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from airfreq.case.markets import AMOUNTS, MARKET
from airfreq.case.places import city_codes, country_code, iata_code, is_country, is_placed
from airfreq.tables.table import TOTAL

#: What an airline's code looks like, IATA's or ICAO's. The words here are not one.
AIRLINE_CODE = r"(?!ALL$|TOT$|SUM$|TTL$|MKT$)[A-Z0-9]{2,3}"
#: Smaller figures equal a sum by chance too often.
FEWEST_PASSENGERS = 1000
#: Regions whose names look like an airport's code.
_EVERYWHERE = ("ALL", "TOT", "SUM", "USA", "UAE")


def equals_sum(rows: pd.DataFrame, groups: np.ndarray, tolerance: float = 1e-3) -> np.ndarray:
    """Which rows equal the sum of two or more others of their group, in every amount given."""
    passengers = rows["passengers"].to_numpy()
    found = (np.bincount(groups, passengers > 0) > 2)[groups] & (passengers > 0)
    for name in rows.columns.intersection(AMOUNTS):
        own = rows[name].to_numpy()
        others = np.bincount(groups, np.nan_to_num(own))[groups] - own
        # Where the others leave an amount blank, it tells nothing.
        blank = np.isnan(own) | (np.bincount(groups, np.isnan(own))[groups] > 0) & (
            name != "passengers"
        )
        found &= blank | (np.abs(own - others) <= tolerance * own)
    return found


def looks_like_sum(rows: pd.DataFrame) -> pd.Series:
    """Which rows equal the other airlines of their market, or the other markets of an airport.

    Among real codes this happens by chance, so there the match must be exact, and in a month
    it must hold for flights too.
    """
    period = [name for name in ("year", "month") if name in rows]
    named = rows[rows["airline"] != ""]
    found = _sums(named, [*period, *MARKET], 1e-9).reindex(rows.index, fill_value=False)
    if "month" in rows:
        found &= rows["flights"].notna()
    return (found | regional_totals(rows, period)) & (rows["passengers"] >= FEWEST_PASSENGERS)


def regional_totals(rows: pd.DataFrame, period: Sequence[str]) -> np.ndarray:
    """Which rows are for a region, a country or a city, and sum the rows for its airports."""
    found = np.zeros(len(rows), bool)
    for end, other in (MARKET, MARKET[::-1]):
        places = rows[other].unique().tolist()
        regions = [p for p in places if p in _EVERYWHERE or not (len(p) == 3 or is_placed(p))]
        cities = city_codes(places)
        wholes = [place for place, city in cities.items() if iata_code(place) == city]
        if not regions and not wholes:
            continue
        in_city = rows[other].isin([p for p in cities if cities[p] in map(cities.get, wholes)])
        in_city &= rows[end].isin(rows.loc[rows[other].isin(wholes), end].unique())
        beside = rows[end].isin(rows.loc[rows[other].isin(regions), end].unique()).to_numpy()
        for keys in ([*period, end, "airline"], [*period, end]):
            if (own := in_city.to_numpy() & ~found).any():
                near = rows[own].assign(city=rows.loc[own, other].map(cities))
                exact = _sums(near, [*keys, "city"], 1e-9) & near[other].isin(wholes)
                found[own] = exact & (near["passengers"] >= FEWEST_PASSENGERS)
            # Once countries are taken out, their airports stand next to their continent.
            while (own := beside & ~found).any():
                found[own] = _of_regions(rows[own], keys, other, regions)
                if not found[own].any():
                    break
    return found


def _of_regions(
    rows: pd.DataFrame, keys: Sequence[str], place: str, regions: Sequence[str]
) -> np.ndarray:
    """Rows of `regions` that equal all their fellows, or the airports next above or below them."""
    region = rows[place].isin(regions)
    found = (_sums(rows, keys, 1e-3) & region).to_numpy(copy=True)
    groups = rows.groupby(list(keys), dropna=False, sort=False).ngroup().to_numpy()
    # A country may have a single airport. Any other name that equals one row does so by chance.
    countries = rows[place].isin([name for name in regions if is_country(country_code(name))])
    passengers = rows["passengers"].fillna(0)
    above = region.groupby(groups).cumsum()
    for block in (above, above - region):
        run = passengers.where(~region).groupby([groups, block.to_numpy()])
        equal = np.isclose(passengers, run.transform("sum"), rtol=1e-9) & (passengers > 0)
        sums = region & equal & (countries | (run.transform("count") > 1))
        # A small town equals its neighbours once in a while, and a region nearly always.
        found |= (sums & (sums.groupby(rows[place].array).transform("mean") > 0.5)).to_numpy()
    return found


def market_total_rows(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Which rows are their market's total: those called so, and sums under no airline's code."""
    names = pd.Series(rows["airline"].unique(), dtype="str")
    called_total = rows["airline"].isin(names[names.str.fullmatch(TOTAL)])
    airline = rows["airline"].mask(called_total, "")
    words = names[~names.astype(object).str.fullmatch(f"{AIRLINE_CODE}|").astype(bool)]
    worded = airline.isin(words)
    if not worded.any():
        return called_total, worded
    keys = [name for name in ("year", "month", *MARKET) if name in rows]
    named = rows[airline != ""]
    is_sum = _sums(named, keys, 1e-3).reindex(rows.index, fill_value=False) & worded
    # A total is the largest row wherever it stands, which an airline of that size seldom is.
    largest = named["passengers"] >= named.groupby(keys)["passengers"].transform("max")
    crowded = named.groupby(keys)["passengers"].transform("count") > 2
    refuted = named.loc[~largest | (crowded & ~is_sum[named.index]), "airline"]
    return called_total, airline.isin(set(airline[is_sum]) - set(refuted))


def _sums(rows: pd.DataFrame, keys: Sequence[str], tolerance: float) -> pd.Series:
    groups = rows.groupby(list(keys), dropna=False, sort=False).ngroup().to_numpy()
    return pd.Series(equals_sum(rows, groups, tolerance), index=rows.index)
