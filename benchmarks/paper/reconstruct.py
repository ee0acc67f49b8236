"""Write the bundled case: `python -m benchmarks.paper.reconstruct`."""

import tomlkit

from airfreq import load_case
from benchmarks.paper.airline import estimate_airline
from benchmarks.paper.history import economy, traffic
from benchmarks.paper.inputs import ROOT, printed

FOLDER = ROOT / "data" / "china-airlines"


def main() -> None:
    """Write the five tables, and the one setting of case.toml that is solved for."""
    traffic().to_csv(FOLDER / "traffic.csv", index=False)
    economy().to_csv(FOLDER / "economy.csv", index=False)
    discounts = printed("table1_discounts").assign(source="published")
    discounts.to_csv(FOLDER / "discounts.csv", index=False)

    found = estimate_airline(load_case(FOLDER))
    fleet = found.fleet.assign(source="published seats and count; the rest is ours")
    fleet.to_csv(FOLDER / "fleet.csv", index=False, float_format="%g")
    routes = found.routes.assign(source="estimated")
    routes.to_csv(FOLDER / "routes.csv", index=False, float_format="%g")
    path = FOLDER / "case.toml"
    settings = tomlkit.parse(path.read_text("utf-8"))
    settings.setdefault("supply", {})["cost_per_passenger"] = found.cost_per_passenger
    path.write_text(tomlkit.dumps(settings), "utf-8")


if __name__ == "__main__":
    main()
