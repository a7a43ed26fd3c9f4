"""How far a calibration can be trusted, judged on blocks that its model has not seen."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..dsp.windows import Array
from .gauge import level_of, read_examples
from .method import Method
from .metrics import Scores, tally
from .profile import Model
from .windows import Examples, Ids

MOST_FOLDS = 4
ACCURACY_NEEDED = {2: {"good": 0.75, "fair": 0.60}, 3: {"good": 0.60, "fair": 0.45}}
CHANCE_ALLOWED = 0.02
CHANGES_NEEDED = 3
"""One change of level can be a steady drift, and two can be a slow swell."""


class Check(NamedTuple):
    accuracy: float | None
    verdict: str
    reason: str = ""
    """Why the verdict is no better."""


def check(method: Method, examples: Examples, fit: Callable[[Examples], Model]) -> Check:
    """Hold each block out once, and judge the readings that the other blocks' model gives it."""
    _, first, block = np.unique(examples.block, return_index=True, return_inverse=True)
    labels = examples.label[first]
    changes = np.count_nonzero(np.diff(labels))
    folds = _folds(labels, examples.person[first])
    if folds is None:
        reason = "A level has only one block, so none could be held out. Add more blocks."
        return Check(None, "unverified", reason)
    if changes < examples.n_levels:
        reason = (
            "The levels came one after the other, so drift could pass for them. Mix the blocks."
        )
        return Check(None, "unverified", reason)

    readings = np.empty(len(examples))
    for fold in np.unique(folds):
        held = folds[block] == fold
        readings[held] = read_examples(method, fit(examples[~held]), examples[held])
    counts = tally(examples.label, level_of(readings, examples.n_levels), examples.n_levels)
    accuracy = Scores(counts).balanced_accuracy

    needed = ACCURACY_NEEDED[examples.n_levels]
    if accuracy < needed["fair"]:
        return Check(
            accuracy, "unusable", "Held-out blocks were read little better than by chance."
        )
    if accuracy < needed["good"]:
        return Check(accuracy, "fair", "Held-out blocks were often misread. More blocks may help.")
    block_means = np.bincount(block, readings) / np.bincount(block)
    if changes < CHANGES_NEEDED or _chance(block_means, labels) > CHANCE_ALLOWED:
        return Check(accuracy, "fair", "These few blocks do not rule out drift or luck. Add more.")
    return Check(accuracy, "good")


def _folds(labels: Ids, people: Ids) -> Ids | None:
    """Each block's fold: whole people if there are several, else a run of each level's blocks."""
    _, person = np.unique(people, return_inverse=True)
    folds = person % MOST_FOLDS
    if all(set(labels[folds != fold]) == set(labels) for fold in np.unique(folds)):
        return folds
    count = min(MOST_FOLDS, np.bincount(labels).min())
    for label in np.unique(labels):
        rows = np.flatnonzero(labels == label)
        folds[rows] = np.arange(len(rows)) * count // len(rows)
    return folds if count > 1 else None


def _chance(block_means: Array, labels: Ids) -> float:
    """The one-sided p-value of the level's effect on the readings, beside a trend in time.

    Windows overlap and share their block's quirks, so only whole blocks count as evidence.
    """
    from scipy.special import stdtr

    design = np.column_stack([labels, np.ones(len(labels)), np.arange(len(labels))])
    inverse = np.linalg.pinv(design)
    effects = inverse @ block_means
    freedom = len(labels) - design.shape[1]
    # Readings pinned at the ends of the scale agree more closely than the evidence does.
    scatter = max(np.linalg.norm(block_means - design @ effects) / np.sqrt(freedom), 5.0)
    return float(stdtr(freedom, -effects[0] / (scatter * np.linalg.norm(inverse[0]))))
