"""Rows of a user's table that count the same passengers as others: totals and copies."""

import json
from collections.abc import Sequence

import numpy as np
import pandas as pd

from airfreq.case.directions import alphabetical, turned
from airfreq.case.markets import AMOUNTS, MARKET, ROUTE
from airfreq.case.totals import equals_sum, regional_totals
from airfreq.errors import InputError
from airfreq.notes import listed
from airfreq.tables.frames import group_ids
from airfreq.tables.periods import DATE

#: Two airports' counts of the route between them differ by less than this share.
SAME_TRAFFIC = 0.1
_KEYS = [*DATE, *ROUTE]


def totals(rows: pd.DataFrame) -> np.ndarray:
    """Rows that sum others: called so beside their parts, or equal to them under no route."""
    route, period = group_ids(rows, _KEYS), list(DATE)
    found = rows["called_total"].to_numpy() & (np.bincount(route, ~rows["called_total"]) > 0)[route]
    nowhere = ((rows["origin"] == "") | (rows["destination"] == "")).to_numpy()
    for keys in (period, [*period, "airline"]):
        found |= nowhere & equals_sum(rows, group_ids(rows, keys))
    found[~found] = regional_totals(rows[~found], period)
    return found


def copies(rows: pd.DataFrame) -> np.ndarray:
    """Rows whose route, period and figures an earlier sheet has."""
    if rows["file"].nunique() < 2:
        return np.zeros(len(rows), bool)
    same = group_ids(rows.assign(id=_route_ids(rows)), ["id", *AMOUNTS])
    return (rows["file"] != rows["file"].groupby(same).transform("first")).to_numpy()


def mirrored(rows: pd.DataFrame) -> np.ndarray:
    """Rows for both directions that list a route a second time, from its other end."""
    if not rows["both"].any():
        return np.zeros(len(rows), bool)
    route, back = _route_ids(rows), (rows["origin"] > rows["destination"]).to_numpy()
    passengers = rows["passengers"].fillna(0).to_numpy()
    there, home = (np.bincount(route, passengers * way)[route] for way in (~back, back))
    alike = np.abs(there - home) < SAME_TRAFFIC * np.maximum(there, home)
    return rows["both"].to_numpy() & alike & (back == (home <= there))


def refuse_rival_sheets(rows: pd.DataFrame, file: str) -> None:
    """Two sheets for one route and period may be parts of it, or two versions."""
    rivals = rows[rows["file"].groupby(_route_ids(rows)).transform("nunique") > 1]
    if len(rivals):
        names, first = list(rivals["file"].unique()), rivals.iloc[0]
        raise InputError(
            f"{file}: the sheets {listed(names)} give different figures for the same route and "
            f"period, such as {first['origin']}-{first['destination']} in {first['year']}. Choose "
            f"under [import] in case.toml: `sheets = {json.dumps(names, ensure_ascii=False)}` adds "
            f"them up, and `sheets = {json.dumps(names[:1], ensure_ascii=False)}` reads one."
        )


def sum_notes(rows: pd.DataFrame, unread: Sequence[str]) -> list[str]:
    """Name the rows that add up, and those that may be a total under another name."""
    notes, route = [], _route_ids(rows)
    if (several := np.bincount(route)[route] > 1).any():
        advice = " To read only some of them, set import.keep." * bool(unread)
        notes.append(
            f"Rows of the same route and period add up: {row_numbers(rows[several])}.{advice}"
        )
        flights = rows["flights"].groupby(route)
        same = (flights.transform("nunique") == 1) & (flights.transform("count") > 1)
        if (alike := several & same.to_numpy()).any():
            notes.append(
                f"These have the same flights, which add up too: {row_numbers(rows[alike])}. If "
                "they are cabins or classes of the same flights, give 0 flights in all but one."
            )
    named = rows[rows["airline"] != ""]
    suspects = pd.concat(
        [
            rows[equals_sum(rows, route, 1e-9)],
            named[equals_sum(named, group_ids(named, [*DATE, *MARKET]), 1e-9)],
        ]
    )
    if len(suspects):
        notes.append(
            "These rows equal the sum of their fellows, and are added to them: "
            f"{row_numbers(suspects)}. If they are totals, leave them out with import.drop."
        )
    return notes


def row_numbers(rows: pd.DataFrame) -> str:
    """The rows as their file numbers them."""
    return listed(sorted(set(rows["row"].tolist())))


def _route_ids(rows: pd.DataFrame) -> np.ndarray:
    """The two directions of a route are one where a row counts both."""
    if not rows["both"].any():
        return group_ids(rows, _KEYS)
    either = group_ids(alphabetical(rows), _KEYS)
    has_both = np.bincount(either, rows["both"])[either] > 0
    return group_ids(turned(rows, has_both & (rows["origin"] > rows["destination"])), _KEYS)
