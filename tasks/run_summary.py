"""A run as short tables of text."""

from collections.abc import Iterator

from airfreq.notes import listed
from airfreq.reports.accounts import totals_table
from airfreq.reports.comparison import is_advice, own_rows, side_names
from airfreq.reports.connections import connections_note
from airfreq.reports.decision import Decision, decision_of
from airfreq.reports.formats import SHARE, Money
from airfreq.reports.proof import own_proof
from airfreq.runs.run import Run
from airfreq.tasks.blocks import Block, Heading, Points, Table, capped, figure, flights
from airfreq.tasks.seasons_summary import season_blocks

#: How many routes are described among those that lose money, are full, or might be opened.
NAMED = 3


def run_blocks(run: Run, most: int) -> Iterator[Block]:
    """A run, the headline first, with at most `most` routes and a fifth as many reasons."""
    if "seasons" in run.tables:
        yield from season_blocks(run, most)
        return
    info, decision, money = run.info, decision_of(run), Money.of(run.info)
    yield Heading(run.headline)
    if info["note"]:
        yield info["note"]
    yield Heading(f"{run.title}, {info['case']}")
    yield f"{decision.lead} {decision.detail} {decision.caution}".strip()
    yield from _reasons(run, decision, max(most // 5, NAMED))
    if trust := f"{decision.firmness} {own_proof(run)}".strip():
        yield trust
    yield from _to_watch(decision, money)
    yield Heading(money.label("A week, one direction"))
    yield from _routes(run, decision, most)
    yield _totals(run)
    if len(decision.aircraft):
        yield _aircraft(run, decision)
    if note := connections_note(run):
        yield note
    if len(notices := run.tables["notices"]):
        yield Heading("Notices")
        yield capped(notices["message"].tolist(), 12)
    assumptions = run.tables["assumptions"]
    default = assumptions["note"].str.startswith("Default")
    doubtful = [
        f"{label.capitalize()}: {listed(names, 12)}."
        for label in ("illustrative", "estimated")
        if len(names := assumptions.loc[~default & (assumptions["label"] == label), "name"])
    ]
    yield Heading("Inputs that are not published figures")
    yield Points([*doubtful, f"The report also lists the {default.sum()} defaults that were used."])


def _reasons(run: Run, decision: Decision, most: int) -> Iterator[Block]:
    changes, money = decision.changes, Money.of(run.info)
    if changes.empty:
        return
    word = "Gain" if len(decision.split) else "Change in profit"
    texts = [
        f"{row.route}. {row.decision}: {row.reason} {word}: {money.rough(row.gain)}."
        + "".join(f" {text}." for text in (row.firmness, row.rests_on) if text)
        for row in changes.itertuples()
    ]
    yield Heading(f"{'Decisions' if is_advice(run) else 'Changes'}, the largest first")
    yield capped(texts, most)


def _to_watch(decision: Decision, money: Money) -> Iterator[Block]:
    for title, rows in (
        ("Routes that lose money", decision.losing),
        ("Full routes", decision.full),
    ):
        if len(rows):
            texts = [f"{row.route}: {row.state}." for row in rows.head(NAMED).itertuples()]
            rest = [f"Also {listed(rows['route'][NAMED:], 12)}."] * (len(rows) > NAMED)
            yield from (Heading(title), Points(texts + rest))
    if limits := decision.fleet + decision.limits:
        yield from (Heading("Fleet and limits"), capped(limits, 8))
    if len(decision.opportunities):
        texts = [
            f"{row.route}, {flights(row.flights_per_week)} a week: {SHARE(row.load_factor)} full, "
            f"would gain {money.rough(row.gain_per_week)} a week."
            for row in decision.opportunities.rows.itertuples()
        ]
        yield Heading("New routes to consider: not in the plan, and before rivals answer")
        yield capped(texts, NAMED)


def _routes(run: Run, decision: Decision, most: int) -> Iterator[Block]:
    routes = decision.routes.rows
    total = routes.sum(numeric_only=True)
    total["load_factor"] = total["passengers_per_week"] / (total["seats_per_week"] or float("nan"))
    total[["share", "fare"]] = float("nan")
    rows = [
        [
            name,
            flights(row["base"]),
            flights(row["flights"]),
            flights(row["change"], "+"),
            figure(row["seats_per_week"]),
            figure(row["load_factor"], ".0%"),
            figure(row["share"], ".0%"),
            figure(row["fare"]),
            figure(row["profit_per_week"]),
        ]
        for name, row in [*routes.head(most).set_index("route").iterrows(), ("Total", total)]
    ]
    sides = [f"Flights\n{side}" for side in side_names(run)]
    yield Table(["Route", *sides, "Change", "Seats", "Load", "Share", "Fare", "Profit"], rows)
    if most < len(routes):
        more, fewer = (routes["change"] >= 0.5).sum(), (routes["change"] <= -0.5).sum()
        yield (
            f"These are the {most} largest changes, and the total is of all {len(routes):,} "
            f"routes: flights rise on {more:,} and fall on {fewer:,}. plan.xlsx has every route."
        )


def _totals(run: Run) -> Table:
    totals = totals_table(run)
    columns = totals.only("base", "hold", "plan", "year").columns()
    names = [
        measure.removesuffix(Money.of(run.info).label("")) for measure in totals.rows["measure"]
    ]
    cells = [[figure(value) for value in column.values] for column in columns]
    header = ["Accounts", *(column.header.replace(", ", ",\n") for column in columns)]
    return Table(header, list(zip(names, *cells, strict=True)))


def _aircraft(run: Run, decision: Decision) -> Table:
    flown = decision.aircraft.rows.set_index("aircraft")[["base", "flights"]]
    fleet = own_rows(run, "fleet").join(flown, on="aircraft").fillna({"base": 0, "flights": 0})
    rows = [
        [
            row["aircraft"],
            *(flights(row[name]) for name in ("count", "base", "flights")),
            figure(row["hours_per_week"]),
            figure(row["available_hours_per_week"]),
        ]
        for _, row in fleet.iterrows()
    ]
    sides = [f"Flights\n{side}" for side in side_names(run)]
    return Table(["Aircraft", "Count", *sides, "Block\nhours", "Hours\navailable"], rows)
