"""The game that airlines play in the plan year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from airfreq.airlines.costs import Costs
from airfreq.airlines.fares import FareRule
from airfreq.arrays import Floats, Ints
from airfreq.case.settings import Settings
from airfreq.demand.assignment import Assignment, assign
from airfreq.demand.base_year import shares_of
from airfreq.demand.market import Demand
from airfreq.network.fleet import Airline
from airfreq.network.network import Network
from airfreq.network.plan import Plan, starting_plan
from airfreq.network.slots import Slots
from airfreq.network.what_if import Terms

REMEMBERED = 6


@dataclass(frozen=True, eq=False)
class Game:
    """What every airline faces, however it responds."""

    settings: Settings
    network: Network
    terms: Terms
    demand: Demand
    costs: Costs
    #: The base year's passengers a week, by itinerary.
    base_flows: Floats

    @property
    def cost_plus(self) -> bool:
        """Whether airlines price and carry passengers as the paper's do."""
        return self.settings.method_of("supply") == "paper"

    @cached_property
    def slots(self) -> Slots:
        """The airports' slot limits."""
        return Slots(self.network, self.terms.min_flights.astype(float))

    @cached_property
    def variable_cost(self) -> Floats:
        """What one more flight costs in the plan year, by service and type."""
        return self.costs.at_prices(self.costs.variable, self.terms)

    @cached_property
    def full_cost(self) -> Floats:
        """The same with the flight's part of ownership and overheads."""
        return self.costs.at_prices(self.costs.full, self.terms)

    @cached_property
    def base_share(self) -> Floats:
        """Each itinerary's share of its market in the base year."""
        return shares_of(self.base_flows, self.network.itineraries.market)

    @cached_property
    def fixed_flow(self) -> Floats:
        """By service: its passengers in the plan year, if it kept its shares."""
        return self.network.whole.seats_taken @ (self.base_share * self.demand.size)

    @cached_property
    def fares(self) -> FareRule:
        """How fares answer to costs and to each other."""
        network, count = self.network, len(self.network.table)
        dearer = (network.base_mix * (self.full_cost - self.costs.full)).sum(axis=1)
        paid = (network.itineraries.fare * network.itineraries.kept)[:count]
        pushed = dearer / (network.base_size * self.settings.supply.load_factor * paid)
        fixed = network.table["airline"].isin(self.settings.what_if.fixed_airlines).to_numpy()
        given = np.where(fixed & np.isnan(self.terms.fare_factor), 1.0, self.terms.fare_factor) - 1
        pushed *= self.settings.fares.cost_pass_through
        return FareRule(network, self.base_flows, pushed, given)

    @cached_property
    def start(self) -> Plan:
        """The starting schedule in whole flights, at the usual fares."""
        fare = self.network.base.fare if self.cost_plus else self.fares.usual
        return starting_plan(self.network, self.terms, fare)

    def assigned(self, plan: Plan) -> Assignment:
        """`assign`, remembered for the last few plans: each airline starts from the same one."""
        key = b"".join(part.tobytes() for part in (plan.flights, plan.seats, plan.fare))
        known = self._assignments
        known[key] = known.pop(key) if key in known else assign(self.network, self.demand, plan)
        if len(known) > REMEMBERED:
            del known[next(iter(known))]
        return known[key]

    @cached_property
    def _assignments(self) -> dict[bytes, Assignment]:
        return {}

    def ownership(self, airline: Airline) -> Floats:
        """What one aircraft of each type costs to keep for a week of the plan year."""
        return self.costs.ownership[airline.code] * self.terms.cost_factor[airline.rows.start]

    def aircraft_needed(self, airline: Airline, mix: Floats | Ints) -> Floats:
        """The fewest aircraft within the airline's choice that fly `mix` (..., routes, types)."""
        fewest, most = self.terms.min_count[airline.code], self.terms.max_count[airline.code]
        hours = (mix * self.network.types.block_hours[airline.cells]).sum(axis=-2)
        spare = most - self.network.ways * hours / np.maximum(airline.hours_per_aircraft, 1e-9)
        return most - np.floor(np.minimum(spare + 1e-6, most - fewest)).clip(min=0)
