"""What the bundled case is made from: the paper's tables, and our own assumptions."""

from pathlib import Path

import pandas as pd

from airfreq.case.markets import WEEKS_PER_YEAR

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
AIRLINE, HUB, BASE_YEAR, PLAN_YEAR = "CI", "TPE", 2000, 2004
LAST_ROUND = 6
#: Seats and number of aircraft, from the paper's footnote 4.
SEATS = pd.Series({"B747-400": 394, "A300": 265})
COUNT = pd.Series({"B747-400": 8, "A300": 6})


def printed(name: str) -> pd.DataFrame:
    """One of the paper's tables."""
    return pd.read_csv(HERE / "printed" / f"{name}.csv")


def assumed(name: str) -> pd.DataFrame:
    """One table of illustrative figures, indexed by its first column."""
    return pd.read_csv(HERE / "assumed" / f"{name}.csv", index_col=0, keep_default_na=False)


def table5() -> pd.DataFrame:
    """Table 5 by round and route, with the weekly `flow` that each round had to carry.

    That flow comes from the share and the market size of the round before.
    """
    table = printed("table5_rounds").set_index(["round", "route"])
    table = table.rename(columns={"b747_flights": "B747-400", "a300_flights": "A300"})
    flow = table["share_pct"] / 100 * table["market_size_annual_one_way"] / WEEKS_PER_YEAR
    return table.assign(flow=flow.groupby("route").shift())
