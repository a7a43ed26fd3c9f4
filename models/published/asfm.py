"""Adaptive subspace feature matching (Chai et al. 2017)."""

from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.linear_model import LogisticRegression

from ...dsp.windows import Array
from ..windows import Ids


class ASFM(ClassifierMixin, BaseEstimator):
    """Two-class logistic regression that adapts to unlabelled windows of another day or person.

    Each domain is centred on its own mean, as principal axes are. The result is linear in the
    target's features: coef_ is (features,) and intercept_ is a number.
    """

    def __init__(
        self, n_components: int = 10, threshold: float = 0.9, n_rounds: int = 3, C: float = 0.1
    ) -> None:
        self.n_components = n_components
        self.threshold = threshold
        self.n_rounds = n_rounds
        self.C = C

    def fit(self, X: Array, y: Ids, X_target: Array | None = None) -> Self:
        """X and X_target are (windows, features), and y is (windows,). The default target is X.

        With Zs and Zt the (features, components) principal axes of the centred Xs and Xt:

            source = Xs Zs Zsᵀ Zt, and target = Xt Zt

        Logistic regression is fitted to the source. Each round fits it again, adding the target
        windows whose class is more probable than `threshold`, with their predicted labels.
        """
        target = X if X_target is None else X_target
        self.classes_, labels = np.unique(y, return_inverse=True)
        count = min(self.n_components, X.shape[1], len(X) - 1, len(target) - 1)
        centre = target.mean(axis=0)
        source, target = X - X.mean(axis=0), target - centre
        source_axes, target_axes = _axes(source, count), _axes(target, count)
        source, target = source @ source_axes @ source_axes.T @ target_axes, target @ target_axes

        model = self._regression(source, labels)
        n_rounds = 0 if X_target is None else self.n_rounds
        for _ in range(n_rounds):
            chances = model.predict_proba(target)
            sure = chances.max(axis=1) > self.threshold
            guesses = chances[sure].argmax(axis=1)
            model = self._regression(
                np.concatenate([source, target[sure]]), np.concatenate([labels, guesses])
            )
        self.coef_ = target_axes @ model.coef_[0]
        self.intercept_ = model.intercept_[0] - centre @ self.coef_
        return self

    def _regression(self, X: Array, labels: Ids) -> LogisticRegression:
        # A weight of C on every window is the same as the argument C, which scikit-learn 1.10
        # replaces with one that earlier versions lack.
        model = LogisticRegression(class_weight="balanced", solver="newton-cholesky")
        return model.fit(X, labels, sample_weight=np.full(len(X), self.C))

    def decision_function(self, X: Array) -> Array:
        log_odds: Array = X @ self.coef_ + self.intercept_
        return log_odds

    def predict(self, X: Array) -> Ids:
        labels: Ids = self.classes_[(self.decision_function(X) > 0).astype(int)]
        return labels


def _axes(centred: Array, count: int) -> Array:
    """(features, count) the leading eigenvectors of XᵀX, for centred X (windows, features)."""
    return np.linalg.eigh(centred.T @ centred).eigenvectors[:, -count:]
