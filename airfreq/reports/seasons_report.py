"""The page and the workbook of a year's two seasons. Each season has its own full report too."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from airfreq.case.markets import WEEKS_PER_YEAR
from airfreq.case.schedules import SEASON_WEEKS, SEASONS
from airfreq.files import whole_file
from airfreq.notes import listed
from airfreq.reports import trust_tables
from airfreq.reports.comparison import todays_flights
from airfreq.reports.decision import forced_changes, profit_caution, what_ifs
from airfreq.reports.formats import FLIGHTS, PERCENT, WHOLE, Format, Money, joined
from airfreq.reports.old_page import write_page
from airfreq.reports.tabular import Heading, Table
from airfreq.reports.workbook import workbook_bytes
from airfreq.runs.run import Run

TOTALS = {
    "today": ("Flights at the start", FLIGHTS),
    "flights_per_week": ("Flights", FLIGHTS),
    "seats_per_week": ("Seats", WHOLE),
    "passengers_per_week": ("Passengers", WHOLE),
    "revenue_per_week": ("Revenue", WHOLE),
    "profit_per_week": ("Profit", WHOLE),
}
BY_ROUTE: dict[str, tuple[str, Format]] = {
    "today": ("start", FLIGHTS),
    "flights_per_week": ("plan", FLIGHTS),
    "change": ("change", FLIGHTS.change),
    "load_factor": ("load factor", PERCENT),
    "fare": ("fare", WHOLE),
    "passengers_per_week": ("passengers", WHOLE),
    "profit_per_week": ("profit", WHOLE),
}


@dataclass(frozen=True, eq=False)
class BothSeasons:
    """The planned airline's summer beside its winter."""

    lead: str
    totals: Table
    routes: Table
    fleet: Table


def both_seasons(run: Run) -> BothSeasons:
    """What the page, the workbook and the terminal say of a year's run."""
    own = _beside_today(run)[lambda rows: rows["airline"] == run.airline]
    totals = _totals(run, own)
    return BothSeasons(_lead(run, own), totals, _routes(own), _fleet(run))


def write_seasons_reports(run: Run, folder: Path) -> None:
    """Write the report.html and the plan.xlsx of a year's run."""
    both, caution = both_seasons(run), profit_caution(run)
    warnings, assumptions = trust_tables.warnings_table(run), trust_tables.assumptions_table(run)
    provenance = trust_tables.provenance_table(run)
    shown = [f"{season} {name}" for season in SEASONS for name in list(BY_ROUTE)[:4]]
    write_page(
        folder,
        "seasons.html",
        run=run,
        both=both,
        routes=both.routes.only("route", *shown),
        seasons=SEASONS,
        caution=caution,
        warnings=warnings,
        assumptions=assumptions,
        provenance=provenance,
    )
    lines = [
        f"{run.airline}: summer and winter {run.info['plan_year']}. Case: {run.info['case']}.",
        run.info["note"],
        both.lead,
        caution,
        both.totals.note,
        "The folders summer and winter each hold a season's full workbook.",
    ]
    tables = [both.routes, both.fleet, *(_all_routes(run, season) for season in SEASONS)]
    tables += [warnings, assumptions, provenance]
    content = workbook_bytes(
        run.headline, not run.converged, list(filter(None, lines)), both.totals, tables
    )
    with whole_file(folder / "plan.xlsx") as scratch:
        scratch.write_bytes(content)


def _beside_today(run: Run) -> pd.DataFrame:
    rows = run.tables["seasons"]
    held = rows["hold_flights_per_week"]
    today = todays_flights(rows, held)
    return rows.assign(base=held, today=today, change=rows["flights_per_week"] - today)


def _lead(run: Run, own: pd.DataFrame) -> str:
    sums = own.groupby("season")[["flights_per_week", "change"]].sum()
    parts = [
        f"{FLIGHTS(flights)} in {season} ({FLIGHTS.change(change)} on its starting schedule)"
        for season, flights, change in sums.itertuples()
    ]
    lead = f"{run.airline}'s weekly flights are {' and '.join(parts)}."
    fleet = run.tables["fleet"][lambda rows: rows["airline"] == run.airline].dropna(subset="count")
    changes = [
        f"{FLIGHTS.change(row.count - row.hold_count)} {row.aircraft}"
        for row in fleet[fleet["count"] != fleet["hold_count"]].itertuples()
    ]
    if len(fleet):
        lead = f"With one fleet{f' ({joined(changes)})' * bool(changes)}, {lead}"
    flown, held = own["flights_per_week"] > 0, own["today"] > 0
    own = own.assign(route=own["route"] + " in " + own["season"])
    for words, chosen in (("New", flown & ~held), ("Closed", held & ~flown)):
        if chosen.any():
            lead += f" {words}: {listed(own['route'][chosen], 4)}."
    if (gain := run.info["gain_per_week"]) is None:
        return lead
    amount, more = Money.of(run.info).rough(abs(gain)), "more" if gain >= 0 else "less"
    kind = "" if run.info["goal"] == "profit" else " This is a prediction, not advice."
    gained = f"Over the year the plan earns {amount} a week {more} than holding, as modelled."
    return f"{lead} {gained}{forced_changes(own)}{kind} {what_ifs(run)}".strip()


def _totals(run: Run, own: pd.DataFrame) -> Table:
    rows = own.groupby("season")[list(TOTALS)].sum().T
    year = sum(rows[season] * SEASON_WEEKS[season] for season in SEASONS) / WEEKS_PER_YEAR
    names, formats = zip(*TOTALS.values(), strict=True)
    money = Money.of(run.info)
    names = tuple(money.label(name) if name in ("Revenue", "Profit") else name for name in names)
    headings: dict[str, Heading] = {"measure": "A week"}
    headings |= {season: (season.capitalize(), WHOLE) for season in SEASONS}
    headings["year"] = (f"Mean of {run.info['plan_year']}", WHOLE)
    weeks = " and ".join(f"{SEASON_WEEKS[season]} weeks of {season}" for season in SEASONS)
    note = f"The year is {weeks}. Figures are for one direction."
    return Table("Totals", rows.assign(measure=names, year=year, format=formats), headings, note)


def _routes(own: pd.DataFrame) -> Table:
    rests = own["flights_per_week"] == 0
    own = own.assign(**{name: own[name].mask(rests) for name in ("load_factor", "fare")})
    wide = own.pivot(index="route", columns="season", values=list(BY_ROUTE)).astype(float)
    order = pd.DataFrame(
        {"moved": wide["change"].abs().sum(axis=1), "size": wide["flights_per_week"].sum(axis=1)}
    ).sort_values(["moved", "size"], ascending=False)
    rows = wide.set_axis([f"{season} {name}" for name, season in wide.columns], axis=1)
    headings: dict[str, Heading] = {"route": "Route"}
    for season in SEASONS:
        for name, (words, style) in BY_ROUTE.items():
            headings[f"{season} {name}"] = (f"{season.capitalize()} {words}", style)
    return Table("Both seasons", rows.loc[order.index].reset_index(), headings)


def _fleet(run: Run) -> Table:
    flown = run.tables["aircraft"][lambda rows: rows["airline"] == run.airline]
    last = run.tables["convergence"].groupby("season")["round"].max()
    flown = flown[flown["round"] == flown["season"].map(last)]
    flights = flown.groupby(["aircraft", "season"])["flights_per_week"].sum().unstack()
    rows = run.tables["fleet"][lambda rows: rows["airline"] == run.airline]
    rows = rows.join(flights.reindex(columns=list(SEASONS)), on="aircraft")
    headings: dict[str, Heading] = {"aircraft": "Aircraft"}
    counted = rows["count"].notna().any()
    if counted:
        headings |= {"hold_count": ("Today", FLIGHTS), "count": ("All year", FLIGHTS)}
    for season in SEASONS:
        headings[season] = (f"{season.capitalize()} flights", FLIGHTS)
        if counted:
            used = rows[f"{season}_hours_per_week"] / rows["available_hours_per_week"]
            rows[f"{season} use"] = used
            headings[f"{season} use"] = (f"{season.capitalize()} hours used", PERCENT)
    note = f"The case does not count {run.airline}'s aircraft, so no fleet limits either season."
    return Table("Fleet", rows.fillna(dict.fromkeys(SEASONS, 0.0)), headings, note * (not counted))


def _all_routes(run: Run, season: str) -> Table:
    rows = _beside_today(run)[lambda rows: rows["season"] == season]
    headings: dict[str, Heading] = {"airline": "Airline", "route": "Route", **TOTALS}
    headings |= {"load_factor": ("Load factor", PERCENT), "share": ("Share", PERCENT)}
    return Table(season.capitalize(), rows, headings | {"fare": ("Fare", WHOLE)})
