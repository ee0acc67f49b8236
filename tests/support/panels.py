"""Made-up market histories for the forecast tests."""

import numpy as np
import pandas as pd

from airfreq.forecast.history import History


def history_of(passengers, flights=None, drivers=None, last_year=2010, seats=None):
    """A History from rows of yearly figures. `drivers` maps names to such rows."""
    passengers = np.atleast_2d(np.array(passengers, dtype=float))
    count, years = passengers.shape

    def rows(values):
        values = np.nan if values is None else np.array(values, dtype=float)
        return np.broadcast_to(values, passengers.shape).copy()

    drivers = drivers or {}
    stacked = np.array([rows(values) for values in drivers.values()]).reshape(-1, count, years)
    markets = pd.DataFrame({"origin": "HUB", "destination": [f"M{n}" for n in range(count)]})
    return History(
        markets=markets,
        years=np.arange(last_year - years + 1, last_year + 1),
        passengers=passengers,
        flights=rows(flights),
        seats=rows(seats),
        drivers=stacked.swapaxes(0, 1),
        indicators=tuple(drivers),
    )


def simulated(seed, markets, years, growth, own_growth=0.015, own_noise=0.07, blip=0.03):
    """Random walks with a shared drift and shared yearly luck, own trends and passing blips."""
    random = np.random.default_rng(seed)
    shape = (markets, years)
    steps = (
        np.log1p(growth)
        + random.normal(0, 0.025, years)
        + random.normal(0, own_growth, (markets, 1))
        + random.standard_t(5, shape) * own_noise * random.lognormal(-0.3, 0.4, (markets, 1))
    )
    level = np.exp(random.normal(11.5, 1, (markets, 1)) + steps.cumsum(axis=1))
    passengers = level * np.exp(random.normal(0, blip, shape))
    flights = level / 130 * np.exp(random.normal(0, 0.03, shape))
    income = 100 * np.exp(random.normal(0.02, 0.015, shape).cumsum(axis=1))
    return history_of(passengers, flights, {"income": income})
