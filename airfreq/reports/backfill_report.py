"""The report of a backfill. It leads with the error against the best plain rule."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from airfreq.case.markets import ESTIMATED
from airfreq.notes import listed
from airfreq.reports.charts import MEASURES, error_charts
from airfreq.reports.drawing import BLUE, GREY, Line, LineChart
from airfreq.reports.formats import FLIGHTS, PERCENT, WHOLE, YEAR, counted, joined
from airfreq.reports.market_tables import with_market
from airfreq.reports.old_page import UNSETTLED, write_page
from airfreq.reports.tabular import Heading, Table
from airfreq.runs.batches import Backfill
from airfreq.runs.paper_backtest import NO_EVIDENCE, against_paper
from airfreq.runs.plain_rules import NO_CHANGE, PLAIN_RULES
from airfreq.runs.scores import ALL_FLIGHTS, ALL_MARKETS

#: The measures that a verdict is given on, as a sentence names them.
JUDGED = {
    "market": "passengers",
    "flights": "flights",
    ALL_FLIGHTS: "flights with openings and closures",
    "share": "shares",
}
#: An error within this share of the rule's is only slightly better, or slightly worse.
SLIGHT = 0.05
LARGEST_MISSES = 10


def write_backfill_report(backfill: Backfill, folder: Path) -> None:
    """Write the report.html of a backfill, beside the folders of its runs."""
    scores, years = backfill.scores, backfill.years
    if backfill.hindsight:  # markets were given their actual size, so their error is no score
        scores = scores[~scores["measure"].isin(["market", ALL_MARKETS])]
    judged = _against_best_rule(scores[scores["scope"] == "all"])
    pooled, yearly = (judged[judged["base_year"].isna() == side] for side in (True, False))
    overall = scores[scores["base_year"].isna()]
    own = _against_best_rule(overall[overall["scope"] == "airline"])
    runs = [f"{row.base_year}-{row.plan_year}" for row in years.itertuples()]
    traffic = backfill.case.settings.labels.get("traffic", "")
    write_page(
        folder,
        "backfill.html",
        backfill=backfill,
        span=runs[0].replace("-", "→") if len(runs) == 1 else _span(years),
        lead=_lead(pooled, own, backfill.airline),
        caution=NO_EVIDENCE if against_paper(scores) else "",
        alarms=list(_alarms(years)),
        unscored=years.loc[~years["scored"] & (years["status"] != "failed"), "plan_year"].tolist(),
        illustrative=traffic.startswith("illustrative"),
        pooled=list(pooled.itertuples()),
        own=list(own.itertuples()),
        estimated=backfill.case.traffic[ESTIMATED].any(),
        won=yearly.groupby("measure")["won"].agg(list).to_dict(),
        names=JUDGED,
        coverage=_coverage(backfill),
        error_charts=[] if pooled.empty else error_charts(backfill),
        year_charts=list(_year_charts(yearly)),
        yearly=_yearly_table(yearly),
        scores=_scores_table(overall, backfill.airline),
        misses=list(_miss_tables(backfill)),
        years=_years_table(years),
        reports=[name for name in runs if (folder / name / "report.html").exists()],
    )


def _span(years: pd.DataFrame) -> str:
    first, last = years["base_year"].min(), years["base_year"].max()
    return f"{counted(len(years), 'base year')}, {first} to {last}"


def _against_best_rule(scores: pd.DataFrame) -> pd.DataFrame:
    """The plan's scores, each beside the plain rule that did best on its measure over all years."""
    keys = ["measure", "base_year", "plan_year"]
    scores = scores[scores["measure"].isin(list(JUDGED))]
    plan, still = (scores[scores["predictor"] == name] for name in ("plan", NO_CHANGE))
    rules = scores[scores["predictor"].isin(PLAIN_RULES)]
    pooled = rules[rules["base_year"].isna()]
    # A rule that only some years could use was scored on other figures.
    pooled = pooled[pooled["count"] == pooled.groupby("measure")["count"].transform("max")]
    best = pooled.sort_values("wape", kind="stable").drop_duplicates("measure")
    rules = rules.merge(best[["measure", "predictor"]])[[*keys, "predictor", "wape"]]
    rows = plan.merge(rules.rename(columns={"predictor": "rule", "wape": "baseline"}), on=keys)
    rows = rows.merge(still[[*keys, "wape"]].rename(columns={"wape": "unchanged"}), on=keys)
    # Errors that read the same on the page are level.
    lead = rows["baseline"].round(3) - rows["wape"].round(3)
    clear = SLIGHT * rows["baseline"]
    verdicts = {
        "better": lead > clear,
        "worse": lead < -clear,
        "slightly better": lead > 0,
        "slightly worse": lead < 0,
    }
    return rows.assign(
        title=[MEASURES[measure] for measure in rows["measure"]],
        won=lead > 0,
        verdict=np.select(list(verdicts.values()), list(verdicts), "level"),
    )


def _lead(pooled: pd.DataFrame, own: pd.DataFrame, airline: str) -> str:
    if pooled.empty:
        return "Nothing could be scored, so this backfill says nothing about accuracy."

    def verdicts(rows: pd.DataFrame) -> str:
        return "; ".join(
            f"{verdict} on {joined([JUDGED[measure] for measure in measures])}"
            for verdict, measures in rows.groupby("verdict", sort=False)["measure"]
        )

    lead = f"Against the best plain rule, the plan was {verdicts(pooled)}."
    return lead if own.empty else f"{lead} For {airline} alone it was {verdicts(own)}."


def _alarms(years: pd.DataFrame) -> Iterator[str]:
    of_all = f"of {counted(len(years), 'base year')}"
    if len(failed := years.loc[years["status"] == "failed", "base_year"]):
        yield f"FAILED, and not in the scores: {len(failed)} {of_all} ({listed(failed)})."
    if len(moving := years.loc[years["status"].isin(list(UNSETTLED)), "base_year"]):
        yield (
            f"NOT CONVERGED: {len(moving)} {of_all} ({listed(moving)}). The last round's plan "
            "stands for each."
        )


def _coverage(backfill: Backfill) -> float | None:
    """The share of actual market sizes that fell inside their intervals."""
    scores = backfill.scores
    shares = scores.loc[
        scores["base_year"].isna() & (scores["scope"] == "all"), "coverage"
    ].dropna()
    return None if backfill.hindsight or shares.empty else float(shares.iloc[0])


def _year_charts(yearly: pd.DataFrame) -> Iterator[LineChart]:
    for measure, rows in yearly.groupby("measure", sort=False):
        if len(rows) > 1:
            years = rows["base_year"].tolist()
            lines = [
                Line(years, rows["baseline"].tolist(), GREY, rows["rule"].iloc[0]),
                Line(years, rows["wape"].tolist(), BLUE, "plan"),
            ]
            title = f"Error in {JUDGED[measure]}, by base year"
            yield LineChart(title, lines, from_zero=True, percent=True)


def _yearly_table(yearly: pd.DataFrame) -> Table:
    headings: dict[str, Heading] = {
        "title": "Measure",
        "base_year": ("Base year", YEAR),
        "plan_year": ("Plan year", YEAR),
        "count": ("Scored", WHOLE),
        "wape": ("Plan's error", PERCENT),
        "unchanged": ("No change's error", PERCENT),
        "rule": "Best plain rule",
        "baseline": ("Its error", PERCENT),
        "verdict": "The plan was",
        "bias": ("Plan's bias", PERCENT.change),
    }
    order = np.argsort(pd.Index(list(JUDGED)).get_indexer(yearly["measure"]), kind="stable")
    return Table("Errors by year", yearly.iloc[order], headings)


def _scores_table(rows: pd.DataFrame, airline: str) -> Table:
    scopes = {"established": "established markets", "airline": f"{airline} only"}
    headings: dict[str, Heading] = {
        "measure": "Measure",
        "scope": "Scope",
        "predictor": "Predicted by",
        "count": ("Scored", WHOLE),
        "wape": ("Error (WAPE)", PERCENT),
        "mean_error": ("Mean error", PERCENT),
        "median_error": ("Median error", PERCENT),
        "bias": ("Bias", PERCENT.change),
    }
    return Table("Scores", rows.replace({"measure": MEASURES, "scope": scopes}), headings)


def _miss_tables(backfill: Backfill) -> Iterator[Table]:
    errors = backfill.errors
    for measure, title, style in (
        ("market", "Passengers a year", WHOLE),
        ("flights", "Flights a week", FLIGHTS),
    ):
        rows = errors[(errors["measure"] == measure) & (errors["predictor"] == "plan")]
        if rows.empty or (backfill.hindsight and measure == "market"):
            continue
        rows = rows.assign(miss=rows["predicted"] - rows["actual"])
        worst = with_market(rows.loc[rows["miss"].abs().nlargest(LARGEST_MISSES).index])
        headings: dict[str, Heading] = {
            "market": "Market",
            **({"airline": "Airline"} if measure == "flights" else {}),
            "plan_year": ("Year", YEAR),
            "predicted": ("Plan", style),
            "actual": ("Actual", style),
            "miss": ("Miss", style.change),
        }
        yield Table(title, worst, headings)


def _years_table(years: pd.DataFrame) -> Table:
    headings: dict[str, Heading] = {
        "base_year": ("Base year", YEAR),
        "plan_year": ("Plan year", YEAR),
        "status": "Status",
        "scored": "Scored",
        "message": "How it ended",
    }
    return Table("Years", years.replace({"status": UNSETTLED}), headings)
