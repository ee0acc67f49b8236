"""A round as tables, and back again."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, replace

import numpy as np
import pandas as pd

from airfreq.arrays import Floats
from airfreq.case.markets import WEEKS_PER_YEAR
from airfreq.equilibrium.convergence import change_between
from airfreq.equilibrium.outcome import accounts
from airfreq.equilibrium.rounds import Move, Round, Solve
from airfreq.equilibrium.scenarios import NAMES
from airfreq.equilibrium.study import Study
from airfreq.network.plan import base_schedule, schedule_of


def plan_table(study: Study, played: Round) -> pd.DataFrame:
    """Every airline and route in one round, beside the base year."""
    network, schedule, outcome = study.network, played.move.schedule, played.outcome
    table, base = network.table, network.base
    as_it_was = replace(study.terms, cost_factor=np.ones(len(table)))
    carried = table["passengers"].to_numpy()
    before = accounts(
        replace(study, terms=as_it_was), base_schedule(network), np.ones(len(table)), carried
    )
    figures = {
        "flights_per_week": _flights(study, schedule.flights),
        "seats_per_week": schedule.seats,
        "fare": schedule.fare,
        "share": outcome.share,
        "passengers_per_week": outcome.passengers,
        "market_passengers_per_year": outcome.market_size * WEEKS_PER_YEAR,
        "profit_per_week": outcome.profit,
        "revenue_per_week": outcome.revenue,
        "cost_per_week": outcome.cost,
        "implied_cost_per_week": outcome.implied_cost,
        "load_factor": outcome.passengers / np.where(schedule.seats > 0, schedule.seats, 1.0),
        "spill_per_week": outcome.demand - outcome.passengers,
        "base_flights_per_week": base.flights,
        "base_seats_per_week": table["seats"].fillna(table["flights"] * table["size"]),
        "base_fare": base.fare,
        "base_share": study.base_share,
        "base_passengers_per_week": carried,
        "base_profit_per_week": before.profit,
        "miles": table["miles"],
    }
    return pd.DataFrame({name: table[name] for name in NAMES} | figures)


def round_tables(study: Study, history: Sequence[Round]) -> dict[str, pd.DataFrame]:
    """The tables of the last round of `history`, in the order in which they are written."""
    move = history[-1].move
    solves = pd.DataFrame(map(asdict, move.solves), columns=[f.name for f in fields(Solve)])
    tables = {
        "aircraft": _aircraft(study, move),
        "solves": solves.astype({field.name: field.type for field in fields(Solve)}),
        "convergence": _convergence(study, history),
        "rounds": plan_table(study, history[-1]),
    }
    for table in tables.values():
        table.insert(0, "round", np.int64(move.number))
    return tables


def move_from_tables(study: Study, tables: Mapping[str, pd.DataFrame]) -> Move:
    """The move that `round_tables` recorded."""
    network, flown, measures = study.network, tables["aircraft"], tables["convergence"].iloc[0]
    keys = ["airline", "route"]
    row = pd.MultiIndex.from_frame(network.table[keys]).get_indexer(
        pd.MultiIndex.from_frame(flown[keys])
    )
    kind = (_type_names(study)[row] == flown["aircraft"].to_numpy()[:, None]).argmax(axis=1)
    mix = np.zeros_like(network.base_mix)
    mix[row, kind] = flown["flights_per_week"]
    solves = tables["solves"].drop(columns="round").to_dict("records")
    return Move(
        number=int(measures["round"]),
        schedule=schedule_of(network, mix, tables["rounds"]["fare"].to_numpy()),
        solves=tuple(Solve(**solve) for solve in solves),
        damped=bool(measures["damped"]),
    )


def _flights(study: Study, flights: Floats) -> np.ndarray:
    given = study.question.schedule is not None
    return flights.round(9) if given else np.rint(flights).astype(np.int64)


def _type_names(study: Study) -> np.ndarray:
    names = np.full(study.network.base_mix.shape, "", dtype=object)
    for airline in study.network.airlines:
        names[airline.cells] = airline.aircraft
    return names


def _aircraft(study: Study, move: Move) -> pd.DataFrame:
    row, kind = np.nonzero(move.schedule.mix > 1e-9)
    names = study.network.table[NAMES].iloc[row].reset_index(drop=True)
    return names.assign(
        aircraft=pd.array(_type_names(study)[row, kind], dtype="str"),
        seats_per_flight=study.network.types.seats[row, kind],
        flights_per_week=_flights(study, move.schedule.mix[row, kind]),
    )


def _convergence(study: Study, history: Sequence[Round]) -> pd.DataFrame:
    now, before = history[-1], history[max(len(history) - 2, 0)]
    own = study.network.airline(study.question.airline).rows
    change, first = change_between(study, before, now), len(history) == 1
    flights = now.move.schedule.flights
    measures = {
        "flights_per_week": flights[own].sum(),
        "profit_per_week": now.outcome.profit[own].sum(),
        "all_flights_per_week": flights.sum(),
        "profit_change": np.nan if first else change.profit,
        "flights_change": np.nan if first else change.flights.max(),
        "elasticity": np.fmax.reduce(change.elasticity[own]),
        "routes_moved": (flights != before.move.schedule.flights).sum(),
        "airlines_moved": sum(solve.moved for solve in now.move.solves),
        "damped": now.move.damped,
    }
    return pd.DataFrame([measures])
