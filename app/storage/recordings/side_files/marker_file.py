"""The marker file beside a recording, which stands in for the recording's own markers.

It holds edits, so that the recording is never altered, and the markers and gaps of a CSV.
"""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from ....errors import InputError
from ...disk.tables import check_version, csv_text, number, plain_cell, read_rows, safe_cell
from ...formats.edf.annotations import escape, unescape
from ...markers.marker import Marker
from ...recording import GAP

FORMAT_VERSION = 3
"""In version 1, the times beside a table do not count its pauses and lost rows."""

_COLUMNS = ("onset_s", "duration_s", "text", "format_version", "edf_key", "stands_in_for")
_NEEDED = set(_COLUMNS[:3])
_LIST_WORD = "markers:"
_CHECKSUMS_A_CELL = 1000  # a spreadsheet's cell holds 32,767 letters


@dataclass(frozen=True)
class MarkerFile:
    """What a marker file holds."""

    markers: tuple[Marker, ...] = ()
    gaps: tuple[Marker, ...] = ()
    edf_key: str = ""
    stands_in_for: tuple[str, ...] | None = None
    """Checksums of the recording's own markers when it was saved. None stands for them all."""

    def with_later(self, own: Iterable[Marker]) -> list[Marker]:
        """Its markers, and those that the recording has gained since."""
        if self.stands_in_for is None:
            return sorted(self.markers)
        known, later = Counter(self.stands_in_for), []
        for marker in own:
            known[checksum := checksum_of(marker)] -= 1
            if known[checksum] < 0:
                later.append(marker)
        return sorted([*self.markers, *later])

    def encode(self) -> bytes:
        stored = [*(replace(m, text=escape(m.text)) for m in self.markers), *self.gaps]
        about = FORMAT_VERSION, self.edf_key
        rows: list[tuple[object, ...]] = [
            (m.onset_s, m.duration_s, safe_cell(m.text), *about, "") for m in sorted(stored)
        ]
        if self.stands_in_for is not None:
            for first in range(0, len(self.stands_in_for) or 1, _CHECKSUMS_A_CELL):
                some = self.stands_in_for[first : first + _CHECKSUMS_A_CELL]
                rows.append(("", "", "", *about, " ".join([_LIST_WORD, *some])))
        return csv_text([_COLUMNS, *rows]).encode(errors="replace")


def marker_file_path(recording_path: Path) -> Path:
    # The whole name, because run.edf and run.csv may lie side by side. Packing keeps it.
    return recording_path.with_name(f"{recording_path.name.removesuffix('.gz')}.markers.csv")


def checksum_of(marker: Marker) -> str:
    """It leaves out the duration, which is cut if the disk fails in the middle of an interval."""
    content = f"{marker.onset_s:.4f} {marker.text}".encode(errors="replace")
    return hashlib.blake2b(content, digest_size=4).hexdigest()


def read_marker_file(
    path: Path, after_pauses: Callable[[Marker], Marker] = lambda marker: marker
) -> MarkerFile:
    """Its columns may come in any order. Raises InputError."""
    remedy = "Mend it, or delete it to go back to the recording's own markers."
    rows = read_rows(path)
    names = [["_".join(cell.lower().split()) for cell in row] for row in rows[:50]]
    top = next((n for n, row in enumerate(names) if set(row) >= _NEEDED), None)
    if top is None:
        raise InputError(f"{path.name} lacks the columns onset_s, duration_s and text.\n{remedy}")
    stored, key, words = [], "", list[str]()
    for row in rows[top + 1 :]:
        cells = dict(zip(names[top], row, strict=False))
        onset, duration, text, version, its_key, listed = (cells.get(c, "") for c in _COLUMNS)
        check_version(path, version, FORMAT_VERSION)
        key, words = key or its_key, words + listed.lower().split()
        if not (onset or duration or text):
            continue
        marker = Marker(number(onset), plain_cell(text), number(duration or "0"))
        if not (abs(marker.onset_s) < 1e9 and 0 <= marker.duration_s < 1e9):
            raise InputError(f"{path.name}: {onset!r}, {duration!r} are not seconds.\n{remedy}")
        is_before_pauses = number(version) == 1 and marker.onset_s >= 0
        stored.append(after_pauses(marker) if is_before_pauses else marker)
    return MarkerFile(
        markers=tuple(replace(m, text=unescape(m.text)) for m in stored if m.text != GAP),
        gaps=tuple(marker for marker in stored if marker.text == GAP),
        edf_key=key,
        stands_in_for=tuple(word for word in words if word != _LIST_WORD) if words else None,
    )
