"""Simulated passengers. Nothing here, or in `hubs`, comes from the model that it judges.

Arrays are (..., market, airline), for a week in one direction. XA is airline 0.
"""

import airportsdata
import numpy as np
from numpy import ndarray

HUB = "MAD"
SPOKES = [
    *("LHR", "CDG", "FRA", "AMS", "FCO", "MXP", "MUC", "ZRH", "BRU", "LIS"),
    *("OPO", "DUB", "CPH", "VIE", "ATH", "BER", "MAN", "ARN", "OSL", "WAW"),
    *("PRG", "BUD", "GVA", "LPA", "TFN", "PMI", "NAP", "VCE", "HAM", "EDI"),
]
AIRLINES = ["XA", "XB", "XC", "XD"]
#: The cost of carrying a passenger on one flight.
HANDLING = 25.0
AIRPORTS = airportsdata.load("IATA")


def miles_between(origin: str, destination: str) -> float:
    """Along the great circle."""
    (a, b), (c, d) = (
        np.radians([AIRPORTS[code]["lat"], AIRPORTS[code]["lon"]]) for code in (origin, destination)
    )
    return 3958.8 * np.arccos(np.sin(a) * np.sin(c) + np.cos(a) * np.cos(c) * np.cos(b - d))


def demand_states(spread: float, count: int = 3) -> tuple[ndarray, ndarray]:
    """Busy and quiet flights: lognormal factors with a mean of 1, and their probabilities."""
    score, weight = np.polynomial.hermite_e.hermegauss(count)
    weight = weight / weight.sum()
    factor = np.exp(spread * score)
    return factor / (factor @ weight), weight


class PricingMarket:
    """Business and leisure passengers choose by a nested logit, and may stay at home.

    On busy and quiet flights alike, each airline sets the fares that earn most given its rivals'
    fares and its seats. So added seats are filled, in part, by lower fares.
    """

    def __init__(self, rng: np.random.Generator, reference_fare: ndarray) -> None:
        count = len(reference_fare)
        self.nest = rng.uniform(0.55, 0.75)
        self.states, self.weights = demand_states(rng.uniform(0.15, 0.25))
        # How sharply sales stop at the seats: the lower, the more demand is a surprise.
        self.foresight = rng.uniform(3.5, 5.5)
        self.frequency = np.array([rng.uniform(0.35, 0.5), rng.uniform(0.15, 0.25)])
        self.comfort = rng.uniform(0.0, 0.1)
        business = rng.uniform(0.15, 0.3, count)
        self.mix = np.stack([business, 1 - business], -1)[:, None, None, :]
        self.slope = (np.array([1.0, 2.6]) / reference_fare[:, None])[:, None, None, :]
        self.liking = rng.normal(0, 0.15, (count, len(AIRLINES)))

    def sales(
        self, travellers: ndarray, flights: ndarray, seats: ndarray
    ) -> tuple[ndarray, ndarray]:
        """Passengers and revenue. Inner arrays are (..., market, airline, state, purpose)."""
        flown = (flights > 0)[..., None, None]
        size = np.maximum(seats, 1e-9) / np.maximum(flights, 1e-9) / 150
        utility = (self.liking + self.comfort * np.log(size))[..., None, None]
        utility = utility + np.array([0.2, 0.9])
        utility = utility + self.frequency * np.log(np.maximum(flights, 1e-9) / 14)[..., None, None]
        people = travellers[:, None, None, None] * self.states[:, None] * self.mix
        room = np.maximum(seats, 1e-9)[..., None]
        markup = self.nest / self.slope
        bid_price = np.zeros((*flights.shape, len(self.states)))
        for _ in range(40):
            margin = markup + bid_price[..., None]
            fare = HANDLING + margin
            pull = flown * np.exp((utility - self.slope * fare) / self.nest)
            total = pull.sum(-3, keepdims=True) + 1e-300
            within = pull / total
            travelling = total**self.nest / (1 + total**self.nest)
            sold = people * within * travelling
            response = self.slope * ((1 - within) / self.nest + within * (1 - travelling))
            asked = sold.sum(-1) + 1e-12
            crowding = (asked / room) ** self.foresight
            # One more booking displaces another with this chance, and the bid price is its cost.
            chance = crowding / (1 + crowding)
            mean, slope = ((sold * part).sum(-1) / asked for part in (margin, response))
            damping = 1.5 + self.foresight * chance * (1 - chance) * slope * mean
            bid_price += (chance * mean - bid_price) / damping
            markup = 0.5 * markup + 0.5 / response
        sold = sold / ((1 + crowding) ** (1 / self.foresight))[..., None]
        return sold.sum(-1) @ self.weights, (sold * fare).sum(-1) @ self.weights


class LadderMarket:
    """Shares follow flights, and a full flight closes the lowest rungs of a fixed fare ladder."""

    def __init__(self, rng: np.random.Generator, reference_fare: ndarray) -> None:
        shape = len(reference_fare), len(AIRLINES)
        fare = 1.25 * reference_fare * rng.lognormal(0, 0.05, len(reference_fare))
        self.frequency = rng.uniform(0.6, 1.0)
        self.stimulation = rng.uniform(0.25, 0.45)
        self.states, self.weights = demand_states(rng.uniform(0.25, 0.4), 7)
        self.liking = rng.lognormal(0, 0.12, shape)
        self.fare = fare[:, None] * rng.lognormal(0, 0.04, shape)

    def sales(
        self, travellers: ndarray, flights: ndarray, seats: ndarray
    ) -> tuple[ndarray, ndarray]:
        """Passengers and revenue. The ladder runs evenly from half to 1.5 times the mean fare."""
        pull = (flights > 0) * self.liking * (np.maximum(flights, 1e-9) / 14) ** self.frequency
        total = pull.sum(-1, keepdims=True) + 1e-12
        share = pull / total
        market = 0.14 * travellers[:, None] * total ** (self.stimulation / self.frequency)
        asking = (market * share)[..., None] * self.states + 1e-9
        room = 0.97 * np.maximum(seats, 1e-9)[..., None]
        accepted = (1 + (asking / room) ** 10) ** -0.1
        fare = self.fare * (2 * share + 1e-9) ** 0.1  # the larger airline has a premium
        revenue = asking * (1.5 * accepted - 0.5 * accepted**2) * fare[..., None]
        return (asking * accepted) @ self.weights, revenue @ self.weights


class ConnectingMarket(PricingMarket):
    """Passengers also travel between spokes, on one airline, where the hub is on their way.

    They pay fixed fares, take at most about a third of a flight's seats, and leave the rest to the
    local passengers.
    """

    def __init__(self, rng: np.random.Generator, reference_fare: ndarray) -> None:
        super().__init__(rng, reference_fare)
        miles = np.array([miles_between(HUB, spoke) for spoke in SPOKES])
        first, second = np.triu_indices(len(SPOKES), 1)
        direct = np.array(
            [miles_between(SPOKES[a], SPOKES[b]) for a, b in zip(first, second, strict=True)]
        )
        on_the_way = miles[first] + miles[second] < 1.4 * direct
        self.first, self.second = first[on_the_way], second[on_the_way]
        self.on_first, self.on_second = np.eye(len(SPOKES))[np.array([self.first, self.second])]
        both = reference_fare[self.first] + reference_fare[self.second]
        self.through_fare = 0.9 * both * rng.lognormal(0, 0.1, len(both))
        self.prorate = reference_fare[self.first] / both
        self.popularity = 0.004 * rng.lognormal(0, 0.4, len(both))

    def connections(self, travellers: ndarray, flights: ndarray, seats: ndarray) -> ndarray:
        """(..., pair of spokes, airline): those who connect. Others fly over other hubs."""
        people = self.popularity * np.sqrt(travellers[self.first] * travellers[self.second])
        pull = (flights[..., self.first, :] * flights[..., self.second, :] / 14**2) ** 0.35
        asking = people[:, None] * pull / (2 + pull.sum(-1, keepdims=True))
        crowding = 3 * self.on_legs(asking, asking) / np.maximum(seats, 1e-9)
        accepted = (1 + crowding**4) ** -0.25
        return asking * accepted[..., self.first, :] * accepted[..., self.second, :]

    def on_legs(self, of_first: ndarray, of_second: ndarray) -> ndarray:
        """Sum figures by pair of spokes onto the two legs."""
        return self.on_first.T @ of_first + self.on_second.T @ of_second

    def local(
        self, travellers: ndarray, flights: ndarray, seats: ndarray, through: ndarray
    ) -> tuple[ndarray, ndarray]:
        """The passengers to and from the hub, and their revenue."""
        return super().sales(travellers, flights, seats - self.on_legs(through, through))

    def sales(
        self, travellers: ndarray, flights: ndarray, seats: ndarray
    ) -> tuple[ndarray, ndarray]:
        """Each leg's passengers, and its revenue with through fares prorated."""
        through = self.connections(travellers, flights, seats)
        passengers, revenue = self.local(travellers, flights, seats, through)
        paid = through * self.through_fare[:, None]
        of_first = paid * self.prorate[:, None]
        passengers = passengers + self.on_legs(through, through)
        return passengers, revenue + self.on_legs(of_first, paid - of_first)
