"""Scores from counts of windows. A withheld window counts as a coin toss."""

from dataclasses import dataclass

import numpy as np

from ..dsp.windows import Array
from .windows import Ids


def tally(labels: Ids, answers: Ids, n_levels: int) -> Array:
    """(n_levels, n_levels + 1) windows by true level and answer. The last column is withheld."""
    counts = np.zeros((n_levels, n_levels + 1))
    np.add.at(counts, (labels, answers), 1)
    return counts


@dataclass(frozen=True, eq=False)
class Scores:
    counts: Array
    """As tally gives them."""

    @property
    def confusion(self) -> Array:
        """Rows are true levels. Withheld windows are shared equally among the answers."""
        return self.counts[:, :-1] + self.counts[:, -1:] / len(self.counts)

    @property
    def withheld(self) -> float:
        return float(self.counts[:, -1].sum() / self.counts.sum())

    @property
    def accuracy(self) -> float:
        return float(self.confusion.trace() / self.counts.sum())

    @property
    def balanced_accuracy(self) -> float:
        """The mean recall of the levels that occur."""
        true = self.counts.sum(axis=1)
        return float((self.confusion.diagonal()[true > 0] / true[true > 0]).mean())

    @property
    def f1(self) -> float:
        """The mean over the levels that occur or are answered."""
        either = self.confusion.sum(axis=0) + self.confusion.sum(axis=1)
        return float((2 * self.confusion.diagonal()[either > 0] / either[either > 0]).mean())

    @property
    def kappa(self) -> float:
        shares = self.confusion / self.counts.sum()
        chance = float(shares.sum(axis=0) @ shares.sum(axis=1))
        return (self.accuracy - chance) / (1 - chance) if chance < 1 else 0.0


def interval(accuracies: list[float]) -> tuple[float, float] | None:
    """Student's 95% interval for the mean over people. One person gives none."""
    from scipy.special import stdtrit

    if len(accuracies) < 2:
        return None
    error = np.std(accuracies, ddof=1) / np.sqrt(len(accuracies))
    mean, margin = np.mean(accuracies), stdtrit(len(accuracies) - 1, 0.975) * error
    return max(float(mean - margin), 0.0), min(float(mean + margin), 1.0)
