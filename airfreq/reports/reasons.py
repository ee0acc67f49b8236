"""Each route's decision in words: what to do, why, and how firm it is."""

from typing import Any

import pandas as pd

from airfreq.case.markets import MARKET
from airfreq.reports.comparison import TESTS, beside_holding, is_advice, own_rows
from airfreq.reports.formats import FLIGHTS, SHARE, WHOLE, Money, joined
from airfreq.runs.actions import NOTICEABLE
from airfreq.runs.run import Run

#: A smaller relative change in the seats of a flight is not spoken of.
SIZE_STEP = 0.05
#: A route is full within a point of the highest load factor, or if it turns away a hundredth.
NEARLY = 0.01
#: Added flights that leave a route under this load are pointed out.
THIN_LOAD = 0.65


def with_reasons(run: Run, routes: pd.DataFrame) -> pd.DataFrame:
    """`compared_routes` with `decision`, `reason`, `firmness`, `rests_on`, `watch` and `state`."""
    words, rows = _Words(run), list(routes.itertuples())
    flown = routes["flights"] > 0
    top = run.info["settings"]["supply"].get("top_load_factor", 1.0)
    full = routes["load_factor"] >= top - NEARLY
    full |= _turns_away(routes["spill_per_week"], routes["passengers_per_week"])
    watch = pd.Series("", routes.index).mask(flown & full, "full")
    return routes.assign(
        decision=[words.decision(row) for row in rows],
        reason=[words.reason(row) for row in rows],
        firmness=[_firmness(row) for row in rows],
        rests_on=[_rests_on(row) for row in rows],
        watch=watch.mask(flown & (routes["worth"] <= -0.5), "loses money"),
        state=[words.state(row) for row in rows],
    )


class _Words:
    """Sentences on the routes of one run."""

    def __init__(self, run: Run) -> None:
        self.money, self.held, self.advised = (
            Money.of(run.info),
            beside_holding(run),
            is_advice(run),
        )
        self.base_year = run.info["base_year"]
        self.feed = " with its feed" if run.info.get("connections") else ""
        self.answered = _answered(run) if self.held and not self.feed else set()
        limits = own_rows(run, "limits")
        self.scarce = bool(len(limits) and limits["binding"][limits["kind"] == "fleet"].any())

    def decision(self, row: Any) -> str:
        base, flights, change = FLIGHTS(row.base), FLIGHTS(row.flights), FLIGHTS(abs(row.change))
        parts = [
            {
                "open": f"Open with {flights} a week",
                "close": f"Close, from {base} a week",
                "add": f"Add {change} to today's {base}",
                "cut": f"Cut {change} of {base}",
                "not flown": "Not flown",
            }.get(row.action, f"Keep {base}")
        ]
        if row.today != row.base:
            now = f"Fly {flights}" if row.flights else "Close"
            now = f"{now}, from today's" if row.flights != row.today else "Keep today's"
            parts = [f"{now} {FLIGHTS(row.today)} ({base} if held)"]
        if self.held and row.base and row.flights and row.action != "keep":
            old, new = row.before_seats_per_week / row.base, row.seats_per_week / row.flights
            if abs(new - old) >= SIZE_STEP * old or row.action.endswith("aircraft"):
                size = "larger" if new > old else "smaller"
                parts.append(f"{size} aircraft ({WHOLE(old)} → {WHOLE(new)} seats)")
            if abs(step := row.fare / row.before_fare - 1) >= NOTICEABLE:
                parts.append(f"fare {'up' if step > 0 else 'down'} {SHARE(abs(step))}")
        return ", ".join(parts)

    def reason(self, row: Any) -> str:
        """How the route does if nothing is done, then what the decision makes of it."""
        if row.action == "not flown":
            return ""
        planned = self.state(row)
        if not row.base and not row.flights:
            return "The limits or the what-ifs leave it no flight."
        if row.action == "keep" or not row.base:
            return f"{planned}."
        if not self.held:
            before = f"{SHARE(row.before_load_factor)} full in {self.base_year}."
            return f"{before} Then {planned}." if row.flights else before
        text = f"{self.state(row, 'before_')}."
        if row.flights:
            revenue = row.revenue_per_week - row.before_revenue_per_week
            cost = revenue - (row.contribution_per_week - row.before_contribution_per_week)
            moves = f"{self._moved('revenue', revenue)} and {self._moved('costs', cost)}"
            text += f" Then {SHARE(row.load_factor)} full, with {moves}."
        if self.advised and row.change > 0 and row.load_factor < THIN_LOAD:
            text += " So low a load pays only if the fare and the cost of a flight are right."
        shrinks = row.seats_per_week < row.before_seats_per_week or row.change < 0
        if self.advised and self.scarce and shrinks and row.gain < 0 < row.before_worth:
            text += " It frees aircraft, which are scarce."
        elif self.advised and row.gain < 0 and row.route in self.answered:
            text += " Rivals answer it, and that leaves a loss: consider holding here."
        return text

    def _moved(self, name: str, change: float) -> str:
        return f"{name} {'down' if change < 0 else 'up'} {self.money.rough(abs(change))}"

    def state(self, row: Any, side: str = "") -> str:
        """Such as `54% full, loses 35,000 a week`, in the plan or on the side `before_`."""
        load, worth, spill, carried = (
            getattr(row, side + name)
            for name in ("load_factor", "worth", "spill_per_week", "passengers_per_week")
        )
        parts = [f"{SHARE(load)} full"]
        if _turns_away(spill, carried):
            parts.append(f"turns away {WHOLE(spill)}")
        verb = "loses" if worth < 0 else "earns"
        return ", ".join([*parts, f"{verb} {self.money.rough(abs(worth))} a week{self.feed}"])


def _answered(run: Run) -> set[str]:
    """The airline's routes in whose markets rivals offer more seats than if it holds."""
    plan, held = (
        table[table["airline"] != run.airline].groupby(MARKET)["seats_per_week"].sum()
        for table in (run.plan, run.tables["holding"])
    )
    own = own_rows(run, "plan").join((plan - held).rename("more"), on=MARKET)
    return set(own.loc[own["more"] > 0.5, "route"])


def _turns_away(spill: Any, passengers: Any) -> Any:
    return (spill >= 1) & (spill >= NEARLY * passengers)


def _firmness(row: Any) -> str:
    results = {words: getattr(row, column) for column, words in TESTS.items()}
    tried = {words: result for words, result in results.items() if not pd.isna(result)}
    if failed := [words for words, result in tried.items() if not result]:
        return f"Does not survive {', '.join(failed[:-1])}{' or ' * (len(failed) > 1)}{failed[-1]}"
    if not tried and row.action.endswith("aircraft"):
        return "A change of aircraft is not tested"
    if len(tried) == len(TESTS):
        return "Survives every test"
    return f"Survives {joined(list(tried))}" if tried else ""


def _rests_on(row: Any) -> str:
    defaults = joined(["fares"] * bool(row.default_fare) + ["costs"] * bool(row.default_cost))
    notes = ["Largest step allowed"] * bool(row.at_bound)
    return ". ".join(notes + [f"Rests on default {defaults}"] * bool(defaults))
