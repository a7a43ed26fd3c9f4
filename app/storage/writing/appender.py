"""An EDF+C file that is valid after every single write, so that a crash cannot spoil it.

- The file appears under its name already holding one record of padding, because readers refuse
  a file with none. The first real record takes its place.
- A record is appended, then counted. pyedflib refuses a count that runs ahead of the file, while
  every reader puts up with a file that runs ahead of its count.
- Annotations go in the new record. If it is full, they go in the unused room of earlier ones,
  as EDF+ allows. When that runs out too, a copy with more room replaces the file in one step.
  Windows refuses that while another program has the file open, so they are held back until then.
- The system may stop a killed process between two pages of one write, so no annotation that is
  added to an earlier record crosses a page.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..disk.names import draft_path
from ..formats.edf.annotations import encode_annotation, encode_growing, encode_record_time
from ..formats.edf.header import (
    ANNOTATIONS_LABEL,
    RECORD_COUNT_AT,
    Header,
    Signal,
    encode_field,
    encode_header,
)
from ..interpreting.units.scale import Scale
from ..markers.marker import Marker
from ..recording import GAP, PADDING
from .own_file import OwnFile

_PAGE = 4096
# With 512 bytes of room for each 128 Hz, the header and the records are whole pages.
_ROOM_STEP = 512
_RETRY_RECORDS = 10  # each try copies the whole file


class _Waiting(NamedTuple):
    """A queued annotation. These sort by onset, and then by the order in which they came."""

    onset_s: float
    number: int
    encoded: bytes
    marker: Marker


class EdfAppender:
    """Appends records of one second. OSError passes up, and leaves the file valid."""

    def __init__(self, path: Path, header: Header, *, keeps_copy: bool) -> None:
        self.n_records = 0
        self.held_back: list[Marker] = []
        """Annotations that wait until the file may be replaced by one with more room."""
        self._retry_at = 0
        self._header = header
        self._room = _ROOM_STEP * math.ceil(header.signals[0].samples / 128)
        self._waiting: list[_Waiting] = []
        self._n_annotations = 0
        self._annotation_bytes = 0
        self._first_unfilled = 0
        self._growing: tuple[Marker, int] | None = None
        padding = encode_record_time(0) + encode_annotation(Marker(0, PADDING, 1))
        record = bytes(header.record_bytes) + padding.ljust(self._room, b"\0")
        self.file = OwnFile(path, self._encode_header(self._room) + record, keeps_copy=keeps_copy)

    def annotate(self, marker: Marker) -> None:
        """Queue an annotation until the file reaches its onset."""
        self._n_annotations += 1
        entry = _Waiting(marker.onset_s, self._n_annotations, encode_annotation(marker), marker)
        heapq.heappush(self._waiting, entry)

    def append(self, samples: bytes, first: Iterable[Marker], growing: Marker | None) -> None:
        """Add a record.

        The annotations in `first` go into it ahead of any that are queued. `growing` is one whose
        duration `grow` can change later.
        """
        record = self.n_records
        notes = encode_record_time(record) + (encode_growing(growing) if growing else b"")
        taken = []
        for marker in first:
            annotation = encode_annotation(marker)
            if len(notes) + len(annotation) <= self._room:
                notes += annotation
            else:
                self.annotate(marker)
        while self._is_due(record + 1) and len(notes) + len(self._waiting[0].encoded) <= self._room:
            taken.append(heapq.heappop(self._waiting))
            notes += taken[-1].encoded
        at = self._record_at(record)
        try:
            self._write(at, samples + notes.ljust(self._room, b"\0"))
            self._write(RECORD_COUNT_AT, encode_field(record + 1))
        except OSError:
            self._waiting = sorted(taken + self._waiting)
            with suppress(OSError):
                self.file.cut(self._record_at(max(record, 1)))
            raise
        self.n_records += 1
        self._annotation_bytes += len(notes)
        if growing:
            self._growing = growing, record

    def grow(self, duration_s: float) -> None:
        """Set the duration of the latest growing annotation."""
        assert self._growing
        marker, record = self._growing
        at = self._notes_at(record) + len(encode_record_time(record))
        self._write(at, encode_growing(replace(marker, duration_s=duration_s)))

    def store_waiting(self, until_s: float) -> None:
        """Find room in the records already written for annotations that begin before this."""
        may_widen = self.n_records >= self._retry_at or until_s == math.inf
        while may_widen and self.held_back:
            self.annotate(self.held_back.pop(0))
        due, markers = [], {}
        while self.n_records and self._is_due(until_s):
            entry = heapq.heappop(self._waiting)
            due.append(entry.encoded)
            markers[entry.encoded] = entry.marker
        if not due:
            return
        self._annotation_bytes += sum(map(len, due))
        room = max(
            1.25 * self._annotation_bytes / self.n_records,
            len(encode_record_time(self.n_records)) + max(map(len, due)),
        )
        if room <= self._room or not may_widen:
            due = self._fill(due, within_pages=True)
        try:
            if due and may_widen:
                self._widen(max(room, 1.5 * self._room), due)
                due = []
        except OSError as error:
            self._first_unfilled = 0
            # Store as many as the present file has room for, shortest first.
            due = self._fill(sorted(due, key=len), within_pages=True)
            if not isinstance(error, PermissionError):
                raise
            self._retry_at = self.n_records + _RETRY_RECORDS
        self._annotation_bytes -= sum(map(len, due))
        self.held_back += [markers[annotation] for annotation in due]

    def revise(self, n_records: int, markers: list[Marker]) -> None:
        """Keep this many records, with their gaps and with exactly these other annotations."""
        if n_records < self.n_records:
            self._write(RECORD_COUNT_AT, encode_field(n_records))
            self.file.cut(self._record_at(n_records))
            self.n_records = n_records
        unstored = [entry.marker for entry in self._waiting] + self.held_back
        gaps = [m for m in unstored if m.text in (GAP, PADDING) and m.onset_s < n_records]
        self._waiting, self.held_back, self._first_unfilled = [], [], 0
        missing = Counter(map(encode_annotation, markers))
        own_endings = tuple(f"\x14{text}\x14\0".encode() for text in (GAP, PADDING))
        for record in range(n_records):
            notes = self.file.read(self._notes_at(record), self._room)
            kept, *others = (note + b"\0" for note in notes.rstrip(b"\0").split(b"\0"))
            for note in others:
                if note.endswith(own_endings) or missing[note] > 0:
                    missing[note] -= 1
                    kept += note
            kept = kept.ljust(self._room, b"\0")
            if kept != notes:
                self._write(self._notes_at(record), kept)
        by_note = {encode_annotation(marker): marker for marker in markers}
        for marker in (*gaps, *(by_note[note] for note in missing.elements())):
            self.annotate(marker)
        self.store_waiting(math.inf)

    def _is_due(self, until_s: float) -> bool:
        return bool(self._waiting) and self._waiting[0].onset_s < until_s

    def _fill(self, due: list[bytes], within_pages: bool) -> list[bytes]:
        """Write annotations over unused zeros, oldest record first. Return those left over."""
        for done, annotation in enumerate(due):
            while True:
                if self._first_unfilled == self.n_records:
                    return due[done:]
                at = self._notes_at(self._first_unfilled)
                used = len(self.file.read(at, self._room).rstrip(b"\0")) + 1
                crosses = (at + used) % _PAGE + len(annotation) > _PAGE
                if used + len(annotation) <= self._room and not (within_pages and crosses):
                    break
                self._first_unfilled += 1
            self._write(at + used, annotation)
        return []

    def _widen(self, room_bytes: float, due: list[bytes]) -> None:
        """Replace the file by a copy that has at least this room and holds these annotations."""
        original, room_before = self.file, self._room
        record_bytes = self._header.record_bytes + room_before
        first_at = self._record_at(0)
        draft = self.file = OwnFile(draft_path(original.path), keeps_copy=original.keeps_copy)
        try:
            left = due
            while left:
                self._room = _ROOM_STEP * math.ceil(room_bytes / _ROOM_STEP)
                self._write(0, self._encode_header(self._room))
                for record in range(self.n_records):
                    content = original.read(first_at + record * record_bytes, record_bytes)
                    self._write(self._record_at(record), content + bytes(self._room - room_before))
                self._first_unfilled = 0
                left = self._fill(due, within_pages=False)
                room_bytes *= 1.5
            draft.sync()
            original.replace_by(draft)
        except OSError:
            self._room = room_before
            raise
        finally:
            self.file = original
            draft.release()
            draft.path.unlink(missing_ok=True)

    def _encode_header(self, room: int) -> bytes:
        signals = (*self._header.signals, Signal(ANNOTATIONS_LABEL, room // 2, Scale(-1, 1)))
        return encode_header(
            replace(self._header, signals=signals, n_records=max(self.n_records, 1))
        )

    def _record_at(self, record: int) -> int:
        return self._header.size + 256 + record * (self._header.record_bytes + self._room)

    def _notes_at(self, record: int) -> int:
        return self._record_at(record) + self._header.record_bytes

    def _write(self, at: int, content: bytes) -> None:
        self.file.write(at, content)
