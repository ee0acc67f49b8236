"""Write the bundled case: `python -m benchmarks.paper.reconstruct`."""

import pandas as pd
import tomlkit

from airfreq import load_case
from benchmarks.paper.airline import estimate_airline
from benchmarks.paper.history import economy, traffic
from benchmarks.paper.inputs import AIRLINE, HUB, ROOT, assumed, printed

FOLDER = ROOT / "data" / "china-airlines"
RIVAL_LOAD_FACTOR = 0.8


def rival_routes() -> pd.DataFrame:
    """A round load factor for rivals in CI's nonstop markets. Elsewhere they keep their own."""
    table4 = printed("table4_initial")
    nonstop = table4["destination"].map(assumed("markets")["via"]) == ""
    rivals = table4[nonstop & (table4["airline"] != AIRLINE)]
    return rivals[["airline"]].assign(
        route=f"{HUB}-" + rivals["destination"],
        load_factor=RIVAL_LOAD_FACTOR,
        source="illustrative",
    )


def main() -> None:
    """Write the five tables, and the one setting of case.toml that is solved for."""
    traffic().to_csv(FOLDER / "traffic.csv", index=False)
    economy().to_csv(FOLDER / "economy.csv", index=False)
    discounts = printed("table1_discounts").assign(source="published")
    discounts.to_csv(FOLDER / "discounts.csv", index=False)

    found = estimate_airline(load_case(FOLDER))
    fleet = found.fleet.assign(source="published seats and count; the rest is ours")
    fleet.to_csv(FOLDER / "fleet.csv", index=False, float_format="%g")
    routes = pd.concat([found.routes.assign(source="estimated"), rival_routes()])
    routes.to_csv(FOLDER / "routes.csv", index=False, float_format="%g")
    path = FOLDER / "case.toml"
    settings = tomlkit.parse(path.read_text("utf-8"))
    settings.setdefault("supply", {})["cost_per_passenger"] = found.cost_per_passenger
    path.write_text(tomlkit.dumps(settings), "utf-8")


if __name__ == "__main__":
    main()
