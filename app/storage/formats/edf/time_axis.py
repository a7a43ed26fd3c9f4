"""Finds what is spread through an EDF, and puts it on one axis of sample indexes.

`scan` collects the annotations, markers, gaps and damage in one pass, and `lay_out` places them.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ...interpreting.columns import Columns
from ...interpreting.events import MARKER_KEYS, MarkerColumn, combine
from ...interpreting.timing.time_axis import SHORTENED_GAP_S
from ...markers.marker import Marker, marks_bad_signal
from ...recording import GAP, PADDING, Span, gaps_from, span_of, spans_where
from .annotations import decode_annotations, unescape
from .damage import Limits, doubtful_samples
from .header import ANNOTATIONS_LABEL
from .records import Records

_MAX_PAUSE_S = 24 * 3600
_MNE_PADDING = "BAD_ACQ_SKIP"

_Pause = tuple[float, float]
"""When it begins and ends, in the file's own seconds."""


@dataclass
class EdfScan:
    """Indexes count the samples in the file, with no regard to the pauses of an EDF+D."""

    record_onsets_s: dict[int, float] = field(default_factory=dict)
    annotations: list[Marker] = field(default_factory=list)
    markers: list[Marker] = field(default_factory=list)
    interpolated: list[Span] = field(default_factory=list)
    damaged: list[Span] = field(default_factory=list)
    n_skipped: int = 0
    """Packets that the counter shows to be missing, with no sample in their place."""


def scan(
    records: Records, columns: Columns, rate_hz: int, limits: Limits | None, mangled: bool
) -> EdfScan:
    found = EdfScan()
    header = records.header
    places = header.places
    per_record = header.signals[columns.eeg[0]].samples
    notes = [p for s, p in zip(header.signals, places, strict=True) if s.label == ANNOTATIONS_LABEL]
    marker_columns = {name: MarkerColumn() for name in columns.keys if name in MARKER_KEYS}
    interpolated, counter = columns.find("INTERPOLATED"), columns.find("COUNTER")
    for first_record, digital in records.portions():
        first_index = first_record * per_record
        broken = limits.broken(digital) if limits else np.zeros(len(digital), bool)
        sound = ~broken.repeat(per_record)
        if mangled:
            doubtful = doubtful_samples(digital, [places[column] for column in columns.eeg])
            found.damaged += spans_where(doubtful & sound, first_index)
        found.damaged += spans_where(~sound, first_index)
        for name, collected in marker_columns.items():
            values = records.physical(digital, columns.keys.index(name))
            collected.add_values(first_index, np.where(sound, values, 0.0))
        if interpolated is not None:
            flags = records.physical(digital, interpolated) > 0.5
            found.interpolated += spans_where(flags, first_index)
        if limits and counter is not None:
            steps = np.diff(np.where(sound, records.physical(digital, counter), 0.0))
            found.n_skipped += int((steps[(steps > 1) & (steps < 64)] - 1).sum())
        for place in notes:
            _add_annotations(found, first_record, digital[:, place], header.has_pauses)
    found.markers = combine(marker_columns, rate_hz)
    return found


def _add_annotations(
    found: EdfScan, first_record: int, notes: NDArray[np.int16], has_pauses: bool
) -> None:
    for record, stored in enumerate(notes, first_record):
        content = stored.tobytes().rstrip(b"\0")
        needs_onset = has_pauses or record == 0
        if content.endswith(b"\x14\x14") and content.count(b"\x14") == 2 and not needs_onset:
            continue
        for position, marker in enumerate(decode_annotations(content)):
            if marker.text:
                found.annotations.append(marker)
            elif needs_onset and position == 0:
                found.record_onsets_s.setdefault(record, marker.onset_s)


@dataclass(frozen=True, eq=False)
class RecordAxis:
    starts: NDArray[np.int64]
    """Each record's first sample index. Only an EDF+D has holes between records."""
    n_samples: int
    """Without the padding."""
    markers: tuple[Marker, ...]
    gaps: tuple[Marker, ...]
    origin_s: float
    """How long after the header's start, which is in whole seconds, the first sample is."""
    warnings: tuple[str, ...]


def lay_out(
    found: EdfScan, n_records: int, per_record: int, true_rate_hz: float, is_ours: bool
) -> RecordAxis:
    """The axis runs at the nearest whole rate, and each annotation stays on its sample."""
    rate_hz = round(true_rate_hz)
    starts, long_pauses = _starts(found.record_onsets_s, n_records, per_record, true_rate_hz)
    n_samples = int(starts[-1]) + per_record

    def placed(index: int) -> int:
        return int(starts[index // per_record]) + index % per_record

    spans = [(placed(a), placed(b - 1) + 1) for a, b in found.interpolated + found.damaged]
    paused = np.flatnonzero(np.diff(starts) > per_record)
    spans += [(int(starts[record]) + per_record, int(starts[record + 1])) for record in paused]
    markers = [
        replace(marker, onset_s=placed(round(marker.onset_s * rate_hz)) / rate_hz)
        for marker in found.markers
    ]
    origin_s, pace = found.record_onsets_s.get(0, 0.0), true_rate_hz / rate_hz
    for stored in found.annotations:
        text = unescape(stored.text) if is_ours else stored.text
        cut_s = _cut_before(stored.onset_s, long_pauses)
        cut_within_s = _cut_before(stored.onset_s + stored.duration_s, long_pauses) - cut_s
        marker = Marker(
            (stored.onset_s - origin_s - cut_s) * pace,
            text,
            (stored.duration_s - cut_within_s) * pace,
        )
        span = span_of(marker, rate_hz)
        is_padding = stored.text == PADDING or (text == _MNE_PADDING and not is_ours)
        if is_padding and span[1] >= n_samples - 1:
            n_samples = min(n_samples, span[0])
        elif is_padding or stored.text == GAP:
            spans.append(span)
        else:
            markers.append(marker)
            # Another tool's bad stretch is a gap, and stays a marker so that its text is kept.
            if marks_bad_signal(text) and not is_ours:
                spans.append(span)
    gaps = gaps_from(spans, rate_hz, n_samples)
    warnings = tuple(
        f"A pause of {(end_s - begin_s) / 3600:.1f} hours at "
        f"{begin_s - origin_s - _cut_before(begin_s, long_pauses):.2f} s is cut to "
        f"{SHORTENED_GAP_S} s, so later times are too early. Split the file to keep them true."
        for begin_s, end_s in long_pauses
    )
    return RecordAxis(starts, n_samples, tuple(sorted(markers)), gaps, origin_s, warnings)


def _starts(
    onsets_s: dict[int, float], n_records: int, per_record: int, rate_hz: float
) -> tuple[NDArray[np.int64], list[_Pause]]:
    """Each record's first sample, and the pauses that were too long to keep whole."""
    steps = np.full(n_records, per_record, np.int64)
    steps[0] = 0
    record_s, long_pauses = per_record / rate_hz, []
    last_s = next(reversed(onsets_s.values()), 0.0)
    for record, onset_s in onsets_s.items():
        before_s = onsets_s.get(record - 1, onset_s)
        if record_s < onset_s - before_s < _MAX_PAUSE_S:
            steps[record] = round((onset_s - before_s) * rate_hz)
        elif before_s + max(_MAX_PAUSE_S, record_s) <= onset_s <= last_s:  # else it is garbled
            steps[record] += round(SHORTENED_GAP_S * rate_hz)
            long_pauses.append((before_s + record_s, onset_s))
    return steps.cumsum(), long_pauses


def _cut_before(time_s: float, long_pauses: list[_Pause]) -> float:
    """How many of the file's seconds before this time are left out."""
    return sum(
        max(min(time_s, end_s) - begin_s - SHORTENED_GAP_S, 0) for begin_s, end_s in long_pauses
    )
