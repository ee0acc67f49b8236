"""What a change on a route is called, in a run's tables and in its report."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from airfreq.arrays import Bools, Floats

#: A smaller relative change of seats or of a fare is no decision.
NOTICEABLE = 0.02


def actions_of(
    flights: Floats | pd.Series,
    before: Floats | pd.Series,
    change: Floats | pd.Series,
    others: Mapping[str, Bools] | None = None,
) -> np.ndarray:
    """By route: what its `change` of flights is, or else the first of `others` that holds."""
    actions = {
        "open": (change > 0) & (before == 0),
        "close": (change < 0) & (flights == 0),
        "add": change > 0,
        "cut": change < 0,
        **(others or {}),
    }
    return np.select(list(actions.values()), list(actions), "keep")
