"""Demand for a schedule: each market's size (Eq. 6) times each route's share (Eq. 7)."""

from dataclasses import dataclass, replace

import numpy as np

from airfreq.arrays import Floats, Ints
from airfreq.case.settings import ChoiceSettings
from airfreq.demand.logit import Logit
from airfreq.demand.probit import probit_shares
from airfreq.network.offers import Offers, market_total


@dataclass(frozen=True, eq=False)
class Probit:
    """The paper's choice model, with one offset per row of the network."""

    offsets: Floats
    settings: ChoiceSettings
    service_elasticity: float = 1.0

    def choose(self, offers: Offers, rows: Ints) -> tuple[Floats, Floats]:
        """Each row's share, and the service of its market: its total flights."""
        shares = probit_shares(offers, self.offsets[rows], self.settings)
        return shares, market_total(offers.flights, offers.market)


@dataclass(frozen=True, eq=False)
class Demand:
    """Passengers' choice, and how each market's size answers to its schedule.

    Arrays have a value for each row of the network: that of the row's market.
    """

    choice: Logit | Probit
    #: Passengers a week at the reference flights and service.
    size: Floats
    elasticity: Floats
    reference_flights: Floats
    reference_service: Floats
    #: GM(1,N) is linear in total flights. Otherwise size is a power of the service.
    linear: bool

    def market_size(self, rows: Ints, flights: Floats, service: Floats) -> Floats:
        """The passengers a week of each row's market, at its total `flights` and `service`."""
        elasticity = self.elasticity[rows]
        if self.linear:
            change = flights / self.reference_flights[rows] - 1
            return self.size[rows] * np.maximum(1 + elasticity * change, 0)
        power = np.minimum(elasticity / self.choice.service_elasticity, 1)
        return self.size[rows] * (service / self.reference_service[rows]) ** power

    def of(self, offers: Offers, rows: Ints) -> tuple[Floats, Floats]:
        """The share and the market size of `offers`: whole markets, at `rows` of the network."""
        share, service = self.choice.choose(offers, rows)
        return share, self.market_size(rows, market_total(offers.flights, offers.market), service)

    def grown(self, factor: Floats, pass_through: float) -> "Demand":
        """Markets that are `factor` times as large once flights have followed them.

        A forecast holds the growth that more flights bring. So the reference rises by the flights
        that such growth usually draws, or the loop would count that growth twice.
        """
        flights = factor**pass_through
        return replace(
            self,
            size=self.size * factor,
            reference_flights=self.reference_flights * flights,
            reference_service=self.reference_service * flights**self.choice.service_elasticity,
        )
