"""What the reports call a run, its airline, and the schedules that they compare."""

from airfreq.reports.formats import Money
from airfreq.runs.baseline import has_holding, has_seasons, is_evaluation
from airfreq.runs.run import Run

#: What a table of several runs calls the statuses of a plan that did not settle.
STATUS_NAMES = {"cycle": "not converged", "max_rounds": "not converged"}


def airline_name(code: str) -> str:
    """The airline's code, or words where the case names no airlines."""
    return "All airlines as one" if code == "ALL" else code


def run_title(run: Run) -> str:
    """Such as `CI: the plan for summer 2026`."""
    what = "a given schedule" if is_evaluation(run) else "the plan"
    season = "summer and winter" if has_seasons(run) else run.info["season"]
    when = f"{season} {run.info['plan_year']}".strip()
    return f"{airline_name(run.airline)}: {what} for {when}"


def run_subtitle(run: Run) -> str:
    """The case, the base year and the units."""
    case = f"{run.info['case']}, from base year {run.info['base_year']}."
    return f"{case} {units_note(Money.of(run.info))}"


def units_note(money: Money) -> str:
    """The directions that figures count. It stands once, under a report's title."""
    currency = f" in {money.currency}," if money.currency else ""
    return f"Money is{currency} for both directions; flights, seats and passengers are each way."


def year_names(run: Run) -> tuple[str, str]:
    """What to call the base year and the plan in a header."""
    base, plan = run.info["base_year"], run.info["plan_year"]
    same = "as given" if is_evaluation(run) else "as planned"
    return str(base), same if plan == base else str(plan)


def side_names(run: Run) -> tuple[str, str]:
    """What to call a decision's `before` and `planned` in a header."""
    return ("if held", "planned") if has_holding(run) else year_names(run)
