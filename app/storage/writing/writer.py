"""Writes a recording: an EDF+ with the samples, markers and gaps, and its side files."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ....device.chunk import Chunk, StreamInfo
from ....device.clock import FileTime
from ....montage import CHANNELS
from ...errors import InputError
from ..disk.names import set_aside
from ..formats.edf.annotations import escape, unescape
from ..formats.edf.identity import new_header
from ..interpreting.units.scale import scales_for
from ..markers.marker import Marker
from ..recording import GAP, PADDING, Details, Span, TrialRow, spans_where
from ..recordings.identity import key_of
from ..recordings.marker_edits import swap_beside
from ..recordings.side_files.marker_file import marker_file_path
from ..recordings.side_files.status import PartHeading, status_path
from ..recordings.side_files.trials import trials_path
from .appender import EdfAppender
from .file_set import FileSet, clear_side_names
from .own_file import OwnFile
from .status import GaugeState, StatusWriter
from .trials import encode_trials

MAX_TEXT_BYTES = 8000
MAX_SECONDS = 1e9
# MNE drops a marker past the last sample, so the file is padded up to this far to reach one.
_MAX_PADDING_S = 3
_HEAD_BYTES = 256


def _refusal(marker: Marker) -> str | None:
    if not (abs(marker.onset_s) < MAX_SECONDS and 0 <= marker.duration_s < MAX_SECONDS):
        return "A marker with an impossible time was not recorded."
    return None if marker.text else "A marker with no text was not recorded."


def _stored(marker: Marker) -> Marker:
    text = marker.text.encode(errors="replace")[:MAX_TEXT_BYTES].decode(errors="ignore")
    return replace(marker, text=escape(text))


class RecordingWriter:
    """For one thread. An OSError passes up and leaves a valid file; `abandon` it then."""

    def __init__(
        self,
        path: Path,
        info: StreamInfo,
        details: Details = Details(),  # noqa: B008 - it is frozen
        start: datetime | None = None,
        part: PartHeading | None = None,
        on_restored: Callable[[str], None] | None = None,
    ) -> None:
        """With `on_restored`, a file that is deleted or changed meanwhile is written again."""
        self.samples_on_disk = 0
        self.samples_synced = 0
        self.clipped_values = 0
        self._rate_hz = info.rate_hz
        scales = scales_for(info)
        self._offsets = np.array([scale.offset for scale in scales])
        self._steps = np.array([scale.step for scale in scales])
        self._limits = np.array([(scale.digital_min, scale.digital_max) for scale in scales]).T
        self._digital = np.zeros((0, len(CHANNELS)), "<i2")
        self._filled = np.zeros(0, bool)
        self._last_sample = np.zeros((1, len(CHANNELS)), "<i2")
        self._open_gap: Span | None = None
        self._last_onset_s = 0.0
        self._closed = self._sync_failed = False
        self._beside: list[Marker] = []
        self._key = ""
        header = new_header(info, details, start or datetime.now())
        keeps_copy = on_restored is not None
        path.parent.mkdir(parents=True, exist_ok=True)
        self._edf = EdfAppender(path, header, keeps_copy=keeps_copy)
        self._files = FileSet(self._edf.file, on_restored or (lambda _: None))
        try:
            clear_side_names(path)
            self._status = StatusWriter(
                status_path(path), info, details, part or PartHeading(), keeps_copy=keeps_copy
            )
        except OSError:
            self.release()
            path.unlink()
            raise
        self._files.sides[status_path] = self._status.file

    @property
    def path(self) -> Path:
        """It changes if another file takes the name."""
        return self._edf.file.path

    @property
    def is_there(self) -> bool:
        """Whether the path still leads to this EDF."""
        try:
            return self._edf.file.is_as_left()
        except OSError:
            return False

    def write(self, chunk: Chunk) -> None:
        """Add the samples that follow those written so far. Whole seconds go to the file."""
        if not len(chunk):
            return
        first_index = self.samples_on_disk + len(self._digital)
        digital = np.rint((chunk.samples_uv - self._offsets) / self._steps)
        unusable = ~np.isfinite(digital)
        digital[unusable] = 0
        stored = digital.clip(*self._limits)
        self.clipped_values += int((stored != digital).sum())
        self._digital = np.concatenate([self._digital, stored.astype("<i2")])
        self._filled = np.concatenate([self._filled, chunk.filled | unusable.any(axis=1)])
        self._last_sample = self._digital[-1:]
        while len(self._digital) >= self._rate_hz:
            self._append(self._rate_hz)
        self._status.add(chunk, first_index)
        self._files.restore()

    def mark(self, marker: Marker) -> str | None:
        """Add a marker, timed from the first sample. Returns a warning if it hit a limit."""
        if refusal := _refusal(marker):
            return refusal
        self._edf.annotate(_stored(marker))
        written_s = (self.samples_on_disk + len(self._digital)) / self._rate_hz
        if marker.onset_s < written_s + _MAX_PADDING_S:
            self._last_onset_s = max(self._last_onset_s, marker.onset_s)
        if len(marker.text.encode(errors="replace")) > MAX_TEXT_BYTES:
            return f"A marker's text was cut to the limit of {MAX_TEXT_BYTES} bytes."
        return None

    def note(self, t_s: FileTime, gauge: GaugeState) -> None:
        """Add a reading of the gauge to the status file."""
        self._status.note(t_s, gauge)
        if self._closed:
            with self._letting_go():
                self._status.flush()

    def add_trials(self, rows: Iterable[TrialRow], *, afresh: bool = False) -> None:
        """Add rows to the trial table, or make them its only ones."""
        with self._letting_go():
            if table := self._files.sides.get(trials_path):
                if afresh:
                    table.cut(0)
                table.write(table.size, encode_trials(rows, self._key, with_names=not table.size))
            else:
                self._files.restore()  # the name may have become another recording's
                path = trials_path(self.path)
                content = encode_trials(rows, self._key, with_names=True)
                set_aside(path)
                keeps_copy = self._edf.file.keeps_copy
                self._files.sides[trials_path] = OwnFile(path, content, keeps_copy=keeps_copy)

    def link(self, t_s: FileTime, next_path: Path) -> None:
        """Say in the closed status file where the recording goes on."""
        with self._letting_go():
            self._status.flush()
            self._status.link(t_s, next_path)

    def sync(self) -> None:
        """Make what is written outlast a power cut."""
        self._edf.store_waiting(self._edf.n_records)
        self._files.restore()
        self._sync_edf()
        self._status.file.sync()

    def close(self) -> str | None:
        """Returns a warning if some markers had to go beside the file."""
        if self._closed:
            return None
        try:
            self._pad()
            self._edf.store_waiting(math.inf)
            self._status.close(FileTime(self.samples_on_disk / self._rate_hz))
            self.sync()
            warning = self._save_held_back()
        finally:
            self.abandon()
        self.release()
        return warning

    def abandon(self) -> None:
        """Let go of the files as they are, and raise nothing."""
        if self._closed:
            return
        self._closed = True
        with suppress(OSError):
            self._edf.store_waiting(self._edf.n_records)
        with suppress(OSError):
            self._status.flush()
        with suppress(OSError, InputError):
            self._save_held_back()
        for file in self._files:
            file.close()

    def secure(self, refuge: Path) -> None:
        """Make the abandoned files whole and safe, at `refuge` if need be, and raise nothing.

        The sync counts only if no earlier one failed.
        """
        with suppress(OSError):
            try:
                self._files.restore()
            except OSError:
                self._files.move(refuge)
        with suppress(OSError):
            self._sync_edf()
        self.release()

    def release(self) -> None:
        """Leave the files to the user. From now on, none is written again if it goes."""
        for file in self._files:
            file.release()

    def discard(self) -> None:
        """Remove the closed files."""
        for file in self._files:
            if file.is_as_left():
                file.path.unlink()

    def revise(self, markers: Iterable[Marker], *, cut: bool) -> str | None:
        """Give the closed file exactly these markers. `cut` ends it at its last synced second."""
        with self._letting_go():
            n_records = self.samples_synced // self._rate_hz if cut else self._edf.n_records
            self._edf.revise(n_records, [_stored(m) for m in markers if not _refusal(m)])
            self._edf.file.sync()
            if cut:
                with suppress(OSError):  # a reader passes over rows that have no samples
                    self._status.cut(FileTime(n_records))
        if self._beside:  # the EDF has been offered these again
            swap_beside(self.path, self._beside, [])
            self._beside = []
        return self._save_held_back()

    @contextmanager
    def _letting_go(self) -> Iterator[None]:
        """A closed recording's files are opened again only for a moment."""
        try:
            yield
        finally:
            for file in self._files if self._closed else ():
                file.close()

    def _sync_edf(self) -> None:
        try:
            self._edf.file.sync()
        except OSError:
            # The system drops what a failed sync could not write, and the next one then succeeds.
            self._sync_failed = True
            raise
        if not self._sync_failed and self.is_there:
            self.samples_synced = self.samples_on_disk

    def _save_held_back(self) -> str | None:
        """Save the markers that the EDF could not take to the marker file."""
        held = self._edf.held_back
        if not (held and self._edf.file.is_as_left()):
            return None
        gaps = [replace(m, text=GAP) for m in held if m.text in (GAP, PADDING)]
        markers = [replace(m, text=unescape(m.text)) for m in held if m.text not in (GAP, PADDING)]
        swap_beside(self.path, [], markers, gaps)
        self._edf.held_back = []
        self._beside += markers
        return (
            f"Another program has {self.path.name} open, so {len(held)} of its markers are only in "
            f"{marker_file_path(self.path).name}. Keep both, or join them with `mindgauge convert`."
        )

    def _pad(self) -> None:
        """Fill the last second by repeating the last sample."""
        n_samples = self.samples_on_disk + len(self._digital)
        end_s = max(math.ceil(n_samples / self._rate_hz), int(self._last_onset_s) + 1)
        n_padded = end_s * self._rate_hz - n_samples
        if not n_padded:
            return
        self._edf.annotate(self._marker(PADDING, (n_samples, n_samples + n_padded)))
        self._digital = np.concatenate([self._digital, self._last_sample.repeat(n_padded, 0)])
        self._filled = np.concatenate([self._filled, np.zeros(n_padded, bool)])
        while len(self._digital):
            self._append(n_samples - self.samples_on_disk)

    def _append(self, n_real: int) -> None:
        """Write one record. Its gaps go ahead of other annotations, so a crash cannot lose them."""
        samples: NDArray[np.int16] = self._digital[: self._rate_hz]
        first_index = self._edf.n_records * self._rate_hz
        end_index = first_index + self._rate_hz
        gaps = spans_where(self._filled[: self._rate_hz], first_index)
        earlier = self._open_gap
        open_gap = growing = None
        if earlier and gaps and gaps[0][0] == earlier[1]:
            open_gap = earlier[0], gaps.pop(0)[1]
            self._edf.grow(self._marker(GAP, open_gap).duration_s)
        if gaps and gaps[-1][1] == end_index:
            open_gap = gaps.pop()
            growing = self._marker(GAP, open_gap)
        try:
            self._edf.append(samples.T.tobytes(), [self._marker(GAP, gap) for gap in gaps], growing)
        except OSError:
            if earlier:
                with suppress(OSError):
                    self._edf.grow(self._marker(GAP, earlier).duration_s)
            raise
        self._open_gap = open_gap
        if not first_index:
            self._key = key_of(self._edf.file.read(0, _HEAD_BYTES), samples.T.tobytes())
            self._status.bind(self._key)
        self.samples_on_disk += n_real
        self._digital, self._filled = self._digital[self._rate_hz :], self._filled[self._rate_hz :]
        self._edf.store_waiting(self._edf.n_records)

    def _marker(self, text: str, span: Span) -> Marker:
        return Marker(span[0] / self._rate_hz, text, (span[1] - span[0]) / self._rate_hz)
