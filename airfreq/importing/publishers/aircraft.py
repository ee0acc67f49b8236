"""The aircraft types of T-100: their names, the routes that they matter on, and a fleet."""

import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from airfreq.case.code_tables import code_table
from airfreq.importing.frames import firsts, summed

#: A type that flies less than this share of a route's flights is a substitute.
REGULAR_SHARE = 0.1
SEPARATOR = "|"


def type_names(codes: Iterable[str], given: Mapping[str, str]) -> dict[str, str]:
    """A name for each code: the `given` one, else a short one for a common type, else the code."""
    common = dict(code_table("bts-aircraft.csv"))
    names = {code: given.get(code) or common.get(code, code) for code in codes}
    # Lists of types in a case are separated by these marks.
    return {code: " ".join(re.split(r"[\s|;,]+", name)).strip() for code, name in names.items()}


def regular_types(rows: pd.DataFrame) -> pd.DataFrame:
    """The types that matter on each `route`, the most flown first."""
    named = rows[rows["aircraft"] != ""]
    types = summed(named, ["route", "airline", "aircraft"], {"flights": named["flights"]})
    types = types.take(np.lexsort([-types["flights"].to_numpy(), types["route"].to_numpy()]))
    ids = pd.factorize(types["route"])[0]
    regular = types["flights"].to_numpy() >= REGULAR_SHARE * np.bincount(ids, types["flights"])[ids]
    regular[firsts(ids)] = True
    return types[regular]


def joined_types(types: pd.DataFrame) -> pd.Series:
    """`B787-9|B777-300` by route, from `regular_types`."""
    names = types["aircraft"].astype("str").set_axis(types["route"])
    rank = types.groupby("route").cumcount().to_numpy()
    joined = names[rank == 0]
    for place in range(1, rank.max(initial=0) + 1):
        joined = joined + (SEPARATOR + names[rank == place]).reindex(joined.index, fill_value="")
    return joined


def fleet(rows: pd.DataFrame, types: pd.DataFrame) -> pd.DataFrame:
    """Seats and airborne speed of `types`, in the last year that each was flown."""
    keys = ["airline", "aircraft"]
    rows = rows[rows["seats"] > 0]
    sums = {name: rows[name] for name in ["flights", "seats", "air_miles", "air_hours"]}
    last = (
        summed(rows, [*keys, "year"], sums).sort_values("year").drop_duplicates(keys, keep="last")
    )
    last = last.merge(summed(types, keys, {}), on=keys)
    return (
        last[keys]
        .astype("str")
        .assign(
            seats=(last["seats"] / last["flights"]).round().clip(lower=1),
            count=np.nan,
            block_hours_per_day=np.nan,
            speed_mph=(last["air_miles"] / last["air_hours"]).round(),
        )
    )
