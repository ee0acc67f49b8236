"""The grey models under their public name. They live in `airfreq.forecast.grey`."""

from airfreq.forecast.grey import (
    GreyFit,
    discrete_growth,
    fit_gm1n,
    fit_gm11,
    gm1n_values,
    gm11_values,
    grey_system,
)

__all__ = [
    "GreyFit",
    "discrete_growth",
    "fit_gm1n",
    "fit_gm11",
    "gm1n_values",
    "gm11_values",
    "grey_system",
]
