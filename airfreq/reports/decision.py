"""The decision that a run comes to: flights to add and cut, and what they earn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from airfreq.case.markets import whole_flights
from airfreq.network.fleet import BASE_SIZE
from airfreq.notes import listed
from airfreq.reports.formats import DECIMAL, FLIGHTS, PERCENT, WHOLE, counted, joined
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


@dataclass(frozen=True, eq=False)
class Decision:
    """The planned airline's part of a run."""

    #: What to do, in a sentence.
    lead: str
    #: Which changes hold under low and high demand. Empty where that was not tried.
    firmness: str
    #: Why profit is illustrative. Empty where it is not.
    caution: str
    totals: Table
    #: Every route, the largest changes first.
    routes: Table
    #: Flights by route and aircraft type, and by type alone. No rows without a fleet.
    mix: Table
    aircraft: Table


def decision_of(run: Run) -> Decision:
    """Set the planned airline's routes beside its base year."""
    own = run.plan[run.plan["airline"] == run.airline]
    routes = _routes(run, own)
    mix = _mix(run, routes)
    routes["mix"] = _aircraft_texts(routes, mix)
    before, after = year_names(run)
    flights: dict[str, Heading] = {
        "base": (f"Flights {before}", FLIGHTS),
        "flights": (f"Flights {after}", FLIGHTS),
        "change": ("Change", FLIGHTS.change),
    }
    by_type = {"aircraft": "Aircraft", **flights, "base": (f"Flights {before}, estimated", FLIGHTS)}
    return Decision(
        lead=_lead(run, routes),
        firmness=_firmness(routes),
        caution=profit_caution(run),
        totals=_totals(run, own, routes),
        routes=Table("Decisions", routes, _route_headings(run, routes, flights)),
        mix=Table("Aircraft by route", mix, {"route": "Route", **by_type}),
        aircraft=Table("Aircraft", _by_type(run, mix), by_type),
    )


def is_evaluation(run: Run) -> bool:
    """Whether the schedule was given, so that nothing was decided."""
    return bool(run.info["kind"] == "evaluation")


def year_names(run: Run) -> tuple[str, str]:
    """What to call the base year and the plan in a header."""
    base, plan = run.info["base_year"], run.info["plan_year"]
    same = "as given" if is_evaluation(run) else "as planned"
    return str(base), same if plan == base else str(plan)


def base_flights(run: Run, plan: pd.DataFrame) -> pd.Series:
    """A year's mean is rarely whole, and a plan of 7 flights against 6.96 is no change."""
    flights = plan["base_flights_per_week"]
    return flights if is_evaluation(run) else whole_flights(flights)


def _routes(run: Run, own: pd.DataFrame) -> pd.DataFrame:
    base, flights = base_flights(run, own), own["flights_per_week"]
    change = (flights - base).round(FLIGHTS.decimals)
    cases = {
        "open": (change > 0) & (base == 0),
        "close": (change < 0) & (flights == 0),
        "add": change > 0,
        "cut": change < 0,
        "keep": flights > 0,
    }
    routes = own.assign(
        base=base,
        flights=flights,
        change=change,
        action=np.select(list(cases.values()), list(cases), "not flown"),
        profit_change=own["profit_per_week"] - own["base_profit_per_week"],
    )
    if len(run.tables.get("scenarios", ())):
        routes = routes.merge(run.tables["scenarios"].drop(columns="flights_per_week"), how="left")
        tried = routes[["low_flights_per_week", "high_flights_per_week"]].notna().all(axis=1)
        routes["firm"] = np.select([~tried, routes["holds"]], ["unknown", "yes"], "no")
    order = np.lexsort([-routes["flights"], -routes["change"].abs()])
    return routes.iloc[order].reset_index(drop=True)


def _route_headings(run: Run, routes: pd.DataFrame, flights: dict[str, Heading]) -> dict:
    before, _ = year_names(run)
    headings: dict[str, Heading] = {
        "route": "Route",
        "action": "Action",
        **flights,
        "mix": "Aircraft" if is_evaluation(run) else "Aircraft (change)",
    }
    if routes["mix"].eq("").all():
        del headings["mix"]
    if "firm" in routes:
        headings |= {
            "low_flights_per_week": ("At low demand", FLIGHTS),
            "high_flights_per_week": ("At high demand", FLIGHTS),
            "firm": "Holds in both",
        }
    return headings | {
        "seats_per_week": ("Seats a week", WHOLE),
        "passengers_per_week": ("Passengers a week", WHOLE),
        "load_factor": ("Load factor", PERCENT),
        "fare": ("Fare", DECIMAL),
        "base_profit_per_week": (f"Profit a week {before}", WHOLE),
        "profit_per_week": ("Profit a week", WHOLE),
        "profit_change": ("Change in profit", WHOLE.change),
    }


def _mix(run: Run, routes: pd.DataFrame) -> pd.DataFrame:
    """Flights by route and type. An evaluation records no mix for the base year."""
    flown = run.tables["aircraft"]
    flown = flown[(flown["airline"] == run.airline) & (flown["aircraft"] != BASE_SIZE)]
    start, end = (
        flown[flown["round"] == number].set_index(["route", "aircraft"])["flights_per_week"]
        for number in (0, run.info["rounds"])
    )
    if is_evaluation(run):
        start = end * np.nan
    else:
        start, end = start.align(end, fill_value=0)
        start = _whole_parts(start.astype(float), routes.set_index("route")["base"])
    mix = pd.DataFrame({"base": start, "flights": end, "change": end - start}).reset_index()
    place = pd.Index(routes["route"]).get_indexer(mix["route"])
    return mix.iloc[np.lexsort([-mix["flights"], place])]


def _whole_parts(parts: pd.Series, totals: pd.Series) -> pd.Series:
    """Each type was rounded alone, so a route's commonest type makes up the difference."""
    by_route = parts.groupby("route")
    commonest = by_route.rank(method="first", ascending=False) == 1
    total = totals.reindex(parts.index.get_level_values("route")).to_numpy()
    return (parts + commonest * (total - by_route.transform("sum"))).clip(lower=0)


def _aircraft_texts(routes: pd.DataFrame, mix: pd.DataFrame) -> list[str]:
    texts: dict[str, list[str]] = {route: [] for route in routes["route"]}
    for row in mix.itertuples():
        change = f" ({FLIGHTS.change(row.change)})" if abs(row.change) > 0 else ""
        texts[row.route].append(f"{FLIGHTS(row.flights)} × {row.aircraft}{change}")
    return [", ".join(parts) for parts in texts.values()]


def _by_type(run: Run, mix: pd.DataFrame) -> pd.DataFrame:
    totals = mix.groupby("aircraft")[["base", "flights"]].sum()
    if is_evaluation(run) and len(mix):
        fleet = run.tables["fleet"]
        totals = fleet[fleet["airline"] == run.airline].set_index("aircraft")
        totals = totals.assign(
            base=totals["base_flights_per_week"], flights=totals["flights_per_week"]
        )
    return totals.assign(change=totals["flights"] - totals["base"]).reset_index()


def _totals(run: Run, own: pd.DataFrame, routes: pd.DataFrame) -> Table:
    sums = own.sum(numeric_only=True)
    rows = {
        "Flights": (routes["base"].sum(), sums["flights_per_week"]),
        "Seats": (sums["base_seats_per_week"], sums["seats_per_week"]),
        "Passengers": (sums["base_passengers_per_week"], sums["passengers_per_week"]),
        "Profit": (sums["base_profit_per_week"], sums["profit_per_week"]),
    }
    revenue, cost = (WHOLE(sums[f"{name}_per_week"]) for name in ("revenue", "cost"))
    note = f"Profit is revenue of {revenue} less costs of {cost}."
    if run.info["plan_year"] > run.info["base_year"]:
        note += (
            " Its change also comes from the markets, from rivals, and from rounding the base"
            " year's flights to whole ones."
        )
        if run.info["parts"]["choice"] == "calibrated":
            note += " A lead in load factor over rivals is expected to fade in part."
    if implied := sums["implied_cost_per_week"]:
        amount = f"{'costs' if implied > 0 else 'benefits'} of {WHOLE(abs(implied))}"
        note += (
            f" Implied {amount} steer the plan, and are no part of its profit. They stand for what "
            "the data omit, such as connecting traffic, and count the cost of changing a schedule."
        )
    table = pd.DataFrame(rows, index=["base", "plan"]).T.rename_axis("measure").reset_index()
    change = table["plan"] - table["base"]
    table = table.assign(
        change=change,
        # A change from a loss has no useful percentage.
        relative=change / table["base"].where(table["base"] > 0),
        format=[FLIGHTS, *[WHOLE] * (len(table) - 1)],
    )
    before, after = year_names(run)
    headings: dict[str, Heading] = {
        "measure": "A week, one way",
        "base": (before, WHOLE),
        "plan": (after.capitalize(), WHOLE),
        "change": ("Change", WHOLE.change),
        "relative": ("Change, %", PERCENT.change),
    }
    return Table("Totals", table, headings, note)


def _lead(run: Run, routes: pd.DataFrame) -> str:
    change, given = routes["change"], is_evaluation(run)
    moves: list[str] = []
    for verb, moved in (("add", change[change > 0]), ("cut", -change[change < 0])):
        if len(moved):
            amount = FLIGHTS(moved.sum()) if moves else counted(moved.sum(), "weekly flight")
            moves.append(f"{verb}{'s' * given} {amount} on {counted(len(moved), 'route')}")
    if not moves:
        moves = [f"keep{'s' * given} the weekly flights of {run.info['base_year']} on every route"]
    sentence = f"{'the schedule ' * given}{joined(moves)}."
    if not run.converged:
        sentence = f"provisional: {sentence}"
    sentence = sentence[0].upper() + sentence[1:]
    for action, words in (("open", "New"), ("close", "Closed")):
        if len(names := routes.loc[routes["action"] == action, "route"]):
            sentence += f" {words}: {listed(names, 4)}."
    return sentence


def _firmness(routes: pd.DataFrame) -> str:
    if "firm" not in routes:
        return ""
    ends = {end: routes[f"{end}_status"].iloc[0] for end in ("low", "high")}
    if failed := [end for end, status in ends.items() if status == "failed"]:
        return f"There is no plan for {joined(failed)} demand, so no decision is known to hold."
    low, high = (FLIGHTS(routes[f"{end}_flights_per_week"].sum()) for end in ends)
    changed = routes[routes["change"] != 0]
    judged, thing = (changed, "change") if len(changed) else (routes, "route")
    firm = judged.loc[judged["holds"], "route"]
    verb = "hold" if len(firm) > 1 else "holds"
    if len(judged) == 1:
        verdict = f"The {thing} {'holds' if len(firm) else 'does not hold'} in both."
    elif len(firm) in (0, len(judged)):
        verdict = (
            f"{'All' if len(firm) else 'None of the'} {len(judged):,} {thing}s {verb} in both."
        )
    else:
        verdict = f"{len(firm):,} of the {len(judged):,} {thing}s {verb} in both: {listed(firm)}."
    sentence = f"Weekly flights would be {low} at low demand, and {high} at high demand. {verdict}"
    if unsettled := [end for end, status in ends.items() if status != "converged"]:
        sentence += f" At {joined(unsettled)} demand, the plan did not converge."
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
