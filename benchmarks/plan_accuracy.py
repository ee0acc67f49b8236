"""Score plans on the two real cases, and print the tables of docs/evidence.md.

python benchmarks/plan_accuracy.py $DATA
"""

import argparse
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

import airfreq
from airfreq.backfilling import backfill
from airfreq.case.question import with_settings
from airfreq.runs.scores import scores_of

US_YEARS = range(1996, 2017)
PREDICTORS = ["no change", "plan", "without interaction"]


def scores(
    case: airfreq.Case, airline: str, years: Iterable[int], horizon: int, hindsight: bool = False
) -> pd.DataFrame:
    """The pooled scores of a backfill, by scope, measure and predictor."""
    return pooled(errors(case, airline, years, horizon, hindsight))


def errors(
    case: airfreq.Case, airline: str, years: Iterable[int], horizon: int, hindsight: bool = False
) -> pd.DataFrame:
    """The errors of a backfill. Years that did not converge are printed."""
    done = backfill(case, airline, years, horizon, hindsight=hindsight)
    for year in done.years.query("status != 'converged'").itertuples():
        print(f"{case.name}, {case.settings.method}, {year.base_year}: {year.message}")
    return done.errors


def pooled(errors: pd.DataFrame) -> pd.DataFrame:
    table = scores_of(errors)
    return (
        table[table["base_year"].isna()].set_index(["scope", "measure", "predictor"]).sort_index()
    )


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{c:.2%}" if isinstance(c, float) else str(c) for c in cells) + " |")


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def compared(
    name: str, calibrated: pd.DataFrame, paper: pd.DataFrame, key: tuple[str, str]
) -> None:
    ours = calibrated.loc[key]
    count = f"{ours.loc['plan', 'count']:,}"
    row(name, count, *ours.loc[PREDICTORS, "wape"], paper.loc[(*key, "plan"), "wape"])


def backtests(us: airfreq.Case, taipei: airfreq.Case) -> None:
    paper = {"method": "paper"}
    both = [scores(case, "ALL", US_YEARS, 3) for case in (us, with_settings(us, paper))]
    given = [scores(case, "ALL", US_YEARS, 3, True) for case in (us, with_settings(us, paper))]
    cases = (taipei, with_settings(taipei, paper))
    hub = {year: [scores(c, "CI", [year], 2025 - year) for c in cases] for year in (2024, 2023)}

    heading("WAPE", "Scored", "No change", "`calibrated`", "Without interaction", "`paper`")
    for scope in ("established", "all"):
        for measure in ("market", "flights"):
            compared(f"US {measure}, {scope}", both[0], both[1], (scope, measure))
    compared("US flights, established, actual markets", *given[:2], ("established", "flights"))
    for year, (ours, theirs) in hub.items():
        for measure in ("market", "flights", "share"):
            compared(f"Taipei {year}→2025 {measure}", ours, theirs, ("all", measure))

    heading("Mean error of shares", "Scored", "Flights", "Seats", "`calibrated`", "`paper`")
    key = ("all", "share given schedule")
    for year, (ours, theirs) in hub.items():
        errors = ours.loc[key].loc[["share of flights", "share of seats", "plan"], "mean_error"]
        count = ours.loc[(*key, "plan"), "count"]
        row(f"From {year}", count, *errors, theirs.loc[(*key, "plan"), "mean_error"])

    heading("Intervals", "Coverage")
    row("US, established", both[0].loc[("established", "market", "plan"), "coverage"])
    for year, (ours, _) in hub.items():
        row(f"Taipei {year}→2025", ours.loc[("all", "market", "plan"), "coverage"])


def behaviour(cases: Iterable[tuple[airfreq.Case, str, int]]) -> None:
    heading("Case", "Base year kept", "Markets +20%", "Rounds", "Most gain alone")
    for case, airline, year in cases:
        quick = with_settings(case, {"loop.low_and_high": False, "goal": "as-usual"})
        same, usual, larger = (
            airfreq.plan(quick, airline=airline, base_year=year, year=year + ahead, overrides=more)
            for ahead, more in ((0, {}), (3, {}), (3, {"what_if.demand": 1.2}))
        )
        miss = (same.plan["flights_per_week"] - same.plan["base_flights_per_week"]).abs()
        rise = larger.plan["flights_per_week"].sum() / usual.plan["flights_per_week"].sum() - 1
        gain = usual.tables["certificate"]["most_gain_share"].max()
        row(f"{case.name} {year}", (miss <= 1).mean(), rise, usual.headline, f"{gain:.4%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of real data")
    cases = parser.parse_args().data / "cases"
    us, taipei = (airfreq.load_case(cases / name) for name in ("us-international", "taipei"))
    backtests(us, taipei)
    behaviour([(us, "ALL", 1998), (us, "ALL", 2019), (taipei, "CI", 2025)])


if __name__ == "__main__":
    main()
