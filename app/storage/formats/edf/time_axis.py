"""Puts an EDF's records, markers and bad stretches on one axis of sample indexes."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...markers.marker import Marker
from ...recording import GAP, PADDING, gaps_from, span_of
from .annotations import unescape
from .scan import EdfScan

_MAX_PAUSE_S = 24 * 3600
_MNE_PADDING = "BAD_ACQ_SKIP"


@dataclass(frozen=True, eq=False)
class RecordAxis:
    starts: NDArray[np.int64]
    """Each record's first sample index. Only an EDF+D has holes between records."""
    n_samples: int
    """Without the padding."""
    markers: tuple[Marker, ...]
    gaps: tuple[Marker, ...]


def lay_out(
    found: EdfScan, n_records: int, per_record: int, true_rate_hz: float, is_ours: bool
) -> RecordAxis:
    """The axis runs at the nearest whole rate, and each annotation stays on its sample."""
    rate_hz = round(true_rate_hz)
    starts = _starts(found.record_onsets_s, n_records, per_record, true_rate_hz)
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
        marker = Marker((stored.onset_s - origin_s) * pace, text, stored.duration_s * pace)
        span = span_of(marker, rate_hz)
        is_padding = stored.text == PADDING or (text == _MNE_PADDING and not is_ours)
        if is_padding and span[1] >= n_samples - 1:
            n_samples = min(n_samples, span[0])
        elif is_padding or stored.text == GAP:
            spans.append(span)
        else:
            markers.append(marker)
            # Another tool's bad stretch is a gap, and stays a marker so that its text is kept.
            if text.startswith("BAD_") and not is_ours:
                spans.append(span)
    return RecordAxis(
        starts, n_samples, tuple(sorted(markers)), gaps_from(spans, rate_hz, n_samples)
    )


def _starts(
    onsets_s: dict[int, float], n_records: int, per_record: int, rate_hz: float
) -> NDArray[np.int64]:
    steps = np.full(n_records, per_record, np.int64)
    steps[0] = 0
    for record, onset_s in onsets_s.items():
        step_s = onset_s - onsets_s.get(record - 1, onset_s)
        if per_record / rate_hz < step_s < _MAX_PAUSE_S:
            steps[record] = round(step_s * rate_hz)
    return steps.cumsum()
