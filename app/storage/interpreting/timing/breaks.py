"""Finds where a table's rows do not follow on from each other.

A row's lag is how far its stamp is behind the count of samples. A row that merely arrives late
raises the lag until the rows after it catch up. A loss raises the lag's floor for good.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from .clock import LEAST_JUMP_S, Clock, Counter

REACH_ROWS = 2**14
"""How far to either side of a row the search may look."""

_LEAST_UNEVEN_LOSS_S = 0.1
_DRIFT = 0.02


class Cause(Enum):
    LOSS = auto()
    """The counter shows that packets are missing."""
    PAUSE = auto()
    """The stamps show that time is missing, and there is no counter to confirm it."""
    CLOCK_JUMP = auto()
    JOIN = auto()
    """Time or the counter begins anew, so nothing tells how much is missing."""


@dataclass(frozen=True)
class Break:
    row: int
    """The first row after it."""
    cause: Cause
    n_missing: int = 0


def breaks_by_counter(counter: Counter) -> list[Break]:
    return [
        Break(at + 1, Cause.JOIN)
        if counter.doubtful[at]
        else Break(at + 1, Cause.LOSS, int(counter.skips[at]))
        for at in np.flatnonzero(counter.skips).tolist()
    ]


class Lag:
    """The lag of each row. A step from one row to the next has the number of the first."""

    def __init__(self, stamps: NDArray[np.float64], clock: Clock, counter: Counter | None) -> None:
        self._clock, self._counter = clock, counter
        advances = 1 + counter.skips if counter else np.ones(len(stamps) - 1, np.int64)
        self.believable = _believable(stamps, clock)
        known = np.flatnonzero(self.believable)
        counted_s = np.append(0, advances.cumsum())[known] * clock.step_s
        steps_s = clock.steps_s(stamps[known])
        self._back = np.zeros(len(advances), bool)
        self._back[known[1:] - 1] = steps_s < -LEAST_JUMP_S
        self._excess_s = np.zeros(len(advances))
        self._excess_s[known[1:] - 1] = steps_s - np.diff(counted_s)
        self._excess_s[self._back] = 0
        self._lag_s = np.append(0, self._excess_s.cumsum())
        self.jitter_s = self._jitter_s()
        self._since = 0
        """The row after the latest lasting change of the lag."""

    def breaks(self) -> list[Break]:
        if self._clock.kept_per_s:
            return self._every_wait()
        counter, least_s = self._counter, self._least_s()
        skipped = counter.skips > 0 if counter else np.zeros(len(self._back), bool)
        batch = self._rows(self.jitter_s)
        found = []
        for at in np.flatnonzero(skipped | self._back | (self._excess_s > least_s)).tolist():
            if counter and skipped[at]:
                found.append(self._skip(at, counter, batch))
            elif skipped[max(at - batch, 0) : at + batch + 1].any():
                continue  # a batch is stamped at once, so its loss may lie some rows off
            elif self._back[at]:
                found.append(Break(at + 1, Cause.CLOCK_JUMP if counter else Cause.JOIN))
            elif (rise_s := self._rise_s(at, self._excess_s[at])) > least_s:
                self._since = at + 1
                pause = Break(at + 1, Cause.PAUSE, round(rise_s * self._clock.rate_hz))
                found.append(Break(at + 1, Cause.CLOCK_JUMP) if counter else pause)
        return found

    def _every_wait(self) -> list[Break]:
        """Put each row at its stamp, or else right after the row before."""
        highest = np.maximum.accumulate(self._lag_s) * self._clock.rate_hz
        missing = np.diff(highest.round()).astype(np.int64)
        return [
            Break(at + 1, Cause.JOIN)
            if self._back[at]
            else Break(at + 1, Cause.PAUSE, int(missing[at]))
            for at in np.flatnonzero(self._back | (missing > 0)).tolist()
        ]

    def _skip(self, at: int, counter: Counter, batch: int) -> Break:
        """The counter is exact, but only the stamps can tell how often it went round."""
        skip, rate_hz = int(counter.skips[at]), self._clock.rate_hz
        near = slice(max(at - batch, 0), at + batch + 1)
        if self._back[near].any():
            self._since = at + 1
            return Break(at + 1, Cause.JOIN, skip)
        rise_s = self._rise_s(at, self._excess_s[near].max())
        by_stamps = round((skip * self._clock.step_s + rise_s) * rate_hz)
        by_counter = skip + counter.period * max(round((by_stamps - skip) / counter.period), 0)
        slack = batch + 2
        if abs(by_stamps - skip) > slack or by_counter > skip:
            self._since = at + 1
        if counter.doubtful[at] and by_stamps < skip / 2:
            self._since = at + 1
            return Break(at + 1, Cause.JOIN, by_stamps if by_stamps > slack else 0)
        # Over a long pause the headset drifts, and the stamps tell the truer length.
        drift = _DRIFT * by_counter if by_counter < 4 * rate_hz else 0
        agrees = abs(by_stamps - by_counter) <= slack + drift
        is_only_late = skip < by_stamps < skip + _LEAST_UNEVEN_LOSS_S * rate_hz
        # Stamps that show no loss at all were made from the row numbers.
        shows_no_loss = by_stamps <= slack
        trust_counter = agrees or is_only_late or shows_no_loss
        return Break(at + 1, Cause.LOSS, by_counter if trust_counter else by_stamps)

    def _rise_s(self, at: int, excess_s: float) -> float:
        """How much the floor of the lag rises at this step."""
        near = self._rows(1 + 2 * self.jitter_s)
        before_s = self._lag_s[max(at + 1 - near, self._since) : at + 1].min()
        catch_up_s = max(min(10 * excess_s, excess_s + 10), 0)
        after = self._lag_s[at + 1 : at + 1 + near + self._rows(catch_up_s)]
        floor_s = after[:near].min()
        caught_up_s = floor_s - after.min()
        if caught_up_s > min(_DRIFT * catch_up_s, (floor_s - before_s) / 2):
            floor_s = after.min()
        rise_s = floor_s - before_s
        if self._is_exact() and abs(rise_s - self._excess_s[at]) < self._clock.step_s / 2:
            rise_s = self._excess_s[at]
        # The file may end before late rows could catch up.
        late_s = max(self.jitter_s, min(excess_s, _LEAST_UNEVEN_LOSS_S))
        left_s = len(after) * self._clock.step_s
        if left_s < late_s and rise_s < 2 * late_s:
            rise_s -= late_s - left_s + self._clock.step_s
        return float(rise_s)

    def _jitter_s(self) -> float:
        """How far the lag usually falls within a few seconds. No loss makes it fall."""
        n_pieces = max(len(self._lag_s) // (4 * self._clock.rate_hz), 1)
        pieces = np.array_split(self._lag_s, n_pieces)
        return float(np.median([(np.maximum.accumulate(lag) - lag).max() for lag in pieces]))

    def _is_exact(self) -> bool:
        return self._clock.even and self.jitter_s < self._clock.step_s

    def _least_s(self) -> float:
        """The least rise that is not taken for jitter."""
        if self._is_exact() and not self._counter:
            return max(0.6 * self._clock.step_s, 1.5 * self.jitter_s)
        least_s = LEAST_JUMP_S if self._counter else _LEAST_UNEVEN_LOSS_S
        return max(least_s, self.jitter_s + 2 * self._clock.step_s)

    def _rows(self, seconds: float) -> int:
        return round(min(seconds / self._clock.step_s, REACH_ROWS / 2))


def _believable(stamps: NDArray[np.float64], clock: Clock) -> NDArray[np.bool_]:
    """Which rows have a usable stamp. One that is far from two agreeing neighbours is not."""
    believable = abs(stamps * clock.unit_s) < 1e12
    rows = np.flatnonzero(believable)
    steps_s = clock.steps_s(stamps[rows])
    into, out = steps_s[:-1], steps_s[1:]
    stray = (np.minimum(into, out) < -LEAST_JUMP_S) & (abs(into + out) < LEAST_JUMP_S)
    believable[rows[1:-1][stray]] = False
    if clock.even:  # rows that changed places
        believable[rows[1:][(steps_s < 0) & (steps_s > -LEAST_JUMP_S)]] = False
    # Some loggers write a zero until their clock has started.
    if len(rows) and np.median(stamps[rows]) * clock.unit_s > 1e8:
        believable &= stamps != 0
    return believable
