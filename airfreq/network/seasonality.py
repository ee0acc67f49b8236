"""What repeats from year to year in monthly series. Rows are series, and columns are months."""

import numpy as np

from airfreq.arrays import Bools, Floats

YEAR = 12
#: How many times its sampling variance a pattern must exceed before any of it is believed.
CAUTION = 2.0
#: A trend is carried to the ends of a series at no more than this log growth a month.
STEEPEST_TREND = 0.04
#: How far an ordinary series' summer factor lies from that of the whole that it belongs to.
SUMMER_SPREAD = 0.05
#: The variance of one year's summer factor, as a part of that year's unsteadiness.
SUMMER_NOISE = 0.2


def month_factors(series: Floats, prior: Floats) -> Floats:
    """Each month against its year's mean, (N, 12), from whole years of `series`, (N, 12·years).

    This is the ratio to a centred moving average. A series keeps the `prior`, (12,) or (N, 12),
    as far as its years disagree (James and Stein), and wholly with under two years.
    """
    prior = np.broadcast_to(prior, (len(series), YEAR))
    if series.shape[1] < 2 * YEAR:
        return prior
    trend = _trend(series)
    ratio = (series / np.where(trend > 0, trend, np.inf)).reshape(len(series), -1, YEAR)
    level = ratio.mean(axis=2, keepdims=True)
    flown = level > 0
    years = flown.sum(axis=1)
    gaps = (ratio / np.where(flown, level, 1) - prior[:, None]) * flown
    mean = gaps.sum(axis=1) / np.maximum(years, 1)
    scatter = ((gaps - mean[:, None]) ** 2 * flown).sum(axis=(1, 2))[:, None]
    noise = scatter / np.maximum(years * (years - 1), 1)
    pattern = np.maximum((mean**2).sum(axis=1, keepdims=True), 1e-12)
    return prior + mean * np.clip(1 - CAUTION * noise / pattern, 0, 1) * (years > 1)


def summer_factors(series: Floats, summer: Bools, prior: Floats) -> Floats:
    """The summer months' mean against the year's, (N,), from the years that were flown throughout.

    `summer` marks the twelve months of a year of `series`. A year counts less if it was rough, or
    ended far from where it began, as when flights were added. A series keeps its `prior` unless
    steady years, or a gap too large for chance, say otherwise.
    """
    years = series.reshape(len(series), -1, YEAR)
    usable = years.min(axis=2) > 0
    years = np.where(usable[:, :, None], years, 1.0)
    gaps = years[:, :, summer].mean(axis=2) / years.mean(axis=2) - prior[:, None]
    logs = np.log(years)
    drift = logs[:, :, -2:].mean(axis=2) - logs[:, :, :2].mean(axis=2)
    rough = np.abs(np.diff(logs, axis=2)).mean(axis=2)
    precision = usable / (SUMMER_NOISE * (drift**2 + rough**2) + 1e-4)
    total = np.maximum(precision.sum(axis=1), 1e-12)
    gap = (precision * gaps).sum(axis=1) / total
    spread = SUMMER_SPREAD**2 + np.maximum(gap**2 - CAUTION / total, 0)
    return prior + gap * spread / (spread + 1 / total)


def _trend(series: Floats) -> Floats:
    """The centred mean of twelve months, carried on at its slope where months run out."""
    half = YEAR // 2
    total = np.cumsum(np.pad(series, ((0, 0), (1, 0))), axis=1)
    means = np.maximum(total[:, YEAR:] - total[:, :-YEAR], 0) / YEAR
    centred = (means[:, 1:] + means[:, :-1]) / 2

    def carried(end: Floats, inner: Floats) -> Floats:
        slope = np.log((end + 1e-9) / (inner + 1e-9)) / half
        steps = np.clip(slope, -STEEPEST_TREND, STEEPEST_TREND)[:, None] * np.arange(1, half + 1)
        return end[:, None] * np.exp(steps)

    before = carried(centred[:, 0], centred[:, half])[:, ::-1]
    return np.hstack([before, centred, carried(centred[:, -1], centred[:, -1 - half])])
