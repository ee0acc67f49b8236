"""The backfill flow: plan past years from what was known then, and score the plans."""

from functools import partial
from pathlib import Path

import pandas as pd
from prefect import flow

from airfreq.backfilling import (
    Backfill,
    BackfillYear,
    backfill_airline,
    backfill_question,
    backfill_year,
    gather,
    parse_years,
)
from airfreq.case.model import Case
from airfreq.case.question import Question
from airfreq.flows.interaction import tags_of
from airfreq.flows.parameters import GoalChoice, MethodChoice, overrides_of
from airfreq.reports.backfill_report import write_backfill_report
from airfreq.reports.charts import backfill_svg
from airfreq.runs.scores import ERRORS
from airfreq.runs.store import write_table
from airfreq.tasks import artifacts
from airfreq.tasks.batch_summary import backfill_blocks, backfill_headline
from airfreq.tasks.fan_out import Failure, batch_ended, fan_out
from airfreq.tasks.folders import batch_folder, out_folder, refuse_other_run
from airfreq.tasks.ingest import checked
from airfreq.tasks.tracking import flow_run_id, label, stage, tracked, whole


@flow(name="backfill", persist_result=False)
@tracked
def backfill_flow(
    base_years: str,
    horizon: int | None = None,
    case: Path | None = None,
    airline: str | None = None,
    method: MethodChoice = None,
    actual_markets: bool = False,
    settings: list[str] | None = None,
    out: Path | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    dask: str | None = None,
    goal: GoalChoice = None,
) -> tuple[Backfill, Path]:
    """Plan past years from what was known then, and score the plans against what happened.

    Args:
        base_years: The years to plan from: 1998, or 1996..2016, or 1998,2000.
        horizon: Years from each base year to its plan year. Empty: the case's horizon.
        case: The folder of the case. Empty: the bundled one.
        airline: The airline's code. Empty: the case's own choice, or its largest airline.
        method: Calibrated to the base year, or the paper's cost-plus method.
        actual_markets: Give each market its actual size, to test the supply side alone.
        settings: Changes to the case's settings, each as KEY=VALUE.
        out: The folder of the backfill. Empty: one under runs/, named after the inputs.
        overwrite: Plan finished years again.
        workers: The most years to plan at once. Empty: one for each core.
        dask: The address of a Dask scheduler, to use in place of local processes.
        goal: Advise the airline on the most profit, or predict it as it usually plans.
    """
    years = parse_years(base_years)
    known = checked(case, overrides_of(settings, method=method, goal=goal))
    ahead = known.settings.horizon_years if horizon is None else horizon
    code = backfill_airline(known, years, airline)
    span = Question(known, code, years[0], years[-1] + ahead)
    names = [f"{code} {year}→{year + ahead}" for year in years]
    title = names[0] + f" to {years[-1]}→{span.plan_year}" * (len(years) > 1)
    label(title, tags_of("backfill", span))
    out = out_folder(out, span, "backfill", years, ahead, actual_markets)
    work = partial(
        backfill_year, hindsight=actual_markets, overwrite=overwrite, prefect_run_id=flow_run_id()
    )
    jobs = [partial(work, known, code, year, ahead, out) for year in years]
    with batch_folder(out, "backfill"):
        for year in [] if overwrite else years:
            question = partial(backfill_question, known, code, year, ahead, actual_markets)
            refuse_other_run(out / f"{year}-{year + ahead}", question)
        outcomes = fan_out(dict(zip(names, jobs, strict=True)), workers, dask)
        done = [_year(year, ahead, outcome) for year, outcome in zip(years, outcomes, strict=True)]
        backfill = _score(whole(known), code, whole(done), actual_markets, out, title)
    return batch_ended((backfill, out), backfill_headline(backfill), backfill.years["status"])


def _year(year: int, horizon: int, outcome: BackfillYear | Failure) -> BackfillYear:
    if not isinstance(outcome, Failure):
        return outcome
    nothing = pd.DataFrame(columns=ERRORS)
    return BackfillYear(
        year, year + horizon, "failed", outcome.message, nothing, outcome.exit_status
    )


@stage("score")
def _score(
    case: Case, airline: str, years: list[BackfillYear], hindsight: bool, out: Path, title: str
) -> Backfill:
    backfill = gather(case, airline, years, hindsight)
    for name in ("years", "errors", "scores"):
        write_table(out / f"{name}.parquet", getattr(backfill, name))
    write_backfill_report(backfill, out)
    headline = f"{title}: {backfill_headline(backfill)}"
    blocks = [*backfill_blocks(backfill), f"The files are in {out}"]
    artifacts.show("backfill-scores", headline, blocks)
    if len(backfill.scores):
        artifacts.show_chart(
            "backfill-chart", f"{title}, against no change", backfill_svg(backfill)
        )
    artifacts.show_links(out)
    return backfill
