"""Write docs/paper.md: `python -m benchmarks.paper.page`."""

from jinja2 import Environment, StrictUndefined

from airfreq import load_case
from benchmarks.paper import comparison
from benchmarks.paper.inputs import AIRLINE, HERE, LAST_ROUND, ROOT, printed, table5
from benchmarks.paper.replay import matches, replay

PAGE = ROOT / "docs" / "paper.md"


def page() -> str:
    """The page's text, from fresh runs of the bundled case."""
    case = load_case()
    run = comparison.planned(case)
    replayed = replay(case)
    changes = run.tables["changes"]
    environment = Environment(
        undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters["n"] = lambda value, digits=0: f"{value:,.{digits}f}"
    environment.filters["rows"] = lambda table: table.reset_index().to_dict("records")
    return environment.from_string((HERE / "page.md.j2").read_text("utf-8")).render(
        run=run,
        last_round=comparison.last_round,
        wape=comparison.flights_wape,
        table5=table5(),
        last=table5().loc[LAST_ROUND],
        profits=printed("table5_profit").set_index("round")["profit_usd"],
        elasticities=changes.loc[changes["airline"] == AIRLINE, "elasticity"].dropna(),
        rival=run.plan.set_index(["airline", "route"]).loc["SQ", "TPE-HKG"],
        replayed=replayed,
        matches=matches(replayed),
        shares=comparison.base_shares(case),
        forecasts=comparison.first_forecasts(run),
        departures=comparison.departures(case),
        sweep=comparison.value_of_time_sweep(case),
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
