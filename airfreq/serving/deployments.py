"""The deployments of one case, and the yearly plan's upcoming run."""

import hashlib
import re
from datetime import UTC, datetime, timedelta
from importlib.metadata import version
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import Flow
from prefect.client.orchestration import PrefectClient
from prefect.client.schemas.actions import DeploymentScheduleCreate, DeploymentUpdate
from prefect.client.schemas.filters import FlowRunFilter
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.types.entrypoint import EntrypointType

from airfreq.case.model import Case
from airfreq.case.settings import ScheduleSettings
from airfreq.flows.backfill import backfill_flow
from airfreq.flows.compare import compare_flow
from airfreq.flows.plan import plan_flow
from airfreq.flows.review import review_flow
from airfreq.flows.sweep import sweep_flow
from airfreq.flows.yearly import yearly_flow
from airfreq.reports.markdown import escaped
from airfreq.tasks.names import UPCOMING
from airfreq.tasks.schedule import cron_schedule, local_year

#: Far enough for any cron line, one for 29 February included.
LOOK_AHEAD = timedelta(days=9 * 366)
#: The paper's own test of its method (Table 7).
BUNDLED_BACKFILL = {"base_years": "1998", "horizon": 3}
SELDOM_NEEDED = {"case", "method", "interaction", "settings", "out", "overwrite", "workers", "dask"}


def case_label(folder: Path | None) -> str:
    """A case in deployments' names and tags. Folders of one name are told apart by their paths."""
    if folder is None:
        return "china-airlines"
    name = re.sub(r"\W+", "-", folder.name)[:40].strip("-") or "case"
    return f"{name}-{hashlib.sha256(bytes(folder)).hexdigest()[:6]}"


def case_deployments(case: Case, folder: Path | None) -> list[RunnerDeployment]:
    """The yearly plan, and then the flows that are run on demand. Each form can run as it stands.

    `folder` is the absolute path of the case, and None for the bundled one.
    """
    label = case_label(folder)

    def deployment(flow: Flow[..., Any], parameters: dict[str, Any], **more: Any) -> Any:
        summary = (flow.description or "").partition("\n")[0]
        return RunnerDeployment.from_flow(
            flow,
            name=f"{flow.name}-{label}",
            parameters=parameters | ({"case": str(folder)} if folder else {}),
            description=f"{summary}\n\nCase: {escaped(case.name)}",
            tags=["airfreq", label],
            version=version("airfreq"),
            entrypoint_type=EntrypointType.MODULE_PATH,
            **more,
        )

    cron = cron_schedule(case.settings.schedule)
    yearly = DeploymentScheduleCreate(schedule=cron, slug="yearly")
    return [
        deployment(yearly_flow, {}, schedules=[yearly]),
        deployment(plan_flow, {}),
        deployment(backfill_flow, _scored_backfill(case) if folder else BUNDLED_BACKFILL),
        deployment(sweep_flow, {"vary": "what_if.demand=0.9,1,1.1"}),
        deployment(review_flow, {}),
        deployment(compare_flow, {}),
    ]


async def keep_switches(client: PrefectClient, deployment: RunnerDeployment) -> None:
    """Leave off what somebody turned off in the UI. Registering again would turn it on."""
    try:
        before = await client.read_deployment_by_name(deployment.full_name)
    except ObjectNotFound:
        return
    deployment.paused = before.paused
    off = {schedule.slug for schedule in before.schedules if not schedule.active}
    for schedule in deployment.schedules or []:
        schedule.active = schedule.slug not in off


async def show_upcoming(
    client: PrefectClient, deployment_id: UUID, schedule: ScheduleSettings
) -> list[datetime]:
    """Schedule the next run, name it, and give the dates of all runs that wait, late ones too.

    A server's own scheduler looks 100 days ahead, and we cannot change that on one that we join.
    It knows a run that is made here by its date, and makes no second one.
    """
    deployment = await client.read_deployment(deployment_id)
    if not deployment.paused:
        await client.request(
            "POST",
            "/deployments/{id}/schedule",
            path_params={"id": deployment_id},
            json={"end_time": (datetime.now(UTC) + LOOK_AHEAD).isoformat(), "max_runs": 1},
        )
    waiting = await client.read_flow_runs(
        flow_run_filter=FlowRunFilter(
            deployment_id={"any_": [deployment_id]},
            state={"type": {"any_": ["SCHEDULED"]}},
            tags={"all_": ["auto-scheduled"]},
        )
    )
    dates = []
    for run in waiting:
        assert run.expected_start_time
        dates.append(run.expected_start_time)
        name = UPCOMING.format(year=local_year(run.expected_start_time, schedule))
        if run.name != name:
            await client.update_flow_run(run.id, name=name)
    return sorted(dates)


async def tidy_form(client: PrefectClient, deployment_id: UUID) -> None:
    """Give a form plain fields with titles in words, and put last those seldom needed."""
    schema = (await client.read_deployment(deployment_id)).parameter_openapi_schema or {}
    fields = schema["properties"]
    fields["case"]["description"] = "The folder of the case. Empty: the one that is served."
    for name, field in fields.items():
        field["title"] = name.replace("_", " ").capitalize()
        field["position"] += len(fields) * (name in SELDOM_NEEDED)
        kinds = [kind for kind in field.get("anyOf", []) if kind.get("type") != "null"]
        if len(kinds) == 1:
            # One box that may stay empty. Without a default, Prefect still takes None for it.
            del field["anyOf"], field["default"]
            field.update(kinds[0])
    await client.update_deployment(deployment_id, DeploymentUpdate(parameter_openapi_schema=schema))


def _scored_backfill(case: Case) -> dict[str, Any]:
    """The latest backfill that has actuals to be scored against, as far ahead as the case plans."""
    years = case.years
    for horizon in range(case.settings.horizon_years, 0, -1):
        if bases := [year for year in years if year + horizon in years]:
            return {"base_years": str(bases[-1]), "horizon": horizon}
    return {"base_years": str(years[-1])}
