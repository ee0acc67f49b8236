"""The page and the workbook of one run."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from airfreq.files import whole_file
from airfreq.reports import accounts, market_tables, proof, trust_tables
from airfreq.reports.charts import convergence_charts, forecast_charts
from airfreq.reports.comparison import beside_holding, is_advice, is_evaluation
from airfreq.reports.connections import Connections, connections_of
from airfreq.reports.decision import Decision, decision_of
from airfreq.reports.firmness import less_at_high_demand
from airfreq.reports.formats import Money
from airfreq.reports.old_page import write_page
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

    units: Table
    unsettled: Table
    all_routes: Table
    journeys: Table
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


@dataclass(frozen=True, eq=False)
class _Parts:
    """What the page and the workbook both show."""

    decision: Decision
    totals: Table
    connections: Connections
    evidence: _Evidence


def write_reports(run: Run, folder: Path) -> None:
    """Write the report.html and the plan.xlsx of a finished run. They need nothing but the run."""
    if "seasons" in run.tables:
        write_seasons_reports(run, folder)
        return
    offers = market_tables.offers_of(run)
    parts = _Parts(
        decision_of(run), accounts.totals_table(run), connections_of(run), _evidence(run, offers)
    )
    _write_page(run, parts, offers, folder)
    _write_workbook(run, parts, folder)


def _evidence(run: Run, offers: pd.DataFrame) -> _Evidence:
    forecasts = market_tables.forecasts_table(run)
    return _Evidence(
        units=accounts.units_table(run),
        unsettled=trust_tables.unsettled_table(run),
        all_routes=market_tables.all_routes_table(run),
        journeys=market_tables.journeys_table(run),
        forecasts=forecasts,
        history=market_tables.history_table(run, forecasts),
        models=market_tables.models_table(forecasts),
        weights=market_tables.weights_table(run),
        shares=market_tables.shares_table(run, offers),
        rounds=trust_tables.rounds_table(run),
        certificate=proof.certificate_table(run),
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


def _write_page(run: Run, parts: _Parts, offers: pd.DataFrame, folder: Path) -> None:
    decision, evidence = parts.decision, parts.evidence
    contested = evidence.shares.rows["market"].head(CHARTED)
    write_page(
        folder,
        "run.html",
        run=run,
        heading=_heading(run),
        money=Money.of(run.info),
        evaluation=is_evaluation(run),
        held=beside_holding(run),
        advice=is_advice(run),
        decision=decision,
        totals=parts.totals,
        lines={row.line: row for row in parts.totals.rows.itertuples()},
        connections=parts.connections,
        own_proof=proof.own_proof(run),
        less_at_high_demand=less_at_high_demand(run, decision.routes.rows),
        maps=route_maps(decision.routes.rows, run.tables["airports"]),
        short_miles=SHORT_MILES,
        forecast_charts=forecast_charts(run, evidence.forecasts.rows.head(CHARTED)),
        round_charts=convergence_charts(run),
        share_bars={market: offers[offers["market"] == market] for market in contested},
        **vars(evidence),
    )


def _write_workbook(run: Run, parts: _Parts, folder: Path) -> None:
    info, decision, connections = run.info, parts.decision, parts.connections
    lines = [
        f"{_heading(run)}, from {info['base_year']}. Case: {info['case']}.",
        info["note"],
        decision.lead,
        decision.detail,
        decision.firmness,
        decision.caution,
        *decision.fleet,
        connections.note,
        proof.own_proof(run),
        parts.totals.note,
        "Figures are for one direction, unless they say otherwise.",
    ]
    tables = [decision.routes, decision.split, decision.opportunities, decision.aircraft]
    tables += [decision.mix, connections.routes, connections.flows, *vars(parts.evidence).values()]
    content = workbook_bytes(
        run.headline, not run.converged, list(filter(None, lines)), parts.totals, tables
    )
    with whole_file(folder / "plan.xlsx") as scratch:
        scratch.write_bytes(content)
