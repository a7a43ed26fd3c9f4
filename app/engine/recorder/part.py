"""One file of a recording. A move, a pause, a new stream or a failed disk starts the next."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ....device.chunk import Chunk
from ....device.clock import FileTime, StreamTime
from ...storage.markers import Marker
from ...storage.recordings import Details, PartHeading, TrialRow
from ...storage.writing import GaugeState, RecordingWriter
from ..streams import Placed, Stream, end_of, start_of


class RecordingPart:
    """Takes times in the stream, and writes them as times in the file.

    It remembers its markers and trials, so that a closed file can be brought in line with them.
    """

    def __init__(
        self,
        path: Path,
        stream: Stream,
        first: Chunk,
        details: Details,
        start: datetime,
        heading: PartHeading,
        on_restored: Callable[[str], None],
    ) -> None:
        self.stream, self.heading = stream, heading
        self.start_s = self.end_s = start_of(first)
        self.paused_until_s = self.start_s
        """The pause that follows it is known to last so long. The markers in that are its own."""
        self.is_open = True
        self.needs_revising = False
        self._rate_hz = first.info.rate_hz
        self._markers: list[Placed[str]] = []
        self._trials: list[Placed[TrialRow]] = []
        self._is_cut = self._table_is_stale = False
        self._writer = RecordingWriter(path, first.info, details, start, heading, on_restored)

    @property
    def path(self) -> Path:
        return self._writer.path

    @property
    def is_there(self) -> bool:
        return self._writer.is_there

    @property
    def reach_s(self) -> StreamTime:
        """What happened before this cannot belong in a later part."""
        return max(self.end_s, self.paused_until_s)

    def file_time(self, t_s: StreamTime) -> FileTime:
        return FileTime(t_s - self.start_s)

    @property
    def synced_s(self) -> StreamTime:
        """Samples before this are known to be on the drive."""
        return StreamTime(self.start_s + self._writer.samples_synced // self._rate_hz)

    def write(self, chunk: Chunk) -> None:
        self._writer.write(chunk)
        self.end_s = end_of(chunk)

    def mark(self, marker: Placed[str]) -> str | None:
        """Returns a warning if a limit was hit."""
        self._markers.append(marker)
        if not self.is_open:
            self.needs_revising = True
        return self._writer.mark(self._in_file(marker))

    def note(self, reading: Placed[GaugeState]) -> None:
        self._writer.note(self.file_time(reading.end_s), reading.what)

    def add_trial(self, trial: Placed[TrialRow]) -> None:
        self._writer.add_trials([self._row(trial)])
        self._trials.append(trial)

    def sync(self) -> None:
        self._writer.sync()

    def close(self) -> str | None:
        """Returns a warning if some markers had to go beside the file."""
        warning = self._writer.close()
        self.is_open = False
        return warning

    def abandon(self) -> None:
        self._writer.abandon()

    def give_up(self, refuge: Path) -> list[Placed[Any]]:
        """End a failed file at its last safe second. Returns the markers and trials after that.

        A file that has vanished is written again at `refuge`. Nothing is cut before `revise`.
        """
        self._writer.secure(refuge)
        end_s = self.end_s = self.synced_s
        self.is_open = False
        self._is_cut = True
        self.needs_revising = True
        markers, trials = self._markers, self._trials
        self._markers = [
            replace(m, end_s=min(m.end_s, end_s)) for m in markers if m.start_s < end_s
        ]
        self._trials = [trial for trial in trials if trial.start_s < end_s]
        if len(self._trials) < len(trials):
            self._table_is_stale = True
        later = [m for m in markers if m.start_s >= end_s or m.end_s > end_s]
        return [
            *(replace(m, start_s=max(m.start_s, end_s)) for m in later),
            *(trial for trial in trials if trial.start_s >= end_s),
        ]

    def revise(self) -> str | None:
        """Make the closed file hold exactly its own samples, markers and trials."""
        self.needs_revising = False
        if self.end_s == self.start_s:
            self._writer.discard()
            return None
        warning = self._writer.revise(map(self._in_file, self._markers), cut=self._is_cut)
        self._is_cut = False
        if self._table_is_stale:
            self._writer.add_trials(map(self._row, self._trials), afresh=True)
            self._table_is_stale = False
        return warning

    def link(self, next_path: Path) -> None:
        with suppress(OSError):  # a reader can also find the parts by their recording_id
            self._writer.link(self.file_time(self.end_s), next_path)

    def release(self) -> None:
        self._writer.release()

    def _in_file(self, marker: Placed[str]) -> Marker:
        return Marker(self.file_time(marker.start_s), marker.what, marker.end_s - marker.start_s)

    def _row(self, trial: Placed[TrialRow]) -> TrialRow:
        return replace(trial.what, onset_s=self.file_time(trial.start_s))
