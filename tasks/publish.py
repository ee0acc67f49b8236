"""After the loop: the certificate, the files and the artifacts."""

from typing import Any

from airfreq import planning
from airfreq.airlines.world import World
from airfreq.equilibrium.loop import Equilibrium
from airfreq.runs.conclusion import conclude
from airfreq.runs.run import Run
from airfreq.runs.store import RunFolder
from airfreq.tasks import artifacts
from airfreq.tasks.tracking import stage, tell, warn


@stage("certify")
def certify(world: World, found: Equilibrium, info: dict[str, Any]) -> Run:
    """Find what each airline could still gain, what binds, and which decisions hold."""
    tell("Certifying the plan.")
    run = conclude(world, found, info)
    warn(run.tables["notices"]["message"])
    return run


@stage("publish")
def publish(folder: RunFolder, run: Run) -> Run:
    """Write the tables, the workbook and the report, unless they are there, and show the plan."""
    if folder.finished:
        tell("This run is finished already, and is left as it is.")
    else:
        tell("Writing the report.")
    run = planning.publish(folder, run)
    artifacts.show_run(run)
    return run
