"""The marker file beside a recording, which stands in for the recording's own markers.

It holds edits, so that the recording is never altered, and the markers and gaps of a CSV.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from ....errors import InputError
from ...disk.atomic import write_atomically
from ...disk.tables import check_version, csv_text, number, plain_cell, read_rows, safe_cell
from ...formats.edf.annotations import escape, unescape
from ...markers.marker import Marker
from ...recording import GAP, Recording, gaps_from, span_of

FORMAT_VERSION = 2
"""In version 1, the times beside a table do not count its pauses and lost rows."""

_COLUMNS = ["onset_s", "duration_s", "text", "format_version"]


def edits_path(recording_path: Path) -> Path:
    # The whole name, because run.edf and run.csv may lie side by side.
    return recording_path.with_name(f"{recording_path.name}.markers.csv")


def save_marker_edits(recording_path: Path, markers: Iterable[Marker]) -> None:
    """Save the whole list of markers that the recording is to open with from now on."""
    path = edits_path(recording_path)
    gaps = _read(path)[1] if path.exists() else []
    write_atomically(path, encode_markers(markers, gaps))


def encode_markers(markers: Iterable[Marker], gaps: Iterable[Marker]) -> bytes:
    stored = [*(replace(marker, text=escape(marker.text)) for marker in markers), *gaps]
    rows = [(m.onset_s, m.duration_s, safe_cell(m.text), FORMAT_VERSION) for m in sorted(stored)]
    return csv_text([_COLUMNS, *rows]).encode(errors="replace")


def with_edits(recording: Recording) -> Recording:
    path = edits_path(recording.path)
    if not path.exists():
        return recording
    markers, gaps = _read(path, recording.after_pauses)
    rate_hz = recording.info.rate_hz
    spans = [span_of(gap, rate_hz) for gap in (*recording.gaps, *gaps)]
    return replace(
        recording,
        markers=tuple(sorted(markers)),
        gaps=gaps_from(spans, rate_hz, recording.n_samples),
    )


def _read(
    path: Path, after_pauses: Callable[[Marker], Marker] | None = None
) -> tuple[list[Marker], list[Marker]]:
    """The markers, and the gaps."""
    remedy = "Mend it, or delete it to go back to the recording's own markers."
    rows = [[*row, "", "", ""] for row in read_rows(path)]
    names = [[cell.lower() for cell in row[:3]] for row in rows]
    if _COLUMNS[:3] not in names:
        raise InputError(f"{path.name} lacks the columns onset_s, duration_s and text.\n{remedy}")
    stored = []
    for onset, duration, text, version, *_ in rows[names.index(_COLUMNS[:3]) + 1 :]:
        check_version(path, version, FORMAT_VERSION)
        marker = Marker(number(onset), plain_cell(text), number(duration or "0"))
        if not (abs(marker.onset_s) < 1e9 and 0 <= marker.duration_s < 1e9):
            raise InputError(f"{path.name}: {onset!r}, {duration!r} are not seconds.\n{remedy}")
        if after_pauses and number(version) == 1 and marker.onset_s >= 0:
            marker = after_pauses(marker)
        stored.append(marker)
    markers = [replace(m, text=unescape(m.text)) for m in stored if m.text != GAP]
    return markers, [marker for marker in stored if marker.text == GAP]
