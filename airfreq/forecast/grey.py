"""Grey models as Appendix A of the paper prints them, unguarded, for many series at once.

A series is a row of consecutive years. Nothing here judges a result: `guarded.py` does.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from airfreq.arrays import Bools, Floats

#: A singular value this far below the largest leaves a parameter undetermined.
RANK_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class GreyFit:
    """The parameters of dF1/dt = -a F1 + b . X1 (Eq. A.1), where 1 marks a running sum.

    In GM(1,1) the one column of `b` is the constant u of Eq. A.2.
    """

    first: Floats  # (M,) each series' first value
    a: Floats  # (M,)
    b: Floats  # (M, K)
    identified: Bools  # (M,) whether the data determine the parameters


def fit_gm11(series: Floats) -> GreyFit:
    """Fit Eq. A.2 to each row of `series` (M, T)."""
    return _fitted(series, np.ones_like(series)[:, None, :])


def gm11_values(fit: GreyFit, years: int) -> Floats:
    """The fitted and then the forecast values of Eq. A.3, (M, years), from the first year on."""
    return _response(fit, np.repeat(fit.b, years, axis=1))


def fit_gm1n(series: Floats, drivers: Floats) -> GreyFit:
    """Fit Eq. A.1 to `series` (M, T) and `drivers` (M, K, T). An all-zero driver is left out."""
    return _fitted(series, drivers.cumsum(axis=2))


def gm1n_values(fit: GreyFit, drivers: Floats) -> Floats:
    """Eqs. A.4 and A.5 for every year of `drivers` (M, K, years), from the first year on."""
    return _response(fit, np.einsum("mk,mkt->mt", fit.b, drivers.cumsum(axis=2)))


def _driver_paths(drivers: Floats, flights: Floats, horizon: int) -> Floats:
    """What Eq. A.4 takes, (M, K + 1, T + horizon), with the flights last.

    Socioeconomic drivers follow their own GM(1,1) (Eq. A.3). Flights are the actual ones, and
    stay at the last year's from then on.
    """
    markets, count, years = drivers.shape
    paths = gm11_values(fit_gm11(drivers.reshape(-1, years)), years + horizon)
    held = np.pad(flights, ((0, 0), (0, horizon)), mode="edge")
    return np.concatenate([paths.reshape(markets, count, years + horizon), held[:, None]], axis=1)


def grey_system(
    series: Floats, drivers: Floats, flights: Floats, horizon: int
) -> tuple[GreyFit, Floats, Floats]:
    """Eqs. A.1 to A.5: the fit, the values (M, T + horizon), and passengers per added flight.

    The last is the slope of the final year's value in that year's flights. It is exact, since
    Eq. A.4 is linear in them.
    """
    fit = fit_gm1n(series, np.concatenate([drivers, flights[:, None]], axis=1))
    steps = series.shape[1] + horizon - 1
    with np.errstate(over="ignore", invalid="ignore"):
        values = gm1n_values(fit, _driver_paths(drivers, flights, horizon))
        return fit, values, fit.b[:, -1] * steps * exprel(-fit.a * steps)


def discrete_growth(series: Floats) -> Floats:
    """The yearly growth factor of DGM(1,1), which fits F1(k + 1) = factor F1(k) + constant.

    It is estimated and solved in the same discrete form, so unlike GM(1,1) it is exact on steady
    growth.
    """
    summed = series.cumsum(axis=1)[:, :-1]
    centred = summed - summed.mean(axis=1, keepdims=True)
    return 1 + (centred * series[:, 1:]).sum(axis=1) / (centred**2).sum(axis=1)


def _fitted(series: Floats, inputs: Floats) -> GreyFit:
    """Least squares on F0(k) = -a z(k) + b . inputs(k); z is the mean of F1(k - 1) and F1(k)."""
    background = series.cumsum(axis=1) - series / 2
    design = np.concatenate([-background[:, None], inputs], axis=1)[:, :, 1:].swapaxes(1, 2)
    # Columns of unit length, so that the rank does not depend on the drivers' units.
    lengths = np.linalg.norm(design, axis=1)
    present = lengths > 0
    lengths[~present] = 1.0
    left, singular, right = np.linalg.svd(design / lengths[:, None], full_matrices=False)
    kept = singular > RANK_TOLERANCE * singular[:, :1]
    projected = np.einsum("mtk,mt->mk", left, series[:, 1:])
    scaled = np.divide(projected, singular, out=np.zeros_like(singular), where=kept)
    parameters = np.einsum("mkp,mk->mp", right, scaled) / lengths * present
    identified = kept.sum(axis=1) == present.sum(axis=1)
    return GreyFit(series[:, 0], parameters[:, 0], parameters[:, 1:], identified)


def _response(fit: GreyFit, forcing: Floats) -> Floats:
    """Eqs. A.3 to A.5, written with (1 - exp(-a k)) / a, which tends to k as a tends to 0."""
    steps = np.arange(forcing.shape[1])
    exponent = -fit.a[:, None] * steps
    with np.errstate(over="ignore", invalid="ignore"):
        summed = fit.first[:, None] * np.exp(exponent) + forcing * steps * exprel(exponent)
        return np.diff(summed, axis=1, prepend=0.0)
