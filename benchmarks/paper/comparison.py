"""Our figures for the bundled case beside the paper's, as tables."""

from typing import Any

import numpy as np
import pandas as pd

from airfreq import Case, InfeasibleError, Run, plan
from airfreq.case.question import with_settings
from airfreq.demand.probit import probit_shares
from airfreq.network.building import build_network
from airfreq.network.offers import market_total
from benchmarks.paper.inputs import AIRLINE, BASE_YEAR, LAST_ROUND, SEATS, printed, table5

#: Each departure from the printed equations, turned off.
NO_DEPARTURE = {"choice.fit_offsets": False, "choice.normalise": False, "choice.taste_spread": 0}


def planned(case: Case, overrides: dict[str, Any] | None = None) -> Run:
    """The plan alone, without the low and high ones."""
    return plan(case, overrides={"loop.low_and_high": False, **(overrides or {})})


def last_round(run: Run) -> pd.DataFrame:
    """CI's plan with its flights by type, in the order of Table 5."""
    ours = run.plan[run.plan["airline"] == AIRLINE].set_index("route")
    flown = run.tables["aircraft"]
    flown = flown[(flown["airline"] == AIRLINE) & (flown["round"] == flown["round"].max())]
    mix = flown.pivot_table(index="route", columns="aircraft", values="flights_per_week")
    mix = mix.reindex(index=ours.index, columns=SEATS.index).fillna(0)
    return ours.join(mix).loc[table5().loc[LAST_ROUND].index]


def flights_wape(run: Run) -> float:
    """The summed error of CI's weekly flights over their sum in Table 5's last round."""
    theirs = table5().loc[LAST_ROUND, "weekly_flights"]
    return float((last_round(run)["flights_per_week"] - theirs).abs().sum() / theirs.sum())


def base_shares(case: Case) -> pd.DataFrame:
    """Table 3 beside the printed equations' share for CI, and for all airlines together."""
    case = with_settings(case, NO_DEPARTURE)
    network = build_network(case, BASE_YEAR)
    shares = probit_shares(network.base, np.zeros(len(network.table)), case.settings.choice)
    ours = network.table[["airline", "destination"]].assign(
        ours_pct=100 * shares, all_pct=100 * market_total(shares, network.base.market)
    )
    return printed("table3_shares_2000").merge(ours[ours["airline"] == AIRLINE])


def first_forecasts(run: Run) -> pd.DataFrame:
    """Table 4's market sizes beside ours, and the elasticity that Table 5's first step implies.

    The paper prints no rival's flights, so that elasticity takes them to have stood still.
    """
    markets = printed("table4_initial").groupby("destination", sort=False)
    flights, size = (
        table5()[c].unstack() for c in ("weekly_flights", "market_size_annual_one_way")
    )
    step = pd.DataFrame(
        {"flights": flights.loc[1] - flights.loc[0], "size": size.loc[1] / size.loc[0] - 1}
    ).rename(lambda route: route.rpartition("-")[2])
    theirs = pd.DataFrame(
        {
            "printed": markets["market_size_2004_annual_one_way"].first(),
            "printed_elasticity": step["size"] / step["flights"],
        },
        index=markets.size().index,
    )
    theirs["printed_elasticity"] *= markets["weekly_flights_2000"].sum()
    return theirs.join(run.tables["forecasts"].set_index("destination")).reset_index()


def departures(case: Case) -> dict[str, Run | None]:
    """The loop with departures turned off. None stands for no feasible plan."""
    unlimited = {f"what_if.fleet.{AIRLINE}.{aircraft}": 1000 for aircraft in SEATS.index}
    variants = {
        "no offsets": {"choice.fit_offsets": False},
        "shares not scaled": {"choice.normalise": False},
        "no taste spread": {"choice.taste_spread": 0},
        "no departure": NO_DEPARTURE,
        "no departure, unlimited fleet": NO_DEPARTURE | unlimited,
    }
    runs: dict[str, Run | None] = {}
    for name, overrides in variants.items():
        try:
            runs[name] = planned(case, overrides)
        except InfeasibleError:
            runs[name] = None
    return runs


def value_of_time_sweep(case: Case) -> pd.DataFrame:
    """Table 6 beside our Hong Kong route and total profit."""
    theirs = printed("table6_value_of_time")
    rows = []
    for value in theirs["business_value_of_time"]:
        ours = last_round(planned(case, {"what_if.business_value_of_time": value}))
        rows.append({**ours.loc["TPE-HKG"], "profit": ours["profit_per_week"].sum()})
    return theirs.join(pd.DataFrame(rows))
