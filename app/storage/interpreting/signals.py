"""Makes a recording of arrays in memory, whichever library loaded them."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....device.chunk import Chunk, StreamInfo
from ....montage import CHANNELS
from ...errors import InputError
from ..doubt import Doubt, InDoubt
from ..markers.marker import Marker
from ..recording import MAX_RATE_HZ, ReadOptions, Recording, Span, gaps_from, spans_where
from .columns import Columns
from .events import MARKER_KEYS, STATE_KEYS, MarkerColumn, combine
from .timing.breaks import Break, Cause
from .timing.clock import HEADSET_RATES_HZ, LEAST_JUMP_S
from .timing.time_axis import Ticks, TimeAxis, time_axis
from .units.scale import HEADSET_RANGE_UV, MAX_UV, Scale, ScaledInfo, count_bits

_N = len(CHANNELS)
_LONGEST_MARKER_S = 1e9
_SLACK_S = 0.5
"""A marker may be sent just before the first sample arrives."""
_SAME_EVENT_S = 0.1
_LEAST_PAUSE_S = 0.1
_EXACT_STAMPS_S = 0.001
_EVENED_S = 60
"""Long enough to average out the stamps' jitter, and short enough to follow a clock's drift."""


class FileEvent(NamedTuple):
    row: float
    text: str
    duration_s: float = 0.0

    def rows(self, rate_hz: float) -> Span:
        """The rows that it covers."""
        return round(self.row), round(self.row + self.duration_s * rate_hz)


@dataclass(frozen=True, eq=False)
class Signals:
    format: str
    columns: Columns
    values: NDArray[Any]
    """(rows, columns)"""
    rate_hz: float | None
    """As the file states it."""
    units: str | None = None
    stamps: NDArray[np.float64] | None = None
    cuts: Mapping[int, int] | None = None
    """If the file lists them: how many samples are missing before each of these rows."""
    bad: Sequence[Span] = ()
    """Rows that the file marks as such."""
    events: Sequence[FileEvent] = ()
    stamped_events: Sequence[Marker] = ()
    """In seconds, on the clock of the stamps."""
    model: str = "EEG"
    simulated: bool = False
    start: datetime | None = None
    warnings: Sequence[str | Doubt] = ()

    def column(self, key: str) -> NDArray[np.float64] | None:
        at = self.columns.find(key)
        return None if at is None else _numbers(self.values[:, at])


@dataclass(frozen=True, eq=False)
class _Samples:
    columns: Columns
    info: StreamInfo
    axis: TimeAxis
    measured: NDArray[np.float64] = field(repr=False)
    gyro_rest: NDArray[np.float64]

    def __call__(self, start: int, stop: int) -> Chunk:
        values = self.measured[self.axis.rows_at(start, stop)]
        return self.columns.chunk(self.info, start, values, self.gyro_rest)


def recording_of(path: Path, signals: Signals, options: ReadOptions) -> Recording:
    columns = signals.columns
    measured = _numbers(signals.values[:, columns.measured], MAX_UV)
    eeg = measured[:, :_N]
    known = np.isfinite(eeg)
    alive = known.any(axis=0)  # a sensor with no numbers is made flat, and marks no sample bad
    sound = np.asarray(known[:, alive].all(axis=1))
    if not alive.any() or not sound.any():
        raise InputError(f"{path.name} holds no samples. Look for another copy.")
    eeg[:, ~alive] = 0
    middle = np.quantile(eeg[sound], 0.5, axis=0, method="lower")
    np.copyto(eeg, middle, where=~known)

    axis, warnings = _axis(signals, options, path.name)
    bad = [*signals.bad, *spans_where(~sound)]
    if not sound.all():
        warnings.append(f"{(~sound).sum()} samples hold no number, and are marked bad.")
    if (flags := signals.column("INTERPOLATED")) is not None:
        bad += spans_where(flags > 0.5)
    within = [(max(first, 0), min(end, len(eeg))) for first, end in bad]
    gaps = axis.gaps + [axis.span_of((first, end)) for first, end in within if first < end]
    markers, stamped = _markers(signals, axis), _stamped_markers(signals, axis)
    # EmotivPRO writes each marker that it gets from a stream into its own marker channel too.
    unrepeated = without_repeats(markers, stamped, _SAME_EVENT_S)
    if n_repeats := len(markers) - len(unrepeated):
        warnings.append(
            f"The EEG's marker channel repeats {n_repeats} markers of a stream. "
            "Each is listed once."
        )
    markers = unrepeated + stamped
    end_s = axis.n_samples / axis.rate_hz
    inside = [marker for marker in markers if -_SLACK_S <= marker.onset_s <= end_s]
    if n_outside := len(markers) - len(inside):
        warnings.append(f"{n_outside} markers lie outside the EEG, and are left out.")
    without_spikes = np.where(abs(eeg - middle) > HEADSET_RANGE_UV, middle, eeg)
    info = _info(signals, axis.rate_hz, without_spikes)
    return Recording(
        path=path,
        format=signals.format,
        info=info,
        n_samples=axis.n_samples,
        fetch=_Samples(columns, info, axis, measured, columns.gyro_rest(measured)),
        markers=tuple(sorted(replace(m, onset_s=max(m.onset_s, 0.0)) for m in inside)),
        gaps=gaps_from(gaps, axis.rate_hz, axis.n_samples),
        warnings=(*signals.warnings, *columns.warnings, *warnings),
        start=signals.start,
        stated_units=signals.units,
        first_rows=columns.first_rows,
    )


def held(
    stamps_s: NDArray[np.float64], values: NDArray[Any], wanted_s: NDArray[np.float64]
) -> NDArray[np.float32]:
    """A slow stream's latest row at each wanted moment, and NaN before its first."""
    rows = np.vstack([np.full(values.shape[1], np.nan), _numbers(values, MAX_UV)])
    return rows.astype(np.float32)[np.searchsorted(stamps_s, wanted_s, "right")]


def without_repeats(
    markers: Sequence[Marker], known: Sequence[Marker], near_s: float
) -> list[Marker]:
    """The markers that are not known already. Each known one stands for one marker at most."""
    unmatched = sorted((marker.text, marker.onset_s) for marker in known)
    kept = []
    for marker in sorted(markers):
        time_s, text = marker.onset_s, marker.text
        at = bisect_left(unmatched, (text, time_s - near_s))
        if at < len(unmatched) and unmatched[at] <= (text, time_s + near_s):
            del unmatched[at]
        else:
            kept.append(marker)
    return kept


def _numbers(values: NDArray[Any], limit: float = 1e20) -> NDArray[np.float64]:
    """A copy, with NaN for what only damage can have written."""
    with np.errstate(invalid="ignore"):
        numbers = values.astype(np.float64, order="C")
        numbers[~(abs(numbers) < limit)] = np.nan
    return numbers


def _axis(
    signals: Signals, options: ReadOptions, file_name: str
) -> tuple[TimeAxis, list[str | Doubt]]:
    n_rows = len(signals.values)
    warnings: list[str | Doubt] = []
    stated_hz = options.rate_hz or signals.rate_hz
    if stated_hz is not None and not 1 <= stated_hz <= MAX_RATE_HZ:
        cause = f"{file_name} gives its rate as {stated_hz:g} Hz."
        raise InDoubt(Doubt(cause, ("rate_hz",), "Give {}."))
    rate_hz = round(stated_hz) if stated_hz else None
    if stated_hz and abs(stated_hz - round(stated_hz)) > 1e-3:
        warnings.append(f"The rate of {stated_hz:g} Hz is taken as {rate_hz} Hz.")
    if rate_hz and signals.cuts is not None:
        breaks = [Break(row, Cause.LOSS, n) for row, n in sorted(signals.cuts.items())]
        axis = TimeAxis(rate_hz, n_rows, breaks, None, ())
        if axis.n_samples < n_rows + sum(signals.cuts.values()):
            warnings += axis.warnings
        return axis, warnings
    stamps = None if signals.stamps is None else _numbers(signals.stamps)
    counter = signals.column("COUNTER")
    if stamps is not None and rate_hz in HEADSET_RATES_HZ and not options.rate_hz:
        # Some senders have the rate typed in by hand, and the headset set to the other one.
        axis = time_axis(n_rows, stamps, counter)
        is_measured = axis.ticks and not axis.is_sparse
        if is_measured and axis.rate_hz in HEADSET_RATES_HZ and axis.rate_hz != rate_hz:
            cause = f"The file states {rate_hz} Hz, but its times give {axis.rate_hz} Hz"
            warnings.append(Doubt(f"{cause}, which is used.", ("rate_hz",)))
            rate_hz = axis.rate_hz
    axis = time_axis(n_rows, stamps, counter, rate_hz)
    return axis, [*warnings, *axis.warnings]


def _markers(signals: Signals, axis: TimeAxis) -> list[Marker]:
    collected = {}
    for key in MARKER_KEYS + STATE_KEYS:
        if (values := signals.column(key)) is not None:
            collected[key] = column = MarkerColumn()
            if key in MARKER_KEYS:
                column.add_values(0, np.nan_to_num(values))
            else:
                for index in np.flatnonzero(np.isfinite(values)).tolist():
                    column.add(index, f"{values[index]:.10g}")
    markers = list(map(axis.placed, combine(collected, axis.rate_hz)))
    for row, text, duration_s in signals.events:
        n_missing = 0
        if -1 < row <= len(signals.values):
            nearest_row = round(max(row, 0))
            n_missing = int(axis.samples_of(nearest_row)) - nearest_row
        duration_s = duration_s if 0 < duration_s < _LONGEST_MARKER_S else 0.0
        markers.append(Marker((row + n_missing) / axis.rate_hz, text, duration_s))
    return markers


def _stamped_markers(signals: Signals, axis: TimeAxis) -> list[Marker]:
    if signals.stamps is None or not signals.stamped_events:
        return []
    moments_s = np.array([marker.onset_s for marker in signals.stamped_events])
    if axis.ticks is None:  # the stamps keep no even time
        onsets_s = moments_s - signals.stamps[0]
    elif axis.ticks.jitter_s < _EXACT_STAMPS_S:
        onsets_s = axis.onsets_s(moments_s)
    else:
        onsets_s = _evened(_numbers(signals.stamps), axis, axis.ticks.jitter_s).onsets_s(moments_s)
    texts = (marker.text for marker in signals.stamped_events)
    return list(map(Marker, onsets_s.tolist(), texts))


def _evened(stamps_s: NDArray[np.float64], axis: TimeAxis, jitter_s: float) -> TimeAxis:
    """The same axis, whose ticks lie on lines that are fitted through the stamps.

    A single stamp tells when its sample arrived, which may be tens of milliseconds off.
    """
    rows = np.flatnonzero(np.isfinite(stamps_s))
    times_s = axis.samples_of(rows) / axis.rate_hz
    lags_s = stamps_s[rows] - times_s
    pauses = np.diff(times_s) > _LEAST_PAUSE_S
    jumps = abs(np.diff(lags_s)) > LEAST_JUMP_S + jitter_s
    ends, ends_s = [], []
    for run in np.split(np.arange(len(rows)), np.flatnonzero(pauses | jumps) + 1):
        for piece in np.array_split(run, math.ceil(len(run) / axis.rate_hz / _EVENED_S)):
            if len(piece) > 1:
                lag_at = np.polynomial.Polynomial.fit(times_s[piece], lags_s[piece], 1)
                outer = piece[[0, -1]]
                ends += rows[outer].tolist()
                ends_s += (times_s[outer] + lag_at(times_s[outer])).tolist()
    evened = copy(axis)
    if ends:
        evened.ticks = Ticks(np.array(ends), np.maximum.accumulate(ends_s), jitter_s)
    return evened


def _info(signals: Signals, rate_hz: int, eeg: NDArray[np.float64]) -> StreamInfo:
    """The stream's info, with the bits or the scales that let a copy keep these values."""
    if bits := count_bits(eeg):
        return StreamInfo(signals.model, rate_hz, bits, signals.simulated)
    scales = tuple(map(Scale.covering, eeg.min(axis=0).tolist(), eeg.max(axis=0).tolist()))
    return ScaledInfo(signals.model, rate_hz, None, signals.simulated, scales)
