"""Time whole commands against each other, and print a Markdown table.

    python benchmarks/whole_commands.py $DATA [--only bundled,t100,tenfold,fleets,backfill,hub]

Each command runs on Prefect's temporary server, in a home that an untimed run has set up. Memory
is the peak of all the command's processes together, that server included.
"""

import argparse
import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from string import ascii_uppercase
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import psutil

import airfreq
from airfreq.case.places import locate
from airfreq.importing.importer import import_files

T100 = "official/bts/T_T100I_SEGMENT_ALL_CARRIER_2024-01.csv"
AIRFREQ = str(Path(sys.executable).with_name("airfreq"))
EMPTY_FLOW = """
import airfreq.flows.plan, cvxpy, great_expectations, pyscipopt
from prefect import flow
flow(lambda: None, name="empty")()
"""
COPIES = 10
#: The fleets of the `fleets` row have this much more than the hours that they flew.
SPARE_HOURS = 1.05


@dataclass(frozen=True)
class Cost:
    seconds: float
    gib: float


def measure(command: list[str], folder: Path, repeats: int = 1) -> Cost:
    """The run with the median time, each in a new working folder."""
    costs = []
    for _ in range(repeats):
        with TemporaryDirectory(dir=folder) as work:
            costs.append(_once(command, Path(work)))
    return sorted(costs, key=lambda cost: cost.seconds)[repeats // 2]


def _once(command: list[str], work: Path) -> Cost:
    start, peak = time.perf_counter(), 0
    with (work / "output").open("w") as output:
        process = psutil.Popen(command, cwd=work, stdout=output, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.1)
    printed = (work / "output").read_text()
    if process.returncode or "NOT CONVERGED" in printed:
        sys.exit(f"{command} failed or did not converge:\n{printed}")
    return Cost(time.perf_counter() - start, peak / 2**30)


def tenfold(case: Path, out: Path) -> Path:
    """Ten copies of a network, each with airports, airlines and traffic of its own."""
    source, rng = airfreq.load_case(case), np.random.default_rng(0)
    traffic = source.traffic
    places = locate(sorted({*traffic["origin"], *traffic["destination"]}), source.airports)
    codes = map("".join, product(ascii_uppercase, repeat=3))
    tables: dict[str, list[pd.DataFrame]] = {"traffic": [], "fleet": [], "airports": []}
    for copy in range(COPIES):
        renamed = dict(zip(places.index, codes, strict=False))
        rows = traffic.assign(
            origin=traffic["origin"].map(renamed),
            destination=traffic["destination"].map(renamed),
            airline=traffic["airline"] + str(copy),
        )
        amounts = ["flights", "seats", "passengers"]
        rows[amounts] = rows[amounts].mul(rng.uniform(0.8, 1.25, len(rows)), axis=0)
        tables["traffic"].append(rows)
        tables["fleet"].append(source.fleet.assign(airline=source.fleet["airline"] + str(copy)))
        tables["airports"].append(places.rename(renamed).rename_axis("code").reset_index())
    return _written(out, {name: pd.concat(parts) for name, parts in tables.items()})


def with_fleets(case: Path, out: Path) -> Path:
    """The network with a limit on every type's hours, so that SCIP solves every airline."""
    source = airfreq.load_case(case)
    flown = airfreq.plan(source, year=source.years[-1]).tables["fleet"]
    hours = source.fleet.merge(flown, on=["airline", "aircraft"], how="left")["hours_per_week"]
    count = SPARE_HOURS * hours.fillna(0).to_numpy() / 70
    fleet = source.fleet.assign(count=count, block_hours_per_day=10)
    return _written(out, {"traffic": source.traffic, "fleet": fleet})


def _written(out: Path, tables: dict[str, pd.DataFrame]) -> Path:
    out.mkdir()
    for name, table in tables.items():
        table.to_csv(out / f"{name}.csv", index=False)
    return out


def show(work: str, cost: Cost, baseline: str, base: Cost) -> None:
    print(
        f"| {work} | {cost.seconds:.1f} s, {cost.gib:.2f} GiB | {baseline} | {base.seconds:.1f} s, "
        f"{base.gib:.2f} GiB | {cost.seconds / base.seconds:.2f}× |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of real data")
    parser.add_argument("--only", default="bundled,t100,tenfold,fleets,backfill,hub")
    options = parser.parse_args()
    wanted, data = options.only.split(","), options.data.resolve()
    print("| Work | Cost | Baseline | Its cost | Ratio of times |\n|---|---|---|---|---|")
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        os.environ["PREFECT_HOME"] = str(folder / "prefect")
        os.environ.pop("PREFECT_API_URL", None)
        plan = [AIRFREQ, "plan"]
        measure(plan, folder)
        bundled = measure(plan, folder, repeats=3)
        if "bundled" in wanted:
            empty = measure([sys.executable, "-c", EMPTY_FLOW], folder, repeats=3)
            show("The bundled case", bundled, "An empty flow with the same imports", empty)

        case = folder / "t100"
        if {"t100", "tenfold", "fleets"} & set(wanted):
            import_files([data / T100], case, annualise=True)
            real = measure([*plan, str(case), "--airline", "UA"], folder)
            show("T-100 international", real, "The bundled case", bundled)
        if "tenfold" in wanted:
            large = tenfold(case, folder / "tenfold")
            cost = measure([*plan, str(large), "--airline", "UA0"], folder)
            show("Ten times that network", cost, "T-100 international", real)
        if "fleets" in wanted:
            limited = with_fleets(case, folder / "fleets")
            cost = measure([*plan, str(limited), "--airline", "UA"], folder)
            show("T-100 with a limit on every fleet", cost, "The bundled case", bundled)
        if "hub" in wanted:
            cost = measure([*plan, str(data / "cases" / "us-domestic"), "--airline", "DL"], folder)
            show("`us-domestic`, for DL", cost, "The bundled case", bundled)
        if "backfill" in wanted:
            us = str(data / "cases" / "us-international")
            one = measure([*plan, us, "--base-year", "2006"], folder)
            years = ["--base-years", "1996..2016", "--horizon", "3"]
            cost = measure([AIRFREQ, "backfill", us, *years], folder)
            show("A backfill of 21 years on `us-international`", cost, "One plan of it", one)


if __name__ == "__main__":
    main()
