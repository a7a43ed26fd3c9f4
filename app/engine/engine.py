"""The running program without its window: a reader, a worker, a watch and the recorders."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from threading import Event, Lock, Thread
from typing import Self

from ...device.chunk import Chunk, StreamInfo
from ...device.clock import Clock, ClockTime, StreamTime, now
from ...device.source import LinkState, LinkStatus, Source
from ...models.estimate import Estimate
from ...models.profile import Profile
from ..storage.markers import Marker
from ..storage.recordings import Details, TrialRow
from .alerts import AlertRules, AlertWatch
from .awake import StayAwake
from .marker_desk import MarkerDesk
from .marker_log import MarkerLog
from .notices import Notices
from .reader import Reader
from .recorder import Recorder
from .recordings import Recordings, with_wearer
from .signal_alone import OFF, ON, SignalAlone
from .sitting.live import LiveSitting
from .sitting.replayed import ReplayedSitting
from .snapshot import Alert, Notice, RecentSignal, RecordingStatus, Snapshot
from .streams import end_of
from .timeline import Timeline
from .worker import Worker

STALE_S = 1.5
LOSS_SPAN_S = 10.0
WATCH_EVERY_S = 0.1

Listener = Callable[[Chunk | Estimate | Marker | Alert | LinkStatus], None]


class Engine:
    """Any thread may call any method, but a listener must not `halt` or `stop` the engine."""

    def __init__(
        self,
        source: Source,
        *,
        profile: Profile | None = None,
        clock: Clock = now,
        seconds: float | None = None,
        file_start: datetime | None = None,
    ) -> None:
        self.source = source
        self.clock = clock
        self.radio_delay_s = 0.0
        """How long a sample takes from the scalp to this program. Markers allow for it."""
        self._is_unhurried = False
        self.notices = Notices()
        self._alerts = AlertWatch(AlertRules(), is_replay=source.is_replay)
        self.recordings = Recordings(
            self.notices,
            clock,
            StayAwake(with_display=source.is_real),
            lambda: self._alerts.rules.high,
            self._on_disk,
        )
        steady_pace = None if source.is_replay else source.speed
        self._desk = MarkerDesk(steady_pace, clock, self.recordings, self._publish)
        self._halted: list[Recorder] = []
        sitting = (
            ReplayedSitting(file_start, source.duration_s)
            if source.is_replay
            else LiveSitting(source, clock)
        )
        self._worker = Worker(
            profile, sitting, self._alerts, self._publish, self.recordings, self.notices, clock
        )
        self._listeners: tuple[Listener, ...] = ()
        self._listeners_lock, self._halt_lock = Lock(), Lock()
        self._stop = Event()
        self._reader = Reader(
            source,
            seconds,
            self._stop,
            self._desk,
            self.recordings,
            self._worker.backlog,
            self._publish,
            self.notices,
        )
        self._threads = [
            Thread(target=self._worker.run, name="mindgauge-worker", daemon=True),
            Thread(target=self._reader.run, name="mindgauge-reader", daemon=True),
            Thread(target=self._watch, name="mindgauge-watch", daemon=True),
        ]

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def halt(self) -> None:
        """End the threads and any recording, without waiting for the recording's disk."""
        with self._halt_lock:  # a second caller must not go on while samples still flow
            if self._stop.is_set():
                return
            self._stop.set()
            try:
                for thread in reversed(self._threads):
                    if thread.is_alive():
                        thread.join(10)  # a hung model must not keep the file from being closed
            finally:
                self._halted = [*self.recordings.saving, *self.end_recordings()]

    def stop(self) -> list[Path]:
        """Halt, and wait for the files of the recordings that this ended."""
        try:
            self.halt()
        finally:
            halted, self._halted = self._halted, []
            files = _files_of([*halted, *self.recordings.end()])
            self.recordings.watch()
        return files

    def _watch(self) -> None:
        """Notice what no sample brings to light: a disk that hangs, or a sitting that runs out.

        The reader may be waiting for its source, and the worker for a model, so neither can.
        """
        while not self._stop.wait(WATCH_EVERY_S):
            try:
                self.recordings.watch()
                self._worker.sitting.watch(self.profile)
            except Exception as error:
                self.notices.survived("Watching the disk and the sitting", error)

    # What the window and the terminal see

    @property
    def info(self) -> StreamInfo | None:
        """Set as soon as a chunk is read. The snapshot's info waits until it is analysed."""
        return self._reader.info

    @property
    def finished(self) -> bool:
        return self._threads[0].ident is not None and not self._threads[0].is_alive()

    @property
    def recording(self) -> RecordingStatus | None:
        return self.recordings.status

    def snapshot(self) -> Snapshot:
        """The present state. Taking it changes nothing."""
        worker, finished = self._worker, self.finished
        chunk, signal = worker.latest, worker.signal
        t_s = end_of(chunk) if chunk else 0.0  # of this chunk, though the worker may move on
        signal_alone = self.signal_alone_at(t_s)
        contact = None if chunk is None or signal_alone else chunk.contact
        profile, estimate = worker.profile, self._current_estimate(finished)
        checked = worker.sitting.checks(profile)
        if estimate is not None:
            estimate = replace(estimate, checked=checked)
        return Snapshot(
            link=self._reader.link,
            info=chunk.info if chunk else None,
            t=t_s,
            estimate=estimate,
            contact=None if contact is None else tuple(contact[-1].tolist()),
            signal_alone=signal_alone,
            battery_percent=chunk.battery_percent if chunk else None,
            lost_samples=self._reader.lost_samples,
            recent_loss=signal.share_filled(LOSS_SPAN_S) if signal else 0.0,
            recording=self.recording,
            alerts=self._alerts.active(),
            checked=checked,
            alerts_held_back=self._alerts.rules.holds_back(profile, checked),
            finished=finished,
            failure=self._reader.failure,
        )

    def recent(self, seconds: float) -> RecentSignal | None:
        signal = self._worker.signal
        return signal.recent(seconds) if signal else None

    def timeline(self) -> Timeline:
        return self._worker.history.timeline()

    def take_notices(self) -> list[Notice]:
        return self.notices.take()

    def add_listener(self, listener: Listener) -> None:
        """It is called on the thread that makes the event, and holds that thread up.

        So calls can overlap. Chunks and estimates come in order from the worker, and the link's
        status from the reader. A marker or an alert can come from any thread.
        """
        with self._listeners_lock:
            self._listeners = (*self._listeners, listener)
            self._set_pace()

    def remove_listener(self, listener: Listener) -> None:
        """A call that is under way may still reach it."""
        with self._listeners_lock:
            self._listeners = tuple(other for other in self._listeners if other != listener)
            self._set_pace()

    def set_unhurried(self, on: bool) -> None:
        """Nobody draws the samples. Unless something listens, they may come in longer chunks."""
        with self._listeners_lock:
            self._is_unhurried = on
            self._set_pace()

    def _set_pace(self) -> None:
        self.source.may_gather = self._is_unhurried and not self._listeners

    def _current_estimate(self, finished: bool) -> Estimate | None:
        estimate, age_s = self._worker.latest_estimate()
        link = self._reader.link
        if estimate is None:
            return None
        if link is not None and link.state is not LinkState.STREAMING:
            return _withheld(estimate, link.state.value, link.message, link.remedy)
        if finished:
            return _withheld(estimate, "ended", "The signal has ended.", self._reader.failure)
        # A paused replay keeps its reading, which belongs to the moment shown.
        behind = self.source.live or self._worker.busy_s() > STALE_S
        if behind and age_s > STALE_S and estimate.workload is not None:
            return _withheld(estimate, "stale", "No fresh reading.", "The computer may be busy.")
        return estimate

    # Settings

    @property
    def profile(self) -> Profile | None:
        return self._worker.profile

    def set_profile(self, profile: Profile | None) -> None:
        self._worker.sitting.watch(profile)
        self._worker.profile = profile

    def forget_wearer(self) -> None:
        """Someone else wears the headset, so drop the readings, markers and alerts on show."""
        self._worker.forget_wearer()
        self._desk.shown = MarkerLog()

    def set_rules(self, rules: AlertRules) -> None:
        self._alerts.rules = rules

    def set_signal_alone(self, on: bool) -> None:
        """Judge without the contact levels, or with them, whatever a replayed file says."""
        self._reader.signal_alone_choice = on

    def signal_alone_at(self, t_s: float) -> bool:
        choice = self._reader.signal_alone_choice
        return self._reader.signal_alone.before(t_s) if choice is None else choice

    def acknowledge_alerts(self) -> None:
        for alert in self._alerts.acknowledge():
            self.mark(f"alert/{alert.kind}/acknowledged")

    # Markers

    def time_of(self, at: ClockTime) -> StreamTime:
        """The stream time of the sample taken at this moment on the engine's clock."""
        return self._desk.time_of(ClockTime(at + self.radio_delay_s))

    def mark(self, text: str, at: ClockTime | None = None, duration_s: float = 0.0) -> bool:
        """`at` is the onset, now by default, and may be past. True if a recording takes it."""
        if text in (ON, OFF):  # a replay obeys these markers, so the live gauge must too
            self.set_signal_alone(text == ON)
            return bool(self.recordings.running)
        at = self.clock() if at is None else at
        return self._desk.mark(text, at, duration_s, self.radio_delay_s)

    def add_trial(self, row: TrialRow, at: ClockTime) -> None:
        self._desk.add_trial(row, ClockTime(at + self.radio_delay_s))

    def markers(self, start_s: float = 0.0, stop_s: float = math.inf) -> list[Marker]:
        logs = (self._reader.source_markers, self._desk.shown)
        return sorted(marker for log in logs for marker in log.between(start_s, stop_s))

    def set_source_markers(self, markers: Iterable[Marker]) -> None:
        """A replayed file's own markers, which a recording of it copies as they pass."""
        self._reader.source_markers = MarkerLog(markers)
        self._reader.signal_alone = SignalAlone(
            self._reader.source_markers.between(-math.inf, math.inf)
        )

    # Recording

    def start_recording(
        self,
        path: Path,
        details: Details | None = None,
        *,
        is_take: bool = False,
        unattended: bool = False,
    ) -> Recorder:
        """A take is a calibration's or a study's recording, and can run beside the user's own.

        An unattended recording moves to another folder by itself if its disk fails.
        """
        return self.recordings.start(
            path,
            with_wearer(details or Details(), self.profile),
            signal_alone=self._reader.signal_alone.before(self._worker.t),
            is_take=is_take,
            unattended=unattended,
        )

    def move_recording(self, path: Path) -> None:
        self.recordings.move(path)

    def end_recordings(self) -> list[Recorder]:
        """Returns at once, with the recorders that it has ended. Each says when it is saved."""
        self._desk.tell_unplaced(self.notices)
        return self.recordings.end()

    def _on_disk(self, failure: str) -> None:
        for alert in self._alerts.on_recording(failure, self._worker.t):
            self._publish(alert)

    def _publish(self, event: Chunk | Estimate | Marker | Alert | LinkStatus) -> None:
        if isinstance(event, Alert):
            self._desk.mark_in_stream(Marker(event.t, f"alert/{event.kind}"), self._worker.stream)
        for listener in self._listeners:
            try:
                listener(event)
            except Exception as error:
                self.notices.survived("An output", error)


def _files_of(recorders: list[Recorder]) -> list[Path]:
    for recorder in recorders:
        recorder.saved.wait()
    return [path for recorder in recorders for path in recorder.paths]


def _withheld(estimate: Estimate, state: str, message: str, remedy: str) -> Estimate:
    return replace(
        estimate,
        workload=None,
        level=None,
        stress=None,
        state=state,
        degraded=False,
        message=message,
        remedy=remedy,
        contact_disputed=False,
        zone="",
        stress_zone="",
    )
