"""The recordings that run at one time: the user's own, and a take of a calibration or a study."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from threading import RLock
from typing import Any

from ...device.clock import Clock, ClockTime
from ...models.profile import Profile
from ..errors import InputError
from ..storage.profiles import BUILT_IN
from ..storage.recordings import Details
from .awake import StayAwake
from .notices import Notices
from .recorder import Recorder
from .snapshot import RecordingStatus
from .streams import Placed, Stream

PATIENCE_S = 1.0
"""How long the window waits for a file to close before it goes on without it."""


def with_wearer(details: Details, profile: Profile | None) -> Details:
    """Details that name nobody are of the person whose profile is in use."""
    if details.participant or profile is None or profile.wearer == BUILT_IN:
        return details
    return replace(details, participant=profile.wearer)


def saved_soon(recorder: Recorder) -> bool:
    return recorder.saved.wait(0 if recorder.status.stalled else PATIENCE_S)


class Recordings:
    """Any thread may call any method. Only `start` and `move` touch a disk."""

    def __init__(
        self,
        notices: Notices,
        clock: Clock,
        awake: StayAwake,
        alert_threshold: Callable[[], float | None],
        on_failure: Callable[[str], None],
    ) -> None:
        self.own: Recorder | None = None
        self.take: Recorder | None = None
        self.last_calls: list[Callable[[], None]] = []
        """Each fetches the markers that an input has been sent but has not yet passed on."""
        self._notices, self._clock, self._awake = notices, clock, awake
        self._alert_threshold, self._on_failure = alert_threshold, on_failure
        self._lock = RLock()
        self._unsaved: tuple[Recorder, ...] = ()
        self._saved: deque[list[Path]] = deque(maxlen=100)
        self._stream: Stream | None = None
        self._failure = ""

    @property
    def running(self) -> list[Recorder]:
        return [recorder for recorder in (self.own, self.take) if recorder]

    @property
    def listening(self) -> list[Recorder]:
        """Those that run, and those that have ended but still await their last samples."""
        return [recorder for recorder in self._unsaved if recorder.intake.is_open]

    @property
    def saving(self) -> list[Recorder]:
        """Those that have ended, but whose files are not closed yet."""
        running = self.running
        return [r for r in self._unsaved if r not in running and not r.saved.is_set()]

    @property
    def shown(self) -> Recorder | None:
        """The recorder whose status is shown: a failed one, else the user's own, else the take."""
        running = self.running
        for recorder in running:
            if recorder.status.failure:
                return recorder
        return running[0] if running else None

    @property
    def status(self) -> RecordingStatus | None:
        shown = self.shown
        return shown.status if shown else None

    def start(
        self,
        path: Path,
        details: Details,
        *,
        signal_alone: bool,
        is_take: bool = False,
        unattended: bool = False,
    ) -> Recorder:
        recorder = Recorder(
            path,
            details,
            self._notices,
            self._clock,
            alert_threshold=self._alert_threshold,
            signal_alone=signal_alone,
            unattended=unattended,
            on_change=self.watch,
            last_call=self._last_call,
        )
        with self._lock:
            running = self.take if is_take else self.own
            if running:
                recorder.cancel()
                raise InputError(f"Already recording to {running.status.path}. Stop first.")
            if self._stream is not None:
                recorder.follow(self._stream)
            self._unsaved += (recorder,)
            if is_take:
                self.take = recorder
            else:
                self.own = recorder
            self._awake.begin()
            recorder.start()
        return recorder

    def move(self, path: Path) -> None:
        if shown := self.shown:
            shown.move(path)

    def end(self, only: Recorder | None = None) -> list[Recorder]:
        """Returns at once, with the recorders that it has ended."""
        with self._lock:
            ended = [recorder for recorder in self.running if only in (None, recorder)]
            if self.own in ended:
                self.own = None
            if self.take in ended:
                self.take = None
            for recorder in ended:
                recorder.end(self._clock())
        return ended

    def take_saved(self) -> list[list[Path]]:
        """The files of each recording that was closed since the last call, oldest first."""
        with self._lock:
            self._note_saved()
            return [self._saved.popleft() for _ in range(len(self._saved))]

    def begin_stream(self, stream: Stream) -> None:
        with self._lock:
            self._stream = stream
            for recorder in self.listening:
                recorder.follow(stream)

    def add(self, event: Placed[Any]) -> None:
        """Hand every listening recorder an event that is in stream time already."""
        for recorder in self.listening:
            recorder.backlog.put(event)

    def during(self, start: ClockTime, end: ClockTime) -> list[Recorder]:
        """Those that ran at some time between these moments, and can still take a marker."""
        return [r for r in self._unsaved if r.began_at <= end and start <= r.ended_at]

    def watch(self) -> None:
        """Note the recordings that are saved, and raise or clear the alert for a failed disk.

        The engine's watch calls this too, since a recorder that hangs cannot report that.
        """
        with self._lock:
            self._note_saved()
            if not self._unsaved:
                self._awake.end()
            failure = next(filter(None, (r.status.failure for r in self._unsaved)), "")
            if failure != self._failure:
                self._failure = failure
                self._on_failure(failure)

    def _note_saved(self) -> None:
        saved = [recorder for recorder in self._unsaved if recorder.saved.is_set()]
        self._saved.extend(recorder.paths for recorder in saved)
        self._unsaved = tuple(recorder for recorder in self._unsaved if recorder not in saved)

    def _last_call(self) -> None:
        for fetch in list(self.last_calls):
            try:
                fetch()
            except OSError as error:
                self._notices.tell(f"The very last markers may be missing: {error}.")
