"""A schedule: what every airline flies in a week, and at what fare."""

from dataclasses import dataclass, replace

import numpy as np

from airfreq.arrays import Floats, Ints
from airfreq.case.markets import whole_flights
from airfreq.network.base_mix import whole_mix
from airfreq.network.fleet import Airline
from airfreq.network.network import Network
from airfreq.network.offers import Offers
from airfreq.network.what_if import Terms


@dataclass(frozen=True, eq=False)
class Schedule:
    """Arrays by row of the network. Flights are whole, except in a schedule that was given."""

    mix: Floats  # flights by route and type
    seats: Floats
    fare: Floats

    @property
    def flights(self) -> Floats:
        """Flights by route."""
        return self.mix.sum(axis=1)

    def copy(self) -> "Schedule":
        """A schedule whose arrays may be written to."""
        return Schedule(self.mix.copy(), self.seats.copy(), self.fare.copy())

    def fly(self, airline: Airline, mix: Ints, seats: Floats, fare: Floats) -> None:
        """Replace an airline's flights, on aircraft with `seats`. A closed route keeps its fare."""
        self.mix[airline.cells] = mix
        self.seats[airline.rows] = (mix * seats).sum(axis=1)
        self.fare[airline.rows] = np.where(mix.any(axis=1), fare, self.fare[airline.rows])

    def offers(self, network: Network, rows: Ints) -> Offers:
        """Some of its rows, as passengers see them."""
        return replace(
            network.base.take(rows),
            flights=self.mix[rows].sum(axis=1),
            seats=self.seats[rows],
            fare=self.fare[rows],
        )


def schedule_of(network: Network, mix: Floats | Ints, fare: Floats) -> Schedule:
    """The schedule that flies `mix`."""
    return Schedule(mix.astype(float), (mix * network.types.seats).sum(axis=1), fare)


def base_schedule(network: Network) -> Schedule:
    """The base year as it was flown, in fractional flights."""
    return schedule_of(network, network.base_mix * network.base.flights[:, None], network.base.fare)


def starting_schedule(network: Network, terms: Terms) -> Schedule:
    """Round 0: the base year in whole flights, with the flights that the user has fixed."""
    flights = np.where(terms.pinned, terms.min_flights, whole_flights(network.base.flights))
    mix = whole_mix(network.base_mix, flights.astype(np.int64))
    return schedule_of(network, mix, network.base.fare)
