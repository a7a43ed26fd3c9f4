"""The default method: band covariances and logistic regression."""

from collections.abc import Sequence

import numpy as np

from ..dsp.covariances import BandCovariances, log_covariance
from ..dsp.windows import Array, Mask
from .method import Method, Parameters, Scorer
from .smoothing import Smoother, to_reading
from .windows import Examples, Windows


class CovarianceFeatures:
    def __init__(self) -> None:
        self._covariances = BandCovariances()

    def process(self, samples_uv: Array, usable: Mask) -> Array:
        rows, columns = np.triu_indices(samples_uv.shape[1])
        logarithms = log_covariance(self._covariances.process(samples_uv))
        return logarithms[..., rows, columns].reshape(len(usable), -1)


class DefaultScorer(Scorer):
    def __init__(self, parameters: Parameters) -> None:
        self._weights, self._bias = parameters["weights"], parameters["bias"]
        self._smoother = Smoother.over(4.0)

    def score(self, windows: Windows) -> Array:
        log_odds = windows.features @ self._weights + self._bias
        return to_reading(self._smoother.process(windows.t, log_odds))


class DefaultMethod(Method):
    def features(self, alpha_hz: float) -> CovarianceFeatures:
        return CovarianceFeatures()

    def fit(self, examples: Examples, priors: Sequence[Parameters]) -> Parameters:
        from sklearn.linear_model import LogisticRegression

        centre = examples.features.mean(axis=0)
        model = LogisticRegression(C=0.1, class_weight="balanced", max_iter=1000)
        model.fit(examples.features - centre, examples.label)
        return {"weights": model.coef_[0], "bias": model.intercept_ - model.coef_[0] @ centre}

    def scorer(self, parameters: Parameters) -> Scorer:
        return DefaultScorer(parameters)
