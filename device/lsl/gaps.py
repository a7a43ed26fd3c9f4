"""Gives each sample its index, by telling samples that are late from samples that are lost.

A sender may stamp a sample late, or stamp a whole chunk at once, but it catches up. So the earliest
stamps lie on a line against the index, and only a loss moves that line for good. Setting the
sender's clock seems to, but then the samples arrive no later than they should.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..chunk import LONGEST_FILL_S
from .samples import TICK_S, StampedSamples
from .stamps import SenderClock

_TICKS_TO_CATCH_UP = 5
_FLOOR_TICKS = 8
_SETTLED_TICKS = 32
_KEPT_TICKS = 64
_MOST_DRIFT = 0.015
_EVEN = 0.1
"""Stamps are even if each step is within this much of a whole number of samples."""
_SHORTEST_MEASURED_S = 1.75
_LATENESS_KEPT = 0.95
_EARLY_DOUBT_S = 0.05
_SET_S = 0.05
"""The least step of a sender's clock, and the shortest gap, that arrival times can show."""
_SAME_CLOCK_S = 0.15
"""Counted stamps can drift this far while a network holds their samples up."""


class _Anchor(NamedTuple):
    """A tick's least late sample."""

    tick: float
    sample: int
    stamp_s: float
    gaps_before: int


class GapFinder:
    clock: SenderClock
    """The present sender's, from `begin` on."""

    def __init__(self, rate_hz: int) -> None:
        self.next_index = 0
        self._rate_hz = rate_hz
        self._nominal_s = self._period_s = 1 / rate_hz
        self._waiting: StampedSamples | None = None
        self._anchors: list[_Anchor] = []
        self._n_gaps = 0
        self._origin_s = 0.0
        """The line's time at index 0."""
        self._jitter_s = self._first_jitter_s = 0.0
        """How far the least late sample of a tick may be off the line."""
        self._lateness_s = 0.0
        """The most by which a recent sample was late."""
        self._ticks_seen = 0
        self._resuming = False
        self._latest: tuple[int, float] | None = None
        """The index of the latest sample that was given out, and its time on our clock."""

    def begin(self, first: StampedSamples) -> None:
        """Learn from a sender's first samples how even its stamps are, before they are pushed."""
        lags_s = first.stamps_s - np.arange(len(first)) * self._period_s
        rows = _least_in_each_tick(first, lags_s)
        self._ticks_seen, self._first_jitter_s = 0, 0.0
        periods = np.diff(first.stamps_s) / self._nominal_s
        whole = periods.round().clip(min=1)
        if len(periods) and (np.abs(periods - whole) < _EVEN).all():
            single = periods[whole == 1]
            if len(single) > _FLOOR_TICKS and not self._anchors:
                self._set_period(self._nominal_s * single.mean())
        elif len(rows) > 2:
            steps_s = np.abs(np.diff(first.stamps_s[rows]) - np.diff(rows) * self._period_s)
            # So few uneven stamps say little of the jitter, and less of the headset's drift.
            jitter_s = 4 * float(np.median(steps_s))
            self._first_jitter_s = jitter_s + min(5 * jitter_s, _EARLY_DOUBT_S)
        self._jitter_s = self._first_jitter_s
        self._resuming = bool(self._anchors)
        clock = SenderClock(first, self._rate_hz)
        if not self._anchors:
            self._origin_s = float((first.stamps_s - np.arange(len(first)) * self._period_s).min())
        elif abs(set_by_s := self.clock.behind_s - clock.behind_s) > _SAME_CLOCK_S:
            self._move_line(set_by_s)
        self.clock = clock

    def push(self, samples: StampedSamples) -> Iterator[tuple[int, StampedSamples]]:
        """Runs of samples, each with the index of its first. Those in doubt wait for more."""
        self._waiting = samples.after(self._waiting)
        return self._place(_TICKS_TO_CATCH_UP)

    def finish(self) -> Iterator[tuple[int, StampedSamples]]:
        return self._place(0)

    def give_up_before(self, time_s: float) -> int:
        """Count all as lost up to this moment. Returns the next index."""
        self._time_a_pause(time_s)
        index = int((time_s - self.clock.behind_s - self._origin_s) / self._period_s)
        self.next_index = max(self.next_index, index)
        return self.next_index

    def _place(self, ticks_to_wait: int) -> Iterator[tuple[int, StampedSamples]]:
        while waiting := self._waiting:
            taken_s = min(waiting.stamps_s[0] + self.clock.behind_s, waiting.arrivals_s[0])
            self._time_a_pause(float(taken_s))
            indices = self.next_index + np.arange(len(waiting))
            lags_s = waiting.stamps_s - self._origin_s - indices * self._period_s
            tolerance_s = 0.6 * self._period_s + self._jitter_s
            astray = self._is_astray(waiting, lags_s)
            on_time = np.flatnonzero((lags_s < tolerance_s) & ~astray)
            if self._resuming:
                self._resuming = False
                self._skip(waiting, float(lags_s.min()))
            elif len(on_time):
                yield self._release(waiting, int(on_time[-1]) + 1)
            elif len(waiting.tick_ends) < ticks_to_wait:
                return
            elif step := self._clock_step(waiting, lags_s):
                set_by_s, step_s = step
                if abs(step_s) > _SET_S and (n := int(np.argmax(abs(lags_s) > abs(step_s) / 2))):
                    yield self._release(waiting, n, on_line=False)  # these came before the setting
                else:
                    self._move_line(set_by_s)
                    self.clock.was_set(waiting[len(waiting) // 2 :])
                    self._n_gaps += 1
            elif (lags_s < tolerance_s).any():
                yield self._release(waiting, int(astray.argmax()) or len(waiting))
            elif n := self._late_before_a_loss(waiting, lags_s, tolerance_s):
                yield self._release(waiting, n, on_line=False)
            else:
                # The loss is at the longest pause before the samples reach their new line.
                step_s = float(lags_s.min())
                reached = int(np.argmax(lags_s < step_s + tolerance_s))
                before_s = self._origin_s + (self.next_index - 1) * self._period_s
                pauses_s = np.diff(waiting.stamps_s[: reached + 1], prepend=before_s)
                row = int(pauses_s.argmax())
                if row > 0:
                    yield self._release(waiting, row, on_line=False)
                self._skip(waiting[row:], step_s)

    def _time_a_pause(self, until_s: float) -> None:
        """Move the line, so that a pause lasts as long as the clock says, whatever the drift."""
        index, latest_s = self._latest or (0, until_s)
        if until_s - latest_s > LONGEST_FILL_S:
            due = index + (until_s - latest_s) / self._nominal_s
            self._move_line(until_s - self.clock.behind_s - due * self._period_s - self._origin_s)

    def _is_astray(self, waiting: StampedSamples, lags_s: NDArray[np.float64]) -> NDArray[np.bool_]:
        """The samples that are too old for their places on the line, if they are not just late."""
        older_s = waiting.arrivals_s - waiting.stamps_s - self.clock.least_age_s
        set_back = (lags_s < -_SET_S) & (older_s > _SET_S)
        return set_back | (self.clock.counted & (older_s > 2 * _SET_S))

    def _clock_step(
        self, waiting: StampedSamples, lags_s: NDArray[np.float64]
    ) -> tuple[float, float] | None:
        """If the sender's clock was set: by how much, and how far the stamps have left the line.

        Counted stamps go on through a loss as if it had taken no time, which is a setting too.
        """
        later = slice(len(waiting) // 2, None)
        step_s = float(lags_s[later].min())
        set_by_s = self.clock.least_age_s - waiting[later].least_age_s
        stepped = step_s * set_by_s > 0 and abs(step_s) > _SET_S
        if abs(set_by_s) < _SET_S or not (stepped or (self.clock.counted and set_by_s < 0)):
            return None
        # Arrival times are the less exact, so they count only if they show a loss as well.
        doubt_s = _SET_S + _MOST_DRIFT * len(waiting) * self._period_s
        return set_by_s if step_s - set_by_s > doubt_s else step_s, step_s

    def _move_line(self, by_s: float) -> None:
        self._origin_s += by_s
        self._anchors = [a._replace(stamp_s=a.stamp_s + by_s) for a in self._anchors]

    def _late_before_a_loss(
        self, waiting: StampedSamples, lags_s: NDArray[np.float64], tolerance_s: float
    ) -> int:
        """The number of samples that are a little late, and had no chance to catch up."""
        if lags_s.min() > 5 * self._jitter_s + 2 * self._lateness_s:
            return 0
        n = int(np.flatnonzero(lags_s < lags_s.min() + tolerance_s)[-1]) + 1
        return n if len(waiting[:n].tick_ends) < _TICKS_TO_CATCH_UP - 1 else 0

    def _skip(self, waiting: StampedSamples, step_s: float) -> None:
        """Move the index on by a gap, or drop samples whose places have been filled already."""
        n = round(step_s / self._period_s)
        self.next_index += max(n, 0)
        self._waiting = waiting[max(-n, 0) :]
        self._resuming = -n > len(waiting)
        self._move_line(step_s - n * self._period_s)
        self._n_gaps += 1

    def _release(
        self, waiting: StampedSamples, n: int, on_line: bool = True
    ) -> tuple[int, StampedSamples]:
        run, self._waiting = waiting[:n], waiting[n:]
        first, self.next_index = self.next_index, self.next_index + n
        self.clock.follow(run)
        self._latest = self.next_index - 1, float(run.stamps_s[-1]) + self.clock.behind_s
        if on_line:
            self._follow(first, run)
        return first, run

    def _follow(self, first: int, run: StampedSamples) -> None:
        seen = self._ticks_seen
        lags_s = run.stamps_s - np.arange(len(run)) * self._period_s
        self._lateness_s = max(self._lateness_s, float(np.ptp(lags_s)))
        for row in _least_in_each_tick(run, lags_s):
            tick = float(run.arrivals_s[row] // TICK_S)
            new = _Anchor(tick, first + row, float(run.stamps_s[row]), self._n_gaps)
            if not self._anchors or self._anchors[-1].tick != tick:
                self._anchors.append(new)
                self._ticks_seen += 1
            elif self._origin_by(new) < self._origin_by(self._anchors[-1]):
                self._anchors[-1] = new
        del self._anchors[:-_KEPT_TICKS]
        if self._ticks_seen > seen and len(self._anchors) > 4:
            self._lateness_s *= _LATENESS_KEPT
            self._measure_line()
        self._origin_s = min(map(self._origin_by, self._anchors[-_FLOOR_TICKS:]))

    def _measure_line(self) -> None:
        _, indices, stamps_s, runs = np.array(self._anchors[:-1]).T
        apart = indices[:, None] - indices
        # Pairs across a gap are left out, since the gap's length was worked out from the period.
        pairs = (apart > 0) & (runs[:, None] == runs)
        if pairs.sum() > 5 and apart[pairs].max() * self._period_s > _SHORTEST_MEASURED_S:
            self._set_period(np.median((stamps_s[:, None] - stamps_s)[pairs] / apart[pairs]))
        steps_s = np.abs(np.diff(stamps_s - indices * self._period_s))
        self._jitter_s = 1.5 * float(np.quantile(steps_s, 0.9))
        if self._ticks_seen < _SETTLED_TICKS:
            self._jitter_s = max(self._jitter_s, self._first_jitter_s)

    def _set_period(self, period_s: float) -> None:
        most_s = _MOST_DRIFT * self._nominal_s
        self._period_s = float(
            np.clip(period_s, self._nominal_s - most_s, self._nominal_s + most_s)
        )

    def _origin_by(self, anchor: _Anchor) -> float:
        return anchor.stamp_s - anchor.sample * self._period_s


def _least_in_each_tick(samples: StampedSamples, lags_s: NDArray[np.float64]) -> list[int]:
    """The row of each tick's least late sample. Of several that tie, it is the last."""
    stops = (samples.tick_ends + 1).tolist()
    return [
        stop - 1 - int(lags_s[start:stop][::-1].argmin()) for start, stop in pairwise([0, *stops])
    ]
