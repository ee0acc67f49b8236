"""A backfill or a sweep as short tables of text."""

from collections.abc import Iterator, Sequence
from textwrap import wrap

import pandas as pd

from airfreq.notes import listed
from airfreq.reports.formats import Money
from airfreq.runs.batches import Backfill
from airfreq.runs.paper_backtest import NO_EVIDENCE, PAPER, PAPER_ALONE, against_paper
from airfreq.runs.plain_rules import NO_CHANGE, PLAIN_RULES
from airfreq.runs.scores import ALL_FLIGHTS, ALL_MARKETS, STARTING
from airfreq.sweeping import TOTALS, Sweep
from airfreq.tasks.blocks import Block, Heading, Table, capped, figure, flights

HEAD_WIDTH = 8
UNSETTLED = ("cycle", "max_rounds")
MEASURES = {
    "market": "Market passengers",
    ALL_MARKETS: "  with openings, closures",
    "flights": "Flights",
    ALL_FLIGHTS: "  with openings, closures",
    "share": "Shares",
    "share given schedule": "Shares, given the real schedule",
}


def backfill_headline(backfill: Backfill) -> str:
    """The error against the plain rules, after a warning where a year did not converge."""
    years = backfill.years
    whole, own = (_pooled(backfill.scores, scope) for scope in ("all", "airline"))
    errors = _errors(whole, [NO_CHANGE])
    text = f"Backfill error (WAPE) of {errors}." if errors else "No year could be scored."
    if (best := _errors(whole, PLAIN_RULES)) != errors:
        text += f" Against the best plain rule: {best}."
    if alone := _errors(own, PLAIN_RULES):
        text += f" For {backfill.airline} alone: {alone}."
    text += " It is no evidence of accuracy." * against_paper(backfill.scores)
    return _troubles(years["status"], _spans(years)) + text


def _errors(wape: dict[tuple[str, str], float], rules: Sequence[str]) -> str:
    """The plan's errors, each beside the best of `rules`."""
    parts = []
    for measure in ("market", "flights"):
        if scored := {rule: wape[measure, rule] for rule in rules if (measure, rule) in wape}:
            best = min(scored, key=scored.__getitem__)
            name, error = MEASURES[measure].lower(), wape[measure, "plan"]
            parts.append(f"{name} {error:.1%} ({best}: {scored[best]:.1%})")
    return " and ".join(parts)


def backfill_blocks(backfill: Backfill) -> Iterator[Block]:
    """A backfill, its error against the plain rules first."""
    years, scores = backfill.years, backfill.scores
    yield Heading(backfill_headline(backfill))
    if note := NO_EVIDENCE if against_paper(scores) else backfill.case.settings.about.note:
        yield note
    if backfill.hindsight:
        yield "In hindsight: every market was given its actual size, so this tests no forecast."
    scopes = {
        "all": "All that was scored",
        "established": "Markets with seven years of history",
        "airline": f"{backfill.airline} alone",
    }
    seen: list[Table] = []
    for scope, title in scopes.items():
        if (table := _scores(scores, scope)).rows and table not in seen:
            seen.append(table)
            yield from (Heading(title), table)
    if years["scored"].sum() > 1:
        yield from (Heading("By year"), _by_year(backfill))
    unscored = ~years["scored"] & (years["status"] != "failed")
    if unscored.any():
        yield f"Planned and not scored, for want of actuals: {listed(_spans(years[unscored]), 30)}."
    yield from _problems(years["status"], _spans(years), years["message"])


def _spans(years: pd.DataFrame) -> pd.Series:
    return years["base_year"].astype("str") + "→" + years["plan_year"].astype("str")


def _pooled(scores: pd.DataFrame, scope: str, column: str = "wape") -> dict[tuple[str, str], float]:
    pooled = scores[scores["base_year"].isna() & (scores["scope"] == scope)]
    return pooled.set_index(["measure", "predictor"])[column].to_dict()


def _scores(scores: pd.DataFrame, scope: str) -> Table:
    wape, count = _pooled(scores, scope), _pooled(scores, scope, "count")
    others = (*PLAIN_RULES, STARTING, "without interaction", "share of seats", PAPER, PAPER_ALONE)
    predictors = ["plan", *(name for name in others if any(key[1] == name for key in wape))]
    rows = [
        [name, figure(count[measure, "plan"])]
        + [figure(wape.get((measure, who), float("nan")), ".1%") for who in predictors]
        for measure, name in MEASURES.items()
        if (measure, "plan") in wape
    ]
    heads = [
        "\n".join(wrap(name[0].upper() + name[1:], HEAD_WIDTH, break_long_words=False))
        for name in predictors
    ]
    return Table(["Error (WAPE)", "Scored", *heads], rows)


def _by_year(backfill: Backfill) -> Table:
    scores, years = backfill.scores, backfill.years[backfill.years["scored"]]
    yearly = scores[scores["base_year"].notna() & (scores["scope"] == "all")]
    wape = yearly.set_index(["base_year", "measure", "predictor"])["wape"].to_dict()
    columns = [(what, who) for what in ("market", "flights") for who in ("plan", "no change")]
    rows = [
        [span, *(figure(wape.get((year, *column), float("nan")), ".1%") for column in columns)]
        for year, span in zip(years["base_year"], _spans(years), strict=True)
    ]
    return Table(["Years", *(f"{what.capitalize()},\n{who}" for what, who in columns)], rows)


def sweep_headline(sweep: Sweep) -> str:
    """What was varied, after a warning where a value failed or did not converge."""
    values = sweep.values
    text = f"{sweep.title} for {len(values)} value{'s' * (len(values) != 1)} of {sweep.key}."
    return _troubles(values["status"], values["value"]) + text


def sweep_blocks(sweep: Sweep, most: int) -> Iterator[Block]:
    """A sweep: totals by value, then the routes that the value moves most."""
    values = sweep.values
    yield Heading(sweep_headline(sweep))
    if note := sweep.case.settings.about.note:
        yield note
    money = Money(sweep.case.settings.about.currency)
    names = dict(zip(TOTALS, ["Flights", "Passengers", money.label("Profit")], strict=True))
    if values["airline_gain_per_week"].notna().any():
        names["airline_gain_per_week"] = "Modelled gain\nover holding"
    rows = [
        [row["value"], row["status"], *(figure(row[name]) for name in names)]
        for _, row in values.iterrows()
    ]
    yield Table(["Value", "Status", *names.values()], rows, labels=2)
    planned = sweep.table[sweep.table["status"] != "failed"]
    wide = planned.pivot(index="route", columns="value", values="flights_per_week")
    wide = wide[planned["value"].unique()]
    spread = wide.max(axis=1) - wide.min(axis=1)
    shown = wide if len(wide) <= most else wide.loc[spread.nlargest(most).index]
    yield Heading("Weekly flights by value")
    for start in range(0, len(wide.columns), 8):
        part = shown.iloc[:, start : start + 8]
        yield Table(["Route", *part], [[name, *map(flights, row)] for name, row in part.iterrows()])
    if len(shown) < len(wide):
        yield f"These {most} of {len(wide):,} routes move most. sweep.parquet has every route."
    yield from _problems(values["status"], values["value"], values["message"])


def _troubles(status: pd.Series, names: pd.Series) -> str:
    kinds = {"NOT CONVERGED": status.isin(UNSETTLED), "FAILED": status == "failed"}
    return "".join(f"{kind}: {listed(names[hit], 4)}. " for kind, hit in kinds.items() if hit.any())


def _problems(status: pd.Series, names: pd.Series, messages: pd.Series) -> Iterator[Block]:
    for title, hit in (("Not converged", status.isin(UNSETTLED)), ("Failed", status == "failed")):
        if hit.any():
            yield Heading(title)
            yield capped((names + ": " + messages)[hit].tolist(), 30)
