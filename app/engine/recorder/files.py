"""The files of one recording, and which of them each sample, marker, reading and trial goes to."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from ....device.chunk import Chunk
from ....device.clock import Clock, ClockTime, StreamTime
from ...errors import InputError
from ...storage.disk import free_path
from ...storage.recordings import Details, PartHeading, TrialRow, part_name
from ...storage.writing import GaugeState
from ..notices import Notices
from ..places import next_part
from ..signal_alone import OFF, ON
from ..streams import Placed, Stream, start_of
from .part import RecordingPart

EARLY_S = 0.5
"""A marker that came longer than this before the first sample is worth a notice."""


class RecordingFiles:
    """Only the recorder's thread uses it.

    An error in the open file is raised. One in a closed file becomes a notice.
    """

    def __init__(
        self,
        path: Path,
        details: Details,
        notices: Notices,
        clock: Clock,
        alert_threshold: Callable[[], float | None],
        signal_alone: bool,
    ) -> None:
        self.path = path
        """The open file, or where the next one goes."""
        self.part: RecordingPart | None = None
        """The open file."""
        self._details, self._notices, self._clock = details, notices, clock
        self._alert_threshold = alert_threshold
        self._parts: list[RecordingPart] = []
        self._emptied: list[RecordingPart] = []
        self._heading = PartHeading()
        self._began_at = ClockTime(0.0)
        self._waiting: list[Placed[Any]] = []
        self._switches = {(-1, -math.inf): signal_alone}
        """Whether the signal alone is judged, from each stream number and stream time on."""

    @property
    def paths(self) -> list[Path]:
        return [part.path for part in (*self._parts, *self._emptied) if part.is_there]

    @property
    def needs_revising(self) -> bool:
        return any(part.needs_revising for part in (*self._parts, *self._emptied))

    @property
    def stream(self) -> Stream | None:
        """That of the latest file."""
        return self._parts[-1].stream if self._parts else None

    @property
    def is_paused(self) -> bool:
        """A pause has closed the latest file."""
        return bool(self._parts) and self._parts[-1].reach_s > self._parts[-1].end_s

    def pause_until(self, stream: Stream, t_s: StreamTime) -> None:
        """No file will hold the samples between the end of the latest, which is closed, and t_s."""
        if stream is self.stream:
            self._parts[-1].paused_until_s = t_s

    def follows(self, stream: Stream, chunk: Chunk) -> bool:
        """False if the chunk cannot go in the open file, or comes after a pause."""
        if (part := self.part) is None:
            return not self.is_paused
        return part.stream is stream and part.end_s == start_of(chunk)

    def write(self, stream: Stream, chunk: Chunk) -> None:
        part = self.part or self._open(stream, chunk)
        # The markers go first, so that an EDF record and its markers reach the file together.
        self._file_waiting(StreamTime(chunk.end_index / chunk.info.rate_hz))
        part.write(chunk)

    def add(self, event: Placed[Any]) -> None:
        """The event waits until its samples are written, since it belongs in the same file."""
        if event.what in (ON, OFF):
            self._switches[event.stream.number, event.start_s] = event.what == ON
        self._waiting.append(event)

    def file_events(self) -> None:
        if self._parts:
            self._file_waiting(self._parts[-1].reach_s)

    def close_part(self, *, ends_stream: bool) -> None:
        if ends_stream and self._parts:
            self._file_waiting(StreamTime(math.inf))
        self.file_events()
        if self.part is not None:
            if warning := self.part.close():
                self._notices.tell(warning)
            self.part = None

    def give_up_part(self, refuge: Path) -> RecordingPart | None:
        """End the open part after a failure, and return it. Its samples are safe up to `end_s`."""
        part, self.part = self.part, None
        if part is not None:
            self._waiting[:0] = part.give_up(refuge)
            if part.end_s == part.start_s:
                self._emptied.append(self._parts.pop())
        return part

    def revise(self) -> None:
        """Correct the closed parts. Call it only once what they lose is safe in a later part."""
        for part in (*self._parts, *self._emptied):
            if part.needs_revising:
                try:
                    if warning := part.revise():
                        self._notices.tell(warning)
                except (OSError, InputError) as error:
                    cause = error.strerror if isinstance(error, OSError) else error
                    self._notices.tell_once(
                        f"{part.path} could not be completed: {cause}. It may lack its latest "
                        "markers, and its last seconds may be in the next file as well."
                    )
        self._emptied = []

    def tell_losses(self) -> None:
        """Tell what no file holds. Call it when the recording has ended."""
        texts = [e.what for e in self._waiting if isinstance(e.what, str) and not e.goes_on]
        if texts := [text for text in texts if not text.startswith("alert/")]:
            named = ", ".join(f"“{text[:40]}”" for text in texts[:5])
            self._notices.tell(f"No file took {len(texts)} of the markers: {named}.")
        if n_trials := sum(isinstance(event.what, TrialRow) for event in self._waiting):
            self._notices.tell(f"No table took {n_trials} of the trials.", is_error=True)
        for part in self._parts:
            if not part.is_there:
                seconds = part.end_s - part.start_s
                text = (
                    f"{part.path}, with {seconds:.0f} s, is gone or was changed. "
                    "Look for it, or for its disk."
                )
                self._notices.tell(text, is_error=True)

    def _open(self, stream: Stream, first: Chunk) -> RecordingPart:
        now, start_s = self._clock(), start_of(first)
        moment = stream.moment_of(start_s, now)
        start = datetime.now().astimezone() - timedelta(seconds=now - moment)
        self._choose_name()
        heading = replace(self._heading, alert_threshold=self._alert_threshold())
        earlier = self._parts[-1] if self._parts else None
        if earlier:
            apart_s = start_s - earlier.start_s
            if stream is not earlier.stream:
                silent_s = moment - earlier.stream.moment_of(earlier.end_s, now)
                apart_s = earlier.end_s - earlier.start_s + max(0.0, silent_s)
            heading = replace(
                heading,
                part=earlier.heading.part + 1,
                part_start_s=round(earlier.heading.part_start_s + apart_s, 8),
                previous_part=part_name(earlier.path, self.path),
            )
        else:
            self._began_at = moment
        part = self.part = RecordingPart(
            self.path, stream, first, self._details, start, heading, self._on_restored
        )
        self._parts.append(part)
        if earlier:
            earlier.link(part.path)
        latest = max(place for place in self._switches if place <= (stream.number, start_s))
        if self._switches[latest] and latest != (stream.number, start_s):
            # A part may be opened without the earlier ones, so it repeats the marker.
            self.add(Placed(ON, stream, start_s, start_s))
        return part

    def _choose_name(self) -> None:
        wanted = self.path
        self.path = next_part(wanted) if self._parts else free_path(wanted)
        if self.path != wanted and not self._parts:
            self._notices.tell(f"Another file took the name {wanted}. Recording to {self.path}.")

    def _on_restored(self, notice: str) -> None:
        self._notices.tell(notice)
        latest = self._parts[-1]
        if latest is self.part:
            self.path = latest.path
        if len(self._parts) > 1:
            self._parts[-2].link(latest.path)

    def _file_waiting(self, until_s: StreamTime) -> None:
        """File what lies before this time in the latest file's stream."""
        front = self._parts[-1].stream.number, until_s
        events, self._waiting = self._waiting, []
        for done, event in enumerate(events):
            number = event.stream.number
            try:
                # A reading is about the samples before it, and a marker about those after.
                has_begun = isinstance(event.what, GaugeState) or (number, event.start_s) < front
                is_due = has_begun and (number, event.end_s) <= front
                if not (is_due and self._file(event)):
                    self._waiting.append(event)
            except BaseException:
                self._waiting += events[done + 1 :]
                raise

    def _file(self, event: Placed[Any]) -> bool:
        """False if it must be tried again."""
        if isinstance(event.what, GaugeState):
            latest = self._parts[-1]
            if event.stream is latest.stream and event.end_s > latest.reach_s:
                return False
            self._file_reading(event)
            return True
        pieces = self._pieces(event)
        if isinstance(event.what, TrialRow):
            return self._file_trial(event, pieces[0][0] if pieces else self._parts[0])
        if not (pieces or event.goes_on):
            pieces = [self._at_the_start(event)]
        for part, piece in pieces:
            if warning := part.mark(piece):
                self._notices.tell_once(warning)
        return True

    def _file_reading(self, reading: Placed[GaugeState]) -> None:
        """The gauge may lag behind the recorder, so the reading's part may be closed by now."""
        for part in self._parts:
            if part.stream is reading.stream and part.start_s < reading.end_s <= part.end_s:
                try:
                    part.note(reading)
                except OSError as error:
                    if part is self.part:
                        raise
                    self._notices.tell_once(
                        f"The status file of {part.path.name} lacks its last readings: "
                        f"{error.strerror}."
                    )

    def _pieces(self, event: Placed[Any]) -> list[tuple[RecordingPart, Placed[Any]]]:
        """An interval is cut where a file ends. What is before the recording is left out."""
        parts = [part for part in self._parts if part.stream is event.stream]
        ends_s = [*(part.start_s for part in parts[1:]), StreamTime(math.inf)]
        pieces = []
        for part, limit_s in zip(parts, ends_s, strict=False):
            start_s, end_s = max(event.start_s, part.start_s), min(event.end_s, limit_s)
            if start_s < end_s or part.start_s <= event.start_s < limit_s:
                pieces.append((part, replace(event, start_s=start_s, end_s=end_s)))
        if pieces and pieces[0][0] is self._parts[0]:
            self._tell_if_early(event)
        return pieces

    def _at_the_start(self, marker: Placed[str]) -> tuple[RecordingPart, Placed[str]]:
        first = self._parts[0]
        self._tell_if_early(marker)
        return first, Placed(marker.what, first.stream, first.start_s, first.start_s)

    def _tell_if_early(self, event: Placed[Any]) -> None:
        if event.ended_at is None or not event.stream.pace or not isinstance(event.what, str):
            return
        if (early_s := self._began_at - event.ended_at) > EARLY_S:
            self._notices.tell_once(
                f"The marker “{event.what[:40]}” came {early_s:.1f} s before the first sample, "
                "so it lies at 0 s."
            )

    def _file_trial(self, trial: Placed[TrialRow], part: RecordingPart) -> bool:
        """If its own part's table fails, a row goes to the latest part's, with a negative onset."""
        for target in dict.fromkeys((part, self._parts[-1])):
            t_s = part.heading.part_start_s + part.file_time(trial.start_s)
            start_s = StreamTime(target.start_s + t_s - target.heading.part_start_s)
            moved = replace(trial, stream=target.stream, start_s=start_s, end_s=start_s)
            try:
                target.add_trial(trial if target is part else moved)
            except OSError as error:
                self._notices.tell_once(
                    f"The trial table of {target.path.name} cannot be written: {error.strerror}. "
                    "Its rows wait for the next table that can."
                )
            else:
                return True
        return False
