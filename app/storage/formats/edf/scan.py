"""One pass over an EDF, for what is spread through it: annotations, markers, gaps and damage."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...interpreting.columns import Columns
from ...interpreting.events import MARKER_KEYS, MarkerColumn, combine
from ...markers.marker import Marker
from ...recording import Span, spans_where
from .annotations import decode_annotations
from .damage import Limits, doubtful_samples
from .header import ANNOTATIONS_LABEL
from .records import Records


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
