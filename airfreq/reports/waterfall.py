"""A bridge as a waterfall, and as a sentence."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from airfreq.reports.document import Picture
from airfreq.reports.drawing import BLUE, GREY, INK, ORANGE, picture, text
from airfreq.reports.formats import BOTH_WAYS, FLIGHTS, WHOLE, Format, joined
from airfreq.runs.bridge import CAUSES, UNEXPLAINED

#: How each measure is written. Money is for both directions, and the rest for one.
FORMAT_OF = {
    "flights": FLIGHTS,
    "seats": WHOLE,
    "passengers": WHOLE,
    "market": WHOLE,
    "revenue": BOTH_WAYS,
    "profit": BOTH_WAYS,
}
WIDE, NARROW = 820, 340
ROW_HEIGHT = 26
#: A sentence names the steps that are at least this part of the largest.
WORTH_NAMING = 0.1


def steps_of(rows: pd.DataFrame, measure: str, by: str = "cause") -> pd.Series:
    """The amounts of a measure by cause, in the causes' order, without those that round to 0."""
    sums = rows[rows["measure"] == measure].groupby(by)["amount"].sum()
    sums = sums.reindex(CAUSES, fill_value=0.0)
    style = FORMAT_OF[measure]
    return sums[(sums * style.factor).round(style.decimals) != 0]


def largest_steps(steps: pd.Series, written: Callable[[float], str]) -> str:
    """Such as `costs (−880,000) and rivals (+100,000)`: up to three, the largest first."""
    sizes = steps.abs().sort_values(ascending=False, kind="stable")
    named = sizes[sizes >= WORTH_NAMING * sizes.max()].index[:3]
    signs = {name: "+" if steps[name] > 0 else "" for name in named}
    return joined([f"{name} ({signs[name]}{written(steps[name])})" for name in named])


def waterfall(title: str, steps: pd.Series, style: Format, key: str = "") -> Picture:
    """Each step as a bar that starts where the one before ended, and then their sum."""
    if steps.empty:
        return Picture("")
    wide, narrow = (_drawn(title, steps, style.change, width) for width in (WIDE, NARROW))
    return Picture(wide, narrow, key=key)


def _drawn(title: str, steps: pd.Series, style: Format, width: int) -> str:
    ends = steps.cumsum().to_numpy()
    starts = ends - steps.to_numpy()
    bars = [*zip(steps.index, starts, ends, strict=True), ("in all", 0.0, ends[-1])]
    low, high = min(0.0, ends.min()), max(0.0, ends.max())
    left, right = 92, width - 84

    def x(value: float) -> float:
        return float(np.interp(value, [low, high], [left, right]))

    height = 30 + ROW_HEIGHT * len(bars)
    parts = [
        text(0, 14, title, bold=True, colour=INK, size=12.5),
        f'<path d="M{x(0):.1f} 24V{height - 2}" stroke="{GREY}" stroke-width=".6"/>',
    ]
    for place, (name, start, end) in enumerate(bars):
        top = 28 + ROW_HEIGHT * place
        is_sum = place == len(steps)
        colour = INK if is_sum else GREY if name == UNEXPLAINED else BLUE if end > start else ORANGE
        length = max(abs(x(end) - x(start)), 1)
        parts += [
            text(0, top + 13, str(name).capitalize(), bold=is_sum, colour=INK, size=12),
            f'<rect x="{x(min(start, end)):.1f}" y="{top}" width="{length:.1f}" height="18" '
            f'fill="{colour}"/>',
            text(width - 2, top + 13, style(end - start), "end", bold=is_sum, colour=INK, size=12),
        ]
        if not is_sum:
            link = f"M{x(end):.1f} {top + 18}v{ROW_HEIGHT - 18}"
            parts.append(f'<path d="{link}" stroke="{INK}" stroke-width=".8"/>')
    return picture(width, height, title, "".join(parts))
