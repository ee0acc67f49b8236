"""The command line."""

import airfreq.tasks  # noqa: F401  It turns telemetry off.
