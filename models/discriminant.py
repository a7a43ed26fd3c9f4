"""Linear discriminants that are meant to hold on a later block.

A block's windows all share its drift, so the unit of evidence is the block. The noise that matters
is how blocks of the same level differ.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..dsp.covariances import mirrored
from ..dsp.windows import Array, Mask
from .method import Parameters
from .windows import Examples

# docs/methods.md says how these were chosen.
DRIFT_DIRECTIONS = 48
RIDGE = 2.0
"""Times the mean variance between other people's blocks."""
PRIOR_BLOCKS = 8
"""Other people's drift counts as much as this many of the wearer's own blocks."""
MOST_SHRINKAGE = 0.8
"""The rest of the wearer's own effect stands, however noisy their blocks are."""
WINDOW_NOISE_WEIGHT = 3.0
RIDGE_WITHOUT_PRIOR = 10.0
"""Times the mean variance, times the number of features for each window."""

_FULL_BLOCK_WINDOWS = 8
_TINY = 1e-12


class Discriminant(NamedTuple):
    """features @ weights + bias is expected to be −1 for the low class and 1 for the high one."""

    weights: Array
    bias: float


class Blocks:
    """The mean of each block of two-class examples.

    Very short blocks count for less, and so do those whose windows have a certainty below 1.
    """

    def __init__(self, examples: Examples, certainty: Array | None = None) -> None:
        _, first, self.of_window, sizes = np.unique(
            examples.block, return_index=True, return_inverse=True, return_counts=True
        )
        self.means = np.array(
            [examples.features[self.of_window == block].mean(axis=0) for block in range(len(sizes))]
        )
        labels, shares = examples.label[first], np.minimum(sizes / _FULL_BLOCK_WINDOWS, 1)
        if certainty is not None:
            shares *= certainty[first]
        members = (labels == np.arange(2)[:, None]) * shares
        self.counts: Array = members.sum(axis=1)
        self.centres: Array = members @ self.means / self.counts[:, None]
        self.effect: Array = self.centres[1] - self.centres[0]
        self.drift: Array = (self.means - self.centres[labels]) * np.sqrt(shares)[:, None]

    @property
    def freedom(self) -> int:
        return len(self.means) - 2


def learn_prior(people: Sequence[Examples]) -> Parameters:
    """The usual effect of load, and the directions in which blocks usually drift.

    Everyone also counts mirrored, which doubles the data and leaves sidedness to the wearer.
    """
    blocks = [Blocks(person) for person in people]
    effect = np.mean([each.effect for each in blocks], axis=0)
    drift = np.concatenate([each.drift for each in blocks])
    drift = np.concatenate([drift, mirrored(drift)]) / np.sqrt(2 * sum(b.freedom for b in blocks))
    _, sizes, directions = np.linalg.svd(drift, full_matrices=False)
    kept = (sizes[:, None] * directions)[:DRIFT_DIRECTIONS]
    ridge = RIDGE * np.sum(drift**2) / drift.shape[1]
    return {
        "effect": (effect + mirrored(effect)) / 2,
        "drift": kept,
        "ridge": np.array([ridge]),
        "block_noise": np.array([np.sum(drift * divide_by_noise(drift, kept, ridge))]),
    }


def fit_with_prior(examples: Examples, prior: Parameters, present: Mask) -> Discriminant:
    """One wearer's discriminant, over the features that are present.

    Their effect is shrunk towards the usual one as far as their blocks' scatter could explain the
    difference, in the manner of James and Stein. A clear effect of their own therefore stands.
    """
    blocks = Blocks(examples)
    usual, drift, ridge = prior["effect"] * present, prior["drift"] * present, prior["ridge"].item()

    def size(rows: Array) -> float:
        return float(np.sum(rows * divide_by_noise(rows, drift, ridge)))

    own = blocks.effect - usual
    noise = size(blocks.drift) / blocks.freedom if blocks.freedom else prior["block_noise"].item()
    shrinkage = min(noise * np.sum(1 / blocks.counts) / (size(own) + _TINY), MOST_SHRINKAGE)
    effect = usual + (1 - shrinkage) * own

    all_drift = np.concatenate([drift, blocks.drift / np.sqrt(max(PRIOR_BLOCKS, blocks.freedom))])
    # The class with more blocks is better known, so the boundary is measured more from there.
    shares = blocks.counts / blocks.counts.sum()
    middle = shares @ blocks.centres + (0.5 - shares[1]) * effect
    return _scaled(divide_by_noise(effect, all_drift, ridge), effect, middle)


def fit_without_prior(examples: Examples, certainty: Array | None = None) -> Discriminant:
    """For a group, which is its own prior, and for a state that has none."""
    blocks = Blocks(examples, certainty)
    n_windows = len(examples)
    within = examples.features - blocks.means[blocks.of_window]
    within *= np.sqrt(WINDOW_NOISE_WEIGHT / n_windows)
    noise = np.concatenate([blocks.drift / np.sqrt(blocks.counts.sum()), within])
    ridge = RIDGE_WITHOUT_PRIOR * np.vdot(noise, noise) / n_windows + _TINY
    weights = divide_by_noise(blocks.effect, noise, float(ridge))
    return _scaled(weights, blocks.effect, blocks.centres.mean(axis=0))


def divide_by_noise(vectors: Array, noise: Array, ridge: float) -> Array:
    """vectors @ inverse(noise.T @ noise + ridge), solved on whichever side of noise is shorter."""
    identity = np.eye(min(noise.shape))
    if len(noise) >= noise.shape[1]:
        return np.asarray(np.linalg.solve(noise.T @ noise + ridge * identity, vectors.T).T, float)
    explained = np.linalg.solve(noise @ noise.T + ridge * identity, noise @ vectors.T).T @ noise
    return (vectors - explained) / ridge


def _scaled(weights: Array, effect: Array, middle: Array) -> Discriminant:
    weights = 2 * weights / (weights @ effect + _TINY)
    return Discriminant(weights, -float(weights @ middle))
