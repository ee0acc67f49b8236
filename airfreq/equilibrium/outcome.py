"""What a schedule brings: shares, passengers, revenue and cost."""

from dataclasses import dataclass

import numpy as np

from airfreq.airlines.options import airline_links
from airfreq.arrays import Floats
from airfreq.equilibrium.study import Study
from airfreq.network.plan import Schedule


@dataclass(frozen=True, eq=False)
class Outcome:
    """Weekly figures by row of the network."""

    share: Floats
    market_size: Floats
    #: Those who fly: share × market size, less those who find no seat.
    passengers: Floats
    revenue: Floats
    cost: Floats
    #: Implied costs and the cost of change. They steer the plan, and are no part of its profit.
    implied_cost: Floats

    @property
    def demand(self) -> Floats:
        """Eq. 7: those who choose each route."""
        return self.share * self.market_size

    @property
    def profit(self) -> Floats:
        """Accounting profit."""
        return self.revenue - self.cost


def outcome_of(study: Study, schedule: Schedule) -> Outcome:
    """Let passengers choose, and draw up the accounts."""
    rows = np.arange(len(schedule.fare))
    share, size = study.demand.of(schedule.offers(study.network, rows), rows)
    return accounts(study, schedule, share, size)


def outcome_without_interaction(study: Study, schedule: Schedule) -> Outcome:
    """The accounts with each market as forecast, and each share as in the base year."""
    return accounts(study, schedule, study.base_share, study.demand.size)


def accounts(study: Study, schedule: Schedule, share: Floats, size: Floats) -> Outcome:
    """The accounts of a schedule, given each route's share and market size."""
    network, supply, flights = study.network, study.settings.supply, schedule.flights
    demand, implied = share * size, np.zeros_like(share)
    if study.behaviour is None:
        passengers, handled = _paper_passengers(study, schedule, demand)
    else:
        passengers = handled = np.minimum(demand, network.fullest * schedule.seats)
    if study.behaviour is not None:
        implied = (schedule.mix * study.behaviour.implied_cost).sum(axis=1)
        implied += study.behaviour.change_cost(np.arange(len(share)), flights, schedule.seats)
    return Outcome(
        share=share,
        market_size=size,
        passengers=passengers,
        revenue=passengers * schedule.fare * (1 - network.discount),
        cost=study.terms.cost_factor * flying_cost(study, schedule)
        + supply.cost_per_passenger * handled,
        implied_cost=implied,
    )


def flying_cost(study: Study, schedule: Schedule) -> Floats:
    """Eq. 11. Seats that a given schedule has beyond its aircraft's cost the default rate."""
    network = study.network
    spare = schedule.seats - (schedule.mix * network.types.seats).sum(axis=1)
    hours = (network.base_mix * network.types.block_hours).sum(axis=1)
    typed = (schedule.mix * network.types.flight_cost).sum(axis=1)
    return np.maximum(typed + spare * hours * study.settings.supply.cost_per_seat_hour, 0)


def _paper_passengers(study: Study, schedule: Schedule, demand: Floats) -> tuple[Floats, Floats]:
    """Those who fly, and those whose handling is charged (Eq. 12).

    The paper carries every passenger, on any of the airline's flights over a link. Only where a
    link has too few seats, as before an airline has responded, are some turned away.
    """
    passengers = np.minimum(demand, schedule.seats)
    handled = schedule.seats * study.network.load_factor
    one_stop = study.network.table["legs"].to_numpy() > 1
    for airline in study.network.airlines:
        rows = airline.rows
        if one_stop[rows].any():
            links = airline_links(study.network, airline)
            room = links.on_link @ schedule.seats[rows]
            crowding = links.on_link @ demand[rows] / np.maximum(room, 1e-9)
            worst = links.on_link.multiply(crowding[:, None]).max(axis=0).toarray()
            passengers[rows] = (schedule.seats[rows] > 0) * demand[rows] / np.maximum(worst, 1)
            handled[rows] = schedule.seats[rows] * (links.load_factor @ links.on_link)
    return passengers, handled
