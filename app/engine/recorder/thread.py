"""The thread that writes a recording, so that a slow or failed disk holds up nothing else.

The invariant: every sample and every marker from the start of a recording to its end is in exactly
one of its files, at its true time, or else a notice says what was lost. An interval is cut where a
file ends, and a marker in a pause lies past the end of the file before it. To hold that, a sample
stays in memory until a sync has confirmed it, and a failed file is cut back to its last confirmed
second only after the next file has confirmed the rest.
"""

import logging
import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from threading import Event, Thread
from typing import Any

from ....device.chunk import Chunk
from ....device.clock import Clock, ClockTime, StreamTime
from ...storage.recordings import Details
from ...storage.writing import GaugeState
from ..backlog import Backlog, joined
from ..notices import DISK_SPACE, Notices
from ..places import check_place, claim, next_part, space_warning, spare_place
from ..snapshot import Life, RecordingStatus
from ..streams import Placed, Stream, end_of, start_of
from .files import RecordingFiles
from .intake import Intake

TICK_S = 0.2
SYNC_EVERY_S = 3.0
STALL_S = 5.0
"""A disk that takes longer than this over one step raises the alarm."""
HELD_S = 3600.0
"""How much signal waits in memory for a stalled or failed disk."""
SPARE_EVERY_S = 10.0
_PAUSE = object()
"""Placed at the time up to which a pause is known to last."""


class Recorder:
    """One recording, from Record to Stop. Any thread may use it."""

    def __init__(
        self,
        path: Path,
        details: Details,
        notices: Notices,
        clock: Clock,
        *,
        alert_threshold: Callable[[], float | None],
        signal_alone: bool,
        unattended: bool,
        on_change: Callable[[], None],
        last_call: Callable[[], None],
    ) -> None:
        """`last_call` fetches the markers that other programs sent just before the end.

        Raises InputError if the path cannot be used. Then call `start`, or else `cancel`.
        """
        self._claim = claim(path)
        """Holds the name until the first sample has made its file."""
        self.backlog: Backlog[Chunk | Stream | Placed[Any] | Path] = Backlog(HELD_S)
        """A Stream comes before its chunks, and a Path asks for a move."""
        self.intake = Intake(clock())
        self.paths: list[Path] = []
        """The files, once `saved` is set."""
        self.saved = Event()
        self._status = RecordingStatus(path, details=details)
        self._files = RecordingFiles(path, details, notices, clock, alert_threshold, signal_alone)
        self._notices, self._unattended = notices, unattended
        self._on_change, self._last_call = on_change, last_call
        self._stream: Stream | None = None
        self._failure = ""
        self._unwritten: deque[Placed[Any]] = deque()
        self._unsynced: list[Placed[Any]] = []
        self._received_s = self._written_s = 0.0
        self._sync_due_s = self._spare_due_s = 0.0
        self._busy_since_s = math.inf
        self._warned_of_space = False
        self._ending = Event()
        self._thread = Thread(target=self._run, name="mindgauge-recorder")

    @property
    def status(self) -> RecordingStatus:
        if time.monotonic() - self._busy_since_s < STALL_S:
            return self._status
        failure = (
            f"The disk of {self._status.path} does not answer. Samples wait in memory until it "
            "does. Check its cable or its network."
        )
        return replace(self._status, failure=failure, stalled=True)

    @property
    def began_at(self) -> ClockTime:
        return self.intake.began_at

    @property
    def ended_at(self) -> ClockTime:
        return self.intake.ended_at

    def follow(self, stream: Stream) -> None:
        """The next chunks are of this stream."""
        self.intake.follow(stream)
        self.backlog.put(stream)

    def offer(self, stream: Stream, chunk: Chunk) -> bool:
        """Never waits. False if samples had to be skipped, because too many wait already."""
        share = self.intake.share_of(chunk)
        fits = not len(share) or self.backlog.put(share, len(share) / share.info.rate_hz)
        if not len(share) or share.end_index < chunk.end_index:
            self.backlog.put(Placed(_PAUSE, stream, end_of(chunk), end_of(chunk)))
        self.intake.heard(chunk)
        return fits

    def start(self) -> None:
        self._thread.start()

    def cancel(self) -> None:
        self._claim.close()

    def move(self, path: Path) -> None:
        """Go on in another file, from the first sample that is not safe in this one."""
        check_place(path)
        self.backlog.put(path)

    def end(self, at: ClockTime) -> None:
        """Returns at once. `saved` is set when the files are closed."""
        self.intake.end(at)
        self._ending.set()

    def _run(self) -> None:
        try:
            self._attempt(self._watch_space)
            while not self._ending.is_set():
                before_s = self._received_s
                self._work(self.backlog.take(0) or [])
                # Pause to gather a few chunks, unless a second or more came at once. Wake when the
                # current second should be full, so that its EDF record is written without delay.
                if self._received_s - before_s < 1:
                    rest_of_second_s = 1 - self._received_s % 1
                    self._ending.wait(min(TICK_S, max(TICK_S / 10, rest_of_second_s)))
            self.intake.wait_for_the_rest()
            self._busy_since_s = time.monotonic()
            self._last_call()
            self.backlog.close()
            self._work(self.backlog.take(0) or [])
            self._finish()
        finally:
            self._claim.close()
            self.paths = self._files.paths
            self.saved.set()
            self._on_change()

    def _work(self, items: list[Any]) -> None:
        for item in joined(items):
            self._receive(item)
        self._attempt(self._write)
        if self._failure and self._unattended and time.monotonic() >= self._spare_due_s:
            self._spare_due_s = time.monotonic() + SPARE_EVERY_S
            if spare := spare_place(self._files.path):
                self._move(spare)
                self._notices.tell(f"The recording goes on in {self._files.path}.")
        self._show_status()
        self._busy_since_s = math.inf

    def _receive(self, item: Chunk | Stream | Placed[Any] | Path) -> None:
        if isinstance(item, Path):
            self._move(item)
        elif isinstance(item, Stream):
            self._stream = item
        elif isinstance(item, Chunk):
            assert self._stream is not None
            self._unwritten.append(Placed(item, self._stream, start_of(item), end_of(item)))
            self._received_s += len(item) / item.info.rate_hz
        elif item.what is _PAUSE or isinstance(item.what, GaugeState):
            self._unwritten.append(item)
        else:
            self._files.add(item)
        while self._failure and self._received_s - self._written_s > HELD_S:
            self._written_s += _seconds(self._unwritten.popleft())
            self._notices.tell_once("Memory holds only the last hour. Pick another place now.")

    def _attempt(self, step: Callable[[], None]) -> None:
        if self._failure:
            return
        self._busy_since_s = time.monotonic()
        try:
            step()
        except Exception as error:
            path = self._files.path
            logging.getLogger(__name__).exception("Recording to %s failed", path)
            cause = error.strerror if isinstance(error, OSError) else repr(error)
            self._failure = (
                f"Cannot write to {path}: {cause}. "
                "New samples wait in memory. Pick another place for them."
            )
            if self._files.part is not None:
                self._files.part.abandon()
            self._show_status()
            self._on_change()

    def _write(self) -> None:
        files = self._files
        while self._unwritten:
            self._busy_since_s = time.monotonic()
            entry = self._unwritten[0]
            if entry.what is _PAUSE:
                self._close_part()
                files.pause_until(entry.stream, entry.end_s)
                self._unwritten.popleft()
                continue
            if isinstance(entry.what, Chunk) and not files.follows(entry.stream, entry.what):
                self._begin_next_part(entry.stream)
            self._unsynced.append(self._unwritten.popleft())
            self._written_s += _seconds(entry)
            if isinstance(entry.what, Chunk):
                files.write(entry.stream, entry.what)
                self._claim.close()
            else:
                files.add(entry)
        files.file_events()
        due = time.monotonic() >= self._sync_due_s or len(self._unsynced) > 2000
        if files.part is not None and (due or files.needs_revising):
            files.part.sync()
            self._unsynced = _from(self._unsynced, files.part.stream, files.part.synced_s)
            self._sync_due_s = time.monotonic() + SYNC_EVERY_S
            files.revise()
            self._watch_space()
        elif due and files.is_paused and files.needs_revising:
            files.revise()
            self._sync_due_s = time.monotonic() + SYNC_EVERY_S

    def _begin_next_part(self, stream: Stream) -> None:
        files = self._files
        has_restarted = stream is not files.stream
        self._close_part(ends_stream=has_restarted)
        files.path = next_part(files.path)
        cause = "The stream restarted" if has_restarted else "There was a long gap"
        self._notices.tell(f"{cause}, so the recording goes on in {files.path}.")

    def _close_part(self, *, ends_stream: bool = False) -> None:
        self._files.close_part(ends_stream=ends_stream)
        self._unsynced = []

    def _move(self, path: Path) -> None:
        self._attempt(self._write)
        self._attempt(self._close_part)
        again = self._unsynced
        if part := self._files.give_up_part(path):
            again = _from(again, part.stream, part.end_s)
        self._unwritten.extendleft(reversed(again))
        self._written_s -= sum(map(_seconds, again))
        self._unsynced = []
        self._files.path = next_part(path)
        self._failure = ""
        self._warned_of_space = False
        self._show_status()
        self._on_change()

    def _finish(self) -> None:
        self._attempt(self._write_the_rest)
        if self._failure and (spare := spare_place(self._files.path)):
            self._move(spare)
            self._attempt(self._write_the_rest)
            if not self._failure:
                self._notices.tell(f"The rest of the recording went to {self._files.path}.")
        if self._failure:
            if self._files.part is not None:
                self._files.part.release()
            lost_s = self._received_s - self._written_s + sum(map(_seconds, self._unsynced))
            text = f"No disk confirmed the last {lost_s:.0f} s, which may be lost, markers too."
            self._notices.tell(text, is_error=True)
        self._files.tell_losses()

    def _write_the_rest(self) -> None:
        self._write()
        self._close_part(ends_stream=True)
        self._files.revise()

    def _show_status(self) -> None:
        part = self._files.part
        self._status = replace(
            self._status,
            path=self._files.path,
            seconds=self._received_s,
            failure=self._failure,
            start_s=part.start_s if part else None,
        )

    def _watch_space(self) -> None:
        if not self._warned_of_space and (warning := space_warning(self._files.path)):
            self._warned_of_space = True
            self._notices.tell(warning, matter=DISK_SPACE, life=Life.SOURCE)


def _seconds(entry: Placed[Any]) -> float:
    return entry.end_s - entry.start_s


def _from(entries: list[Placed[Any]], stream: Stream, t_s: StreamTime) -> list[Placed[Any]]:
    """The samples and readings that come after this time."""
    kept = []
    for entry in entries:
        if entry.stream is stream and entry.end_s <= t_s + 1e-6:
            continue
        if entry.stream is stream and isinstance(entry.what, Chunk):
            chunk = entry.what
            skipped = max(0, round((t_s - entry.start_s) * chunk.info.rate_hz))
            rest = chunk.cut(skipped, len(chunk))
            kept.append(replace(entry, what=rest, start_s=start_of(rest)))
        else:
            kept.append(entry)
    return kept
