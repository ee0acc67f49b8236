"""Default costs of a block hour against Form 41 of 2024 and 2025, for docs/method.md.

python benchmarks/default_costs.py $DATA
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from airfreq.case.settings import default_settings
from airfreq.network.default_costs import default_hourly_cost, wide_body_share
from airfreq.network.ranges import range_by_name

DEFAULTS = {"line": {"supply.linear_cost": True}, "by class": {}}


def block_hour_costs(data: Path) -> pd.DataFrame:
    """Each airline's types, with the seats and block hours that T-100 shows for January 2024."""
    costs = pd.read_csv(data / "costs/form41_per_air_hour.csv", keep_default_na=False)
    file = data / "official/bts/T_T100I_SEGMENT_ALL_CARRIER_2024-01.csv"
    flown = pd.read_csv(file, keep_default_na=False).query("SEATS > 0 and AIR_TIME > 0")
    flown = flown.groupby(["UNIQUE_CARRIER", "AIRCRAFT_TYPE"]).sum(numeric_only=True)
    types = pd.DataFrame(
        {
            "seats": flown["SEATS"] / flown["DEPARTURES_PERFORMED"],
            "airborne": flown["AIR_TIME"] / flown["RAMP_TO_RAMP"],
        }
    )
    rows = costs.join(types, on=["airline", "type_code"], how="inner")
    # A regional operator's partner buys its fuel, which is added at the others' median price.
    paid = rows["fuel"] / rows["gallons"]
    unpaid = (paid.median() * rows["gallons"] - rows["fuel"]).where(paid < paid.median() / 2, 0.0)
    rows["Form 41"] = (rows["total"] + unpaid) * rows["airborne"]

    seats = rows["seats"].to_numpy()
    wide = wide_body_share(seats, rows["aircraft"].map(range_by_name).to_numpy())
    for name, changes in DEFAULTS.items():
        rows[name] = default_hourly_cost(seats, wide, default_settings().updated(changes))
    rows["by size alone"] = default_hourly_cost(seats, wide_body_share(seats), default_settings())
    rows["class"] = np.select([wide == 1, seats < 100], ["wide body", "regional"], "narrow body")
    return rows


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    """The mean cost, its elasticity to seats and its WAPE, all weighted by airborne hours."""
    hours, actual = rows["air_hours"], rows["Form 41"]
    found = {}
    for name in ("Form 41", *DEFAULTS, "by size alone"):
        slope = np.polyfit(np.log(rows["seats"]), np.log(rows[name]), 1, w=np.sqrt(hours))[0]
        found[name] = {
            "mean": np.average(rows[name], weights=hours),
            "elasticity": slope,
            "wape": hours @ (rows[name] - actual).abs() / (hours @ actual),
        }
    return pd.DataFrame(found).T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of real data")
    rows = block_hour_costs(parser.parse_args().data)
    for name, part in [*rows.groupby("class"), ("all", rows)]:
        print(f"\n{name}: {len(part)} rows\n{summary(part).round(3).to_string()}")


if __name__ == "__main__":
    main()
