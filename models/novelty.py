"""Noticing that the signal has moved far from the calibration's."""

import numpy as np

from ..dsp.windows import STEP_S, Array, Mask
from .smoothing import Smoother
from .windows import Examples, Windows

_FAR = np.log(2.0)
"""The typical band and sensor lies this far outside what any calibration block showed."""
_SPAN_S = 60.0
_FIRST_ANSWER_S = 20.0


def usual_power(examples: Examples) -> Array:
    """(2, 5, 14) the lowest and the highest of the blocks' median log band powers."""
    blocks = [examples.power[examples.block == block] for block in np.unique(examples.block)]
    medians = np.array([np.median(power, axis=0) for power in blocks])
    return np.array([medians.min(axis=0), medians.max(axis=0)])


class NoveltyWatch:
    """True where most of the last minute was far away. A change of load alone stays inside."""

    def __init__(self, usual: Array | None) -> None:
        self._usual = usual
        self._share = Smoother.over(_SPAN_S)
        self._seen = 0

    def process(self, windows: Windows) -> Mask:
        if self._usual is None:
            return np.zeros(len(windows), dtype=bool)
        lowest, highest = self._usual
        outside = np.maximum(lowest - windows.power, windows.power - highest) > _FAR
        far = (outside.mean(axis=1) * windows.usable).sum(axis=1) > windows.usable.sum(axis=1) / 2
        seen_s = (self._seen + np.arange(1, len(windows) + 1)) * STEP_S
        self._seen += len(windows)
        return (self._share.process(windows.t, far.astype(float)) > 0.5) & (
            seen_s >= _FIRST_ANSWER_S
        )
