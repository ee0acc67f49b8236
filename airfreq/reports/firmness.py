"""How far a run's decisions stand when demand, fuel or fares turn out otherwise."""

import pandas as pd

from airfreq.case.markets import MARKET
from airfreq.reports.comparison import TESTS, UNCHANGED, base_flights, is_advice, own_rows
from airfreq.reports.formats import FLIGHTS, PERCENT, counted, joined
from airfreq.runs.run import Run

ENDS = ("low", "high")
CLOSE_CALLS = "Close calls may go the other way on another computer."


def firmness_of(run: Run, routes: pd.DataFrame) -> str:
    """How many of the changes survive each test, and why high demand may fly less than today."""
    ends = {end: routes[f"{end}_status"].iloc[0] for end in ENDS if f"{end}_status" in routes}
    sentences = [_survivors(routes)]
    if failed := [end for end, status in ends.items() if status == "failed"]:
        sentences.append(f"There is no plan for {joined(failed)} demand, so that is untested.")
    elif ends:
        low, high = (routes[f"{end}_flights_per_week"].sum() for end in ENDS)
        sentences.append(
            f"Weekly flights would be {FLIGHTS(low)} at low demand, and {FLIGHTS(high)} at high."
        )
        if high < low:
            sentences.append(_fewer_than_at_low_demand(routes))
        if high < routes["base"].sum():
            sentences.append(less_at_high_demand(run, routes))
        if unsettled := [end for end, status in ends.items() if status != "converged"]:
            sentences.append(f"At {joined(unsettled)} demand, the plan did not converge.")
    if is_advice(run) and not routes["action"].isin(UNCHANGED).all():
        sentences.append(CLOSE_CALLS)
    return " ".join(filter(None, sentences))


def _survivors(routes: pd.DataFrame) -> str:
    changed = routes[~routes["action"].isin(UNCHANGED)]
    judged, thing = (changed, "change") if len(changed) else (routes, "unchanged route")
    tests = [test for test in TESTS if judged[test].count()]
    if not tests:
        return ""
    firm = int(judged[tests].all(axis=1).sum())
    names = joined([TESTS[test] for test in tests])
    if len(judged) == 1:
        return f"The {thing} {'survives each' if firm else 'fails at least one'} of: {names}."
    if firm == len(judged):
        return f"All {counted(firm, thing)} survive {names}."
    each = ", ".join(f"{TESTS[test]} {judged[test].sum():,}" for test in tests)
    survive = f"{firm:,} survive{'s' * (firm == 1)}"
    return f"Of {counted(len(judged), thing)}, {survive} every test. Test by test: {each}."


def _fewer_than_at_low_demand(routes: pd.DataFrame) -> str:
    flights = {end: routes[f"{end}_flights_per_week"] for end in ENDS}
    low, high = (flights[end] @ routes["miles"] for end in ENDS)
    if high > low:
        return f"Those at high demand are longer: {PERCENT(high / low - 1)} more miles are flown."
    low, high = (routes[f"{end}_profit_per_week"].sum() for end in ENDS)
    return "The fewer flights at high demand still earn more." if high > low else ""


def less_at_high_demand(run: Run, routes: pd.DataFrame) -> str:
    """What the run shows of the routes that fly less than today even at high demand, if any do."""
    if "high_flights_per_week" not in routes:
        return ""
    less = routes[routes["high_flights_per_week"] < routes["base"]]
    if less.empty:
        return ""
    causes = []
    if thin := int((less["change"] < 0).sum()):
        which = "it" if len(less) == 1 else "them" if thin == len(less) else f"{thin:,} of them"
        causes.append(f"the plan cuts {which} at forecast demand too")
    forecasts = run.tables.get("segment_forecasts", run.tables["forecasts"])
    markets = forecasts.merge(less[MARKET].drop_duplicates())
    base, high = (markets[f"{end}_passengers_per_year"].sum() for end in ("base", "high"))
    if base > 0:
        growth = PERCENT.change(high / base - 1)
        causes.append(f"high demand there is {growth} on {run.info['base_year']}")
    rivals = run.plan[run.plan["airline"] != run.airline].merge(less[MARKET].drop_duplicates())
    rivals = rivals.merge(run.tables["scenarios"][["airline", "route", "high_flights_per_week"]])
    today = rivals.get("hold_flights_per_week", base_flights(run, rivals)).sum()
    if (more := rivals["high_flights_per_week"].sum() - today) > 0:
        causes.append(f"rivals add {counted(more, 'flight')} in those markets")
    if any(row.binding and row.kind == "fleet" for row in own_rows(run, "limits").itertuples()):
        causes.append("aircraft are scarce, so growth elsewhere competes for theirs")
    verb = "flies" if len(less) == 1 else "fly"
    facts = f": {'; '.join(causes)}" if causes else ""
    return f"Even at high demand, {counted(len(less), 'route')} {verb} less than today{facts}."
