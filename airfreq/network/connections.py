"""The ways to fly between two places: on one service, or on two nonstops of one airline."""

import numpy as np
import pandas as pd

from airfreq.arrays import Floats, Ints
from airfreq.case.markets import MARKET, OTHER
from airfreq.case.model import Case
from airfreq.network.journeys import places_of

#: Of a way: the places at its ends, and its first and second service.
WAY = [*MARKET, "first", "second"]


def both_ways(services: pd.DataFrame, case: Case) -> pd.DataFrame:
    """Each service in each direction: its airline, the place that it leaves, and where it lands."""
    ends = [services[end] for end in MARKET]
    parts = [
        pd.DataFrame(
            {
                "service": services.index,
                "airline": services["airline"],
                "place": places_of(start, case),
                "hub": end,
                "hub_place": places_of(end, case),
                # OTHER stands for several airlines, whose flights do not connect.
                "connects": (services["legs"] == 1) & (services["airline"] != OTHER),
            }
        )
        for start, end in (ends, ends[::-1])
    ]
    legs = pd.concat(parts, ignore_index=True)
    return legs[legs["place"] != legs["hub_place"]]


def direct_ways(legs: pd.DataFrame) -> pd.DataFrame:
    """The ways on one service, for rows of `both_ways`."""
    columns = (legs["place"], legs["hub_place"], legs["service"], legs["service"])
    return pd.DataFrame(dict(zip(WAY, columns, strict=True)))


def connecting_ways(inbound: pd.DataFrame, outbound: pd.DataFrame) -> pd.DataFrame:
    """The ways that change from a service of `inbound` to one of `outbound` at the same airport."""
    sides = [
        legs.loc[legs["connects"], ["airline", "hub", "place", "service"]]
        for legs in (inbound, outbound)
    ]
    ways = sides[0].merge(sides[1], on=["airline", "hub"])
    ways = ways[["place_x", "place_y", "service_x", "service_y"]].set_axis(WAY, axis=1)
    return ways[ways["origin"] != ways["destination"]]


def way_hours(first: Ints, second: Ints, hours: Floats, wait: float) -> Floats:
    """From origin to destination, given each service's `hours` and the `wait` at a change."""
    return hours[first] + (first != second) * (wait + hours[second])


def first_part(first: Ints, second: Ints, miles: Floats) -> Floats:
    """The first service's part of a fare, by the square root of distance, as fares grow with it."""
    root = np.sqrt(miles)
    return np.where(first == second, 1.0, root[first] / (root[first] + root[second]))


def journey_ways(
    services: pd.DataFrame, case: Case, markets: pd.DataFrame | None, hours: Floats
) -> pd.DataFrame:
    """The ways that passengers would take in `markets`, or between any places, with their `hours`.

    A connection is left out if it is far slower than the market's fastest way of the base year.
    """
    legs = both_ways(services, case)
    ways = pd.concat([direct_ways(legs), connecting_ways(legs, legs)], ignore_index=True)
    if markets is None:
        ways = ways[ways["origin"] < ways["destination"]]
    else:
        ways = ways.merge(markets[MARKET])
    first, second = ways["first"].to_numpy(), ways["second"].to_numpy()
    ways = ways.assign(hours=way_hours(first, second, hours, case.settings.supply.hours_per_stop))
    flown = services["flights"].to_numpy() > 0
    by_market = ways.assign(flown=ways["hours"].where(flown[first] & flown[second])).groupby(MARKET)
    fastest = by_market["flown"].transform("min").fillna(by_market["hours"].transform("min"))
    quick = ways["hours"] <= fastest + case.settings.connections.most_extra_hours
    return ways[quick | (first == second)].reset_index(drop=True)
