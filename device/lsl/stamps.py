"""What a sender's time stamps are worth: their spacing, and whether they keep our time."""

from dataclasses import replace

import numpy as np

from .rate import Rate, whole_rate
from .samples import TICK_S, StampedSamples

_ROUNDING_S = 1e-6
_COUNTED = 0.02
"""Stamps were counted if all lie this near to a whole number of samples from the first."""
_LONGEST_DELAY_S = 0.5
_KEEPS_TIME_S = 0.015
_COUNTED_TICKS = 4
_MEASURED_TICKS = 40


def respaced(samples: StampedSamples, stated_hz: float, rate: Rate) -> StampedSamples:
    """liblsl stamps a chunk's last sample, and counts back from it at the stated rate."""
    if rate.by_arrival:
        return replace(samples, stamps_s=samples.arrivals_s)
    if stated_hz <= 0 or whole_rate(stated_hz) == rate.hz:
        return samples
    steps_s = np.diff(samples.stamps_s, append=np.inf)
    ends = np.flatnonzero(np.abs(steps_s - 1 / stated_hz) > _ROUNDING_S)
    rows = np.arange(len(samples))
    last = ends[np.searchsorted(ends, rows)]
    return replace(samples, stamps_s=samples.stamps_s[last] - (last - rows) / rate.hz)


class SenderClock:
    """Checks one sender's stamps against the samples' arrival.

    A sample's age is its arrival less its stamp. The network only adds to it, so the least age
    stays the same while the stamps keep time. If it moves, the stamps drift or have been set.
    """

    def __init__(self, first: StampedSamples, rate_hz: int) -> None:
        periods = (first.stamps_s - first.stamps_s[0]) * rate_hz
        # No headset keeps its rate exactly, so counted stamps have drifted since the sender began.
        self.counted = bool((np.abs(periods - periods.round()) < _COUNTED).all())
        self.least_age_s = first.least_age_s
        credible = not self.counted and 0 < self.least_age_s < _LONGEST_DELAY_S
        self._delay_s = self.least_age_s if credible else 0.0
        # Measured stamps are doubted slowly, because a busy network also makes samples older.
        self._n_ticks = _COUNTED_TICKS if self.counted else _MEASURED_TICKS
        self._ages_s: dict[float, float] = {}

    @property
    def behind_s(self) -> float:
        """How far the stamps are behind this program's clock. 0 while they keep time."""
        behind_s = self.least_age_s - self._delay_s
        return behind_s if abs(behind_s) > _KEEPS_TIME_S else 0.0

    def follow(self, run: StampedSamples) -> None:
        tick = float(run.arrivals_s[-1] // TICK_S)
        self._ages_s[tick] = min(run.least_age_s, self._ages_s.get(tick, np.inf))
        if len(self._ages_s) > self._n_ticks:
            del self._ages_s[min(self._ages_s)]
        self.least_age_s = min(self._ages_s.values())

    def was_set(self, since: StampedSamples) -> None:
        self._ages_s.clear()
        self.least_age_s = since.least_age_s

    def time_of_last(self, run: StampedSamples) -> float:
        """When its last sample was taken. The engine lays its line along the least late of them."""
        return float(run.arrivals_s[-1] - self._delay_s if self.behind_s else run.stamps_s[-1])
