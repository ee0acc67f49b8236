"""The Prefect server, the connection to it, deployments and their runner."""

import airfreq.tasks  # noqa: F401  It turns telemetry off.
