"""The backfill flow: plan past years from what was known then, and score the plans."""

from functools import partial
from pathlib import Path

from prefect import flow

from airfreq.backfilling import backfill, backfill_airline, parse_years
from airfreq.case.question import Question
from airfreq.flows.interaction import tags_of
from airfreq.flows.parameters import GoalChoice, MethodChoice, overrides_of
from airfreq.reports.backfill_report import backfill_document, backfill_headline
from airfreq.reports.charts import backfill_svg
from airfreq.reports.page import write_page
from airfreq.runs.batches import Backfill
from airfreq.runs.store import write_table
from airfreq.tasks import artifacts
from airfreq.tasks.fan_out import batch_ended, fan_out
from airfreq.tasks.folders import batch_folder, out_folder
from airfreq.tasks.ingest import checked
from airfreq.tasks.names import with_what_ifs
from airfreq.tasks.tracking import label, stage, tracked, whole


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
        out: The folder of the backfill. In a form, a name lies under runs/. Empty: by the inputs.
        overwrite: Plan finished years again.
        workers: The most years to plan at once. Empty: one for each core.
        dask: The address of a Dask scheduler, to use in place of local processes.
        goal: Advise the airline on the most profit, or predict it as it usually plans.
    """
    years = parse_years(base_years)
    overrides = overrides_of(settings, method=method, goal=goal)
    known = checked(case, overrides)
    ahead = known.settings.horizon_years if horizon is None else horizon
    code = backfill_airline(known, years, airline)
    span = Question(known, code, years[0], years[-1] + ahead)
    title = f"{code} {years[0]}→{years[0] + ahead}"
    if len(years) > 1:
        title += f" to {years[-1]}→{span.plan_year}"
    label(with_what_ifs(title, overrides), tags_of("backfill", span))
    out = out_folder(out, span, "backfill", years, ahead, actual_markets)
    runner = partial(fan_out, overwrite=overwrite, workers=workers, dask=dask)
    with batch_folder(out, "backfill"):
        scored = backfill(known, code, years, ahead, out, hindsight=actual_markets, runner=runner)
        _publish(whole(scored), out, title)
    return batch_ended((scored, out), backfill_headline(scored), scored.years["status"])


@stage("publish")
def _publish(backfill: Backfill, out: Path, title: str) -> None:
    for name in ("years", "errors", "scores"):
        write_table(out / f"{name}.parquet", getattr(backfill, name))
    document = backfill_document(backfill, out)
    write_page(document, out)
    headline = f"{title}: {backfill_headline(backfill)}"
    artifacts.show("backfill-scores", headline, document, out)
    if len(backfill.scores):
        artifacts.show_chart(
            "backfill-chart", f"{title}, against no change", backfill_svg(backfill)
        )
    artifacts.show_links(out)
