"""The page and the workbook of one run."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from airfreq.files import whole_file
from airfreq.reports import market_tables, trust_tables
from airfreq.reports.charts import convergence_charts, forecast_charts
from airfreq.reports.decision import Decision, decision_of, is_evaluation, year_names
from airfreq.reports.page import write_page
from airfreq.reports.route_map import SHORT_MILES, route_maps
from airfreq.reports.seasons_report import write_seasons_reports
from airfreq.reports.tabular import Table
from airfreq.reports.workbook import workbook_bytes
from airfreq.runs.run import Run

#: How many markets have a chart of their forecast, and a bar of their shares.
CHARTED = 9


@dataclass(frozen=True, eq=False)
class _Evidence:
    """The tables behind the decision, in the order of the workbook's sheets."""

    unsettled: Table
    all_routes: Table
    forecasts: Table
    history: Table
    models: Table
    weights: Table
    shares: Table
    rounds: Table
    certificate: Table
    fleet: Table
    limits: Table
    links: Table
    warnings: Table
    checks: Table
    assumptions: Table
    provenance: Table


def write_reports(run: Run, folder: Path) -> None:
    """Write the report.html and the plan.xlsx of a finished run. They need nothing but the run."""
    if "seasons" in run.tables:
        write_seasons_reports(run, folder)
        return
    decision, offers = decision_of(run), market_tables.offers_of(run)
    evidence = _evidence(run, offers)
    _write_page(run, decision, evidence, offers, folder)
    _write_workbook(run, decision, evidence, folder)


def _evidence(run: Run, offers: pd.DataFrame) -> _Evidence:
    forecasts = market_tables.forecasts_table(run)
    return _Evidence(
        unsettled=trust_tables.unsettled_table(run),
        all_routes=market_tables.all_routes_table(run),
        forecasts=forecasts,
        history=market_tables.history_table(run, forecasts),
        models=market_tables.models_table(forecasts),
        weights=market_tables.weights_table(run),
        shares=market_tables.shares_table(run, offers),
        rounds=trust_tables.rounds_table(run),
        certificate=trust_tables.certificate_table(run),
        fleet=trust_tables.fleet_table(run),
        limits=trust_tables.limits_table(run),
        links=trust_tables.links_table(run),
        warnings=trust_tables.warnings_table(run),
        checks=trust_tables.checks_table(run),
        assumptions=trust_tables.assumptions_table(run),
        provenance=trust_tables.provenance_table(run),
    )


def _heading(run: Run) -> str:
    airline = "All airlines as one" if run.airline == "ALL" else run.airline
    what = "a given schedule" if is_evaluation(run) else "the plan"
    when = f"{run.info.get('season', '')} {run.info['plan_year']}".strip()
    return f"{airline}: {what} for {when}"


def _write_page(
    run: Run, decision: Decision, evidence: _Evidence, offers: pd.DataFrame, folder: Path
) -> None:
    contested = evidence.shares.rows["market"].head(CHARTED)
    write_page(
        folder,
        "run.html",
        run=run,
        heading=_heading(run),
        evaluation=is_evaluation(run),
        years=year_names(run),
        decision=decision,
        totals={row.measure: row for row in decision.totals.rows.itertuples()},
        maps=route_maps(decision.routes.rows, run.tables["airports"]),
        short_miles=SHORT_MILES,
        forecast_charts=forecast_charts(run, evidence.forecasts.rows.head(CHARTED)),
        round_charts=convergence_charts(run),
        share_bars={market: offers[offers["market"] == market] for market in contested},
        **vars(evidence),
    )


def _write_workbook(run: Run, decision: Decision, evidence: _Evidence, folder: Path) -> None:
    info = run.info
    lines = [
        f"{_heading(run)}, from {info['base_year']}. Case: {info['case']}.",
        info["note"],
        decision.lead,
        decision.firmness,
        decision.caution,
        decision.totals.note,
        "Figures are for one direction, and money is in the case's currency.",
    ]
    tables = [decision.routes, decision.aircraft, decision.mix, *vars(evidence).values()]
    content = workbook_bytes(
        run.headline, not run.converged, list(filter(None, lines)), decision.totals, tables
    )
    with whole_file(folder / "plan.xlsx") as scratch:
        scratch.write_bytes(content)
