"""Scoring a past plan against what happened, beside plain baselines."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from airfreq.case.markets import (
    MARKET,
    ROUTE,
    WEEKS_PER_YEAR,
    by_airline,
    market_totals,
    one_way,
    oriented,
    regular,
)
from airfreq.case.model import Case
from airfreq.case.question import Question
from airfreq.equilibrium.evaluation import evaluate_schedule
from airfreq.runs.round_tables import plan_table
from airfreq.runs.run import Run

SERVICE = [*MARKET, "airline"]
#: The markets of the `established` scope have passengers in this many years up to the base year.
ESTABLISHED_YEARS = 7
ERRORS = ["base_year", "plan_year", "measure", "predictor", *SERVICE, "predicted", "actual"]
ERRORS += ["low", "high", "ours", "established"]
SCORES = ["base_year", "plan_year", "measure", "scope", "predictor", "count", "wape"]
SCORES += ["mean_error", "median_error", "bias", "coverage"]


def actual_markets(case: Case, question: Question) -> pd.DataFrame:
    """Each market's real passengers in the plan year."""
    return market_totals(_actual_rows(case, question))[[*MARKET, "passengers"]].dropna()


def errors_of(case: Case, question: Question, run: Run) -> pd.DataFrame:
    """Every prediction of a run beside its actual. It has no rows where the case has no actuals.

    Markets are scored where they had passengers in both years, and an airline's flights and share
    where it had a service in both. Shares are scored only in markets that airlines contest.
    """
    rows = _actual_rows(case, question)
    if rows.empty:
        return pd.DataFrame(columns=ERRORS)
    plans = {"plan": run.plan}
    if "without_interaction" in run.tables:
        plans["without interaction"] = run.tables["without_interaction"]
    parts = [*_markets(rows, run), *_services(rows, question, plans)]
    errors = pd.concat(parts, ignore_index=True).reindex(columns=ERRORS)
    history = run.tables["history"]
    recent = history[
        (history["year"] > question.base_year - ESTABLISHED_YEARS)
        & (history["passengers_per_year"] > 0)
    ]
    years = errors.join(recent.groupby(MARKET).size().rename("years"), on=MARKET)["years"]
    return errors.assign(
        base_year=question.base_year,
        plan_year=question.plan_year,
        airline=errors["airline"].fillna("").astype("str"),
        ours=errors["airline"] == question.airline,
        established=years == ESTABLISHED_YEARS,
    )


def scores_of(errors: pd.DataFrame) -> pd.DataFrame:
    """The errors summed up by base year, and over all years in rows that have no base year."""
    scopes = {"all": errors, "established": errors[errors["established"].astype(bool)]}
    if not errors.loc[errors["measure"] == "flights", "ours"].all():
        scopes["airline"] = errors[errors["ours"].astype(bool)]
    rows = []
    for scope, chosen in scopes.items():
        for years, part in [((None, None), chosen), *chosen.groupby(["base_year", "plan_year"])]:
            for (measure, predictor), group in part.groupby(["measure", "predictor"], sort=False):
                rows.append([*years, measure, scope, predictor, *_summary(group)])
    kinds = dict.fromkeys(SCORES, "float") | dict.fromkeys(SCORES[2:5], "str")
    kinds |= {"base_year": "Int64", "plan_year": "Int64", "count": "int64"}
    return pd.DataFrame(rows, columns=SCORES).astype(kinds)


def _summary(group: pd.DataFrame) -> list[float]:
    actual = group["actual"]
    miss = group["predicted"] - actual
    covered = actual.between(group["low"], group["high"]).where(group["low"].notna())
    relative = miss.abs() / actual
    wape, bias = miss.abs().sum() / actual.sum(), miss.sum() / actual.sum()
    return [
        len(group),
        wape,
        relative.mean(),
        relative.median(),
        bias,
        covered.astype(float).mean(),
    ]


def _actual_rows(case: Case, question: Question) -> pd.DataFrame:
    later = case.traffic[case.traffic["year"] == question.plan_year]
    return one_way(oriented(later, question.case.traffic))


def _markets(rows: pd.DataFrame, run: Run) -> Iterator[pd.DataFrame]:
    both = run.tables["forecasts"].merge(market_totals(rows), on=MARKET)
    both = both[(both["passengers"] > 0) & (both["base_passengers_per_year"] > 0)]
    scored = both[MARKET].assign(measure="market", actual=both["passengers"])
    yield scored.assign(
        predictor="plan",
        predicted=both["planned_passengers_per_year"],
        low=both["low_passengers_per_year"],
        high=both["high_passengers_per_year"],
    )
    yield scored.assign(
        predictor="without interaction", predicted=both["forecast_passengers_per_year"]
    )
    yield scored.assign(predictor="no change", predicted=both["base_passengers_per_year"])


def _services(
    rows: pd.DataFrame, question: Question, plans: dict[str, pd.DataFrame]
) -> Iterator[pd.DataFrame]:
    flown = by_airline(rows)
    real = flown.groupby(SERVICE)[["flights", "seats", "passengers"]].sum(skipna=False)
    real = real[regular(real)]
    market = real.groupby(MARKET).transform("sum", skipna=False)
    share = real["passengers"] / market["passengers"]
    # A share that was itself shared out from a market's total is no actual.
    counted = real.index.isin(rows.dropna(subset="passengers").set_index(SERVICE).index)
    share = share[counted & (share < 1)]

    def predicted(plan: pd.DataFrame, column: str) -> pd.Series:
        return plan.groupby(SERVICE)[column].sum()

    def beside(measure: str, actual: pd.Series, guesses: dict[str, pd.Series]) -> pd.DataFrame:
        table = pd.DataFrame({name: guess.reindex(actual.index) for name, guess in guesses.items()})
        table = table.assign(actual=actual, measure=measure).dropna(axis=1, how="all").dropna()
        keys = [*SERVICE, "measure", "actual"]
        if table.empty:
            return pd.DataFrame()
        return table.reset_index().melt(keys, var_name="predictor", value_name="predicted")

    before = predicted(plans["plan"], "base_flights_per_week")
    served = before.index[before > 0]
    for measure, column, actual in (
        ("flights", "flights_per_week", real["flights"] / WEEKS_PER_YEAR),
        ("share", "share", share),
    ):
        guesses = {name: predicted(plan, column) for name, plan in plans.items()}
        guesses["no change"] = predicted(plans["plan"], f"base_{column}")
        yield beside(measure, actual[actual.index.isin(served)], guesses)
    if len(share):
        guesses = {
            "plan": predicted(_given_schedule(flown[regular(flown)], question), "share"),
            "share of seats": real["seats"] / market["seats"],
            "share of flights": real["flights"] / market["flights"],
        }
        yield beside("share given schedule", share, guesses)


def _given_schedule(flown: pd.DataFrame, question: Question) -> pd.DataFrame:
    """What the choice model makes of the schedule that was really flown."""
    schedule = flown[ROUTE].assign(
        flights_per_week=flown["flights"] / WEEKS_PER_YEAR,
        seats_per_week=flown["seats"] / WEEKS_PER_YEAR,
        fare=np.nan,
    )
    # Shares need no fleet, and a route that it could not fly must not stop the scoring.
    case = replace(question.case, fleet=question.case.fleet.iloc[:0])
    settings = case.settings.updated({"supply.method": "paper"})
    what_if = settings.what_if.model_copy(update={"fleet": {}})
    case = replace(case, settings=settings.model_copy(update={"what_if": what_if}))
    study, found = evaluate_schedule(replace(question, case=case), schedule)
    return plan_table(study, found.last)
