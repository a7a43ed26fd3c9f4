"""From windows to readings, for any method or for none."""

from collections.abc import Sequence
from contextlib import closing

import numpy as np

from ..dsp.windows import Array
from .estimate import Estimate
from .method import Method, Parameters, Scorer
from .methods import get_method
from .profile import Model, Profile
from .smoothing import to_log_odds, to_reading
from .uncalibrated import ThetaAlphaScorer
from .windows import Examples, Ids, Windows

LEVELS = {2: ("low", "high"), 3: ("low", "moderate", "high")}

_BATCH = 1024
"""Windows scored at once, so that a long recording needs no more memory than a short one."""


def level_of(readings: Array, n_levels: int) -> Ids:
    """(n,) indices into LEVELS: floor(reading × n_levels / 100), with 100 in the top level."""
    return np.minimum(readings * n_levels // 100, n_levels - 1).astype(np.int64)


def fit_model(method: Method, examples: Examples, priors: Sequence[Parameters] = ()) -> Model:
    examples = examples.every(method.training_step_s)
    if examples.n_levels == 2 or method.fits_three_levels:
        return Model((method.fit(examples, priors),), examples.n_levels)
    return Model(tuple(method.fit(examples.split_at(level), priors) for level in (1, 2)), 3)


class ModelScorer(Scorer):
    def __init__(self, method: Method, model: Model) -> None:
        self._scorers = [method.scorer(parameters) for parameters in model.parameter_sets]
        self._shift = model.shift

    def score(self, windows: Windows) -> Array:
        batches = (windows[at : at + _BATCH] for at in range(0, len(windows), _BATCH))
        scores = [[scorer.score(batch) for scorer in self._scorers] for batch in batches]
        readings: Array = np.concatenate(scores, axis=1).mean(axis=0)
        return to_reading(to_log_odds(readings) - self._shift) if self._shift else readings

    def close(self) -> None:
        for scorer in self._scorers:
            scorer.close()


def read_examples(method: Method, model: Model, examples: Examples) -> Array:
    """The readings of these windows alone, with a fresh scorer for each recording."""
    readings = np.empty(len(examples))
    for recording in np.unique(examples.recording):
        rows = np.flatnonzero(examples.recording == recording)
        # Blocks that overlap share windows, and a scorer takes each moment once.
        _, first, again = np.unique(examples.t[rows], return_index=True, return_inverse=True)
        with closing(ModelScorer(method, model)) as scorer:
            readings[rows] = scorer.score(examples[rows[first]])[again]
    return readings


class Gauge:
    """Reads one stream with a profile, or with the theta/alpha index if there is none."""

    def __init__(self, profile: Profile | None) -> None:
        self._workload: Scorer = ThetaAlphaScorer()
        self._stress: Scorer | None = None
        self._n_levels = profile.workload.n_levels if profile else 2
        if profile:
            method = get_method(profile.method)
            self._workload = ModelScorer(method, profile.workload)
            self._stress = ModelScorer(method, profile.stress) if profile.stress else None

    def read(self, windows: Windows) -> list[Estimate]:
        """The figures alone. The pipeline adds the signal's quality and the zones."""
        if not len(windows):
            return []
        # The level comes from the rounded figure, so that the two never disagree.
        workload = self._workload.score(windows).round(1)
        levels = [LEVELS[self._n_levels][level] for level in level_of(workload, self._n_levels)]
        stress = [None] * len(windows)
        if self._stress:
            stress = self._stress.score(windows).round(1).tolist()
        return list(map(Estimate, windows.t.tolist(), workload.tolist(), levels, stress))

    def close(self) -> None:
        self._workload.close()
        if self._stress:
            self._stress.close()
