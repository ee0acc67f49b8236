"""The report of a sweep: how the plan answers to one setting."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

import numpy as np
import pandas as pd

from airfreq.case.markets import whole_flights
from airfreq.errors import InputError
from airfreq.notes import listed
from airfreq.reports.decision import profit_caution
from airfreq.reports.drawing import Line, LineChart
from airfreq.reports.formats import FLIGHTS, WHOLE, Format, Money
from airfreq.reports.old_page import UNSETTLED, write_page
from airfreq.reports.tabular import Heading, Table
from airfreq.runs.batches import sweep_folders
from airfreq.runs.run import Run, load_run

TOTALS = {
    "flights_per_week": ("Flights a week", FLIGHTS),
    "seats_per_week": ("Seats a week", WHOLE),
    "passengers_per_week": ("Passengers a week", WHOLE),
    "profit_per_week": ("Profit a week", WHOLE),
}
GAIN = "airline_gain_per_week"
#: The most values that the table of routes has columns for.
MOST_VALUES = 12


def write_sweep_report(table: pd.DataFrame, key: str, folder: Path) -> None:
    """Write the report.html of a sweep. `table` is sweep.parquet: a row per value and route.

    The case's name and cautions come from the runs in `folder`, where it has them.
    """
    routes = table.dropna(subset="route")
    values = table.drop_duplicates("value").reindex(columns=["value", "status", "message", GAIN])
    values = values.join(routes.groupby("value")[list(TOTALS)].sum(), on="value")
    planned = values[values["status"] != "failed"]
    folders = sweep_folders(folder, key, values["value"].tolist())
    kept = {value: folders[value] for value in planned["value"] if folders[value].is_dir()}
    run = _any_run(list(kept.values()))
    money = Money.of(run.info) if run else Money()
    totals = _totals(planned, money)
    by_route = _routes_table(routes, planned["value"].tolist())
    write_page(
        folder,
        "sweep.html",
        key=key,
        run=run,
        caution=profit_caution(run) if run else "",
        alarms=list(_alarms(values, key)),
        money=money,
        lead=_lead(planned, money),
        gains=GAIN in totals,
        moved=int((by_route.rows["range"] > 0).sum()),
        total_charts=list(_charts(values, totals)),
        values=_values_table(values, key, totals),
        routes=by_route,
        sampled=len(planned) > MOST_VALUES,
        reports={value: quote(path.name) for value, path in kept.items()},
    )


def _any_run(folders: list[Path]) -> Run | None:
    for folder in folders:
        with suppress(InputError):
            if "assumptions" in (run := load_run(folder)).tables:
                return run
    return None


def _alarms(values: pd.DataFrame, key: str) -> Iterator[str]:
    if len(failed := values.loc[values["status"] == "failed", "value"]):
        yield f"FAILED: there is no plan for {key} = {listed(failed)}."
    if len(moving := values.loc[values["status"].isin(list(UNSETTLED)), "value"]):
        yield f"NOT CONVERGED for {key} = {listed(moving)}. The plan shown is the last round's."


def _totals(planned: pd.DataFrame, money: Money) -> dict[str, tuple[str, Format]]:
    totals = TOTALS | {"profit_per_week": (money.label("Profit a week"), WHOLE)}
    if planned[GAIN].notna().any():
        totals[GAIN] = (money.label("Gain over holding"), WHOLE.change)
    return totals


def _lead(planned: pd.DataFrame, money: Money) -> str:
    if planned.empty:
        return "No value has a plan."
    parts = []
    for name, column, show in (
        ("gain over holding", GAIN, money.short),
        ("flights", "flights_per_week", FLIGHTS),
        ("profit", "profit_per_week", money.short),
    ):
        if len(amounts := planned[column].dropna()):
            least, most = show(amounts.min()), show(amounts.max())
            ends = [planned["value"][end] for end in (amounts.idxmin(), amounts.idxmax())]
            span = f"from {least} (at {ends[0]}) to {most} (at {ends[1]})"
            parts.append(f"Weekly {name}: {f'{least} at every value' if least == most else span}.")
    return " ".join(parts)


def _charts(values: pd.DataFrame, totals: dict[str, tuple[str, Format]]) -> Iterator[LineChart]:
    if len(values) < 2:
        return
    places, names = list(range(len(values))), values["value"].tolist()
    first = GAIN if GAIN in totals else "passengers_per_week"
    for column in (first, "flights_per_week", "profit_per_week"):
        yield LineChart(totals[column][0], [Line(places, values[column].tolist())], x_names=names)


def _values_table(values: pd.DataFrame, key: str, totals: dict[str, tuple[str, Format]]) -> Table:
    headings: dict[str, Heading] = {"setting": key, "status": "Status", **totals}
    rows = values.assign(setting=values["value"]).replace({"status": UNSETTLED})
    return Table("Plans", rows, headings | {"message": "How it ended"})


def _routes_table(routes: pd.DataFrame, values: list[str]) -> Table:
    """Weekly flights by route and value, the routes that move most first."""
    keys = ["airline", "route"]
    wide = routes.pivot(index=keys, columns="value", values="flights_per_week")
    wide = wide.reindex(columns=values).fillna(0).set_axis(range(len(values)), axis=1)
    rows = wide.rename(columns=str).assign(range=wide.max(axis=1) - wide.min(axis=1))
    rows["base"] = whole_flights(routes.groupby(keys)["base_flights_per_week"].first())
    rows = rows.reset_index().sort_values(["range", "base"], ascending=False)
    shown = np.linspace(0, len(values) - 1, min(len(values), MOST_VALUES)).round().astype(int)
    headings: dict[str, Heading] = {
        **({"airline": "Airline"} if routes["airline"].nunique() > 1 else {}),
        "route": "Route",
        "base": ("Base year", FLIGHTS),
        **{str(place): (f"At {values[place]}", FLIGHTS) for place in shown},
        "range": ("Range", FLIGHTS),
    }
    return Table("Flights by route", rows, headings)
