"""Spill where demand varies from flight to flight, and what the passengers who stay pay.

A flight's requests are lognormal, with the mean D and the coefficient of variation v. With
σ² = ln(1 + v²) and R seats that can be sold, a service carries on average

    Q = D · Φ(ln(R/D)/σ − σ/2)  +  R · Φ(ln(D/R)/σ − σ/2)

so it accepts the part θ = Q/D. Those whom it turns away would have paid least: the mean fare is
proportional to θ^−γ, which makes the last passenger pay 1 − γ of the mean.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from airfreq.arrays import Floats, Ints

TINY = 1e-100
#: A base year that was fuller than this part of its room says nothing of how many were turned away.
FULLEST = 0.999
NEWTON_STEPS = 30


@dataclass(frozen=True, eq=False)
class Spill:
    """How services fill. Arrays are by service unless they say otherwise."""

    #: v and γ.
    variation: float
    last_fare_discount: float
    #: R over the seats.
    top_load_factor: Floats
    #: θ in the base year, at which the fares were observed.
    base_accepted: Floats
    #: By itinerary: those who asked for a seat in the base year, for each one that was counted.
    requests: Floats

    def accepted(self, services: Ints, asking: Floats, seats: Floats) -> Floats:
        """θ of each of `services`, given those `asking` for its `seats`."""
        room = self.top_load_factor[services] * seats
        return accepted_part(np.maximum(asking, TINY) / np.maximum(room, TINY), self.variation)

    def displaced(self, services: Ints, asking: Floats, seats: Floats) -> Floats:
        """The passengers that one more displaces, which is also the elasticity of Q to seats."""
        room = self.top_load_factor[services] * seats
        pressure = np.maximum(asking, TINY) / np.maximum(room, TINY)
        unfilled, filled = _terms(pressure, self.variation)
        return filled / (unfilled + filled)

    def fare_factor(self, services: Ints, accepted: Floats) -> Floats:
        """The mean fare at these θ, over that of the base year."""
        return (accepted / self.base_accepted[services]) ** -self.last_fare_discount


def accepted_part(pressure: Floats, variation: float) -> Floats:
    """θ, where `pressure` is D/R."""
    unfilled, filled = _terms(pressure, variation)
    return unfilled + filled


def accepted_at_load(load: Floats, variation: float) -> Floats:
    """θ of a service that was seen to carry the part `load` of its room: Q/R.

    Q rises with D and is concave, so Newton's method climbs to the answer from D = Q.
    """
    load = np.clip(load, TINY, FULLEST)
    pressure = load
    for _ in range(NEWTON_STEPS):
        unfilled, filled = _terms(pressure, variation)
        pressure = pressure + (load - pressure * (unfilled + filled)) / unfilled
    return load / pressure


def _terms(pressure: Floats, variation: float) -> tuple[Floats, Floats]:
    """The two terms of Q/D: passengers on flights with seats to spare, and on full ones."""
    sigma = np.sqrt(np.log1p(variation**2))
    excess = np.log(pressure) / sigma
    return ndtr(-excess - sigma / 2), ndtr(excess - sigma / 2) / pressure
