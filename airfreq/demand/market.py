"""Demand for a schedule: each market's size (Eq. 6) times each route's share (Eq. 7)."""

from dataclasses import dataclass, replace

import numpy as np

from airfreq.arrays import Floats, Ints
from airfreq.case.settings import ChoiceSettings
from airfreq.demand.logit import Logit
from airfreq.demand.probit import probit_shares
from airfreq.demand.spill import Spill
from airfreq.network.offers import Offers, market_total


@dataclass(frozen=True, eq=False)
class Probit:
    """The paper's choice model, with one offset for each itinerary."""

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

    Arrays are by itinerary. Sizes, elasticities and references are those of its market.
    """

    choice: Logit | Probit
    #: Passengers a week at the reference flights and service.
    size: Floats
    elasticity: Floats
    reference_flights: Floats
    reference_service: Floats
    #: GM(1,N) is linear in total flights. Otherwise size is a power of the service.
    linear: bool
    #: At x times its reference fare, exp(−fare_decay · (x − 1)) of an itinerary's passengers
    #: still travel. The elasticity thus grows with the fare, and a lone airline has a best one.
    fare_decay: Floats
    reference_fare: Floats
    #: Where choice alone would make markets too elastic: the fare's part of the generalized cost,
    #: and the power of that cost which takes the excess back.
    relief: tuple[Floats, Floats] | None = None
    #: However good its service, a market grows to no more than this many times its `size`.
    most_stimulation: float = np.inf
    #: How demand varies from flight to flight. With None, only a full service turns any away.
    spill: Spill | None = None

    def service_power(self, rows: Ints) -> Floats:
        """The elasticity of each row's market to its service, where size is a power of that."""
        return np.minimum(self.elasticity[rows] / self.choice.service_elasticity, 1)

    def still_travelling(self, rows: Ints, fare: Floats) -> Floats:
        """The factor on each row's passengers for those whom its fare keeps at home, or draws."""
        change = fare / self.reference_fare[rows] - 1
        factor = np.exp(-self.fare_decay[rows] * change)
        if self.spill is not None:  # and for those who asked in the base year, and found no seat
            factor *= self.spill.requests[rows]
        if self.relief is None:
            return factor
        part, power = self.relief
        return factor * (1 + part[rows] * change) ** power[rows]

    def market_size(self, rows: Ints, flights: Floats, service: Floats) -> Floats:
        """The passengers a week of each row's market, at its total `flights` and `service`."""
        if self.linear:
            change = flights / self.reference_flights[rows] - 1
            return self.size[rows] * np.maximum(1 + self.elasticity[rows] * change, 0)
        relative = service / self.reference_service[rows]
        return self.size[rows] * np.minimum(
            relative ** self.service_power(rows), self.most_stimulation
        )

    def of(self, offers: Offers, rows: Ints) -> tuple[Floats, Floats]:
        """The share and the market size of `offers`: whole markets, at `rows` of the network."""
        share, service = self.choice.choose(offers, rows)
        size = self.market_size(rows, market_total(offers.flights, offers.market), service)
        travelling = self.still_travelling(rows, offers.fare)
        if (travelling == 1).all():
            return share, size
        total = market_total(share * travelling, offers.market)
        total[total == 0] = 1.0
        return share * travelling / total, size * total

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
