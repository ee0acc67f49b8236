"""The Prefect flows."""

import airfreq.tasks  # noqa: F401  It turns telemetry off.
