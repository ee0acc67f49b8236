"""The circle: rounds until nothing moves. The flows and the library run this same loop."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from airfreq.equilibrium.convergence import Ending, ending_of, needs_damping
from airfreq.equilibrium.rounds import Memory, Move, Round, moving_airlines, programme, share_out
from airfreq.equilibrium.study import Aim, Study
from airfreq.network.plan import Plan


@dataclass(frozen=True)
class RoundSteps:
    """The steps of a round. A flow puts its tasks here."""

    programme: Callable[[Study, Round, Aim, bool, Memory], Move] = programme
    share: Callable[[Study, Move], Round] = share_out
    #: Takes the history so far, whose last round is new.
    record: Callable[[Study, Sequence[Round]], None] | None = None


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """The rounds that were played, and why they stopped."""

    history: Sequence[Round]
    ending: Ending
    #: Where the rounds end if the planned airline holds.
    holding: "Equilibrium | None" = None
    memory: Memory = field(default_factory=dict)

    @property
    def last(self) -> Round:
        """The plan."""
        return self.history[-1]


def settle(
    study: Study, steps: RoundSteps | None = None, played: Sequence[Move] = ()
) -> Equilibrium:
    """Play rounds until the loop stops, going on from the moves already `played`.

    All airlines first settle as usual. For the goal `profit`, the planned airline then takes
    advice, and all settle again. If that does not beat holding, a last round has it hold.
    """
    steps = steps or RoundSteps()
    history = [share_out(study, move) for move in played if move.aim != "hold"]
    if not history:
        _play(study, steps, history, Move(0, study.start))
    memory: Memory = {}
    ending = _played_out(study, steps, history, "as-usual", memory)
    if study.goal is None or not study.settings.loop.interaction:
        return Equilibrium(history, ending, None, memory)
    usual, moves = last_as_usual(history), study.planned in moving_airlines(study)
    if study.goal == "profit" and moves and ending.status == "converged":
        ending = _played_out(study, steps, history, "profit", memory)
    if study.goal == "as-usual" and study.question.baseline:
        return Equilibrium(history, ending, None, memory)

    # From the as-usual plan, rivals might keep slots that the airline would never have left.
    start = study.start if study.slots.shared else usual.move.plan
    holding = settle_from(study, start, "hold") if moves else Equilibrium([usual], ending)
    own, last = study.planned.rows, history[-1]
    gain = (last.accounts.profit - holding.last.accounts.profit)[own].sum()
    if last.move.aim == "profit" and ending.status == "converged" and gain < 0:
        _play(study, steps, history, replace(holding.last.move, number=last.move.number + 1))
        ending = holding.ending
    return Equilibrium(history, ending, holding, memory)


def settle_from(study: Study, plan: Plan, aim: Aim) -> Equilibrium:
    """A loop beside the main one, which starts from `plan` and is not recorded."""
    history = [share_out(study, Move(0, plan))]
    return Equilibrium(history, _played_out(study, RoundSteps(), history, aim, {}))


def last_as_usual(history: Sequence[Round]) -> Round:
    """The last round in which every airline went on as usual."""
    return next(played for played in reversed(history) if played.move.aim == "as-usual")


def stage_of(history: Sequence[Round], aim: Aim) -> list[Round]:
    """The rounds with that aim, after the one from which they started."""
    usual = [played for played in history if played.move.aim == "as-usual"]
    return usual if aim == "as-usual" else [usual[-1], *history[len(usual) :]]


def _played_out(
    study: Study, steps: RoundSteps, history: list[Round], aim: Aim, memory: Memory
) -> Ending:
    while (ending := ending_of(study, stage := stage_of(history, aim))) is None:
        move = steps.programme(study, stage[-1], aim, needs_damping(study, stage), memory)
        _play(study, steps, history, move)
    return ending


def _play(study: Study, steps: RoundSteps, history: list[Round], move: Move) -> None:
    history.append(steps.share(study, move))
    if steps.record:
        steps.record(study, history)
