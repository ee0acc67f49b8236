"""Regional operators' flights, put under the airlines that the ticket survey shows to sell them."""

import pandas as pd

from airfreq.case.directions import alphabetical
from airfreq.importing.flown import Flown
from airfreq.importing.reading import T100
from airfreq.notes import listed

#: An operator that sells less than this share of the tickets that it flies is a regional one.
OWN_SALES = 0.5
#: A seller of less than this share of an operator's route only shares its code.
LEAST_SHARE = 0.1
#: The survey's marks for a journey on several airlines, and for one over land.
NO_AIRLINE = ["", "99", "--"]
_ENDS = ["origin", "destination"]


def branded(flown: Flown, tickets: pd.DataFrame) -> tuple[Flown, list[str]]:
    """Share out each regional operator's T-100 routes as its tickets were sold.

    The evidence is of the nearest surveyed year: the route's own tickets, or else those at its two
    airports. A route with neither stays with its operator.
    """
    sold = alphabetical(tickets[~tickets[["airline", "operator"]].isin(NO_AIRLINE).any(axis=1)])
    own = (sold["passengers"] * (sold["airline"] == sold["operator"])).groupby(
        [sold["year"], sold["operator"]]
    )
    flies = sold.groupby(["year", "operator"])["passengers"].transform("sum")
    sold = sold[own.transform("sum") < OWN_SALES * flies].astype({"year": int})
    routes = flown.routes
    wanted = routes[(routes["source"] == T100) & routes["airline"].isin(sold["operator"].unique())]
    if wanted.empty:
        return flown, []
    surveyed = tickets["year"].unique().astype(int)
    nearest = {
        year: min(surveyed, key=lambda s: (abs(s - year), s)) for year in wanted["year"].unique()
    }
    asked = wanted[_ENDS].assign(year=wanted["year"].map(nearest), operator=wanted["airline"])
    asked = asked.rename_axis("route").reset_index()
    keys = ["year", "operator"]
    by_route = sold.groupby([*keys, *_ENDS, "airline"], as_index=False)["passengers"].sum()
    direct = asked.merge(by_route, on=[*keys, *_ENDS])
    by_airport = (
        _by_end(by_route).groupby([*keys, "airport", "airline"], as_index=False)["passengers"].sum()
    )
    nearby = _by_end(asked[~asked["route"].isin(direct["route"])]).merge(
        by_airport, on=[*keys, "airport"]
    )
    sales = pd.concat([direct, nearby]).groupby(["route", "airline"])["passengers"].sum()
    sales = sales[(sales > 0) & (sales >= LEAST_SHARE * sales.groupby("route").transform("sum"))]
    if sales.empty:
        return flown, []
    shares = (sales / sales.groupby("route").transform("sum")).rename("share").reset_index()
    moved = routes.loc[shares["route"]]
    pairs = shares["airline"].groupby(moved["airline"].array).unique()
    moved = moved.assign(airline=shares["airline"].array, share=shares["share"].array)
    new = pd.concat([routes.drop(moved.index).assign(share=1.0), moved])
    names = (f"{operator} as {'/'.join(sorted(brands))}" for operator, brands in pairs.items())
    note = (
        "Regional operators count under the airlines that sell their tickets in the survey: "
        f"{listed(names, 20)}."
    )
    return flown.regrouped(new, borrowing=True), [note]


def _by_end(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([rows.drop(columns=_ENDS).assign(airport=rows[end]) for end in _ENDS])
