"""A table's time axis: which sample each row is, and what is missing between the rows.

It is built from stamps and a counter, a piece at a time, so that memory stays flat.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...doubt import Doubt
from ...markers.marker import Marker
from ...recording import Span
from .breaks import REACH_ROWS, Break, Cause, Lag, breaks_by_counter
from .clock import HEADSET_RATES_HZ, Clock, Counter, find_clock, lossy_clock, read_counter

MAX_GAP_HOURS = 3
SHORTENED_GAP_S = 10

_PIECE_ROWS = 2**16
_TICK_ROWS = 32
_COARSE_S = 0.05


@dataclass(frozen=True, eq=False)
class Ticks:
    """Some rows and their stamps, both rising, between which time runs evenly."""

    rows: NDArray[np.int64]
    stamps_s: NDArray[np.float64]
    jitter_s: float


class TimeAxis:
    def __init__(
        self,
        rate_hz: int,
        n_rows: int,
        breaks: Sequence[Break],
        ticks: Ticks | None,
        warnings: Sequence[str | Doubt],
    ) -> None:
        self.rate_hz, self.ticks = rate_hz, ticks
        self.is_sparse = False
        """The rows are too few for the rate, so the stamps do not confirm it."""
        kept = _within_limit(breaks, rate_hz, n_rows)
        # Each run of rows that follow on from each other: its first row, and the samples before it.
        self._first_rows = np.array([0, *(each.row for each in kept)])
        self._n_missing = np.cumsum([0, *(each.n_missing for each in kept)])
        self._last_rows = np.append(self._first_rows[1:], n_rows) - 1
        self.n_samples = n_rows + int(self._n_missing[-1])
        ends = (self._first_rows + self._n_missing)[1:].tolist()
        self.gaps: list[Span] = [
            (end - each.n_missing, end)
            for each, end in zip(kept, ends, strict=True)
            if each.n_missing
        ]
        self.warnings = (*warnings, *self._describe(breaks, kept))

    @property
    def first_stamp_s(self) -> float:
        """When the first row was measured, on the stamps' own clock. NaN if unknown."""
        if self.ticks is None:
            return np.nan
        return float(self.ticks.stamps_s[0] - self.samples_of(self.ticks.rows[0]) / self.rate_hz)

    def samples_of(self, rows: ArrayLike) -> NDArray[np.int64]:
        runs = self._first_rows.searchsorted(np.asarray(rows), "right") - 1
        return np.asarray(rows + self._n_missing[runs], np.int64)

    def rows_at(self, start: int, stop: int) -> NDArray[np.int64]:
        """The row for each sample. In a gap it is the last row before."""
        samples = np.arange(start, stop)
        runs = (self._first_rows + self._n_missing).searchsorted(samples, "right") - 1
        return np.asarray(np.minimum(samples - self._n_missing[runs], self._last_rows[runs]))

    def span_of(self, rows: Span) -> Span:
        first, last = self.samples_of([rows[0], rows[1] - 1]).tolist()
        return first, last + 1

    def placed(self, marker: Marker) -> Marker:
        """Move a marker that was timed as if no row were missing to its true time."""
        first = round(marker.onset_s * self.rate_hz)
        last = max(round((marker.onset_s + marker.duration_s) * self.rate_hz) - 1, first)
        before_s, by_end_s = (self.samples_of([first, last]) - [first, last]) / self.rate_hz
        return Marker(
            marker.onset_s + float(before_s),
            marker.text,
            marker.duration_s + float(by_end_s - before_s),
        )

    def onsets_s(self, stamps_s: ArrayLike) -> NDArray[np.float64]:
        """Where moments on the stamps' own clock fall. NaN if the stamps were of no use."""
        moments = np.asarray(stamps_s, float)
        if self.ticks is None:
            return np.full(moments.shape, np.nan)
        known = self.ticks.stamps_s
        inside = np.interp(moments, known, self.samples_of(self.ticks.rows) / self.rate_hz)
        return np.asarray(inside + (moments - moments.clip(known[0], known[-1])))

    def _describe(self, breaks: Sequence[Break], kept: Sequence[Break]) -> list[str]:
        def where(found: list[Break]) -> str:
            at_s = (self.samples_of(found[0].row - 1) + 1) / self.rate_hz
            if len(found) == 1:
                return f"at {at_s:.2f} s"
            return f"in {len(found)} places, the first at {at_s:.2f} s"

        pairs = list(zip(breaks, kept, strict=True))
        warnings = []
        if lost := [new for old, new in pairs if new == old and _is_measured(new)]:
            lost_s = sum(each.n_missing for each in lost) / self.rate_hz
            warnings.append(f"Samples are missing {where(lost)}: {lost_s:.2f} s are kept as gaps.")
        if jumps := [each for each in breaks if each.cause is Cause.CLOCK_JUMP]:
            warnings.append(
                f"The clock jumps {where(jumps)}. The counter runs on, so no gap is made."
            )
        if joins := [each for each in breaks if each.cause is Cause.JOIN]:
            warnings.append(
                f"The time or the counter starts again {where(joins)}, as where logs were joined. "
                "How much time passed there is unknown."
            )
        if dropped := [old for old, new in pairs if old.n_missing and not new.n_missing]:
            hours = max(each.n_missing for each in dropped) / self.rate_hz / 3600
            warnings.append(
                f"The times leap by as much as {hours:.1f} hours {where(dropped)}. That is taken "
                "for a jump of the clock, so no gap is made. If it was a pause, split the file."
            )
        if cut := [old for old, new in pairs if 0 < new.n_missing < old.n_missing]:
            warnings.append(
                f"The pauses add up to over {MAX_GAP_HOURS} hours, so the longest are cut to "
                f"{SHORTENED_GAP_S} s or less, {where(cut)}. Later times are too early. "
                "Split the file there to keep them true."
            )
        return warnings


def _is_measured(found: Break) -> bool:
    return found.cause in (Cause.LOSS, Cause.PAUSE)


def _within_limit(breaks: Sequence[Break], rate_hz: int, n_rows: int) -> list[Break]:
    """Shorten the longest gaps if there is too much gap in all, since gaps take memory and disk."""
    limit = MAX_GAP_HOURS * 3600 * min(rate_hz, 256)
    kept = [
        replace(each, n_missing=0) if each.cause is Cause.PAUSE and each.n_missing > limit else each
        for each in breaks
    ]
    spare = max(limit, n_rows) - sum(each.n_missing for each in kept)
    longest_first = sorted(range(len(kept)), key=lambda n: -kept[n].n_missing)
    for length in (SHORTENED_GAP_S * rate_hz, 1):
        for n in longest_first:
            if spare < 0 and kept[n].n_missing > length:
                spare += kept[n].n_missing - length
                kept[n] = replace(kept[n], n_missing=length)
    return kept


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
        axis = TimeAxis(rate_hz, n_rows, breaks, self._all_ticks(), warnings)
        axis.is_sparse = bool(self._clock and self._clock.kept_per_s)
        return axis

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
        for column in range(1, values.shape[1]):
            if self._clock is None and counter is None:
                self._clock, self._column = lossy_clock(values[:, column], self._stated_hz), column

    def _rate(self) -> tuple[int, list[str | Doubt]]:
        clock, stated_hz = self._clock, self._stated_hz
        if clock and clock.kept_per_s:
            cause = (
                f"The times give only {clock.kept_per_s:.0f} rows a second. The headset's rate is "
                f"taken as {clock.rate_hz} Hz, and the other samples as lost."
            )
            return clock.rate_hz, [Doubt(cause, ("rate_hz",))]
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
