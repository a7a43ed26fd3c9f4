"""The default method: gain-free band covariances, and a discriminant that starts from other people.

It never adapts to what it reads, so load that stays high goes on reading high.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..dsp.covariances import CovarianceFeatures, features_of, without_sensors
from ..dsp.windows import Array, Mask
from .discriminant import Blocks, Discriminant, fit_with_prior, fit_without_prior
from .method import Method, Parameters, Scorer
from .smoothing import Smoother, to_reading
from .windows import Examples, Windows

WEARER_SMOOTHING_S = 6.0
GROUP_SMOOTHING_S = 9.0
"""A model of other people is the noisier one."""
LOG_ODDS_AT_A_CLASS = 1.25
"""The calibration's low and high blocks read about 22 and 78, which leaves room beyond both."""
LARGEST_SCORE = 3.0
"""An artefact counts for no more than this many times a class's distance from the boundary."""
_LEAVING_LOW = 0.25


class DefaultScorer(Scorer):
    def __init__(self, parameters: Parameters) -> None:
        self._weights, self._biases = parameters["weights"], parameters["biases"]
        self._reference, self._known = parameters["reference"], parameters["sensors"] > 0
        self._smoothers = [Smoother.over(parameters["smoothing_s"].item()) for _ in self._biases]

    def score(self, windows: Windows) -> Array:
        features = completed(windows, self._known, self._reference)
        scores = (features @ self._weights.T + self._biases).clip(-LARGEST_SCORE, LARGEST_SCORE)
        above_low, *higher = (
            smoother.process(windows.t, column)
            for smoother, column in zip(self._smoothers, scores.T, strict=True)
        )
        reading = to_reading(LOG_ODDS_AT_A_CLASS * above_low)
        if not higher:
            return reading
        # The lowest third shows the first discriminant. The second takes over above it, gradually.
        upper = to_reading(LOG_ODDS_AT_A_CLASS * higher[0]) * (above_low / _LEAVING_LOW).clip(0, 1)
        thirds: Array = (np.minimum(reading, 50) + upper) * 2 / 3
        return thirds


class DefaultMethod(Method):
    fits_three_levels = True

    def features(self, alpha_hz: float) -> CovarianceFeatures:
        return CovarianceFeatures()

    def fit(self, examples: Examples, priors: Sequence[Parameters]) -> Parameters:
        examples, known, reference = prepared(examples)
        alone = len(np.unique(examples.person)) == 1

        def separate(two_classes: Examples) -> Discriminant:
            if priors and alone:
                return fit_with_prior(two_classes, priors[0], features_of(known))
            return fit_without_prior(two_classes)

        # Low against the others, and then, if there are three levels, moderate against high.
        found = [
            separate(examples[examples.label >= level - 1].split_at(level))
            for level in range(1, examples.n_levels)
        ]
        return {
            "weights": np.array([each.weights for each in found]),
            "biases": np.array([each.bias for each in found]),
            "reference": reference,
            "sensors": known.astype(float),
            "smoothing_s": np.array([WEARER_SMOOTHING_S if alone else GROUP_SMOOTHING_S]),
        }

    def scorer(self, parameters: Parameters) -> Scorer:
        return DefaultScorer(parameters)

    def refresh(self, parameters: Parameters, examples: Examples) -> Parameters:
        """Keeps the direction, and puts the boundary midway between the new blocks."""
        features = completed(examples, parameters["sensors"] > 0, parameters["reference"])
        middle = Blocks(replace(examples, features=features)).centres.mean(axis=0)
        return {**parameters, "biases": -parameters["weights"] @ middle, "reference": middle}


def prepared(examples: Examples) -> tuple[Examples, Mask, Array]:
    """The examples completed, the sensors that every level mostly had, and the mean features."""
    levels = [examples.label == label for label in np.unique(examples.label)]
    known = np.min([examples.usable[rows].mean(axis=0) for rows in levels], axis=0) >= 0.5
    whole = examples.usable[:, known].all(axis=1)
    means = [examples.features[rows & whole if whole[rows].any() else rows] for rows in levels]
    reference = np.mean([each.mean(axis=0) for each in means], axis=0)
    reference = without_sensors(reference[None], known[None])[0]
    return replace(examples, features=completed(examples, known, reference)), known, reference


def completed(windows: Windows, known: Mask, reference: Array) -> Array:
    """The features as if exactly the known sensors had been usable.

    A sensor that the model does not know is taken out. For one that has dropped out, the features
    get back what the reference loses without it, so it speaks neither for low nor for high.
    """
    odd = (windows.usable != known).any(axis=1)
    if not odd.any():
        return windows.features
    features, usable = windows.features.copy(), windows.usable & known
    extra = (windows.usable != usable).any(axis=1)
    if extra.any():
        features[extra] = without_sensors(features[extra], usable[extra])
    sets, which = np.unique(usable[odd], axis=0, return_inverse=True)
    losses = reference - without_sensors(np.tile(reference, (len(sets), 1)), sets)
    features[odd] += losses[which.ravel()]
    return features
