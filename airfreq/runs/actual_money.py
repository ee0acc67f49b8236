"""What `route_accounts` says of the time that a review covers, and how fares have moved."""

import pandas as pd

from airfreq.case.markets import oriented
from airfreq.case.model import Case
from airfreq.case.schema import COST_KINDS
from airfreq.network.books import summed_money
from airfreq.network.seasonality import YEAR
from airfreq.runs.actuals import Span, flown_in
from airfreq.runs.plain_rules import SERVICE

#: The accounts are of both directions together, and a run's figures of one.
DIRECTIONS = 2


def booked_in(case: Case, span: Span) -> pd.DataFrame:
    """By service, for a mean week in one direction: passenger_revenue, revenue, cost, fixed_cost.

    Revenue includes cargo, as a run's does, and not feed, which is other routes' revenue. A cost
    that is not given is NaN. Accounts count only if they cover the whole of `span`.
    """
    rows = case.route_accounts[case.route_accounts["year"] == span.year]
    wanted = span.months or tuple(range(1, YEAR + 1))
    month = rows["month"].where(rows["month"].isin(wanted))
    complete = month.groupby(rows["airline"]).transform("nunique") == len(wanted)
    of_year = rows["month"].isna() & (len(wanted) == YEAR)
    rows = oriented(rows[(month.notna() & complete) | of_year], case.traffic)
    sums = summed_money(rows, SERVICE).set_index(SERVICE) / (DIRECTIONS * span.weeks)
    return pd.DataFrame(
        {
            "passenger_revenue": sums["revenue"],
            "revenue": sums["revenue"] + sums["cargo_revenue"].fillna(0.0),
            "cost": sums["cost"].fillna(sums[list(COST_KINDS)].sum(axis=1, min_count=1)),
            "fixed_cost": sums["fixed_cost"],
        }
    )


def with_money(actual: pd.DataFrame, planned: pd.DataFrame, booked: pd.DataFrame) -> pd.DataFrame:
    """`actual` with revenue, variable_cost and fixed_cost, which are NaN with no accounts.

    The routes of one service share its accounts by passengers. Where the accounts do not split
    their cost, its fixed part is taken to be as planned.
    """
    weight = actual["passengers"] + 1e-9
    part = weight / weight.groupby([actual[key] for key in SERVICE]).transform("sum")
    money = actual[SERVICE].join(booked, on=SERVICE)[list(booked)].mul(part, axis=0)
    as_planned = actual[SERVICE].join(planned.groupby(SERVICE)["fixed_cost"].sum(), on=SERVICE)
    fixed_cost = money["fixed_cost"].fillna(as_planned["fixed_cost"].fillna(0.0) * part)
    return actual.assign(
        revenue=money["revenue"],
        variable_cost=money["cost"] - fixed_cost,
        fixed_cost=fixed_cost.where(money["cost"].notna()),
    )


def fare_changes(case: Case, base_year: int, span: Span) -> pd.Series:
    """By service: its fare in `span` over that in the same months of the base year.

    The fares are those of the statistics, or else the accounts' revenue a passenger.
    """
    sides = []
    for period in (Span(base_year, span.months), span):
        flown = flown_in(case, period).groupby(SERVICE)
        booked = booked_in(case, period)["passenger_revenue"] / flown["passengers"].sum()
        fares = pd.DataFrame({"given": flown["fare"].mean(), "booked": booked})
        sides.append(fares.where(fares.gt(0) & fares.lt(float("inf"))))
    change = sides[1] / sides[0]
    return change["given"].fillna(change["booked"])
