"""The cost of a block hour of an aircraft that `fleet` does not price.

In US airlines' Form 41 of 2024 and 2025, a larger aircraft of one class costs little more, and a
wide body about twice as much as a narrow one. benchmarks/default_costs.py measures the fit.
"""

import numpy as np

from airfreq.arrays import Floats
from airfreq.case.settings import Settings

#: US dollars for a block hour, and for each seat of it. Regional and narrow meet at 119 seats.
REGIONAL = (500.0, 36.0)
NARROW_BODY = (3600.0, 10.0)
WIDE_BODY = (5000.0, 20.0)
#: The usual seats of a narrow and of a wide body.
USUAL_SEATS = (170.0, 280.0)
#: Between these sizes an aircraft may be of either body, and a route's mean may mix the two.
EITHER_BODY_SEATS = (200.0, 250.0)
#: No narrow body has a longer range by its name, in `ranges`; nor by any maker's figure.
NARROW_BODY_USUAL_MILES = 4600.0
NARROW_BODY_MOST_MILES = 5500.0


def wide_body_share(
    seats: Floats, usual_range: Floats | float = np.nan, given_range: Floats | float = np.nan
) -> Floats:
    """1 for a wide body and 0 for a narrow one: by its type's name, its range, or else its size."""
    by_size = np.interp(seats, EITHER_BODY_SEATS, (0.0, 1.0))
    fewest, most = EITHER_BODY_SEATS
    # A long range may stand for no limit, and a short one for a rule, so size has a say too.
    is_long = np.greater(given_range, NARROW_BODY_MOST_MILES) & (seats > fewest)
    is_short = np.less_equal(given_range, NARROW_BODY_MOST_MILES) & (seats < most)
    by_range = np.select([is_long, is_short], [1.0, 0.0], by_size)
    return np.where(
        np.isnan(usual_range), by_range, np.greater(usual_range, NARROW_BODY_USUAL_MILES)
    )


def is_linear(settings: Settings) -> bool:
    """Whether the default is the line of `cost_per_block_hour` and `cost_per_seat_hour`."""
    return settings.supply.linear_cost or settings.method_of("supply") == "paper"


def default_hourly_cost(seats: Floats, wide: Floats, settings: Settings) -> Floats:
    """The cost of a block hour with so many seats. `wide` is a `wide_body_share`."""
    if is_linear(settings):
        return settings.supply.cost_per_block_hour + settings.supply.cost_per_seat_hour * seats
    return hourly_cost_by_class(seats, wide)


def hourly_cost_by_class(seats: Floats, wide: Floats) -> Floats:
    """The cost of a block hour on the lines of regional, narrow and wide aircraft."""
    regional, narrow_body, wide_body = (
        of_hour + of_seat * seats for of_hour, of_seat in (REGIONAL, NARROW_BODY, WIDE_BODY)
    )
    return (1 - wide) * np.minimum(regional, narrow_body) + wide * wide_body


def fare_basis(seats: Floats, wide: Floats, settings: Settings) -> Floats:
    """The factor on a default cost that gives the cost which a default fare is set by.

    A market's fare does not fall because larger aircraft of the same class fly it. So fares
    follow the line, which is almost the same for each seat, at the level of the class's usual size.
    """

    def line(size: Floats) -> Floats:
        return settings.supply.cost_per_block_hour + settings.supply.cost_per_seat_hour * size

    usual = np.interp(wide, (0.0, 1.0), USUAL_SEATS)
    level = default_hourly_cost(usual, wide, settings) / line(usual)
    return level * (line(seats) / default_hourly_cost(seats, wide, settings))
