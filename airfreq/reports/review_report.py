"""The report of a review: a stored plan beside what has happened since."""

import pandas as pd

from airfreq.reports.bridge_parts import MOST_VIEWS, measure_waterfall, route_causes, totals_table
from airfreq.reports.document import Document, Heading, Points, Section, Style, Text
from airfreq.reports.formats import FLIGHTS, PERCENT, SHARE, WHOLE, Money, counted
from airfreq.reports.outputs import Output, Part
from airfreq.reports.tabular import Headings, Table
from airfreq.reports.waterfall import FORMAT_OF, largest_steps, steps_of
from airfreq.runs.review import Review
from airfreq.runs.verdicts import FOLLOWED, LEAST_MADE, NOT_ADVISED, NOT_KNOWN, PARTLY

#: The notices that change how every figure is to be read, and so open the report.
LEADING = {
    "not_converged": Style.ALARM,
    "review_airline_absent": Style.WARNING,
    "review_without_seasons": Style.WARNING,
    "review_before_plan_year": Style.NOTE,
}


def review_document(review: Review) -> Document:
    """The totals with their bridge, the verdicts, and then each route and each change."""
    money = Money.of(review.run.info)
    rows = review.tables["route_bridges"]
    notices = review.tables["notices"]
    leads = notices["code"].isin(LEADING)
    of_money = [name for name in ("profit", "revenue") if name in review.totals.index]
    shown = ["passengers", *of_money[:1]]
    totals = totals_table(review.totals, rows, money)
    routes = _routes_table(review, "passengers")
    parts = [
        Text(what_happened(review), Style.LEAD, key="outcome"),
        *(measure_waterfall(rows, m, money).into(Output.PAGE | Output.ARTIFACT) for m in shown),
        *totals.by_output(list(totals.headings), ["name", "planned", "actual", "difference"]),
        Points(verdicts_of(review)),
        Heading("Limits of this review"),
        Points(notices.loc[~leads, "message"].tolist()),
        Section("Passengers by route", _with_summary(routes)),
        *(
            Section(f"{name.capitalize()} by route", _with_summary(_routes_table(review, name)))
            for name in of_money[:1]
        ),
        Section("What was done", [_advice_table(review)], outputs=Output.FILES),
        Section("The plan beside the plain rules", [_scores_table(review)]),
        Section("Markets outside their interval", [_missed_table(review)], outputs=Output.FILES),
    ]

    def views() -> dict[str, list[Part]]:
        differing = routes.rows.loc[routes.rows["difference"].abs() >= 0.5, "route"]
        return {
            route: [measure_waterfall(rows[rows["route"] == route], m, money) for m in shown]
            for route in differing.head(MOST_VIEWS)
        }

    opening = [
        Text(row.message, LEADING[row.code], key=row.code) for row in notices[leads].itertuples()
    ]
    return Document(
        f"Review: {review.title}",
        parts,
        subtitle=f"Every difference is actual less planned. The case is {review.info['case']}.",
        opening=opening,
        views=views,
    )


def what_happened(review: Review) -> str:
    """A few sentences: passengers, and any profit, against the plan, with the largest causes."""
    rows = review.tables["route_bridges"]
    sentences = [review.headline]
    if len(steps := steps_of(rows, "passengers")):
        sentences.append(
            f"In passengers a week, the largest parts are {largest_steps(steps, WHOLE)}."
        )
    if len(steps := steps_of(rows, "profit")):
        money = Money.of(review.run.info)
        side = "above" if steps.sum() > 0 else "below"
        sentences.append(
            f"On the routes with accounts, profit was {money.both_ways(abs(steps.sum()))} a week "
            f"{side} the plan: {largest_steps(steps, money.both_ways)}."
        )
    return " ".join(sentences)


def verdicts_of(review: Review) -> list[Text]:
    """The verdicts on the advice, the intervals and the plain rules, where there are any."""
    sentences = {
        "advice": _on_advice(review),
        "intervals": _on_intervals(review),
        "rules": _on_rules(review),
    }
    return [Text(sentence, key=key) for key, sentence in sentences.items() if sentence]


def _on_advice(review: Review) -> str:
    counts = review.tables["advice"]["verdict"].value_counts()
    judged = counts.reindex(list(LEAST_MADE), fill_value=0)
    kind = "advised" if review.run.info["goal"] == "profit" else "planned"
    so_far = " so far" if review.info["progress"] < 1 else ""
    sentences = [f"No {kind} change can be judged."]
    if judged.sum():
        sentences = [
            f"Of {counted(judged.sum(), f'{kind} change')}, {review.airline} made "
            f"{judged[FOLLOWED]:,} in full and {judged[PARTLY]:,} in part{so_far}."
        ]
    if NOT_KNOWN in counts:
        sentences.append(f"The case does not show whether it made {counts[NOT_KNOWN]:,} more.")
    if NOT_ADVISED in counts:
        sentences.append(f"It changed flights on {counted(counts[NOT_ADVISED], 'other route')}.")
    return " ".join(sentences)


def _on_intervals(review: Review) -> str:
    within = review.tables["intervals"]["within"]
    if within.empty:
        return ""
    promised = review.run.info["settings"]["forecast"]["interval"]
    months = " They are a whole year's, and months vary more." if review.info["months"] else ""
    return (
        f"The {SHARE(promised)} intervals held in {within.sum():,} of "
        f"{counted(len(within), 'market')} ({SHARE(within.mean())}).{months}"
    )


def _on_rules(review: Review) -> str:
    scores = review.tables["scores"]
    sentences = []
    for measure, subject in (("flights", f"{review.airline}'s flights"), ("market", "markets")):
        errors = scores[scores["measure"] == measure].set_index("predictor")["wape"]
        rules = errors.drop("plan", errors="ignore").dropna()
        if len(rules):
            sentences.append(
                f"The plan missed {subject} by {PERCENT(errors['plan'])}, and the best plain rule "
                f"({rules.idxmin()}) by {PERCENT(rules.min())}."
            )
    return " ".join(sentences)


def _with_summary(table: Table) -> list[Table]:
    summary = ["route", "planned_flights", "actual_flights", "planned", "actual", "difference"]
    return table.by_output(list(table.headings), summary)


def _routes_table(review: Review, measure: str) -> Table:
    rows = review.tables["review"]
    own = rows[rows["airline"] == review.airline].set_index("route")
    figures, flights = (
        own.loc[own["measure"] == name, ["planned", "actual"]] for name in (measure, "flights")
    )
    causes, of_causes = route_causes(review.tables["route_bridges"], measure)
    table = figures[figures.any(axis=1)].join(flights.add_suffix("_flights")).join(causes)
    table = table.sort_values("difference", key=abs, ascending=False, kind="stable")
    style = FORMAT_OF[measure]
    headings: Headings = {
        "route": "Route",
        "planned_flights": ("Flights planned", FLIGHTS),
        "actual_flights": ("Flights flown", FLIGHTS),
        "planned": (f"{measure.capitalize()} planned", style),
        "actual": ("Actual", style),
        "difference": ("Difference", style.change),
        **of_causes,
    }
    title = f"{measure.capitalize()} by route"
    return Table(title, table.reset_index(), headings, opens="route", whole_in="review.parquet")


def _advice_table(review: Review) -> Table:
    rows = review.tables["advice"]
    rows = rows.assign(format=[FLIGHTS if name == "flights" else WHOLE for name in rows["subject"]])
    headings: Headings = {
        "route": "Route",
        "subject": "Change of",
        "held": ("From", WHOLE),
        "advised": ("Plan", WHOLE),
        "actual": ("Actual", WHOLE),
        "verdict": "Verdict",
    }
    note = (
        f"A change was followed if {SHARE(LEAST_MADE[FOLLOWED])} of it was made, and partly from "
        f"{SHARE(LEAST_MADE[PARTLY])}."
    )
    return Table("Changes", rows, headings, note, whole_in="advice.parquet")


def _scores_table(review: Review) -> Table:
    scores = review.tables["scores"]
    errors = scores.pivot(index="predictor", columns="measure", values="wape")
    errors = errors.reindex(scores["predictor"].unique()).reset_index()
    names = {"flights": "Own flights", "passengers": "Own passengers", "market": "Markets"}
    headings: Headings = {"predictor": "Predictor"}
    headings |= {key: (name, PERCENT) for key, name in names.items() if key in errors}
    note = "The sum of the errors over the sum of the actuals (WAPE), with openings and closures."
    if review.run.info["goal"] == "profit":
        note += " Advice is no prediction: what the airline did not follow counts as an error."
    return Table("Scores", errors, headings, note)


def _missed_table(review: Review) -> Table:
    markets: pd.DataFrame = review.tables["intervals"]
    missed = markets[~markets["within"]].sort_values("actual", ascending=False)
    headings: Headings = {"route": "Market"}
    headings |= {name: (name.capitalize(), WHOLE) for name in ("low", "forecast", "high", "actual")}
    note = "Passengers of all airlines, a week and each way."
    return Table("Intervals", missed, headings, note, whole_in="intervals.parquet")
