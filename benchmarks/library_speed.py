"""The CPU time of seasons, paths and scenarios beside that of one plan, for docs/speed.md.

python benchmarks/library_speed.py $DATA [--only seasons,path,scenario]
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import airfreq
from airfreq.airlines.accounts import accounts_of
from airfreq.airlines.fitting import prepare
from airfreq.airlines.unknowns import draws_for, scenario_of
from airfreq.case.question import ask
from airfreq.network.starting import _remembered_start


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The least CPU time of so many tries."""
    times = []
    for _ in range(repeats):
        _remembered_start.cache_clear()
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def seasons(data: Path) -> tuple[float, float]:
    both = seconds(lambda: airfreq.plan("example-hub", seasons=True), repeats=3)
    return both, seconds(lambda: airfreq.plan("example-hub"), repeats=3)


def path(data: Path) -> tuple[float, float]:
    case = airfreq.load_case(data / "cases" / "taipei")
    one = seconds(lambda: airfreq.plan(case, airline="CI"), repeats=2)
    return seconds(lambda: airfreq.plan(case, airline="CI", through=case.years[-1] + 5)), one


def scenario(data: Path) -> tuple[float, float]:
    """Draw a scenario of a fitted model, and draw up the accounts of a schedule in it."""
    case = airfreq.load_case(data / "cases" / "us-domestic")
    world = prepare(ask(case, "DL"))
    draw = next(draws_for(world))
    other = seconds(lambda: accounts_of(world.under(scenario_of(world, draw)), world.start))
    return other, seconds(lambda: airfreq.plan(case, airline="DL"))


def main() -> None:
    parts = {part.__name__: part for part in (seasons, path, scenario)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of real data")
    parser.add_argument("--only", default=",".join(parts))
    options = parser.parse_args()
    for name in options.only.split(","):
        cost, plan = parts[name](options.data)
        print(f"| {name} | {cost:.2f} s | {plan:.2f} s | {cost / plan:.3f}× |", flush=True)


if __name__ == "__main__":
    main()
