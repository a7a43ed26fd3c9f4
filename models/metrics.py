"""Scores from counts of windows. A withheld window counts as a coin toss."""

from collections.abc import Sequence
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
    def recalls(self) -> Array:
        """Each level's share read right, or NaN if it does not occur."""
        true = self.counts.sum(axis=1)
        return self.confusion.diagonal() / np.where(true > 0, true, np.nan)

    @property
    def balanced_accuracy(self) -> float:
        return float(np.nanmean(self.recalls))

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


def balanced_over_people(people: Sequence[Scores]) -> float:
    """The mean over levels of people's mean recall, so it stays balanced if some lack a level."""
    return _balanced(np.array([each.recalls for each in people]))


def interval_over_people(people: Sequence[Scores]) -> tuple[float, float] | None:
    """95%, by the jackknife. If everyone has every level, that is Student's interval."""
    from scipy.special import stdtrit

    count, recalls = len(people), np.array([each.recalls for each in people])
    if count < 2:
        return None
    without_one = [_balanced(np.delete(recalls, person, axis=0)) for person in range(count)]
    margin = float(stdtrit(count - 1, 0.975) * np.std(without_one) * np.sqrt(count - 1))
    return max(_balanced(recalls) - margin, 0.0), min(_balanced(recalls) + margin, 1.0)


def _balanced(recalls: Array) -> float:
    return float(np.nanmean(recalls[:, np.isfinite(recalls).any(axis=0)], axis=0).mean())
