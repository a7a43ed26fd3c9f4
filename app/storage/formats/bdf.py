"""BDF and BDF+, which are EDF with 24-bit values. EmotivPRO exports them."""

import math
import shutil
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..interpreting.columns import Columns, unit_named
from ..interpreting.events import MARKER_KEYS
from ..interpreting.side_markers import with_side_markers
from ..interpreting.signals import FileEvent, Signals, recording_of
from ..interpreting.units.scale import Scale
from ..markers.marker import Marker
from ..recording import GAP, ReadOptions, Recording, span_of
from .edf.header import (
    BDF_SIGNATURE,
    Header,
    Signal,
    encode_header,
    read_header,
    record_count_warnings,
)
from .guard import check_size, damaged, library_errors

_KIND = "a BDF"
_ANNOTATIONS = "BDF Annotations"
_VALUE_BYTES = 3
_AS_STORED = Scale(-(2**23), 2**23 - 1, -(2**23), 2**23 - 1)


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
    warnings: list[str] = []
    with library_errors(path, _KIND), tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "copy.bdf"
        _copy_strictly(path, header, copy, warnings)
        values, notes = _load(copy, header, used, path.name, warnings)
    rate_hz = eeg[0].samples / header.record_s
    exact_start = header.exact_start
    signals = Signals(
        format=_dialect(header),
        columns=Columns(tuple(columns.keys[column] for column in used)),
        values=values,
        rate_hz=rate_hz,
        units=unit_named(eeg[0].unit),
        events=[
            FileEvent(m.onset_s * rate_hz, m.text, m.duration_s) for m in notes if m.text != GAP
        ],
        bad=[span_of(note, round(rate_hz)) for note in notes if note.text.startswith("BAD_")],
        model="EPOC" if exact_start else "EEG",
        start=header.start,
        warnings=warnings,
    )
    return with_side_markers(recording_of(path, signals, options), exact_start)


def _dialect(header: Header) -> str:
    if header.exact_start:
        return "EmotivPRO BDF"
    return "BDF+" if _has_annotations(header) else "BDF"


def _has_annotations(header: Header) -> bool:
    return any(signal.label == _ANNOTATIONS for signal in header.signals)


def _copy_strictly(path: Path, header: Header, copy: Path, warnings: list[str]) -> None:
    """Give the file a header that pyedflib takes.

    pyedflib refuses any flaw in a header, such as a count of records that a crash left wrong. The
    copy also helps because it cannot open a file twice at once, or a non-ASCII name on Windows.
    """
    record_bytes = _VALUE_BYTES * sum(signal.samples for signal in header.signals)
    n_records = (path.stat().st_size - header.size) // record_bytes
    if not n_records:
        raise damaged(path, _KIND)
    warnings += record_count_warnings(header, n_records)
    signals = tuple(
        Signal(signal.label if signal.label == _ANNOTATIONS else "X", signal.samples, _AS_STORED)
        for signal in header.signals
    )
    strict = Header(
        patient="X X X X",
        recording="Startdate X X X X",
        start=None,
        signals=signals,
        reserved="BDF+C" if _has_annotations(header) else "24BIT",
        n_records=n_records,
        record_s=header.record_s,
    )
    with path.open("rb") as source, copy.open("wb") as target:
        target.write(BDF_SIGNATURE + encode_header(strict)[len(BDF_SIGNATURE) :])
        source.seek(header.size)
        shutil.copyfileobj(source, target)
        target.truncate(header.size + n_records * record_bytes)


def _load(
    copy: Path, header: Header, used: list[int], file_name: str, warnings: list[str]
) -> tuple[NDArray[np.float64], list[Marker]]:
    import pyedflib

    try:
        reader = pyedflib.EdfReader(str(copy))
    except OSError:  # the records' times do not follow on, or an annotation is garbled
        if header.reserved.startswith("BDF+D"):
            raise InputError(
                f"{file_name} is a BDF+D with pauses, which Mindgauge cannot read. "
                "Export it as EDF, or split it at the pauses with EDFbrowser."
            ) from None
        reader = pyedflib.EdfReader(str(copy), pyedflib.DO_NOT_READ_ANNOTATIONS)
        warnings.append("The file is damaged. Its annotations are left out, and check its samples.")
    # pyedflib does not count the annotation signals.
    counted = [n for n, signal in enumerate(header.signals) if signal.label != _ANNOTATIONS]
    with reader:
        columns = [
            _physical(reader.readSignal(counted.index(n), digital=True), header.signals[n])
            for n in used
        ]
        notes = zip(*reader.readAnnotations(), strict=True)
        markers = [Marker(float(at), str(text), max(float(held), 0)) for at, held, text in notes]
    return np.column_stack(columns), markers


def _has_scale(signal: Signal) -> bool:
    scale = signal.scale
    return scale.digital_max > scale.digital_min and 0 < abs(scale.step) < math.inf


def _physical(digital: NDArray[np.int32], signal: Signal) -> NDArray[np.float64]:
    """A dead channel has no scale, and is flat."""
    if not _has_scale(signal):
        return np.zeros(len(digital))
    return digital * signal.scale.step + signal.scale.offset
