"""What advice claims on real cases, and tests of it on them, for docs/evidence.md.

python benchmarks/advice.py $DATA [--only taipei,us,noise,cuts,hidden]
"""

import argparse
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import airfreq
from airfreq.airlines.fitting import prepare
from airfreq.airlines.opportunities import rank_new_routes
from airfreq.case.markets import MARKET, WEEKS_PER_YEAR, one_way, oriented
from airfreq.case.question import ask, with_settings
from airfreq.network.journeys import places_of

QUICK = {"loop.low_and_high": False}
SCHEDULE = [*MARKET, "airline", "flights_per_week", "seats_per_week"]
#: A route was really cut if it lost this part of its flights.
CUT = 0.1
TOP = 100
GAIN = "gain_per_week"


def own(table: pd.DataFrame, airline: str) -> pd.DataFrame:
    return table[table["airline"] == airline]


def evaluated_profit(case: airfreq.Case, airline: str, schedule: pd.DataFrame) -> float:
    with TemporaryDirectory() as folder:
        schedule[SCHEDULE].to_csv(path := Path(folder) / "given.csv", index=False)
        run = airfreq.evaluate(case, path, airline=airline)
    return float(own(run.plan, airline)["profit_per_week"].sum())


def claim(run: airfreq.Run) -> str:
    """The expected gain and its range, in parts of revenue."""
    revenue = own(run.plan, run.airline)["revenue_per_week"].sum()
    gain, low, high = (run.info[f"gain{end}_per_week"] / revenue for end in ("", "_low", "_high"))
    return f"{gain:.2%} ({low:.2%} to {high:.2%})"


def gains(case: airfreq.Case, airlines: list[str]) -> None:
    """Each airline's claim. With a survey, also that without its fares, and what that earns."""
    for airline in airlines:
        run = airfreq.plan(case, airline=airline)
        actions = run.tables["decisions"]["action"]
        changes = f"{(actions != 'keep').sum()} of {len(actions)}"
        cells = [airline, run.headline, changes, claim(run), f"{run.info['chance_of_loss']:.0%}"]
        if len(case.demand):
            unpriced = replace(case, demand=case.demand.assign(fare=np.nan))
            blind = airfreq.plan(unpriced, airline=airline)
            advised = evaluated_profit(case, airline, blind.plan)
            holding = evaluated_profit(case, airline, blind.tables["holding"])
            revenue = own(run.plan, airline)["revenue_per_week"].sum()
            cells += [claim(blind), f"{(advised - holding) / revenue:.2%}"]
        print(f"| {' | '.join(cells)} |", flush=True)


def noise(case: airfreq.Case, airlines: list[str]) -> None:
    """The routes whose flights move, the airline's and all, with other rows or passengers."""
    traffic = case.traffic

    def shaken(deviation: float, seed: int) -> pd.DataFrame:
        factor = 1 + deviation * np.random.default_rng(seed).standard_normal(len(traffic))
        return traffic.assign(passengers=np.fmin(traffic["passengers"] * factor, traffic["seats"]))

    trials = [traffic.sample(frac=1, random_state=0), shaken(1e-9, 0)]
    trials += [shaken(0.01, seed) for seed in range(3)]
    for airline in airlines:
        usual, *others = (
            airfreq.plan(replace(case, traffic=rows), airline=airline).plan
            for rows in (traffic, *trials)
        )
        ours = usual["airline"] == airline
        moved = [other["flights_per_week"] != usual["flights_per_week"] for other in others]
        cells = [
            f"{each[ours].sum()} of {ours.sum()}, {each.sum()} of {len(each)}" for each in moved
        ]
        print(f"| {airline} | {' | '.join(cells)} |", flush=True)


def cuts(case: airfreq.Case, airlines: list[str]) -> None:
    """How often the routes that advice cuts, keeps and grows were really cut by 2025."""
    flown = one_way(case.traffic).query("year == 2025").groupby([*MARKET, "airline"])["flights"]
    actual = (flown.sum() / WEEKS_PER_YEAR).rename("actual")
    for year in (2023, 2024):
        runs = [airfreq.plan(case, airline=code, base_year=year, year=2025) for code in airlines]
        routes = pd.concat(own(run.plan, run.airline) for run in runs)
        routes = routes[routes["hold_flights_per_week"] > 0].join(actual, on=[*MARKET, "airline"])
        cut = routes["actual"].fillna(0.0) < (1 - CUT) * routes["base_flights_per_week"]
        advice = np.sign(routes["flights_per_week"] - routes["hold_flights_per_week"])
        load = routes["base_passengers_per_week"] / routes["base_seats_per_week"]
        groups = [advice < 0, advice == 0, advice > 0]
        groups += [load <= load.quantile(1 / 3), load >= load.quantile(2 / 3)]
        print(
            f"| {year} |",
            " | ".join(f"{cut[g].sum()} of {g.sum()}" for g in groups),
            "|",
            flush=True,
        )


def hidden(case: airfreq.Case, airlines: list[str]) -> None:
    """Hide a tenth of an airline's legs, and see where they rank among the routes it lacks."""
    for airline in airlines:
        gone = own(case.traffic, airline).sample(frac=0.1, random_state=0)
        known = replace(case, traffic=case.traffic.drop(gone.index))
        # Any airport that it still serves may start a route, as the hidden ones did.
        bases = sorted(set(own(known.traffic, airline)[MARKET].stack()))
        world = prepare(ask(with_settings(known, {"advice.bases": bases}), airline, None, 2010))
        ranked = rank_new_routes(world, world.start, {})
        airports, flown = world.network.legs.airports, own(world.network.table, airline)
        served = {*flown["origin"], *flown["destination"]}
        known = {frozenset(route.split("-")) for route in flown["route"]}
        pairs = [
            (a, b)
            for a in airports
            for b in airports
            if a < b and served & {a, b} and frozenset((a, b)) not in known
        ]
        pairs = pd.DataFrame(pairs, columns=MARKET)
        places = oriented(
            pairs.assign(**{e: places_of(pairs[e], case) for e in MARKET}), case.demand
        )
        size = places.merge(case.demand, how="left")["passengers"].fillna(0.0)
        names = [frozenset(pair) for pair in pairs.itertuples(index=False)]
        gain = dict(
            zip(
                (frozenset(r.split("-")) for r in ranked["route"]),
                ranked["gain_per_week"],
                strict=True,
            )
        )
        wanted = {frozenset(pair) for pair in gone[MARKET].itertuples(index=False)}
        is_hidden = np.array([name in wanted for name in names])
        cells = []
        for worth in (pd.Series([gain.get(name, -np.inf) for name in names]), size):
            rank = worth.rank(ascending=False)[is_hidden]
            cells += [f"{(rank <= TOP).sum()}", f"{rank.median():,.0f}"]
        print(
            f"| {airline} | {is_hidden.sum()} of {len(pairs):,} | {' | '.join(cells)} |", flush=True
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of real data")
    parser.add_argument("--only", default="taipei,us,noise,cuts,hidden")
    options = parser.parse_args()
    taipei, us = (
        airfreq.load_case(options.data / "cases" / n, QUICK) for n in ("taipei", "us-domestic")
    )
    parts = {
        "taipei": lambda: gains(taipei, ["CI", "BR", "JX"]),
        "us": lambda: gains(us, ["AS", "DL", "WN"]),
        "noise": lambda: noise(taipei, ["CI", "BR", "JX"]),
        "cuts": lambda: cuts(taipei, ["CI", "BR", "JX", "IT"]),
        "hidden": lambda: hidden(us, ["AS", "DL", "WN"]),
    }
    for name in options.only.split(","):
        print(f"\n{name}")
        parts[name]()


if __name__ == "__main__":
    main()
