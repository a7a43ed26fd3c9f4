"""BDF and BDF+, which are EDF with 24-bit values. EmotivPRO exports them."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..interpreting.columns import Columns, unit_named
from ..interpreting.events import MARKER_KEYS
from ..interpreting.side_markers import with_side_markers
from ..interpreting.signals import FileEvent, Signals, recording_of
from ..markers.marker import Marker, marks_bad_signal
from ..recording import GAP, ReadOptions, Recording, span_of
from .edf.annotations import decode_annotations
from .edf.header import (
    Header,
    Signal,
    first_sample_time,
    read_header,
    record_count_warnings,
)
from .guard import check_size, damaged, library_errors

_KIND = "a BDF"
_ANNOTATIONS = "BDF Annotations"
_VALUE_BYTES = 3


def read_bdf(path: Path, options: ReadOptions) -> Recording:
    check_size(path)
    try:
        header = read_header(path)
    except InputError:
        raise damaged(path, _KIND) from None
    labels = [signal.label for signal in header.signals]
    columns = Columns.named(labels, path.name, options.channel_order)
    eeg = [header.signals[column] for column in columns.eeg]
    if len({signal.samples for signal in eeg}) > 1:
        raise InputError(f"{path.name}: its EEG channels differ in rate. Export them at one rate.")
    if not header.record_s > 0 or not any(map(_has_scale, eeg)):
        raise damaged(path, _KIND)
    used = [
        column
        for column, signal in enumerate(header.signals)
        if signal.samples == eeg[0].samples
        and (column in columns.measured or columns.keys[column] in ("INTERPOLATED", *MARKER_KEYS))
    ]
    with library_errors(path, _KIND):
        records, places = _records(path, header), header.places
        values = np.column_stack(
            [_physical(_digital(records[:, places[n]]), header.signals[n]) for n in used]
        )
    warnings = record_count_warnings(header, len(records))
    found = _annotations(records, header, 0.5 * header.record_s / eeg[0].samples)
    if found is None:
        if header.reserved.startswith("BDF+D"):
            raise InputError(
                f"{path.name} is a BDF+D with pauses, which Mindgauge cannot read. "
                "Export it as EDF, or split it at the pauses with EDFbrowser."
            )
        warnings.append("The file is damaged. Its annotations are left out, and check its samples.")
    origin_s, notes = found or (0.0, [])
    rate_hz = eeg[0].samples / header.record_s
    exact_start = header.exact_start
    signals = Signals(
        format=_dialect(header),
        columns=replace(columns, keys=tuple(columns.keys[column] for column in used)),
        values=values,
        rate_hz=rate_hz,
        units=unit_named(eeg[0].unit),
        events=[
            FileEvent(m.onset_s * rate_hz, m.text, m.duration_s) for m in notes if m.text != GAP
        ],
        bad=[span_of(note, round(rate_hz)) for note in notes if marks_bad_signal(note.text)],
        model="EPOC" if exact_start else "EEG",
        start=first_sample_time(header.start, origin_s),
        warnings=warnings,
    )
    return with_side_markers(recording_of(path, signals, options), exact_start)


def _dialect(header: Header) -> str:
    if header.exact_start:
        return "EmotivPRO BDF"
    return "BDF+" if _has_annotations(header) else "BDF"


def _has_annotations(header: Header) -> bool:
    return any(signal.label == _ANNOTATIONS for signal in header.signals)


def _records(path: Path, header: Header) -> NDArray[np.uint8]:
    """The file's whole records, as (records, values, bytes). A crash leaves their count wrong."""
    n_values = sum(signal.samples for signal in header.signals)
    n_records = (path.stat().st_size - header.size) // (n_values * _VALUE_BYTES)
    if not n_records:
        raise damaged(path, _KIND)
    content = np.fromfile(path, np.uint8, n_records * n_values * _VALUE_BYTES, offset=header.size)
    return content.reshape(n_records, n_values, _VALUE_BYTES)


def _digital(stored: NDArray[np.uint8]) -> NDArray[np.int32]:
    """The lowest byte comes first, and the highest holds the sign."""
    low, middle, high = stored.reshape(-1, _VALUE_BYTES).T
    return high.view(np.int8).astype(np.int32) << 16 | middle.astype(np.int32) << 8 | low


def _annotations(
    records: NDArray[np.uint8], header: Header, slack_s: float
) -> tuple[float, list[Marker]] | None:
    """The first record's onset, and the annotations timed from it.

    None unless each record states that it follows the last.
    """
    signals = zip(header.signals, header.places, strict=True)
    places = [place for signal, place in signals if signal.label == _ANNOTATIONS]
    if not places:
        return 0.0, []
    notes: list[Marker] = []
    origin_s = 0.0
    for number, record in enumerate(records):
        found = list(decode_annotations(b"\0".join(record[place].tobytes() for place in places)))
        if not found or found[0].text:
            return None
        if number == 0:
            origin_s = found[0].onset_s
        if abs(found[0].onset_s - origin_s - number * header.record_s) > slack_s:
            return None
        notes += [replace(note, onset_s=note.onset_s - origin_s) for note in found if note.text]
    return origin_s, notes


def _has_scale(signal: Signal) -> bool:
    scale = signal.scale
    return scale.digital_max > scale.digital_min and 0 < abs(scale.step) < math.inf


def _physical(digital: NDArray[np.int32], signal: Signal) -> NDArray[np.float64]:
    """A dead channel has no scale, and is flat."""
    if not _has_scale(signal):
        return np.zeros(len(digital))
    return digital * signal.scale.step + signal.scale.offset
