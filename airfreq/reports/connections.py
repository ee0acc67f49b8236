"""Who changes planes: what feeds each route, and the flows over each hub."""

from collections.abc import Iterator

import pandas as pd

from airfreq.case.markets import reversed_stops
from airfreq.reports.document import Group, Text
from airfreq.reports.formats import BOTH_WAYS, PERCENT, SHARE, WHOLE, Money
from airfreq.reports.outputs import Output, Part
from airfreq.reports.tabular import Headings, Table
from airfreq.runs.baseline import own_rows
from airfreq.runs.run import Run

#: How many feeders a route names, and how many flows a hub names and has in the workbook.
FEEDERS = 3
NAMED_FLOWS = 5
FLOWS = 25
PASSENGERS = "passengers_per_week"


def connection_parts(run: Run) -> Iterator[Part]:
    """The planned airline's connecting traffic. There is nothing where the run has none."""
    if not run.info["connections"]:
        return
    yield Text(_note(run), key="connecting")

    def tables() -> Iterator[Part]:
        ways = _connecting_ways(run)
        yield _routes(run).into(Output.WORKBOOK)
        yield _hubs(ways)
        yield _flows(run, ways).into(Output.WORKBOOK)

    yield Group(tables, outputs=Output.FILES)


def _connecting_ways(run: Run) -> pd.DataFrame:
    ways = own_rows(run, "itineraries")
    return ways[ways["hub"] != ""].sort_values(PASSENGERS, ascending=False, kind="stable")


def _note(run: Run) -> str:
    """Where the connections come from, and how much traffic they leave unexplained."""
    plan = own_rows(run, "plan")

    def part(rows: pd.DataFrame, kind: str) -> str:
        return PERCENT(rows[f"{kind}_{PASSENGERS}"].sum() / max(rows[PASSENGERS].sum(), 1e-9))

    connecting = f"{part(plan, 'connecting')} of the passengers on {run.airline}'s flights connect."
    unexplained = f"{part(plan, 'unexplained')} of them ({part(run.plan, 'unexplained')} on all"
    unexplained += " airlines): they stay with their own flights, and feed no other."
    if run.info["connections"] == "estimated":
        return (
            f"{connecting} The case has no demand table, so journeys and connections are estimated "
            f"from the flights alone. The estimate does not explain {unexplained}"
        )
    return (
        f"{connecting} Journeys are from the demand table, and which way each goes is estimated. "
        f"The table does not explain {unexplained}"
    )


def _named(rows: pd.DataFrame, by: str, name: str, most: int) -> pd.Series:
    """For each `by`, the first names of `rows` with their passengers."""
    first = rows.groupby(by).head(most)
    texts = [f"{a} ({WHOLE(b)})" for a, b in zip(first[name], first[PASSENGERS], strict=True)]
    return pd.Series(texts, first[by].to_numpy(), "str").groupby(level=0).agg(", ".join)


def feeders_of(run: Run, most: int) -> pd.DataFrame:
    """For each route, the `most` others that it shares most passengers with, and how many."""
    if not run.info["connections"]:
        return pd.DataFrame()
    plan = own_rows(run, "plan")
    ways = _connecting_ways(run)
    names = {reversed_stops(route): route for route in plan["route"]}
    names |= {route: route for route in plan["route"]}
    pairs = []
    for route, hub, passengers in ways[["route", "hub", PASSENGERS]].to_numpy().tolist():
        start, _, end = route.partition(f"-{hub}-")
        first, second = names.get(f"{start}-{hub}"), names.get(f"{hub}-{end}")
        pairs += [(first, second, passengers), (second, first, passengers)]
    feeds = pd.DataFrame(pairs, columns=["route", "feeder", PASSENGERS])
    feeds = feeds.groupby(["route", "feeder"], as_index=False).sum()
    feeds = feeds[feeds[PASSENGERS] >= 0.5].sort_values(PASSENGERS, ascending=False, kind="stable")
    return feeds.groupby("route").head(most)


def _routes(run: Run) -> Table:
    money = Money.of(run.info)
    plan = own_rows(run, "plan").query("flights_per_week > 0")
    carried = plan[PASSENGERS]
    connecting, unexplained = (plan[f"{n}_{PASSENGERS}"] for n in ("connecting", "unexplained"))
    rows = plan.assign(
        local=(carried - connecting - unexplained).clip(lower=0),
        connecting=connecting,
        unexplained=unexplained,
        part=connecting / carried.where(carried > 0),
        feeders=plan["route"].map(_named(feeders_of(run, FEEDERS), "route", "feeder", FEEDERS)),
    )
    headings: Headings = {
        "route": "Route",
        "local": ("Local", WHOLE),
        "connecting": ("Connecting", WHOLE),
        "unexplained": ("Not explained", WHOLE),
        "part": ("Share connecting", SHARE),
        "contribution_per_week": (money.label("Contribution"), BOTH_WAYS),
        "network_contribution_per_week": (money.label("With its feed"), BOTH_WAYS),
        "feeders": "Fed most by (passengers)",
    }
    note = (
        "Figures are weekly. Contribution counts a route's own part of each connecting fare. With "
        "its feed, it is what the whole network would lose if that route alone closed."
    )
    return Table("Connections", rows.sort_values("connecting", ascending=False), headings, note)


def _hubs(ways: pd.DataFrame) -> Table:
    rows = ways.groupby("hub")[[PASSENGERS]].sum().sort_values(PASSENGERS, ascending=False)
    rows = rows.assign(flows=_named(ways, "hub", "route", NAMED_FLOWS))[rows[PASSENGERS] >= 0.5]
    headings: Headings = {
        "hub": "Hub",
        PASSENGERS: ("Changing planes a week", WHOLE),
        "flows": "Largest flows (passengers)",
    }
    return Table("Hubs", rows.reset_index(), headings, shown=6)


def _flows(run: Run, ways: pd.DataFrame) -> Table:
    size = ways.groupby("hub")[PASSENGERS].transform("sum")
    rows = ways.assign(size=size)[ways[PASSENGERS] >= 0.5].groupby("hub").head(FLOWS)
    headings: Headings = {
        "hub": "Hub",
        "route": "Itinerary",
        PASSENGERS: ("Passengers a week", WHOLE),
        "fare": (Money.of(run.info).label("Fare"), WHOLE),
    }
    rows = rows.sort_values(["size", "hub"], ascending=False, kind="stable")
    return Table("Flows over hubs", rows, headings)
