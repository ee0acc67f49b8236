"""The decision that a run comes to: what to change, why, and what that gains."""

from dataclasses import dataclass

import pandas as pd

from airfreq.case.markets import WEEKS_PER_YEAR
from airfreq.notes import listed
from airfreq.reports import aircraft
from airfreq.reports.accounts import BOTH_DIRECTIONS
from airfreq.reports.comparison import (
    TESTS,
    UNCHANGED,
    beside_holding,
    compared_routes,
    is_advice,
    is_evaluation,
    own_rows,
    side_names,
)
from airfreq.reports.firmness import firmness_of
from airfreq.reports.formats import (
    DECIMAL,
    FLIGHTS,
    PERCENT,
    SHARE,
    WHOLE,
    Money,
    counted,
    joined,
)
from airfreq.reports.reasons import with_reasons
from airfreq.reports.tabular import Heading, Table
from airfreq.runs.run import Run

#: The assumptions that profit rests on, in the reader's words.
BEHIND_PROFIT = {
    "fares": "fares",
    "traffic.fare": "fares",
    "routes.margin": "fares",
    "supply.margin": "fares",
    "fleet.cost_per_departure": "costs",
    "fleet.cost_per_mile": "costs",
    "supply.cost_per_passenger": "costs",
    "supply.cost_per_block_hour": "costs",
    "supply.cost_per_seat_hour": "costs",
    "traffic.passengers": "passenger figures",
}
COST_PLUS = "As in the paper, flights keep to set load factors, and fares are cost plus a margin."
KINDS = {
    "open": "Opened",
    "add": "More flights",
    "cut": "Fewer flights",
    "close": "Closed",
    "larger aircraft": "Other aircraft",
    "smaller aircraft": "Other aircraft",
    "fare": "Fare alone",
    "keep": "Unchanged",
    "not flown": "Unchanged",
}


@dataclass(frozen=True, eq=False)
class Decision:
    """The planned airline's part of a run."""

    #: The gain over holding in a sentence, or the changes where the run has no gain.
    lead: str
    #: What follows the lead: the changes, what kind of figure the gain is, and any what-ifs.
    detail: str
    #: How many changes survive each test. Empty where none was tried.
    firmness: str
    #: Why profit is illustrative. Empty where it is not.
    caution: str
    #: Every route, the weightiest decisions first.
    routes: Table
    #: The gain by kind of decision. No rows where the run has no gain.
    split: Table
    #: Sentences on the number of aircraft, and on the other limits that hold the plan back.
    fleet: list[str]
    limits: list[str]
    #: Flights by route and aircraft type, and by type alone. No rows without a fleet.
    mix: Table
    aircraft: Table
    opportunities: Table

    @property
    def changes(self) -> pd.DataFrame:
        """The routes on which something changes."""
        return self.routes.rows[~self.routes.rows["action"].isin(UNCHANGED)]

    @property
    def losing(self) -> pd.DataFrame:
        """The routes that lose money in the plan, the worst first."""
        rows = self.routes.rows
        return rows[rows["watch"] == "loses money"].sort_values("worth")

    @property
    def short_of_fixed_costs(self) -> pd.Series:
        """The other routes whose profit is negative after their share of fixed costs."""
        rows = self.routes.rows.sort_values("profit_per_week")
        short = (rows["flights"] > 0) & (rows["profit_per_week"] <= -0.5)
        return rows.loc[short & (rows["watch"] != "loses money"), "route"]

    @property
    def full(self) -> pd.DataFrame:
        """The routes that are full in the plan, those that turn most away first."""
        rows = self.routes.rows[self.routes.rows["watch"] == "full"]
        return rows.sort_values(["spill_per_week", "load_factor"], ascending=False)


def decision_of(run: Run) -> Decision:
    """Set the planned airline's routes beside holding, or else beside its base year."""
    routes = with_reasons(run, compared_routes(run))
    mix = aircraft.aircraft_mix(run, routes)
    routes["mix"] = aircraft.mix_texts(routes, mix)
    before, after = side_names(run)
    flights: dict[str, Heading] = {
        "base": (f"Flights {before}", FLIGHTS),
        "flights": (f"Flights {after}", FLIGHTS),
        "change": ("Change", FLIGHTS.change),
    }
    by_type = {"aircraft": "Aircraft", **flights, "base": (f"Flights {before}, estimated", FLIGHTS)}
    lead, detail = _lead(run, routes)
    return Decision(
        lead=lead,
        detail=f"{detail} {what_ifs(run)}".strip(),
        firmness=firmness_of(run, routes),
        caution=profit_caution(run),
        routes=Table("Decisions", routes, _route_headings(run, routes, flights)),
        split=_split(run, routes),
        fleet=list(aircraft.fleet_decisions(run)),
        limits=list(aircraft.other_limits(run)),
        mix=Table("Aircraft by route", mix, {"route": "Route", **by_type}),
        aircraft=Table("Aircraft", aircraft.flights_by_type(run, mix), by_type),
        opportunities=_opportunities(run),
    )


def _route_headings(
    run: Run, routes: pd.DataFrame, flights: dict[str, Heading]
) -> dict[str, Heading]:
    money, held, (before, after) = Money.of(run.info), beside_holding(run), side_names(run)
    gain = "Gain a week" if held else "Change in profit"
    headings: dict[str, Heading] = {
        "route": "Route",
        "action": "Action",
        **flights,
        "gain": (money.label(gain), WHOLE.change),
        "decision": "Decision",
        "reason": "Why",
    }
    if routes["mix"].ne("").any():
        headings["mix"] = "Aircraft" if is_evaluation(run) else "Aircraft (change)"
    if "low_status" in routes:
        headings["low_flights_per_week"] = ("At low demand", FLIGHTS)
        headings["high_flights_per_week"] = ("At high demand", FLIGHTS)
    headings |= {test: f"Survives {name}" for test, name in TESTS.items() if routes[test].count()}
    if held:
        headings |= {
            "at_bound": "Largest step allowed",
            "default_fare": "Default fare",
            "default_cost": "Default costs",
            "base_load_factor": (f"Load {run.info['base_year']}", PERCENT),
        }
    headings |= {
        "before_load_factor": (f"Load {before}", PERCENT),
        "load_factor": (f"Load {after}", PERCENT),
        "seats_per_week": ("Seats a week", WHOLE),
        "passengers_per_week": ("Passengers a week", WHOLE),
        "spill_per_week": ("Turned away a week", WHOLE),
        "before_fare": (money.label(f"Fare {before}"), DECIMAL),
        "fare": (money.label(f"Fare {after}"), DECIMAL),
    }
    if "contribution_per_week" in routes:
        headings["contribution_per_week"] = (money.label("Contribution a week"), WHOLE)
        if (routes["worth"] - routes["contribution_per_week"]).abs().max() >= 0.5:
            headings["worth"] = (money.label("With its feed"), WHOLE)
    return headings | {"profit_per_week": (money.label("Profit a week"), WHOLE), "watch": "Watch"}


def _split(run: Run, routes: pd.DataFrame) -> Table:
    kinds = routes.groupby(routes["action"].map(KINDS).rename("kind"))
    rows = kinds.agg(routes=("route", "size"), change=("change", "sum"), gain=("gain", "sum"))
    rows = rows.reindex(list(dict.fromkeys(KINDS.values()))).dropna()
    rows.loc["Total"] = rows.sum()
    headings: dict[str, Heading] = {
        "kind": "Decision",
        "routes": ("Routes", WHOLE),
        "change": ("Flights", FLIGHTS.change),
        "gain": (Money.of(run.info).label("Gain a week"), WHOLE.change),
    }
    shown = beside_holding(run) and not routes["action"].isin(UNCHANGED).all()
    return Table("Gain by decision", rows.reset_index().head(len(rows) * shown), headings)


def _opportunities(run: Run) -> Table:
    money = Money.of(run.info)
    headings: dict[str, Heading] = {
        "route": "Route",
        "aircraft": "Aircraft",
        "flights_per_week": ("Flights a week", FLIGHTS),
        "passengers_per_week": ("Passengers a week", WHOLE),
        "connecting_passengers_per_week": ("Of whom connecting", WHOLE),
        "load_factor": ("Load", SHARE),
        "taken_from_own_flights_per_week": (money.label("Taken from own flights"), WHOLE),
        "gain_per_week": (money.label("Gain a week"), WHOLE.change),
    }
    note = (
        "Each is tried alone against the plan, charged for scarce aircraft and slots, and before "
        "any rival answers. None is in the plan or its gain, and their gains do not add up. "
        "Traffic rights, runways and perimeter rules are not checked."
    )
    return Table("New routes", run.tables.get("opportunities", pd.DataFrame()), headings, note)


def _lead(run: Run, routes: pd.DataFrame) -> tuple[str, str]:
    changes = _changes(run, routes)
    provisional = "" if run.converged else "Provisional: "

    def sentence(text: str) -> str:
        return f"{provisional}{text}" if provisional else text[0].upper() + text[1:]

    if not beside_holding(run):
        cost_plus = run.info["parts"]["supply"] == "paper" and not is_evaluation(run)
        return sentence(changes), COST_PLUS * cost_plus
    money, gain = Money.of(run.info), run.info["gain_per_week"]
    changes = changes[0].upper() + changes[1:]
    holding = f"keeping the starting schedule in {run.info['plan_year']} while rivals respond"
    forced = forced_changes(routes)
    unchanged = routes["action"].isin(UNCHANGED).all() and abs(gain) < 0.5
    if is_advice(run) and (run.info["holds"] or unchanged):
        why = (
            "The changes that looked best earned less than holding once rivals had answered them."
            if run.info["holds"]
            else "No change was found, within the steps allowed, that earns more."
        )
        how = "as far as the limits allow" if forced else "as they are"
        return sentence(f"hold: keep the schedule, its aircraft and its fares {how}."), why + forced
    kind = "the plan" if is_advice(run) else "a prediction, not advice: going on as usual"
    amount = f"{money.rough(abs(gain))} a week {'more' if gain >= 0 else 'less'} than holding"
    if abs(gain) < 0.5:
        return sentence(f"{kind} earns the same as holding."), changes + forced
    yearly = money.rough(abs(gain) * WEEKS_PER_YEAR * BOTH_DIRECTIONS)
    share = abs(gain) / max(own_rows(run, "holding")["revenue_per_week"].sum(), 1.0)
    detail = (
        f"{changes} The difference is modelled, not measured: {PERCENT(share)} of revenue, or "
        f"{yearly} a year in both directions. Holding is {holding}.{forced}"
    )
    return sentence(f"{kind} earns {amount}."), detail


def forced_changes(routes: pd.DataFrame) -> str:
    """A sentence on the routes whose flights `today` are not those of holding, in `base`."""
    moved = routes[routes["today"] != routes["base"]]
    moved = moved.iloc[(moved["base"] - moved["today"]).argsort()]
    steps = [f"{r.route} {FLIGHTS(r.today)} → {FLIGHTS(r.base)}" for r in moved.itertuples()]
    return f" Even if it holds, limits or what-ifs take {listed(steps, 4)}." if steps else ""


def what_ifs(run: Run) -> str:
    rows = run.tables["assumptions"].itertuples()
    asked = [f"{row.name} = {row.value}" for row in rows if row.name.startswith("what_if.")]
    if not asked:
        return ""
    who = "Holding and the plan both assume" if beside_holding(run) else "It assumes"
    return f"{who} {listed(asked, 4)}."


def _changes(run: Run, routes: pd.DataFrame) -> str:
    change, held = routes["change"], beside_holding(run)
    told = is_evaluation(run) or (held and not is_advice(run))
    moves: list[str] = []
    for verb, moved in (("add", change[change > 0]), ("cut", -change[change < 0])):
        if len(moved):
            amount = FLIGHTS(moved.sum()) if moves else counted(moved.sum(), "weekly flight")
            moves.append(f"{verb}{'s' * told} {amount} on {counted(len(moved), 'route')}")
    if not moves:
        whose = "" if held else f" of {run.info['base_year']}"
        moves = [f"keep{'s' * told} the weekly flights{whose} on every route"]
    if fares := routes["decision"].str.contains(", fare ").sum():
        moves.append(f"change{'s' * told} {counted(fares, 'fare')}")
    sentence = f"{'the schedule ' * told}{joined(moves)}."
    for action, words in (("open", "New"), ("close", "Closed")):
        if len(names := routes.loc[routes["action"] == action, "route"]):
            sentence += f" {words}: {listed(names, 4)}."
    return sentence


def profit_caution(run: Run) -> str:
    """Why profit is illustrative, or nothing where no fare or cost is."""
    table = run.tables["assumptions"]
    labels = dict(zip(table["name"], table["label"], strict=True))
    # A column without a label of its own has its table's.
    doubtful = [
        words
        for name, words in BEHIND_PROFIT.items()
        if labels.get(name, labels.get(name.partition(".")[0])) == "illustrative"
    ]
    if not doubtful:
        return ""
    inputs = joined(list(dict.fromkeys(doubtful)))
    return f"Profit is a direction, not a forecast: it rests on illustrative {inputs}."
