"""The pairs of an easy and a hard task that the calibration guide offers."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..storage.markers import OWN_TASK
from .tasks import DIVISORS, FIXATION, Addition, Modulus, Multitask, NBack, Task


@dataclass(frozen=True)
class Side:
    task: Task
    level: str
    title: str
    practice_trials: int = 0


@dataclass(frozen=True)
class Contrast:
    title: str
    description: str
    low: Side | None = None
    high: Side | None = None
    """Both are None when the operator marks stretches of real work."""

    @property
    def task_names(self) -> set[str]:
        return {side.task.name for side in (self.low, self.high) if side} or {OWN_TASK}


def _addition(digits: int) -> Addition:
    return Addition(digits, sum_s=4.0, hold_s=0.25, answer_s=1.5, gap_s=0.25, targets=0.5)


_TWO_BACK = Side(NBack(2, gap_s=1.5), "high", "Match the letter two back", 6)
LETTERS = Contrast(
    "0-back against 2-back",
    "Spot an X, then match the letter two back. Eyes and hands do the same in both.",
    Side(NBack(0, gap_s=1.5), "low", "Spot the X", 3),
    _TWO_BACK,
)
REMAINDERS = Contrast(
    "Modulus",
    "Remainders of easy and hard divisions, at the wearer's own pace.",
    Side(Modulus(DIVISORS["low"]), "low", "Easy remainders", 2),
    Side(Modulus(DIVISORS["high"]), "high", "Hard remainders", 2),
)
MULTITASKING = Contrast(
    "Multitasking",
    "Watch a panel, then work it: follow a ring, mind three dials and answer questions.",
    Side(Multitask(hard=False), "low", "Just watch", 1),
    Side(Multitask(hard=True), "high", "Three things at once", 2),
)
SUMS = Contrast(
    "Addition",
    "Sums of one digit, then of three.",
    Side(_addition(1), "low", "One-digit sums", 2),
    Side(_addition(3), "high", "Three-digit sums", 2),
)
OWN_WORK = Contrast(
    "My own task", "You mark easy and hard stretches while the wearer does real work."
)
CONTRASTS = (
    MULTITASKING,
    LETTERS,
    SUMS,
    REMAINDERS,
    Contrast(
        "Rest against task",
        "Tells idle from busy, which is easier than telling easy from hard.",
        Side(FIXATION, "rest", "Rest"),
        _TWO_BACK,
    ),
    OWN_WORK,
)


def contrast_of(task_names: Iterable[str]) -> Contrast:
    """The contrast that a profile was calibrated with. Unknown tasks count as the wearer's own."""
    names = set(task_names)
    # REMAINDERS is tried last, because the stress blocks add its task to any other contrast.
    candidates = sorted(CONTRASTS, key=lambda contrast: contrast is REMAINDERS)
    return next((c for c in candidates if c.task_names <= names), OWN_WORK)
