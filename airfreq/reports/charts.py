"""The charts of a run and of a backfill: inline in reports, and as images for Prefect."""

import pandas as pd

from airfreq.reports.drawing import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE,
    Bar,
    BarChart,
    Chart,
    Line,
    LineChart,
    svg_of,
)
from airfreq.reports.formats import PERCENT, Money
from airfreq.runs.batches import Backfill
from airfreq.runs.run import Run
from airfreq.runs.scores import ALL_FLIGHTS, ALL_MARKETS

MEASURES = {
    "market": "Passengers by market",
    ALL_MARKETS: "Passengers, with openings and closures",
    "flights": "Weekly flights",
    ALL_FLIGHTS: "Flights, with openings and closures",
    "share": "Market shares",
    "share given schedule": "Shares for the real schedule",
}
COLOURS = {"plan": BLUE, "without interaction": PALE}
YEARS_CHARTED = 15


def convergence_svg(run: Run) -> str:
    """Flights, profit and the routes that moved, round by round."""
    return svg_of(*convergence_charts(run))


def backfill_svg(backfill: Backfill) -> str:
    """The error of the plan beside its baselines, over all years."""
    return svg_of(*error_charts(backfill)[:3])


def convergence_charts(run: Run) -> list[Chart]:
    """One chart for each measure of the loop."""
    table = run.tables["convergence"].sort_values("round")

    def chart(title: str, column: str, first: int = 0) -> Chart:
        rows = table[table["round"] >= first]
        line = Line(rows["round"].tolist(), rows[column].tolist())
        return LineChart(f"{title}, by round", [line], from_zero=first > 0)

    return [
        chart(f"{run.airline}'s weekly flights", "flights_per_week"),
        chart(Money.of(run.info).label(f"{run.airline}'s weekly profit"), "profit_per_week"),
        chart("Routes that any airline changed", "routes_moved", first=1),
    ]


def forecast_charts(run: Run, forecasts: pd.DataFrame) -> list[Chart]:
    """For each row of `forecasts`, the market's history, its forecast and its interval."""
    base, plan = run.info["base_year"], run.info["plan_year"]
    history = run.tables["history"].merge(forecasts[["origin", "destination", "market"]])
    history = history[history["year"] > base - YEARS_CHARTED]
    charts: list[Chart] = []
    for row in forecasts.itertuples():
        past = history[history["market"] == row.market].set_index("year")["passengers_per_year"]
        past = past.reindex(range(min(past.index, default=base), base + 1))
        start = row.base_passengers_per_year
        lines = [
            Line([base, plan], [start, row.forecast_passengers_per_year], dashed=True),
            Line(past.index.tolist(), past.tolist(), INK),
            Line([plan], [row.planned_passengers_per_year], ORANGE),
        ]
        ends = (row.low_passengers_per_year, row.high_passengers_per_year)
        band = [(base, start), *((plan, end) for end in ends)]
        charts.append(LineChart(row.market, lines, from_zero=True, band=band))
    return charts


def error_charts(backfill: Backfill) -> list[Chart]:
    """One chart for each measure that was scored, or one empty chart that says none was."""
    scores = backfill.scores
    pooled = scores[scores["base_year"].isna() & (scores["scope"] == "all")]
    charts: list[Chart] = []
    for measure, title in MEASURES.items():
        rows = pooled[pooled["measure"] == measure]
        bars = [
            Bar(predictor, error, PERCENT(error), COLOURS.get(predictor, GREY))
            for predictor, error in zip(rows["predictor"], rows["wape"], strict=True)
        ]
        # With hindsight, markets were given their actual size, so their error is no score.
        if bars and not (backfill.hindsight and measure in ("market", ALL_MARKETS)):
            charts.append(BarChart(f"{title}: error", bars))
    return charts or [BarChart("No year could be scored", [])]
