"""The parts that the reports of a comparison and of a review share."""

import pandas as pd

from airfreq.reports.document import Picture
from airfreq.reports.formats import Money
from airfreq.reports.tabular import Headings, Table
from airfreq.reports.waterfall import FORMAT_OF, steps_of, waterfall
from airfreq.runs.bridge import CAUSES

MONEY = ("revenue", "profit")
#: The most routes that open to a waterfall of their own, which keeps a large network's page small.
MOST_VIEWS = 100
UNITS = "A mean week. Money is for both directions, and the rest for one."


def measure_name(measure: str, money: Money) -> str:
    """Such as `Passengers` or `Profit, USD`."""
    name = "Its markets' passengers" if measure == "market" else measure.capitalize()
    return money.label(name) if measure in MONEY else name


def measure_waterfall(rows: pd.DataFrame, measure: str, money: Money, by: str = "cause") -> Picture:
    """The waterfall of one measure of a bridge's `rows`."""
    ways = "both ways" if measure in MONEY else "each way"
    name = f"{measure.capitalize()} a week, {ways}"
    title = money.label(name) if measure in MONEY else name
    return waterfall(title, steps_of(rows, measure, by), FORMAT_OF[measure], f"{measure}-waterfall")


def totals_table(
    totals: pd.DataFrame, rows: pd.DataFrame, money: Money, by: str = "cause"
) -> Table:
    """Each measure on both sides, their difference and its causes. `totals` is by measure."""
    first, second = totals.columns
    causes = _by_cause(rows, "measure", by).reindex(totals.index)
    table = totals.assign(difference=totals[second] - totals[first]).join(causes)
    table["format"] = table.index.map(FORMAT_OF)
    table["name"] = [measure_name(measure, money) for measure in table.index]
    plain = FORMAT_OF["passengers"]
    has_money = totals.index.isin(MONEY).any()
    headings: Headings = {"name": "A week" if has_money else "A week, each way"}
    headings |= {name: (name.capitalize(), plain) for name in (first, second)}
    headings |= {name: (name.capitalize(), plain.change) for name in ("difference", *causes)}
    return Table("Totals", table, headings, note=UNITS if has_money else "")


def route_causes(
    rows: pd.DataFrame, measure: str, by: str = "cause"
) -> tuple[pd.DataFrame, Headings]:
    """By route: the `difference` in a measure and its causes, with their headings."""
    chosen = rows[rows["measure"] == measure]
    chosen = chosen[chosen["route"] != ""]
    causes = _by_cause(chosen, "route", by)
    difference = chosen.groupby("route")["amount"].sum()
    style = FORMAT_OF[measure].change
    headings: Headings = {name: (name.capitalize(), style) for name in causes}
    return causes.assign(difference=difference), headings


def _by_cause(rows: pd.DataFrame, key: str, by: str) -> pd.DataFrame:
    """A column for each cause that is anywhere more than rounding."""
    sums = rows.groupby([key, by])["amount"].sum().unstack(fill_value=0.0)
    return sums[[cause for cause in CAUSES if cause in sums and sums[cause].abs().max() >= 0.05]]
