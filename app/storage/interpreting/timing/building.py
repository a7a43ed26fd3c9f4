"""Builds a time axis from stamps and a counter, a piece at a time so that memory stays flat."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...doubt import Doubt
from .breaks import REACH_ROWS, Break, Lag, breaks_by_counter
from .clock import HEADSET_RATES_HZ, Clock, find_clock
from .counter import Counter, read_counter
from .time_axis import Ticks, TimeAxis

_PIECE_ROWS = 2**16
_TICK_ROWS = 32
_COARSE_S = 0.05


def time_axis(
    n_rows: int,
    stamps: NDArray[np.float64] | None = None,
    counter: NDArray[np.float64] | None = None,
    rate_hz: int | None = None,
) -> TimeAxis:
    """Stamps may have any usual unit, and NaN where unknown. `rate_hz` is the stated rate."""
    timing = Timing(rate_hz)
    unknown = np.full(n_rows, np.nan)
    timing.add(
        unknown if counter is None else counter, (unknown if stamps is None else stamps)[:, None]
    )
    return timing.axis(n_rows)


class Timing:
    def __init__(self, stated_hz: int | None) -> None:
        self._stated_hz = stated_hz
        self._waiting: list[NDArray[np.float64]] = []
        """The counter and the stamps of the rows from `_first_row` on."""
        self._first_row = 0
        self._n_done = 0
        self._clock: Clock | None = None
        self._column = 0
        self._period = 0
        self._n_repeats = 0
        self._breaks: list[Break] = []
        self._ticks: list[Ticks] = []

    def add(self, counter: NDArray[np.float64], stamps: NDArray[np.float64]) -> None:
        """The next rows. `stamps` has a column for each that may tell the time, likeliest first."""
        values = np.column_stack([counter, stamps])
        self._waiting.append(np.where(abs(values) < 1e20, values, np.nan))
        while sum(map(len, self._waiting)) > _PIECE_ROWS + 2 * REACH_ROWS:
            values = self._waiting[0] if len(self._waiting) == 1 else np.concatenate(self._waiting)
            self._search(values[: _PIECE_ROWS + 2 * REACH_ROWS], _PIECE_ROWS + REACH_ROWS)
            self._waiting = [values[_PIECE_ROWS:]]
            self._first_row += _PIECE_ROWS

    def axis(self, n_rows: int) -> TimeAxis:
        """The axis of the first `n_rows` rows."""
        values = np.concatenate(self._waiting)[: max(n_rows - self._first_row, 0)]
        if len(values) > 1:
            self._search(values, len(values))
        rate_hz, warnings = self._rate()
        if self._n_repeats:
            warnings.append(
                f"{self._n_repeats} rows repeat the counter of the row before. They are kept."
            )
        breaks = [each for each in self._breaks if each.row < n_rows]
        return TimeAxis(rate_hz, n_rows, breaks, self._all_ticks(), warnings)

    def _search(self, values: NDArray[np.float64], stop: int) -> None:
        """Settle the rows up to `stop`. The others only show what came before and after."""
        start = self._n_done - self._first_row
        self._n_done = self._first_row + stop
        counter = read_counter(values[:, 0])
        if counter:
            self._period = counter.period
            self._n_repeats += int(counter.repeats[start:stop].sum())
        if self._clock is None:
            self._choose_clock(values, counter)
        if self._clock:
            stamps = values[:, self._column]
            lag = Lag(stamps, self._clock, counter)
            breaks = lag.breaks()
            rows = _tick_rows(stamps, lag, breaks)
            rows = rows[(rows >= start) & (rows < stop)]
            stamps_s = stamps[rows] * self._clock.unit_s
            self._ticks.append(Ticks(rows + self._first_row, stamps_s, lag.jitter_s))
        else:
            breaks = breaks_by_counter(counter) if counter else []
        self._breaks += [
            replace(each, row=each.row + self._first_row)
            for each in breaks
            if start <= each.row < stop
        ]

    def _choose_clock(self, values: NDArray[np.float64], counter: Counter | None) -> None:
        """The first column that tells the time finely, or else the first that tells it at all."""
        advances = np.ones(len(values) - 1, np.int64)
        if counter:
            advances += np.where(counter.doubtful, 0, counter.skips)
        for column in range(1, values.shape[1]):
            if clock := find_clock(values[:, column], advances, self._stated_hz):
                is_fine = Lag(values[:, column], clock, counter).jitter_s < _COARSE_S
                if is_fine or self._clock is None:
                    self._clock, self._column = clock, column
                if is_fine:
                    return

    def _rate(self) -> tuple[int, list[str | Doubt]]:
        clock, stated_hz = self._clock, self._stated_hz
        if stated_hz and clock and clock.even and clock.rate_hz != stated_hz:
            cause = f"The rate is taken as {stated_hz} Hz, but the times give {clock.rate_hz} Hz."
            return stated_hz, [Doubt(cause, ("rate_hz",))]
        if stated_hz:
            return stated_hz, []
        if clock and clock.even and clock.rate_hz in HEADSET_RATES_HZ:
            return clock.rate_hz, []
        if clock and clock.even:
            rate_hz, reason = clock.rate_hz, f"the times give {clock.rate_hz} Hz"
        elif clock:
            rate_hz, reason = clock.rate_hz, f"{clock.rate_hz} Hz is assumed from the times"
        elif self._period > 200:
            rate_hz, reason = 256, "256 Hz is assumed from the counter"
        else:
            rate_hz, reason = 128, "128 Hz is assumed"
        return rate_hz, [Doubt(f"The rate is not stated: {reason}.", ("rate_hz",))]

    def _all_ticks(self) -> Ticks | None:
        if not any(len(ticks.rows) for ticks in self._ticks):
            return None
        rows = np.concatenate([ticks.rows for ticks in self._ticks])
        stamps_s = np.concatenate([ticks.stamps_s for ticks in self._ticks])
        rising = np.diff(np.maximum.accumulate(stamps_s), prepend=-np.inf) > 0
        return Ticks(rows[rising], stamps_s[rising], self._ticks[0].jitter_s)


def _tick_rows(stamps: NDArray[np.float64], lag: Lag, breaks: list[Break]) -> NDArray[np.int64]:
    """Enough rows to follow the clock's drift, and those on both sides of each break."""
    if lag.jitter_s > _COARSE_S:  # a coarse stamp is true only where it changes
        chosen = np.diff(stamps, prepend=stamps[0]) > lag.jitter_s / 2
    else:
        chosen = np.arange(len(stamps)) % _TICK_ROWS == 0
        chosen[-1] = True
        for each in breaks:
            chosen[each.row - 1 : each.row + 1] = True
    return np.flatnonzero(chosen & lag.believable)
