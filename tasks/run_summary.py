"""A run, and two runs compared, as short tables of text."""

from collections.abc import Iterator

import pandas as pd

from airfreq.case.markets import whole_flights
from airfreq.notes import listed
from airfreq.runs.compare import compare_runs
from airfreq.runs.run import Run
from airfreq.tasks.blocks import Block, Heading, Points, Table, capped, figure, flights, signed
from airfreq.tasks.seasons_summary import season_blocks


def run_blocks(run: Run, most: int) -> Iterator[Block]:
    """A run, the headline first, with at most `most` routes."""
    if "seasons" in run.tables:
        yield from season_blocks(run, most)
        return
    info, plan = run.info, _own(run, "plan")
    yield Heading(run.headline)
    if info["note"]:
        yield info["note"]
    yield Heading(f"{run.title}, {info['case']}, {info['method']} method")
    yield "Figures are for a week and one direction."
    yield from _routes(run, plan, most)
    if len(fleet := _own(run, "fleet")):
        yield _aircraft(run, fleet)
    yield (
        f"Profit: {figure(plan['profit_per_week'].sum())} a week, on revenue of "
        f"{figure(plan['revenue_per_week'].sum())}. At the schedule and traffic of "
        f"{info['base_year']}: {figure(plan['base_profit_per_week'].sum())}."
    )
    if "limits" in run.tables:
        binding = list(_binding(_own(run, "limits")))
        yield Heading("What binds")
        yield capped(binding, 8) if binding else "No limit of fleet, slots or flights binds."
    if len(notices := run.tables["notices"]):
        yield Heading("Notices")
        yield capped(notices["message"].tolist(), 12)
    assumptions = run.tables["assumptions"]
    default = assumptions["note"].str.startswith("Default")
    doubtful = [
        f"{label.capitalize()}: {listed(names, 12)}."
        for label in ("illustrative", "estimated")
        if len(names := assumptions.loc[~default & (assumptions["label"] == label), "name"])
    ]
    yield Heading("Inputs that are not published figures")
    yield Points([*doubtful, f"The report also lists the {default.sum()} defaults that were used."])


def _own(run: Run, name: str) -> pd.DataFrame:
    table = run.tables[name]
    return table[table["airline"] == run.airline]


def _routes(run: Run, plan: pd.DataFrame, most: int) -> Iterator[Block]:
    # As in the report: 6.96 flights against a plan of 7 is no change.
    if run.info["kind"] == "plan":
        plan = plan.assign(base_flights_per_week=whole_flights(plan["base_flights_per_week"]))
    plan = plan.assign(change=plan["flights_per_week"] - plan["base_flights_per_week"])
    shown = plan.loc[plan["change"].abs().sort_values(ascending=False, kind="stable").index[:most]]
    total = plan.sum(numeric_only=True)
    total["load_factor"] = total["passengers_per_week"] / (total["seats_per_week"] or float("nan"))
    total[["share", "fare"]] = float("nan")
    rows = [
        [
            name,
            flights(row["base_flights_per_week"]),
            flights(row["flights_per_week"]),
            flights(row["change"], "+"),
            figure(row["seats_per_week"]),
            figure(row["load_factor"], ".0%"),
            figure(row["share"], ".0%"),
            figure(row["fare"]),
            figure(row["profit_per_week"]),
        ]
        for name, row in [*shown.set_index("route").iterrows(), ("Total", total)]
    ]
    years = [f"Flights\n{run.info[year]}" for year in ("base_year", "plan_year")]
    yield Table(["Route", *years, "Change", "Seats", "Load", "Share", "Fare", "Profit"], rows)
    if len(shown) < len(plan):
        more, fewer = (plan["change"] >= 0.5).sum(), (plan["change"] <= -0.5).sum()
        yield (
            f"These are the {most} largest changes, and the total is of all {len(plan):,} routes: "
            f"flights rise on {more:,} and fall on {fewer:,}. plan.xlsx has every route."
        )


def _aircraft(run: Run, fleet: pd.DataFrame) -> Table:
    rows = [
        [
            row["aircraft"],
            flights(row["count"]),
            flights(row["base_flights_per_week"]),
            flights(row["flights_per_week"]),
            figure(row["hours_per_week"]),
            figure(row["available_hours_per_week"]),
        ]
        for _, row in fleet.iterrows()
    ]
    years = [f"Flights\n{run.info[year]}" for year in ("base_year", "plan_year")]
    return Table(["Aircraft", "Count", *years, "Block\nhours", "Hours\navailable"], rows)


def _binding(limits: pd.DataFrame) -> Iterator[str]:
    for row in limits[limits["binding"]].itertuples():
        worth, most = figure(row.one_more_per_week), flights(row.capacity)
        yield {
            "fleet": f"{row.name} hours: one more aircraft is worth {worth} a week.",
            "min_flights": f"{row.name} is at its minimum of {most} flights.",
            "max_flights": f"{row.name} is at its maximum of {most} flights.",
        }.get(row.kind, f"Slots at {row.name}: one more is worth {worth} a week.")


def comparison_blocks(a: Run, b: Run, most: int) -> Iterator[Block]:
    """What differs between two runs, with at most `most` routes."""
    found = compare_runs(a, b)
    for warning in found.warnings["message"]:
        yield Heading(warning)
    yield Points([f"{side}: {run.title}, {run.folder}" for side, run in (("A", a), ("B", b))])
    yield Heading("Inputs that differ")
    changes = [f"{row.setting}: {row.a} → {row.b}" for row in found.settings.itertuples()]
    yield Points(changes or ["None."])
    totals = [
        [name.removesuffix("_per_week").capitalize(), figure(old), figure(new), signed(change)]
        for name, old, new, change in found.summary.iloc[1:].itertuples(index=False)
    ]
    yield Table(["For a week", "A", "B", "Change"], totals)
    rows = [
        [
            row["airline"],
            row["route"],
            flights(row["a_flights_per_week"]),
            flights(row["b_flights_per_week"]),
            flights(row["change_flights_per_week"], "+"),
            *(signed(row[f"change_{name}_per_week"]) for name in ("passengers", "profit")),
        ]
        for _, row in found.routes.head(most).iterrows()
    ]
    header = ["Airline", "Route", "Flights\nA", "Flights\nB", "Change"]
    header += ["Passengers,\nchange", "Profit,\nchange"]
    yield Table(header, rows, labels=2) if rows else "No route differs."
    if len(rows) < len(found.routes):
        yield f"These are the first {most} of {len(found.routes):,} routes that differ."
