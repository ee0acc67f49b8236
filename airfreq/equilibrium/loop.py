"""The circle: rounds until nothing moves. The flows and the library run this same loop."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from airfreq.equilibrium.convergence import Ending, ending_of, needs_damping
from airfreq.equilibrium.rounds import Memory, Move, Round, opening_move, programme, share_out
from airfreq.equilibrium.study import Study


@dataclass(frozen=True)
class Steps:
    """The steps of a round. A flow puts its tasks here."""

    programme: Callable[[Study, Round, bool, Memory], Move] = programme
    share: Callable[[Study, Move], Round] = share_out
    #: Takes the history so far, whose last round is new.
    record: Callable[[Study, Sequence[Round]], None] | None = None


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """The rounds that were played, and why they stopped."""

    history: Sequence[Round]
    ending: Ending

    @property
    def last(self) -> Round:
        """The plan."""
        return self.history[-1]


def settle(study: Study, steps: Steps | None = None, played: Sequence[Move] = ()) -> Equilibrium:
    """Play rounds until the loop stops, going on from the moves already `played`."""
    steps = steps or Steps()
    history = [share_out(study, move) for move in played]
    memory: Memory = {}

    def play(move: Move) -> None:
        history.append(steps.share(study, move))
        if steps.record:
            steps.record(study, history)

    if not history:
        play(opening_move(study))
    while (ending := ending_of(study, history)) is None:
        play(steps.programme(study, history[-1], needs_damping(study, history), memory))
    return Equilibrium(history, ending)
