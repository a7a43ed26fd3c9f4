"""A table's time axis: which sample each row is, and what is missing between the rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...doubt import Doubt
from ...markers.marker import Marker
from ...recording import Span
from .breaks import Break, Cause

MAX_GAP_HOURS = 3
SHORTENED_GAP_S = 10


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
