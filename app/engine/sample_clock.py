"""Turns a moment on the computer's clock into a time in the stream."""

from array import array
from bisect import bisect_right
from threading import Lock

import numpy as np

from ...device.chunk import LONGEST_FILL_S, Chunk
from ...device.clock import ClockTime, StreamTime

PACE_SECONDS = 30
OFFSET_SECONDS = 4
BREAK_S = 0.25
REPLAY_TICK_S = 0.1


class SampleClock:
    """A running estimate of the line that relates arrival time to sample index.

    A headset's clock can be 1% off, and USB and the scheduler delay each report by a varying
    amount. Delay is never negative, so each second's least delayed report is kept as an anchor,
    and a line is laid along the anchors near the moment asked about.
    """

    def __init__(self, live: bool, nominal_pace: float = 1.0) -> None:
        self._live, self._nominal_pace = live, nominal_pace
        self._lock = Lock()
        self._arrivals_s = array("d")
        self._times_s = array("d")
        self._run_starts: list[int] = []
        self._broken = True
        self._second_ends_s = 0.0
        self._latest = (0.0, 0.0)

    def observe(self, chunk: Chunk) -> None:
        rate_hz = chunk.info.rate_hz
        # A long gap's length is itself an estimate, so no line is laid across one.
        if chunk.after_pause or int(np.count_nonzero(chunk.filled)) > BREAK_S * rate_hz:
            self._broken = True
        if chunk.arrival_s is None:
            self._broken = True
            return
        arrival_s, t = chunk.arrival_s, (chunk.end_index - 1) / rate_hz
        with self._lock:
            if self._broken or t < self._latest[1]:
                self._run_starts.append(len(self._times_s))
                self._second_ends_s, self._broken = -np.inf, False
            if arrival_s >= self._second_ends_s:
                self._second_ends_s = arrival_s + 1
                self._arrivals_s.append(arrival_s)
                self._times_s.append(t)
            elif arrival_s - t < self._arrivals_s[-1] - self._times_s[-1]:
                self._arrivals_s[-1], self._times_s[-1] = arrival_s, t
            self._latest = (arrival_s, t)

    def time_of(self, at: ClockTime) -> StreamTime:
        """The stream time of the sample that arrives at this moment. 0 before any has."""
        with self._lock:
            if not self._times_s:
                return StreamTime(0.0)
            return StreamTime(max(0.0, self._on_line(at) if self._live else self._played(at)))

    def _on_line(self, at: float) -> float:
        here = max(1, bisect_right(self._arrivals_s, at))
        run = bisect_right(self._run_starts, here - 1)
        first = self._run_starts[run - 1]
        end = self._run_starts[run] if run < len(self._run_starts) else len(self._times_s)
        end = min(end, here + OFFSET_SECONDS // 2)
        near = slice(max(first, end - OFFSET_SECONDS), end)
        arrivals_s, times_s = np.array(self._arrivals_s[near]), np.array(self._times_s[near])
        # The sources time a pause by the clock, and not by the headset's pace.
        pace = self._nominal_pace if at - arrivals_s[-1] > LONGEST_FILL_S else self._pace(end)
        return float(np.max(times_s + (at - arrivals_s) * pace))

    def _pace(self, end: int) -> float:
        """Stream seconds a second: the median slope between anchors, which a stall cannot skew."""
        rows = np.arange(max(0, end - PACE_SECONDS), end)
        arrivals_s = np.array(self._arrivals_s[rows[0] : end])
        times_s = np.array(self._times_s[rows[0] : end])
        runs = np.searchsorted(self._run_starts[-PACE_SECONDS:], rows, side="right")
        apart_s = arrivals_s[:, None] - arrivals_s
        pairs = (apart_s > 0.9) & (runs[:, None] == runs)
        if not pairs.any():
            return self._nominal_pace
        return float(np.median((times_s[:, None] - times_s)[pairs] / apart_s[pairs]))

    def _played(self, at: float) -> float:
        """A replay can pause, jump and change speed, so no one line describes it."""
        arrival_s, t = self._latest
        if at >= arrival_s:
            return t + (at - arrival_s if at - arrival_s < REPLAY_TICK_S else 0.0)
        here = bisect_right(self._arrivals_s, at)
        near = slice(max(0, here - 1), here + 1)
        return float(np.interp(at, [*self._arrivals_s[near], arrival_s], [*self._times_s[near], t]))
