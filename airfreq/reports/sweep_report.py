"""The report of a sweep: how the plan answers to one setting."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from airfreq.case.markets import whole_flights
from airfreq.reports.batches import any_run, report_links, trouble_messages, troubles
from airfreq.reports.document import Charts, Document, Section, Style, Text
from airfreq.reports.drawing import Line, LineChart
from airfreq.reports.formats import BOTH_WAYS, FLIGHTS, WHOLE, Format, Money, counted
from airfreq.reports.names import STATUS_NAMES, units_note
from airfreq.reports.risks import profit_caution, urgent_notices
from airfreq.reports.tabular import Headings, Table
from airfreq.runs.batches import Sweep, sweep_folders

GAIN = "airline_gain_per_week"
#: The most values that the table of routes has columns for.
MOST_VALUES = 12

#: The header and the format of each total, by its column.
Totals = dict[str, tuple[str, Format]]


def sweep_headline(sweep: Sweep) -> str:
    """What was varied, after a warning where a value failed or did not converge."""
    values = sweep.values
    return f"{troubles(values['status'], values['value']).text} {_title(sweep)}.".strip()


def sweep_document(sweep: Sweep, folder: Path) -> Document:
    """The totals by value, then the routes that the value moves. The runs are in `folder`."""
    values = sweep.values
    about = sweep.case.settings.about
    money = Money(about.currency)
    planned = values[values["status"] != "failed"]
    every_folder = sweep_folders(folder, sweep.key, values["value"].tolist())
    folders = {value: every_folder[value] for value in planned["value"]}
    run = any_run(folders.values())
    totals = _totals(planned, money)
    table = _values_table(values, sweep.key, totals)
    routes = _routes_table(sweep.table.dropna(subset="route"), planned["value"].tolist())
    moved = WHOLE((routes.rows["range"] > 0).sum())
    modelled = (
        "Each gain is modelled, and is over keeping the starting schedule at that same value "
        "while rivals respond."
    )
    parts = [
        Text(_lead(planned, money), Style.LEAD, key="lead"),
        Text(modelled if GAIN in totals else ""),
        Text(profit_caution(run) if run else "", key="doubtful_inputs"),
        Charts(list(_charts(values, totals))),
        *table.by_output(list(table.headings), ["setting", "status", *totals]),
        trouble_messages(values["status"], values["value"], values["message"]),
        report_links(folders),
        Section(
            "Weekly flights by route",
            [Text(f"The setting moves {moved} of {counted(len(routes), 'route')}."), routes],
        ),
    ]
    opening = [
        troubles(values["status"], values["value"]),
        *(urgent_notices(run) if run else []),
        Text(about.note, Style.NOTE, key="note"),
    ]
    return Document(_title(sweep), parts, f"{sweep.case.name}. {units_note(money)}", opening)


def _title(sweep: Sweep) -> str:
    return f"{sweep.title} for {counted(len(sweep.values), 'value')} of {sweep.key}"


def _totals(planned: pd.DataFrame, money: Money) -> Totals:
    totals = {
        "flights_per_week": ("Flights a week", FLIGHTS),
        "passengers_per_week": ("Passengers a week", WHOLE),
        "profit_per_week": (money.label("Profit a week"), BOTH_WAYS),
    }
    if planned[GAIN].notna().any():
        totals[GAIN] = (money.label("Gain over holding"), BOTH_WAYS.change)
    return totals


def _lead(planned: pd.DataFrame, money: Money) -> str:
    sentences = []
    for name, column, written in (
        ("gain over holding", GAIN, money.both_ways),
        ("flights", "flights_per_week", FLIGHTS),
        ("profit", "profit_per_week", money.both_ways),
    ):
        amounts = planned.set_index("value")[column].dropna()
        if amounts.empty:
            continue
        least, most = written(amounts.min()), written(amounts.max())
        span = f"from {least} (at {amounts.idxmin()}) to {most} (at {amounts.idxmax()})"
        sentences.append(f"Weekly {name}: {f'{least} at every value' if least == most else span}.")
    return " ".join(sentences)


def _charts(values: pd.DataFrame, totals: Totals) -> Iterator[LineChart]:
    if len(values) < 2:
        return
    first = GAIN if GAIN in totals else "passengers_per_week"
    for column in (first, "flights_per_week", "profit_per_week"):
        title, style = totals[column]
        line = Line(range(len(values)), (values[column] * style.factor).tolist())
        yield LineChart(title, [line], x_names=values["value"].tolist())


def _values_table(values: pd.DataFrame, key: str, totals: Totals) -> Table:
    headings: Headings = {"setting": key, "status": "Status", **totals, "message": "How it ended"}
    rows = values.assign(setting=values["value"]).replace({"status": STATUS_NAMES})
    return Table("Plans", rows, headings, shown=15, whole_in="sweep.parquet")


def _routes_table(routes: pd.DataFrame, values: list[str]) -> Table:
    """Weekly flights by route and value, the routes that move most first."""
    keys = ["airline", "route"]
    wide = routes.pivot(index=keys, columns="value", values="flights_per_week")
    wide = wide.reindex(columns=values).fillna(0).set_axis(range(len(values)), axis=1)
    rows = wide.rename(columns=str).assign(range=wide.max(axis=1) - wide.min(axis=1))
    rows["base"] = whole_flights(routes.groupby(keys)["base_flights_per_week"].first())
    rows = rows.reset_index().sort_values(["range", "base"], ascending=False)
    shown = np.linspace(0, len(values) - 1, min(len(values), MOST_VALUES)).round().astype(int)
    headings: Headings = {
        **({"airline": "Airline"} if routes["airline"].nunique() > 1 else {}),
        "route": "Route",
        "base": ("Base year", FLIGHTS),
        **{str(place): (f"At {values[place]}", FLIGHTS) for place in shown},
        "range": ("Range", FLIGHTS),
    }
    note = ""
    if len(values) > MOST_VALUES:
        note = "The columns are an even sample of the values, and sweep.parquet has them all."
    return Table("Flights by route", rows, headings, note, shown=20, whole_in="sweep.parquet")
