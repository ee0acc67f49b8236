"""CI's programme alone, fed the flows of each round of Table 5."""

import pandas as pd

from airfreq.airlines.cost_plus import cost_plus_problem
from airfreq.airlines.fitting import prepare
from airfreq.airlines.options import airline_options
from airfreq.case.model import Case
from airfreq.case.question import ask
from airfreq.solver.cost_plus import cost_plus_fares, solve_cost_plus
from airfreq.solver.problem import CostPlusProblem
from benchmarks.paper.inputs import AIRLINE, SEATS, table5


def round_problems(case: Case) -> dict[int, CostPlusProblem]:
    """CI's programme in each round."""
    world = prepare(ask(case))
    network, airline = world.network, world.network.airline(AIRLINE)
    options = airline_options(network, world.terms, airline, {})
    flows = table5()["flow"].unstack().loc[1:, list(options.routes)]
    return {
        number: cost_plus_problem(world, airline, options, flow.to_numpy())
        for number, flow in flows.iterrows()
    }


def replay(case: Case) -> pd.DataFrame:
    """Flights by type, their total, the fare and the round's profit, by round and route."""
    rounds = {}
    for number, problem in round_problems(case).items():
        options = problem.options
        solution = solve_cost_plus(problem, case.settings.solver)
        mix = pd.DataFrame(solution.flights, list(options.routes), list(options.aircraft))
        rounds[number] = mix.assign(
            weekly_flights=mix.sum(axis=1),
            fare_usd=cost_plus_fares(problem, solution.flights),
            profit_usd=solution.objective,
        )
    return pd.concat(rounds, names=["round", "route"])


def matches(replayed: pd.DataFrame) -> pd.DataFrame:
    """Whether each round and route has Table 5's weekly `total`, and its very `mix`."""
    columns = ["weekly_flights", *SEATS.index]
    same = replayed[columns] == table5().loc[replayed.index, columns]
    return pd.DataFrame({"total": same["weekly_flights"], "mix": same.all(axis=1)})
