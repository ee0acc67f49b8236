"""Which strategy each airline follows."""

from airfreq.airlines.as_usual import AsUsual
from airfreq.airlines.cost_plus import CostPlus
from airfreq.airlines.for_profit import ForProfit
from airfreq.airlines.holding import Holding
from airfreq.airlines.strategy import Strategy
from airfreq.airlines.world import Aim, World
from airfreq.network.fleet import Airline


def usual_strategy(world: World) -> Strategy:
    """How airlines are predicted."""
    behaviour = world.model.behaviour
    return CostPlus() if behaviour is None else AsUsual(behaviour)


def strategy_of(world: World, airline: Airline, aim: Aim) -> Strategy:
    """How an airline responds in a round with that aim."""
    if airline is not world.planned or aim == "as-usual":
        return usual_strategy(world)
    return ForProfit(world.reference) if aim == "profit" else Holding()
