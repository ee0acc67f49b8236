"""A period: a year, or a season of it, with its markets, fleets and starting schedule."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from airfreq.airlines.nearest import nearest_flyable
from airfreq.arrays import Bools, Floats, Ints
from airfreq.case.markets import WEEKS_PER_YEAR
from airfreq.case.schedules import SEASON_WEEKS
from airfreq.network.fleet import Airline
from airfreq.network.network import Network
from airfreq.network.plan import Plan, starting_plan
from airfreq.network.slots import Slots
from airfreq.network.what_if import Terms


@dataclass(frozen=True, eq=False)
class Predecessor:
    """What the same period of the year before ended with, in a plan that goes year by year."""

    plan: Plan
    #: By service: whether any year so far has opened or closed it.
    switched: Bools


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
    predecessor: Predecessor | None = None
    _flyable: dict[tuple[str, str], Ints] = field(default_factory=dict, init=False, repr=False)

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
        return self._nearest(airline, "start", self.start)

    @property
    def before(self) -> Plan:
        """The schedule from which this period's step is taken: the year before's, or today's."""
        return self.predecessor.plan if self.predecessor else self.start

    def carried_over(self, airline: Airline) -> Ints:
        """By route and type: the schedule `before`, as far as the airline's limits allow it."""
        if self.predecessor is None:
            return self.held(airline)
        return self._nearest(airline, "predecessor", self.predecessor.plan)

    def _nearest(self, airline: Airline, name: str, plan: Plan) -> Ints:
        key = airline.code, name
        if key not in self._flyable:
            self._flyable[key] = nearest_flyable(
                self.network, self.terms, self.slots, airline, plan
            )
        return self._flyable[key]

    def with_fleets(self, counts: dict[str, Floats]) -> "Period":
        """The same period, in which each airline plans for these aircraft and has no choice.

        An airline that holds still has the aircraft of today, so holding is not solved again.
        """
        return self.eased(replace(self.terms, min_count=counts, max_count=counts))

    def eased(self, terms: Terms) -> "Period":
        """The same period on other terms, with the schedule of holding left as it is."""
        period = replace(self, terms=terms)
        object.__setattr__(period, "_flyable", self._flyable)
        return period
