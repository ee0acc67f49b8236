"""What holds an airline's plan back, and what easing each limit or rule would add."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from airfreq.airlines.strategy import Response
from airfreq.airlines.world import World
from airfreq.arrays import Ints
from airfreq.demand.assignment import LARGE
from airfreq.errors import InfeasibleError, SolverError
from airfreq.network.fleet import Airline
from airfreq.network.plan import Plan
from airfreq.network.what_if import Terms
from airfreq.solver.problem import Limit

#: Solves the airline again in a world, with one more slot at the airport that is named.
Solver = Callable[[World, str], Response]
#: A smaller gain is rounding.
NO_GAIN = 1e-6


@dataclass(frozen=True)
class LimitRow:
    """A row of the `limits` table."""

    airline: str
    kind: str
    name: str
    capacity: float
    used: float
    binding: bool
    price: float = np.nan
    one_more_per_week: float = np.nan


@dataclass(frozen=True, eq=False)
class Limits:
    """The limits on one airline, given its `response` to the last plan."""

    world: World
    airline: Airline
    plan: Plan
    response: Response
    solve: Solver

    def rows(self) -> list[LimitRow]:
        """Its shared limits, the bounds that it has reached, and the planned airline's rules."""
        rules = self._rules() if self.airline is self.world.planned else ()
        return [*self._shared(), *self._bounds(), *rules]

    def _shared(self) -> Iterator[LimitRow]:
        """Fleet hours, slots and rights."""
        options = self.response.options
        used = options.use @ self.plan.mix[self.airline.cells].ravel()
        largest = options.use.toarray().max(axis=1)
        uses = zip(options.limits, used, largest, self.response.solution.prices, strict=True)
        for limit, taken, one_flight, price in uses:
            worth = np.nan
            if self.airline is self.world.planned:
                # With room for the largest flight, a difference would be the solver's gap.
                tight = price > 0 or taken + one_flight > limit.capacity
                worth = self._one_more(limit, one_flight, price) if tight else 0.0
            full = price > 1e-9 or taken >= limit.capacity
            binding = full if np.isnan(worth) else worth > NO_GAIN
            code = self.airline.code
            yield LimitRow(
                code, limit.kind, limit.name, limit.capacity, taken, binding, price, worth
            )

    def _bounds(self) -> Iterator[LimitRow]:
        """The bounds of `routes` that the plan has reached."""
        options, rows = self.response.options, self.airline.rows
        flights = self.plan.flights[rows]
        bounds = {"min_flights": options.min_flights, "max_flights": options.max_flights}
        for kind, bound in bounds.items():
            given = self.world.network.table[kind].to_numpy()[rows] >= (kind == "min_flights")
            for route in np.flatnonzero(given & (flights == bound)):
                name = options.routes[route]
                yield LimitRow(self.airline.code, kind, name, bound[route], flights[route], True)

    def _rules(self) -> Iterator[LimitRow]:
        """Each rule on a route, with what lifting it alone would add.

        A rule that the airline keeps even when all are lifted costs nothing, and is not solved.
        """
        options, first = self.response.options, self.airline.rows.start
        rules = options.rules
        if not rules:
            return
        free = self._eased(self._lifted(list(rules.frequencies), list(rules.one_type)))
        mix: Ints = free.best.mix if free else self.response.best.mix
        routes = np.arange(len(mix))
        kinds = (
            ("frequencies", rules.frequencies, rules.allow_flights(routes, mix.sum(axis=1))),
            ("one_type", rules.one_type, rules.allow_types(routes, mix)),
        )
        for kind, ruled, kept in kinds:
            for route in ruled:
                worth = 0.0 if free and kept[route] else np.nan
                if not kept[route] and not self._is_large:
                    alone = ([route], []) if kind == "frequencies" else ([], [route])
                    worth = self._gain(self._eased(self._lifted(*alone)))
                yield LimitRow(
                    self.airline.code,
                    kind,
                    options.routes[route],
                    capacity=np.nan,
                    used=self.plan.flights[first + route],
                    binding=not kept[route] if np.isnan(worth) else worth > NO_GAIN,
                    one_more_per_week=worth,
                )

    def _lifted(self, frequencies: list[int], one_type: list[int]) -> Terms:
        """The terms without these routes' rules."""
        terms, first = self.world.terms, self.airline.rows.start
        single = terms.one_type.copy()
        single[[first + route for route in one_type]] = False
        freed = terms.without_frequencies(self.world.network, [first + r for r in frequencies])
        return replace(freed, one_type=single)

    def _one_more(self, limit: Limit, one_flight: float, price: float) -> float:
        """What one more aircraft, slot or flight would add to the objective, or NaN if unsolved."""
        terms, code = self.world.terms, self.airline.code
        added = (np.array(self.airline.aircraft) == limit.name) & (limit.kind == "fleet")
        if self._is_large:
            if limit.capacity == 0:  # any price that is high enough would keep it unused
                return np.nan
            units = {"fleet": terms.hours_per_aircraft[code][added].sum(), "slots": 1.0}
            return float(price * units.get(limit.kind, one_flight))
        count, fewest, most = (
            counts | {code: counts[code] + added}
            for counts in (terms.count, terms.min_count, terms.max_count)
        )
        rights = tuple(
            replace(right, capacity=right.capacity + one_flight)
            if (right.airline, right.kind, right.country) == (code, limit.kind, limit.name)
            else right
            for right in terms.rights
        )
        terms = replace(terms, count=count, min_count=fewest, max_count=most, rights=rights)
        return self._gain(self._eased(terms, limit.name if limit.kind == "slots" else ""))

    @property
    def _is_large(self) -> bool:
        """In such a network two searches differ by more than one limit is worth."""
        network = self.world.network
        return len(network.itineraries) > LARGE and network.has_journeys

    def _eased(self, terms: Terms, more_slots: str = "") -> Response | None:
        world = replace(self.world, period=self.world.period.eased(terms))
        try:
            return self.solve(world, more_slots)
        except (InfeasibleError, SolverError):
            return None

    def _gain(self, eased: Response | None) -> float:
        if eased is None:
            return np.nan
        return max(eased.solution.objective - self.response.solution.objective, 0.0)
