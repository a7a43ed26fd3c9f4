"""Edits to a recording's markers. They go in its marker file, and the EDF never changes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ..disk.atomic import write_atomically
from ..disk.names import set_aside
from ..markers.marker import Marker
from ..recording import Recording, gaps_from, span_of
from .identity import edf_key, key_refusal
from .parts import moved, parts_of
from .side_files.marker_file import MarkerFile, checksum_of, marker_file_path, read_marker_file

_SAME_S = 1e-3
_FEWEST_TO_COMPARE = 3


def with_marker_edits(file: Recording) -> Recording:
    """One file, with the markers and gaps of its marker file."""
    file, path = replace(file, own_markers=file.markers), marker_file_path(file.path)
    if not path.exists():
        return file
    stored = read_marker_file(path, file.after_pauses)
    if refusal := _refusal(stored, file.path):
        return replace(file, warnings=(*file.warnings, refusal))
    if not stored.edf_key and (sign := _misfit(stored, file)):
        warning = f"{path.name} may be another recording's: {sign}. If so, move it away."
        file = replace(file, warnings=(*file.warnings, warning))
    rate_hz = file.info.rate_hz
    spans = [span_of(gap, rate_hz) for gap in (*file.gaps, *stored.gaps)]
    markers = tuple(stored.with_later(file.markers))
    return replace(file, markers=markers, gaps=gaps_from(spans, rate_hz, file.n_samples))


def save_edits(recording: Recording, before: Sequence[Marker], after: Sequence[Marker]) -> None:
    """Save what differs between two lists of the recording's markers, beside each one's part.

    Markers that another window or the recorder has added meanwhile are kept.
    """
    removed = list((Counter(before) - Counter(after)).elements())
    added = list((Counter(after) - Counter(before)).elements())
    parts = parts_of(recording)
    for number, part in enumerate(parts):
        stored = _stored_beside(part.file.path, part.file)
        markers = stored.with_later(part.file.own_markers)
        n_before = len(markers)
        removed = [m for m in removed if not _take_out(markers, moved(m, -part.start_s))]
        new = [m for m in added if sum(p.start_s <= m.onset_s for p in parts[1:]) == number]
        if new or len(markers) < n_before:
            markers += (moved(marker, -part.start_s) for marker in new)
            known = Counter(stored.stands_in_for) | Counter(map(checksum_of, part.file.own_markers))
            # Only our own recordings can gain markers later.
            stands_in_for = tuple(known.elements()) if part.file.is_ours else None
            _save(part.file.path, MarkerFile(tuple(markers), stored.gaps, "", stands_in_for))


def swap_beside(
    path: Path, removed: Iterable[Marker], added: Iterable[Marker], gaps: Iterable[Marker] = ()
) -> None:
    """Change the markers that an EDF could not take itself, and keep the user's edits."""
    stored = _stored_beside(path)
    markers = (Counter(stored.markers) - Counter(removed) + Counter(added)).elements()
    content = replace(stored, markers=tuple(markers), gaps=(*stored.gaps, *gaps))
    if content.markers or content.gaps or content.stands_in_for != ():
        _save(path, content)
    else:
        marker_file_path(path).unlink(missing_ok=True)


def _stored_beside(recording_path: Path, file: Recording | None = None) -> MarkerFile:
    """The recording's marker file, or else one that changes nothing."""
    path = marker_file_path(recording_path)
    if path.exists():
        stored = read_marker_file(path, file.after_pauses) if file else read_marker_file(path)
        if not _refusal(stored, recording_path):
            return stored
    return MarkerFile(stands_in_for=())


def _save(recording_path: Path, content: MarkerFile) -> None:
    path = marker_file_path(recording_path)
    if path.exists() and _refusal(read_marker_file(path), recording_path):
        set_aside(path)
    write_atomically(path, replace(content, edf_key=edf_key(recording_path)).encode())


def _refusal(stored: MarkerFile, recording_path: Path) -> str:
    return key_refusal(marker_file_path(recording_path), stored.edf_key, recording_path)


def _misfit(stored: MarkerFile, file: Recording) -> str:
    """A sign that a marker file with no key was not made from this recording's markers."""
    new = set(stored.markers) - set(file.markers)
    if 2 * sum(marker.onset_s > file.duration_s for marker in new) > len(stored.markers):
        return "most of its markers lie after the end"
    onsets_s = {round(marker.onset_s, 2) for marker in stored.markers}
    keeps_any = any(round(marker.onset_s, 2) in onsets_s for marker in file.markers)
    if new and len(file.markers) >= _FEWEST_TO_COMPARE and not keeps_any:
        return f"it hides all {len(file.markers)} of the recording's own markers"
    return ""


def _take_out(markers: list[Marker], unwanted: Marker) -> bool:
    """Times are compared loosely, since they were moved to the whole recording's time and back."""
    for marker in markers:
        apart_s = abs(marker.onset_s - unwanted.onset_s)
        apart_s += abs(marker.duration_s - unwanted.duration_s)
        if marker.text == unwanted.text and apart_s < _SAME_S:
            markers.remove(marker)
            return True
    return False
