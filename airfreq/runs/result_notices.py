"""What the reader must know of a result: where it is unsettled, unproven or past a limit."""

from collections.abc import Iterator

import pandas as pd

from airfreq.case.question import Question
from airfreq.equilibrium.rounds import Round
from airfreq.equilibrium.study import Study
from airfreq.notes import Notice, listed

#: An airline that could gain more than this share of its revenue alone is named in a notice.
NOTABLE_GAIN = 0.005


def result_notices(study: Study, last: Round, tables: dict[str, pd.DataFrame]) -> list[Notice]:
    """The notices that a run's last round and its tables call for."""
    fleet = _fleet_notices(tables["fleet"], study.question)
    notices = [*_loop_notices(tables), *fleet, *_limit_notices(study, last)]
    if study.behaviour is None and (study.terms.cost_factor != 1).any():
        message = (
            "The paper's fares are cost plus a margin, and its markets ignore fares, so dearer "
            "flying can raise profit. Ask about costs with --method calibrated."
        )
        notices.append(Notice("supply", message))
    return notices


def _loop_notices(tables: dict[str, pd.DataFrame]) -> Iterator[Notice]:
    if len(cycle := tables["cycle"]):
        ranges = [
            f"{row.airline} {row.route} {row.min_flights_per_week:g}–{row.max_flights_per_week:g}"
            for row in cycle.itertuples()
        ]
        yield Notice("loop", f"Weekly flights that have not settled: {listed(ranges)}.")
    solves = tables["solves"]
    final = solves[solves["round"] == solves["round"].max()]
    if len(stopped := final[final["status"].isin(["time_limit", "node_limit"])]):
        gaps = [f"{row.airline} (gap {row.gap:.2%})" for row in stopped.itertuples()]
        yield Notice(
            "supply",
            f"The solver stopped at its limit for {listed(gaps)}. Those plans are feasible, and "
            "not proven the best. Raise solver.effort or solver.time_limit_seconds.",
        )
    if (certificate := tables.get("certificate")) is not None:
        if len(gaining := certificate[certificate["most_gain_share"] > NOTABLE_GAIN]):
            gains = [f"{row.airline} {row.most_gain_share:.1%}" for row in gaining.itertuples()]
            yield Notice("loop", f"Alone, airlines could still gain, of revenue: {listed(gains)}.")
        if len(short := certificate[~certificate["within_limits"]]):
            yield Notice(
                "loop",
                f"The last flights of {listed(short['airline'])} answer to the round before: "
                "against the final schedule they miss a load factor or a limit.",
            )


def _fleet_notices(fleet: pd.DataFrame, question: Question) -> Iterator[Notice]:
    given = question.schedule is not None
    needed = fleet["hours_per_week" if given else "base_hours_per_week"]
    short = needed > fleet["available_hours_per_week"] + 0.5
    if short.any():
        types = [
            f"{row.airline} {row.aircraft} needs {hours:,.0f} block hours a week and has "
            f"{row.available_hours_per_week:,.0f}"
            for row, hours in zip(fleet[short].itertuples(), needed[short], strict=True)
        ]
        whose = "this schedule" if given else "the base year's schedule as it was"
        yield Notice("supply", f"The fleet cannot fly {whose}: {listed(types)}.")


def _limit_notices(study: Study, last: Round) -> Iterator[Notice]:
    """Flights that were given or held still, and so never met the programme's limits."""
    network, mix = study.network, last.move.schedule.mix
    flights = mix.sum(axis=1)
    names = (network.table["airline"] + " " + network.table["route"]).to_numpy()
    if len(beyond := names[((mix > 0) & ~network.types.allowed).any(axis=1)]):
        yield Notice("supply", f"No aircraft has the range for {listed(beyond)}.")
    carried = network.table["passengers"].to_numpy()
    if len(small := names[carried > network.base.flights * network.base_size + 1e-6]):
        message = "The aircraft allowed are too small for the base year's passengers a flight on"
        yield Notice("supply", f"{message} {listed(small)}.")
    over = []
    for row in network.slots.itertuples():
        counted = (network.table["airline"] == row.airline).to_numpy() | (row.airline == "")
        if (used := study.slots.use[row.airport] @ (flights * counted)) > row.departures_per_week:
            whose = row.airline or "all airlines"
            over.append(f"{row.airport} ({whose}: {used:g} against {row.departures_per_week:g})")
    if over:
        yield Notice("supply", f"Flights that are fixed exceed the slots at {listed(over)}.")
