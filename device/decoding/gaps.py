"""Measures by arrival time the gaps that the counter cannot: those of a second or longer.

After a stalled reader, the backlog catches up with the schedule. After a loss, the stream stays
late. So late packets are held until they show which of the two it was.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..chunk import LONGEST_FILL_S
from .identify import Mode
from .layouts import Packets
from .schedule import Schedule
from .sequence import NO_PACKETS, join

LATE_S = 0.8
"""A little under one cycle of the counter. Any less lateness is only a delay."""
_SETTLE_S = 0.2
_JITTER_S = 0.04


class GapTimer:
    """Moves packets from the counter's indices to the stream's."""

    def __init__(self, mode: Mode) -> None:
        self._cycle = mode.cycle
        self._schedule = Schedule(mode.rate_hz)
        self._held = NO_PACKETS
        self._shift = 0
        self._next_index = 0
        self._last_arrival_s = 0.0
        self._interrupted = False

    def push(self, packets: Packets) -> Iterator[Packets]:
        """The packets whose place is known, cut at each gap that the clock has measured."""
        self._held = join(self._held, packets)
        return self._release(can_wait=True)

    def interrupt(self) -> Iterator[Packets]:
        """The stream has stopped, so nothing that is held can wait for more."""
        yield from self._release(can_wait=False)
        self._interrupted = self._next_index > 0

    def give_up_before(self, time_s: float) -> int:
        """Declare lost all that was due before this time. Gives the first index still open."""
        if self._interrupted and not len(self._held):
            self._next_index = max(self._next_index, self._schedule.index_at(time_s))
        return self._next_index

    def _release(self, can_wait: bool) -> Iterator[Packets]:
        while len(self._held):
            held = self._held
            if self._next_index == 0:
                self._last_arrival_s = float(held["arrival_s"][0])
                self._schedule.note(0, self._last_arrival_s)
            if self._is_prompt(held):
                yield self._take(len(held), on_time=True)
                return
            indices = held["index"] + self._shift
            late_s = held["arrival_s"] - self._schedule.due_s(indices)
            n_on_time = 0 if self._interrupted else self._count_on_time(indices, late_s)
            if n_on_time:
                yield self._take(n_on_time, on_time=True)
                continue
            least_s = float(late_s.min())
            caught_up = int(np.argmax(late_s <= least_s + _JITTER_S))
            is_settled = held["arrival_s"][-1] - held["arrival_s"][caught_up] >= _SETTLE_S
            if can_wait and not is_settled:
                return
            if n := self._count_backlog(indices, caught_up, is_settled):
                yield self._take(n, on_time=False)
            else:
                self._open_gap(int(indices[0]), least_s)
                yield self._take(caught_up + 1, on_time=True)

    def _is_prompt(self, held: Packets) -> bool:
        """A quick test for the usual case: the last packet came in time for the first's index."""
        due = self._schedule.index_at(float(held["arrival_s"][-1]) - LATE_S)
        return not self._interrupted and due <= int(held["index"][0]) + self._shift

    def _count_on_time(self, indices: NDArray[np.int64], late_s: NDArray[np.float64]) -> int:
        """How many held packets come before any sign of a long gap."""
        # A stream that only falls behind slowly has lost nothing.
        pauses = np.diff(self._held["arrival_s"], prepend=self._last_arrival_s) > LATE_S
        stays_late = np.minimum.accumulate(late_s[::-1])[::-1] > LATE_S
        suspect = stays_late & (pauses | self._breaks(indices))
        return int(suspect.argmax()) if suspect.any() else len(suspect)

    def _count_backlog(self, indices: NDArray[np.int64], caught_up: int, is_settled: bool) -> int:
        """How many late packets belong before the gap: a full queue on Linux keeps its oldest."""
        breaks = self._breaks(indices)
        if self._interrupted or breaks[0]:
            return 0
        if breaks.any() and caught_up:
            return int(breaks.argmax())
        return caught_up if is_settled else len(indices)

    def _breaks(self, indices: NDArray[np.int64]) -> NDArray[np.bool_]:
        return np.diff(indices, prepend=self._next_index - 1) > 1

    def _open_gap(self, first_index: int, late_s: float) -> None:
        """Skip the lost samples, as whole cycles of the counter if the clock agrees with that.

        If it does not, the counter has restarted. Then, and in a pause, the clock alone decides.
        """
        schedule = self._schedule
        by_clock = schedule.samples_in(late_s)
        by_counter = round(by_clock / self._cycle) * self._cycle
        doubt = _JITTER_S * schedule.rate_hz + abs(by_clock) * schedule.rate_error
        agree = late_s <= LONGEST_FILL_S and abs(by_clock - by_counter) <= doubt
        lost = by_counter if agree else by_clock
        self._shift += max(lost, self._next_index - first_index)
        self._interrupted = False
        schedule.restart()

    def _take(self, n: int, on_time: bool) -> Packets:
        packets, self._held = self._held[:n], self._held[n:]
        packets["index"] += self._shift
        self._next_index = int(packets["index"][-1]) + 1
        self._last_arrival_s = float(packets["arrival_s"][-1])
        if on_time:
            self._schedule.note(self._next_index - 1, self._last_arrival_s)
        return packets
