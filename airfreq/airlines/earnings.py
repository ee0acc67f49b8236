"""What each of an airline's routes would earn it at other flights, seats and fares."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from airfreq.airlines.bounds import Bounds
from airfreq.airlines.world import World
from airfreq.arrays import Floats, Ints
from airfreq.demand.assignment import Assignment
from airfreq.demand.feed import Feed, feed_of
from airfreq.demand.logit import Logit
from airfreq.demand.market_curve import Curve, earnings_curve
from airfreq.network.fleet import Airline
from airfreq.network.network import Network
from airfreq.network.plan import Plan

#: Like a `Curve`, with a row of earnings for each choice of fares.
Curves = Callable[[Ints, Floats, Floats], list[Floats]]
#: The change of fares at which passengers' elasticities are measured.
TRIAL_CHANGE = 0.04


def yields_of(network: Network, rows: Ints, fare: Floats, least: float = -np.inf) -> Floats:
    """Each itinerary's fare less handling and with its feed, and at `least` that part of it."""
    sold = network.itineraries
    paid = fare * sold.kept[rows]
    cost = network.passenger_cost - network.feed
    handling = cost[sold.first[rows]] + sold.connecting[rows] * cost[sold.second[rows]]
    return np.maximum(paid - handling, least * paid)


def route_earnings(
    world: World,
    airline: Airline,
    plan: Plan,
    bounds: Bounds,
    *,
    least_yield: float = -np.inf,
    fares: Floats | None = None,
    fullest: Floats | None = None,
) -> Curves:
    """The airline's earnings as one route changes within `bounds`, up to a constant for each.

    `fares` are (choices, routes), and rivals' fares answer them.
    """
    network = world.network
    fullest = network.fullest if fullest is None else fullest
    if not network.has_journeys:
        plans = (
            [plan]
            if fares is None
            else [replace(plan, fare=world.fares.answering(airline, fare)) for fare in fares]
        )
        curves = [_of_segments(world, airline, each, least_yield, fullest) for each in plans]
        return lambda route, flights, seats: [curve(route, flights, seats) for curve in curves]

    assigned = world.assigned(plan)
    feed = _feed(world, airline, plan, bounds, assigned, least_yield)
    fullest, routes = fullest[airline.rows], len(bounds.low)
    choices = [(np.ones(routes), np.zeros(routes))]
    if fares is not None:
        elasticity = _fare_elasticities(world, airline, plan, assigned)
        paid = assigned.offers.fare * network.itineraries.kept
        changes = fares / plan.fare[airline.rows] - 1
        choices = [feed.at_fares(change, elasticity, paid) for change in changes]

    def earnings(route: Ints, flights: Floats, seats: Floats) -> list[Floats]:
        wanted, each, elsewhere = feed.at(route, flights, seats)
        room, again, found = fullest[route] * seats, feed.recaptured[route], []
        for factor, dearer in choices:
            asking = wanted * factor[route]
            carried = np.minimum(asking, room)
            spilled = again * (asking - carried)
            found.append(carried * (each + dearer[route]) + spilled + wanted * elsewhere)
        return found

    return earnings


def route_passengers(world: World, airline: Airline, plan: Plan, bounds: Bounds) -> Curve:
    """Those who would want a seat on a route as it changes within `bounds`."""
    network = world.network
    if network.has_journeys:
        feed = _feed(world, airline, plan, bounds, world.assigned(plan), -np.inf)
        return lambda route, flights, seats: feed.at(route, flights, seats)[0]
    scope = network.scope(airline)
    own, ones = np.flatnonzero(airline.owns(scope.rows)), np.ones(len(scope.rows))
    curve = earnings_curve(world.demand, plan.offers(network, scope), scope.rows, own, ones, ones)
    return lambda route, flights, seats: (
        curve(route, flights, seats) - curve(route, 0 * flights, 0 * seats)
    )


def _of_segments(
    world: World, airline: Airline, plan: Plan, least: float, fullest: Floats
) -> Curve:
    scope = world.network.scope(airline)
    offers, rows = plan.offers(world.network, scope), scope.rows
    yields = yields_of(world.network, rows, offers.fare, least)
    own = np.flatnonzero(airline.owns(rows))
    return earnings_curve(world.demand, offers, rows, own, yields, fullest[rows])


def _feed(
    world: World, airline: Airline, plan: Plan, bounds: Bounds, assigned: Assignment, least: float
) -> Feed:
    network, logit = world.network, world.demand.choice
    assert isinstance(logit, Logit)  # journeys are planned with no other
    sizes, usual = network.types.seats[airline.cells], network.base_size[airline.rows, None]
    sizes = np.where(bounds.allowed, sizes, usual)
    fewest, most = np.maximum(bounds.low, 0.5), np.maximum(bounds.high, 1.0)
    span = (
        logit.presence(fewest, fewest * sizes.min(axis=1)),
        logit.presence(most, most * sizes.max(axis=1)),
    )
    yields = yields_of(network, network.whole.rows, assigned.offers.fare, least)
    return feed_of(network, world.demand, plan, assigned, airline, yields, span)


def _fare_elasticities(world: World, airline: Airline, plan: Plan, assigned: Assignment) -> Floats:
    """By itinerary, without the sign: to all of the airline's fares, with rivals' answering."""
    network = world.network
    dearer = world.fares.answering(airline, plan.fare[airline.rows] * (1 + TRIAL_CHANGE))
    offers = replace(plan, fare=dearer).offers(network, network.whole)
    share, size = world.demand.of(offers, network.whole.rows)
    return np.log((assigned.wanted + 1e-100) / (share * size + 1e-100)) / TRIAL_CHANGE
