"""A period: a year, or a season of it, with its markets, fleets and starting schedule."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from airfreq.airlines.nearest import nearest_flyable
from airfreq.arrays import Floats, Ints
from airfreq.case.markets import WEEKS_PER_YEAR
from airfreq.case.schedules import SEASON_WEEKS
from airfreq.network.fleet import Airline
from airfreq.network.network import Network
from airfreq.network.plan import Plan, starting_plan
from airfreq.network.slots import Slots
from airfreq.network.what_if import Terms


@dataclass(frozen=True, eq=False)
class Period:
    """What is known of a period whatever the scenario. All of its worlds share what it solves."""

    network: Network
    year: int
    #: `summer` or `winter`, or blank for the mean week of the year.
    season: str
    #: By market number: the forecast, in the columns of `Outlook.markets`.
    markets: pd.DataFrame
    #: The fleets, and the bounds on each route.
    terms: Terms
    _held: dict[str, Ints] = field(default_factory=dict, init=False, repr=False)

    @property
    def weeks(self) -> float:
        """How much of a year it is."""
        return SEASON_WEEKS[self.season] if self.season else WEEKS_PER_YEAR

    @cached_property
    def slots(self) -> Slots:
        """The airports' slot limits."""
        return Slots(self.network, self.terms.min_flights.astype(float))

    @cached_property
    def start(self) -> Plan:
        """The starting schedule in whole flights, at the base year's fares."""
        return starting_plan(self.network, self.terms, self.network.base.fare)

    def held(self, airline: Airline) -> Ints:
        """By route and type: the starting schedule, as far as the airline's limits allow it."""
        if airline.code not in self._held:
            self._held[airline.code] = nearest_flyable(
                self.network, self.terms, self.slots, airline, self.start
            )
        return self._held[airline.code]

    def with_fleets(self, counts: dict[str, Floats]) -> "Period":
        """The same period, in which each airline plans for these aircraft and has no choice.

        An airline that holds still has the aircraft of today, so holding is not solved again.
        """
        return self.eased(replace(self.terms, min_count=counts, max_count=counts))

    def eased(self, terms: Terms) -> "Period":
        """The same period on other terms, with the schedule of holding left as it is."""
        period = replace(self, terms=terms)
        object.__setattr__(period, "_held", self._held)
        return period
