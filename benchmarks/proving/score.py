"""What advice claims on simulated hubs, and what it earns there, for docs/evidence.md.

    python benchmarks/proving/score.py [--grounds plain ...] [--given fares ...] [--seeds 0..7]

XA is advised with no advice on fares, which are left to the simulated revenue management. Its
schedule is then flown beside holding, a load-factor rule and the best schedule within a third,
known in hindsight. Gains are in % of revenue.
"""

import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from hubs import BASE_YEAR, GROUNDS, SPARE_HOURS, Hub
from markets import SPOKES
from numpy import ndarray

import airfreq

GIVEN = ["statistics", "fares", "accounts"]
SETTINGS = {"advice.max_fare_change": 0, "loop.low_and_high": False}


@dataclass(frozen=True)
class Holding:
    """XA's flights and their size by route, and what they earn in the plan year."""

    hub: Hub
    flights: ndarray
    size: ndarray
    profit: float
    revenue: float

    def schedule(self, factor: ndarray | float, larger: float = 1.0) -> tuple[ndarray, ndarray]:
        """Whole flights and their seats, at so many times the flights and the size."""
        whole = np.maximum(np.round(self.flights * factor), 1)
        return whole, whole * np.clip(self.size * larger, 100, 240)

    def gain(self, flights: ndarray, seats: ndarray) -> float:
        """What a schedule earns over holding."""
        return 100 * (self.hub.flown(flights, seats)[0].sum() - self.profit) / self.revenue

    def fits(self, flights: ndarray, seats: ndarray) -> bool:
        """Whether the fleet has its hours and seat-hours. Yardsticks ignore the split by type."""
        hours = self.hub.hours[:, 0]
        room = SPARE_HOURS * hours @ np.column_stack([self.flights, self.flights * self.size])
        within = (hours @ np.column_stack([flights, seats]) <= room).all()
        return bool(within) or not self.hub.ground.fleet_binds


def holding_of(hub: Hub) -> Holding:
    flights, seats = (part[:, 0] for part in hub.history[BASE_YEAR][1:])
    profit, revenue = hub.flown(flights, seats)
    return Holding(hub, flights, seats / flights, profit.sum(), revenue.sum())


def rule_gain(held: Holding) -> float:
    """Flights follow the load factor, so that each route would have the median's, if they fit."""
    year = held.hub.history[BASE_YEAR]
    load = held.hub.market.sales(*year)[0][:, 0] / year[2][:, 0]
    factor = np.clip(load / np.median(load), 2 / 3, 4 / 3)
    schedules = (held.schedule(factor * scale) for scale in np.linspace(1, 0.8, 41))
    return held.gain(*next(each for each in schedules if held.fits(*each)))


def best_gain(held: Holding) -> float:
    """Each route's best of 21 schedules, with seat-hours and hours priced until the fleet fits."""
    factors = np.linspace(2 / 3, 4 / 3, 7)
    tried = np.array([held.schedule(x, larger) for x in factors for larger in (0.8, 1, 1.2)])
    profit = np.array([held.hub.flown(*schedule)[0] for schedule in tried])
    use = held.hub.hours[:, 0] * (tried[:, 1] + 50 * tried[:, 0])
    routes = np.arange(len(SPOKES))
    schedules = (tried[(profit - price * use).argmax(0), :, routes].T for price in range(100))
    return held.gain(*next(each for each in schedules if held.fits(*each)))


def advised(held: Holding, given: str, settings: dict[str, float]) -> dict[str, float]:
    """What airfreq claims for its advice, and what the advice earns."""
    year = BASE_YEAR + held.hub.ground.horizon_years
    with tempfile.TemporaryDirectory() as folder:
        held.hub.write_case(Path(folder), given)
        run = airfreq.plan(folder, airline="XA", year=year, overrides=SETTINGS | settings)
    ours = run.plan.query("airline == 'XA'").set_index("destination").reindex(SPOKES)
    flights = ours["flights_per_week"].to_numpy(float)
    seats = ours["seats_per_week"].to_numpy(float)
    claimed, low, high = (
        100 * run.info[f"gain{end}_per_week"] / ours["revenue_per_week"].sum()
        for end in ("", "_low", "_high")
    )
    earned = held.gain(flights, seats)
    changed = (flights != held.flights) | (abs(seats / (held.flights * held.size) - 1) > 0.05)
    return {
        "claimed": claimed,
        "earned": earned,
        "loses": earned < 0,
        "in_range": low <= earned <= high,
        "changed": changed.mean(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--grounds", nargs="+", default=list(GROUNDS), choices=list(GROUNDS))
    parser.add_argument("--given", nargs="+", default=GIVEN, choices=GIVEN)
    parser.add_argument("--seeds", default="0..7")
    parser.add_argument("--set", action="append", default=[], help="KEY=NUMBER")
    options = parser.parse_args()
    first, last = map(int, options.seeds.split(".."))
    settings = {key: float(value) for key, value in (text.split("=") for text in options.set)}
    for name in options.grounds:
        rows = []
        for seed in range(first, last + 1):
            held = holding_of(Hub(seed, GROUNDS[name]))
            yardsticks = {"rule": rule_gain(held), "best": best_gain(held)}
            rows += [
                {"given": given} | advised(held, given, settings) | yardsticks
                for given in options.given
            ]
        means = pd.DataFrame(rows).groupby("given", sort=False).mean()
        print(f"\n{name}\n{means.round(2)}", flush=True)


if __name__ == "__main__":
    main()
