"""One file of a recording. A move, a new stream or a failed disk starts the next."""

import os
import shutil
import sys
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

from ...device.chunk import Chunk
from ...device.clock import FileTime, StreamTime
from ..storage.details import Details
from ..storage.disk.names import set_aside
from ..storage.markers.marker import Marker
from ..storage.recordings.side_files.status import PartHeading, status_path
from ..storage.recordings.side_files.trials import TrialRow, append_trials, trials_path
from ..storage.writing.status import GaugeState
from ..storage.writing.writer import RecordingWriter
from .streams import Placed, Stream, end_of, start_of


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
    ) -> None:
        self.path, self.stream, self.heading = path, stream, heading
        self.start_s = self.end_s = start_of(first)
        self.is_open = True
        self.needs_revising = False
        self._rate_hz = first.info.rate_hz
        self._markers: list[Placed[str]] = []
        self._trials: list[Placed[TrialRow]] = []
        self._is_cut = self._table_is_stale = False
        self._writer = RecordingWriter(path, first.info, details, start, heading)
        self._handles: dict[str, BinaryIO] = {}
        self._hold()

    def file_time(self, t_s: StreamTime) -> FileTime:
        return FileTime(t_s - self.start_s)

    @property
    def synced_s(self) -> StreamTime:
        """Samples before this are known to be on the drive."""
        return StreamTime(self.start_s + self._writer.samples_synced // self._rate_hz)

    def write(self, chunk: Chunk) -> None:
        self._writer.write(chunk)
        self.end_s = end_of(chunk)
        self._hold()

    def mark(self, marker: Placed[str]) -> str | None:
        """Returns a warning if a limit was hit."""
        self._markers.append(marker)
        if not self.is_open:
            self.needs_revising = True
        return self._writer.mark(self._in_file(marker))

    def note(self, reading: Placed[GaugeState]) -> None:
        self._writer.note(self.file_time(reading.end_s), reading.what)

    def add_trial(self, trial: Placed[TrialRow]) -> None:
        append_trials(self.path, [self._row(trial)])
        self._trials.append(trial)

    def sync(self) -> None:
        self._writer.sync()
        self._hold()

    def close(self) -> str | None:
        """Returns a warning if some markers had to go beside the file."""
        warning = self._writer.close()
        self.is_open = False
        self.release()
        return warning

    def abandon(self) -> None:
        self._writer.abandon()

    def give_up(self, refuge: Path) -> list[Placed[Any]]:
        """End a failed file at its last safe second. Returns the markers and trials after that.

        A file that has vanished is copied to `refuge`. Nothing is cut before `revise`.
        """
        if not os.path.exists(self.path):  # noqa: PTH110  Path.exists raises on a dead drive
            self._rescue(refuge)
        self.release()
        self._writer.secure()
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
            for path in (self.path, status_path(self.path), trials_path(self.path)):
                path.unlink(missing_ok=True)
            return None
        warning = self._writer.revise(map(self._in_file, self._markers), cut=self._is_cut)
        if self._table_is_stale:
            set_aside(trials_path(self.path))
            append_trials(self.path, map(self._row, self._trials))
            self._table_is_stale = False
            Path(f"{trials_path(self.path)}.old").unlink(missing_ok=True)
        return warning

    def release(self) -> None:
        while self._handles:
            with suppress(OSError):
                self._handles.popitem()[1].close()

    def _in_file(self, marker: Placed[str]) -> Marker:
        return Marker(self.file_time(marker.start_s), marker.what, marker.end_s - marker.start_s)

    def _row(self, trial: Placed[TrialRow]) -> TrialRow:
        return replace(trial.what, onset_s=self.file_time(trial.start_s))

    def _rescue(self, target: Path) -> None:
        if "edf" in self._handles and _copy(self._handles["edf"], target):
            self.path = target
            self._writer.follow(target)
            self._table_is_stale = bool(self._trials)
            if "status" in self._handles:
                _copy(self._handles["status"], status_path(target))

    def _hold(self) -> None:
        """Keep a handle on each file, so that it can be rescued if somebody deletes it.

        Windows needs none, since it refuses to delete an open file.
        """
        if sys.platform == "win32":
            return
        for kind, path in (("edf", self.path), ("status", status_path(self.path))):
            with suppress(OSError):  # the writer reports a file that is gone
                held = self._handles.get(kind)
                if not (held and os.path.samestat(os.fstat(held.fileno()), path.stat())):
                    self._handles[kind] = path.open("rb")  # the writer may have replaced it
                    if held:
                        held.close()


def _copy(handle: BinaryIO, target: Path) -> bool:
    try:
        handle.seek(0)
        with target.open("xb") as copy:
            shutil.copyfileobj(handle, copy)
    except OSError as error:
        if not isinstance(error, FileExistsError):
            with suppress(OSError):
                target.unlink()
        return False
    return True
