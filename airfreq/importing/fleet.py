"""Aircraft types: their names, the routes that they matter on, and a fleet with its numbers."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from airfreq.case.code_tables import code_table
from airfreq.case.renames import Renamer
from airfreq.case.schema import FLEET
from airfreq.importing.edits import shaped
from airfreq.importing.flown import Flown
from airfreq.importing.reading import T100
from airfreq.notes import listed
from airfreq.tables.frames import recoded, summed

#: A type that flies less than this share of a route's flights is a substitute.
REGULAR_SHARE = 0.1
SEPARATOR = "|"
#: An aircraft may fly this much more than its type did, so that the schedule flown fits.
HEADROOM = 1.05
#: More hours a day than this mean that the inventory has the aircraft under another type.
MOST_HOURS = 18
FEWEST_HOURS = 4
#: The hours of an aircraft whose flying is not known.
DEFAULT_HOURS = 10.0
_KEYS = ["airline", "aircraft"]


def type_names(codes: Iterable[str], given: Mapping[str, str]) -> dict[str, str]:
    """A name for each code: the `given` one, else a short one for a common type, else the code."""
    common = dict(code_table("bts-aircraft.csv"))
    names = {code: given.get(code) or common.get(code, code) for code in codes}
    # Lists of types in a case are separated by these marks.
    return {code: " ".join(re.split(r"[\s|;,]+", name)).strip() for code, name in names.items()}


def with_type_names(flown: Flown, given: Mapping[str, str]) -> Flown:
    """T-100's routes with names for their types' codes."""
    codes = flown.types["aircraft"]
    names = recoded(codes, type_names(codes.cat.categories, given).__getitem__)
    return replace(flown, types=flown.types.assign(aircraft=names))


def route_types(flown: Flown, types: pd.DataFrame) -> pd.api.extensions.ExtensionArray:
    """`B787-9|B777-300` for each route, from its regular `types`, the most flown first."""
    route, names = types["route"].to_numpy(), pa.array(types["aircraft"]).cast(pa.string())
    flights = types["flights"].to_numpy()
    # One key sorts several times faster than two.
    order = np.argsort(route - flights / (2 * flights.max(initial=0) + 1), kind="stable")
    starts = np.searchsorted(route[order], np.arange(len(flown.routes) + 1))
    lists = pa.ListArray.from_arrays(starts.astype(np.int32), names.take(order))
    return pd.array(pc.binary_join(lists, SEPARATOR), dtype="str")


def regular_types(types: pd.DataFrame) -> pd.DataFrame:
    """The types that matter on each route: the most flown, and those that are no substitutes."""
    types = summed(types, ["route", "aircraft"], {"flights": types["flights"].fillna(1.0)})
    route, flights = types["route"].to_numpy(), types["flights"].to_numpy()
    most = np.zeros(route.max(initial=0) + 1)
    np.maximum.at(most, route, flights)
    least = np.minimum(most, REGULAR_SHARE * np.bincount(route, flights, len(most)))
    return types[flights >= least[route]]


def fleet_rows(flown: Flown, regular: pd.DataFrame) -> pd.DataFrame:
    """Seats and airborne speed of T-100's regular types, in the last year that each was flown."""
    rows = _of_airlines(flown, flown.types[flown.types["seats"] > 0])
    sums = {name: rows[name] for name in ["flights", "seats", "air_miles", "air_hours"]}
    last = (
        summed(rows, [*_KEYS, "year"], sums).sort_values("year").drop_duplicates(_KEYS, keep="last")
    )
    last = last.merge(summed(_of_airlines(flown, regular), _KEYS, {}), on=_KEYS)
    return shaped(
        last[_KEYS].assign(
            seats=(last["seats"] / last["flights"]).round().clip(lower=1),
            speed_mph=(last["air_miles"] / last["air_hours"]).round(),
        ),
        FLEET,
    )


def _of_airlines(flown: Flown, types: pd.DataFrame) -> pd.DataFrame:
    routes, route = flown.routes, types["route"].to_numpy()
    named = ((routes["source"] == T100) & (routes["airline"] != "")).to_numpy()[route]
    airline = routes["airline"].astype("category").array.take(route)
    return types.assign(airline=airline, year=routes["year"].to_numpy()[route])[named]


def hours_flown(kept: Flown, everywhere: Flown) -> pd.DataFrame:
    """By airline and type, in the last year: block hours a day, and the share that the case has.

    `everywhere` has the markets of every airport.
    """
    routes = kept.routes[kept.routes["source"] == T100]
    last = routes[routes["year"] == routes["year"].max()]
    scales = last.groupby("part")["scale"].first()

    def daily(flown: Flown) -> pd.DataFrame:
        rows = _of_airlines(flown, flown.types)
        rows = rows[rows["year"] == last["year"].max()].astype(dict.fromkeys(_KEYS, "str"))
        scale = flown.routes["part"].map(scales).astype(float).fillna(0).to_numpy()[rows["route"]]
        # The sums are for one direction.
        sums = rows[["flights", "borrowed", "block_hours"]].mul(2 * scale / 365, axis=0)
        return sums.groupby([rows[key] for key in _KEYS]).sum()

    here, whole = daily(kept), daily(everywhere)
    share = (here["block_hours"] / whole["block_hours"]).fillna(here["flights"] / whole["flights"])
    return whole.assign(share=share, year=last["year"].max()).reset_index()


def with_numbers(
    fleet: pd.DataFrame,
    hours: pd.DataFrame | None,
    inventory: pd.DataFrame,
    renamer: Renamer,
    given: Mapping[str, str],
) -> tuple[pd.DataFrame, list[str]]:
    """The fleet with the aircraft that schedule B-43 lists, or a fleet from that list alone."""
    years = inventory["year"].unique()
    wanted = hours["year"].max() if hours is not None and len(hours) else years.max()
    year = min(years, key=lambda one: (abs(one - wanted), one))
    rows = renamer.renamed(inventory[inventory["year"] == year], year)
    names = type_names({*rows["type"], *rows["type"].str[:-1]}, given)
    # Some airlines give T-100's code for the type, and most add a digit for its cabin.
    known = {*fleet["aircraft"], *type_names(dict(code_table("bts-aircraft.csv")), given).values()}
    named = [
        names[code if len(code) < 3 or (len(code) == 3 and names[code] in known) else code[:-1]]
        for code in rows["type"]
    ]
    owned = rows.assign(aircraft=named).groupby(_KEYS, as_index=False)[["count", "seats"]].sum()
    if hours is None or fleet.empty:
        alone = owned.assign(
            seats=(owned["seats"] / owned["count"]).round(), block_hours_per_day=DEFAULT_HOURS
        )
        note = (
            f"B-43: the aircraft of {year}, each at an illustrative {DEFAULT_HOURS:g} hours a day."
        )
        return shaped(alone, FLEET), [note]
    found = fleet[_KEYS].merge(owned, on=_KEYS, how="left").merge(hours, on=_KEYS, how="left")
    each = (HEADROOM * found["block_hours"] / found["count"]).where(
        found["block_hours"] > 0, DEFAULT_HOURS
    )
    counted = found["count"].notna() & (found["share"] > 0)
    doubtful = counted & ((each > MOST_HOURS) | (found["borrowed"] > 0))
    counted &= ~doubtful
    notes = [
        f"B-43: {counted.sum():,} of {len(fleet):,} types have their number in {year}. Each may "
        f"fly {HEADROOM - 1:.0%} more hours than T-100 shows, or {DEFAULT_HOURS:g} a day where it "
        "shows none. A case of some airports has its share of the aircraft."
    ]
    if doubtful.any():
        unsure = (found["airline"] + " " + found["aircraft"])[doubtful]
        notes.append(
            "B-43: these types flew more than their listed aircraft can, or partly with other "
            f"airlines' aircraft, so they have no limit: {listed(unsure)}."
        )
    # Hours far below an airliner's mean that the files hold only part of the type's flying.
    part = (each / DEFAULT_HOURS).where(each < FEWEST_HOURS, 1.0)
    found["share"], each = found["share"] * part, each / part
    numbers = {
        "count": (found["count"] * found["share"]).clip(lower=0.01),
        "block_hours_per_day": each,
    }
    return fleet.assign(
        **{n: (np.ceil(v * 100 - 1e-6) / 100).where(counted).to_numpy() for n, v in numbers.items()}
    ), notes
