"""When a headset's samples are due, learnt from when they arrive."""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..chunk import LONGEST_FILL_S

# One headset was seen to run 0.9% slow. A larger error is a delay on the way, not its clock.
_LARGEST_RATE_ERROR = 0.015
_SMALLEST_RATE_ERROR = 1e-4
_ANCHOR_ERROR_S = 0.01


class _Arrival(NamedTuple):
    offset_s: float
    sample: int
    time_s: float


class Schedule:
    """A report can be read late but never early, so the promptest of each second sets the time."""

    def __init__(self, rate_hz: int) -> None:
        self._nominal_hz = rate_hz
        self.rate_hz = float(rate_hz)
        self.rate_error = _LARGEST_RATE_ERROR
        """The share by which rate_hz may be off."""
        self._promptest: deque[_Arrival] = deque()
        self._reference: _Arrival | None = None

    def note(self, index: int, arrival_s: float) -> None:
        arrival = _Arrival(arrival_s - index / self._nominal_hz, index, arrival_s)
        promptest = self._promptest
        while promptest and promptest[-1].offset_s >= arrival.offset_s:
            promptest.pop()
        promptest.append(arrival)
        while promptest[0].sample < index - self._nominal_hz:
            promptest.popleft()
        self._measure_rate(promptest[0])

    def restart(self) -> None:
        """Forget the phase, but not the rate."""
        self._promptest.clear()
        self._reference = None

    def index_at(self, time_s: float) -> int:
        anchor = self._promptest[0]
        return anchor.sample + self.samples_in(time_s - anchor.time_s)

    def samples_in(self, seconds: float) -> int:
        """A pause lasts as long as the clock says: over hours, the headset's drift is minutes."""
        return round(seconds * (self._nominal_hz if seconds > LONGEST_FILL_S else self.rate_hz))

    def due_s(self, indices: NDArray[np.int64]) -> NDArray[np.float64]:
        anchor = self._promptest[0]
        return anchor.time_s + (indices - anchor.sample) / self.rate_hz

    def _measure_rate(self, anchor: _Arrival) -> None:
        reference = self._reference
        # The first second's anchor may be the best of very few, so it can still be replaced.
        if reference is None or anchor.time_s - reference.time_s < 1:
            if reference is None or anchor.offset_s < reference.offset_s:
                self._reference = anchor
            return
        span_s = anchor.time_s - reference.time_s
        rate_hz = (anchor.sample - reference.sample) / span_s
        error = max(_ANCHOR_ERROR_S / span_s, _SMALLEST_RATE_ERROR)
        if error <= self.rate_error and abs(rate_hz / self._nominal_hz - 1) < _LARGEST_RATE_ERROR:
            self.rate_hz, self.rate_error = rate_hz, error
