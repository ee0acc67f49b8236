"""A stored plan beside what has happened since."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from airfreq.case.markets import MARKET, oriented
from airfreq.case.model import Case
from airfreq.errors import InputError
from airfreq.notes import Notice, listed
from airfreq.runs.actuals import Span, flown_in, span_to_review
from airfreq.runs.bridge import MEASURES, aligned, bridge_between, parameters_of, totals_of
from airfreq.runs.expected import (
    Expected,
    Seasonality,
    expected_of,
    seasonality_before,
    with_codes_of,
)
from airfreq.runs.plain_rules import SERVICE
from airfreq.runs.run import Run
from airfreq.runs.verdicts import advice_table, intervals_table, scores_table
from airfreq.runs.weeks import KEY, Week


@dataclass(frozen=True, eq=False)
class Review:
    """The result of `airfreq.review`. docs/review.md describes every table."""

    run: Run
    #: The content of review.json.
    info: dict[str, Any]
    #: Every table, by its file name without `.parquet`.
    tables: dict[str, pd.DataFrame]
    folder: Path | None = None

    @property
    def airline(self) -> str:
        """The planned airline, under the code that it has in the time reviewed."""
        return str(self.info["airline"])

    @property
    def title(self) -> str:
        """Such as `CI 2024→2025 against January to March 2025`."""
        return f"{self.run.title} against {self.info['period']}"

    @property
    def default_name(self) -> str:
        """A name for its folder that only the same run and the same data lead to."""
        inputs = repr([self.info["run_fingerprint"], sorted(self.info["input_hashes"].items())])
        digest = hashlib.sha256(inputs.encode()).hexdigest()
        words = f"{self.info['case'][:40]} review {self.run.title[-22:]} {digest[:8]}"
        return re.sub(r"\W+", "-", words).strip("-")

    @property
    def totals(self) -> pd.DataFrame:
        """By measure: the planned airline's `planned` and `actual` week."""
        rows = self.tables["review"]
        own = rows[rows["airline"] == self.airline]
        return own.groupby("measure", sort=False)[["planned", "actual"]].sum()

    @property
    def headline(self) -> str:
        """One sentence on how the airline's passengers compare with the plan."""
        planned, actual = self.totals.reindex(["passengers"], fill_value=0.0).iloc[0]
        start = f"In {self.info['period']}, {self.airline} carried"
        plan = "planned" if self.info["progress"] == 1 else "were due on the way to the plan"
        if not planned:
            return f"{start} {actual:,.0f} passengers a week each way, and none were planned."
        gap = actual / planned - 1
        if abs(gap) < 0.0005:
            return f"{start} as many passengers as {plan}."
        return f"{start} {abs(gap):.1%} {'more' if gap > 0 else 'fewer'} passengers than {plan}."


def review_of(run: Run, case: Case) -> Review:
    """Set a finished run beside as much as `case` shows of its plan year, or of the way there."""
    plan = run.plan
    span = span_to_review(run, case)
    case = _turned_like(case, with_codes_of(case, span, plan[[*MARKET, "airline"]]))
    airline = _code_of(run, case, span)
    seasonality = seasonality_before(case, span)
    expected = expected_of(run, case, span, seasonality)
    flown = _named_like(flown_in(case, span), expected.planned)
    _refuse_another_network(run, case, flown, expected.planned)
    flown["fare"] = _fares_on_the_plans_scale(run, case, span, flown)

    # Statistics count those who flew, and not those who were turned away.
    planned = expected.planned.assign(spill=0.0, revenue=float("nan"))
    actual = _actual_week(flown, planned)
    rows = _planned_and_actual(planned, actual, flown)
    weeks = (Week(side.set_index(KEY)) for side in (planned, actual))
    bridges = bridge_between(*weeks, airline, parameters_of(run))
    known = pd.MultiIndex.from_frame(rows.loc[rows["airline"] == airline, ["route", "measure"]])
    bridges = bridges[pd.MultiIndex.from_frame(bridges[["route", "measure"]]).isin(known)]
    notices = _notices(run, case, span, seasonality, expected, flown, airline)
    tables = {
        "review": rows,
        "bridge": totals_of(bridges),
        "route_bridges": bridges.reset_index(drop=True),
        "advice": advice_table(expected, flown, airline),
        "intervals": intervals_table(run, case, span, seasonality, flown),
        "scores": scores_table(run, case, span, seasonality, (planned, flown), airline),
        "notices": pd.DataFrame(
            map(asdict, notices), columns=["topic", "message", "code"], dtype="str"
        ),
    }
    info = {
        "airline": airline,
        "base_year": run.info["base_year"],
        "plan_year": run.info["plan_year"],
        "year": span.year,
        "months": list(span.months),
        "period": span.name,
        "progress": expected.progress,
        "run": str(run.folder or ""),
        "run_fingerprint": run.info["fingerprint"],
        "case": case.name,
        "input_hashes": case.hashes,
    }
    return Review(run, info, tables)


def _turned_like(case: Case, plan: pd.DataFrame) -> Case:
    """The case with each market in the direction that the plan has it."""
    return replace(case, traffic=oriented(case.traffic, plan), monthly=oriented(case.monthly, plan))


def _code_of(run: Run, case: Case, span: Span) -> str:
    return str(with_codes_of(case, span, pd.DataFrame({"airline": [run.airline]}))["airline"][0])


def _named_like(rows: pd.DataFrame, planned: pd.DataFrame) -> pd.DataFrame:
    """Statistics rarely show stops, so an airline's only route in a market is the one planned."""
    only = planned.drop_duplicates(SERVICE, keep=False).set_index(SERVICE)["route"]
    names = rows[SERVICE].join(only, on=SERVICE)["route"].mask(rows.duplicated(SERVICE, keep=False))
    return rows.assign(route=names.fillna(rows["route"]))


def _refuse_another_network(
    run: Run, case: Case, flown: pd.DataFrame, planned: pd.DataFrame
) -> None:
    if flown[MARKET].merge(planned[MARKET].drop_duplicates()).empty:
        raise InputError(
            f"{case.name} has none of the markets of {run.title}, which was planned on "
            f"{run.info['case']}. Name that case, with its later traffic."
        )


def _fares_on_the_plans_scale(run: Run, case: Case, span: Span, flown: pd.DataFrame) -> pd.Series:
    """The plan's starting fares, moved as the case's have since the base year. NaN if not known.

    A plan's fares may be defaults or come from `demand`, so only their change can be compared.
    """
    plan = with_codes_of(case, span, run.plan[[*SERVICE, "base_fare"]])
    start = plan.groupby(SERVICE)["base_fare"].mean()
    then = flown_in(case, Span(run.info["base_year"])).groupby(SERVICE)["fare"].mean()
    scale = (start / then.where(then > 0)).rename("scale")
    return flown["fare"] * flown.join(scale, on=SERVICE)["scale"]


def _actual_week(flown: pd.DataFrame, planned: pd.DataFrame) -> pd.DataFrame:
    """`flown` with every column of a week. What the case does not give is as it was planned."""
    plan = flown[KEY].merge(planned, on=KEY, how="left").set_axis(flown.index)
    usual = planned[["flights", "seats", "passengers"]].sum()
    flights = flown["flights"].fillna(plan["flights"].where(plan["flights"] > 0))
    flights = flights.fillna(flown["passengers"] * usual["flights"] / usual["passengers"])
    size = (plan["seats"] / plan["flights"]).fillna(usual["seats"] / usual["flights"])
    return flown.assign(
        flights=flights,
        seats=flown["seats"].fillna((flights * size).clip(lower=flown["passengers"])),
        fare=flown["fare"].fillna(plan["fare"]),
        market=flown.groupby(MARKET)["passengers"].transform("sum"),
        spill=0.0,
        revenue=float("nan"),
        variable_cost=float("nan"),
        fixed_cost=float("nan"),
    )


def _planned_and_actual(
    planned: pd.DataFrame, actual: pd.DataFrame, flown: pd.DataFrame
) -> pd.DataFrame:
    """route, airline, measure, planned, actual: a row for each figure that the case gives."""
    before, after = aligned(planned.set_index(KEY), actual.set_index(KEY))
    given = flown.set_index(KEY)[["flights", "seats"]].notna()
    for name in given:
        known = given[name].reindex(after.index, fill_value=bool(given[name].any()))
        after[name] = after[name].where(known)
    sides = {}
    for name, side in (("planned", before), ("actual", after)):
        profit = side["revenue"] - side["variable_cost"] - side["fixed_cost"]
        sides[name] = (
            side.assign(profit=profit)[list(MEASURES)].rename_axis(columns="measure").stack()
        )
    table = pd.DataFrame(sides).dropna().reset_index()
    return table[["route", "airline", "measure", "planned", "actual"]]


def _notices(
    run: Run,
    case: Case,
    span: Span,
    seasonality: Seasonality,
    expected: Expected,
    flown: pd.DataFrame,
    airline: str,
) -> Iterator[Notice]:
    if not run.converged:
        yield Notice("loop", run.headline, "not_converged")
    if expected.progress < 1:
        message = (
            f"The plan is for {run.info['plan_year']}, and the case reaches {span.name}. Planned "
            f"figures lie {expected.progress:.0%} of the way from the plan's start to its year, on "
            "a straight line. Its changes are not due yet, and its intervals cannot be judged."
        )
        yield Notice("data", message, "review_before_plan_year")
    if span.months and seasonality.profiles:
        message = f"Planned figures are scaled to {span.name} by the seasons of earlier years."
        yield Notice("data", message, "review_by_months")
    elif span.months:
        message = (
            f"The case has no ordinary year of months before {span.year}, so {span.name} is set "
            "beside the plan's mean week. Any season shows as a difference."
        )
        yield Notice("data", message, "review_without_seasons")
    if airline != run.airline:
        message = f"{run.airline} is now {airline}, which is set beside the plans of all its parts."
        yield Notice("data", message, "review_renamed")
    own = flown[flown["airline"] == airline]
    if own.empty:
        message = (
            f"The case has no flights of {airline} in {span.name}. If it has another code now, "
            "give that in `renames`."
        )
        yield Notice("data", message, "review_airline_absent")
    if len(unknown := own.loc[own["flights"].isna(), "route"]):
        message = (
            f"The case gives no flights of {listed(unknown)}. The bridge takes them to be as "
            "planned, so their effect shows under other causes."
        )
        yield Notice("data", message, "review_without_flights")
    if own["fare"].isna().all() and len(own):
        message = (
            "The case does not show how fares have moved, so their effect on passengers shows "
            "under demand or is unexplained."
        )
        yield Notice("data", message, "review_without_fares")
