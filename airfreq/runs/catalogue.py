"""Finding the finished plans of a case in a folder of runs, and the case of a run."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from airfreq.case.model import Case
from airfreq.case.question import Question
from airfreq.case.read import BUNDLED, bundled_case, read_case
from airfreq.errors import InputError
from airfreq.runs.run import FINISHED, INFO_FILE, Run, read_info

#: The end of a yearly run's folder, as in `taipei-yearly-2027-BR-2025-2029-6d30bd05`.
YEARLY_FOLDER = re.compile(r"(?:.*-)?yearly-(\d{4})-.*\d{4}-\d{4}-[0-9a-f]{8}")


@dataclass(frozen=True, eq=False)
class StoredPlan:
    """A finished plan, of which only run.json has been read."""

    folder: Path
    info: dict[str, Any]

    @property
    def years(self) -> str:
        """Such as `2008→2011`."""
        return f"{self.info['base_year']}→{self.info['plan_year']}"


def stored_plans(runs: Path, case: Case) -> list[StoredPlan]:
    """The plans of `case` directly under `runs`, the latest last. Damaged ones are passed over."""
    found = []
    for path in sorted(runs.glob(f"*/{INFO_FILE}")):
        try:
            info = read_info(path.parent)
            plan = StoredPlan(path.parent, info)
            if info["kind"] == "plan" and info["status"] in FINISHED and _is_of(plan, case):
                found.append((info["finished_at"], plan))
        except (InputError, KeyError):
            continue
    return [plan for _, plan in sorted(found, key=lambda pair: pair[0])]


def earlier_yearly_plans(runs: Path, question: Question, year: int) -> list[StoredPlan]:
    """The airline's yearly plans before that of `year`, the latest last.

    They are those of earlier years, and those of this year that started from older data. Where one
    was run several times, the latest with the nearest what-ifs, method, goal and seasons stands for
    it, so that a trial does not.
    """
    asked = question.case.settings.model_dump(mode="json")
    asked_of = {name: asked[name] for name in ("method", "goal", "seasons")} | asked["what_if"]

    def differences(plan: StoredPlan) -> int:
        settings = plan.info["settings"] | plan.info["settings"]["what_if"]
        return sum(settings.get(name, value) != value for name, value in asked_of.items())

    tries: dict[tuple[int, int], list[StoredPlan]] = {}
    for plan in reversed(stored_plans(runs, question.case)):
        named = YEARLY_FOLDER.fullmatch(plan.folder.name)
        if named and plan.info["airline"] == question.airline:
            tries.setdefault((int(named[1]), plan.info["base_year"]), []).append(plan)
    earlier = [years for years in sorted(tries) if years < (year, question.base_year)]
    return [min(tries[years], key=differences) for years in earlier]


def case_of(run: Run) -> Path:
    """The run's case: where it was, or else by its name here, above the run, or bundled."""
    if recorded := _recorded_case(run):
        return recorded
    name = run.info["case"]
    names = {name, Path(run.info["case_folder"]).name} - {"", ".."}
    above = [*run.folder.resolve().parents[:2]] if run.folder else []
    for folder in (Path.cwd(), *above):
        for candidate in (*(folder / each for each in sorted(names)), folder):
            if candidate.resolve().name in names and _holds_traffic(candidate):
                return candidate
    for bundled in map(bundled_case, BUNDLED):
        if read_case(bundled).name == name:
            return bundled
    raise InputError(
        f"{run.title} was planned on “{name}”, whose folder is not known. Name it: "
        "airfreq review RUN CASE."
    )


def _is_of(plan: StoredPlan, case: Case) -> bool:
    """A run goes by its case's folder. If it records none, or that has gone, by the case's name."""
    if case.folder and (recorded := _recorded_case(plan)):
        return recorded.samefile(case.folder)
    return bool(plan.info["case"] == case.name)


def _recorded_case(run: Run | StoredPlan) -> Path | None:
    """The folder that run.json leads to, if it still holds a case."""
    if not (way := run.info.get("case_folder")):
        return None
    folder = Path(run.folder or "", way).resolve()
    return folder if _holds_traffic(folder) else None


def _holds_traffic(folder: Path) -> bool:
    return any(path.stem.casefold() in ("traffic", "monthly") for path in folder.glob("*.*"))
