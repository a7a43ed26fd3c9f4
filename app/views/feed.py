"""An open source with its engine, as the views read it. There is no Qt here."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from ...device.clock import Clock, now
from ...device.lsl.source import LslSource
from ...device.replay import ReplaySource
from ...device.source import LinkState, Source
from ...models.profile import Profile
from ..engine.engine import Engine
from ..engine.signal_buffer import KEPT_S, SignalBuffer
from ..engine.snapshot import RecentSignal, Snapshot
from ..engine.sources import open_source
from ..engine.timeline import Timeline
from ..storage.markers.marker import Marker
from ..storage.markers.stored_alerts import ALERT_PREFIX
from ..storage.recording import ReadOptions, Recording
from ..storage.recordings import save_edits
from .review import ReadAhead, Recorded

_MARKERS_A_SECOND = 2000
_PAST_ALERTS = {
    "contact": "A sensor had poor contact here.",
    "battery": "The battery was low here.",
}


def _is_alert(marker: Marker) -> bool:
    return marker.text.startswith(ALERT_PREFIX)


class Feed:
    def __init__(
        self,
        source: Source,
        file: Recording | None = None,
        seconds: float | None = None,
        clock: Clock = now,
    ) -> None:
        file_start = file.start if file else None
        self.engine = Engine(source, seconds=seconds, clock=clock, file_start=file_start)
        self.file = file
        self.options = ReadOptions()
        self.seconds = seconds
        """The window closes after this much signal."""
        self.replay = source if isinstance(source, ReplaySource) else None
        self.file_markers = list(file.markers) if file else []
        self.engine.set_source_markers(self.file_markers)
        self.snapshot = Snapshot()
        """Taken once a round, so that all panels tell the same story."""
        self._still: SignalBuffer | None = None
        self._at_still: dict[str, Any] = {}
        self.recorded = Recorded(file) if file else None
        self.read_again = False
        """The user wants the chosen profile's readings, and not the recorded ones."""
        self._read_ahead: ReadAhead | None = None
        self._stopped = False
        self._markers: list[Marker] = []
        self._intervals: list[Marker] = []
        self._markers_due = -math.inf

    @classmethod
    def open(
        cls,
        text: str,
        options: ReadOptions,
        speed: float | None = 1.0,
        seconds: float | None = None,
    ) -> Self:
        source, file = open_source(text, options, speed=speed, hold_at_end=True)
        feed = cls(source, file, seconds)
        feed.options = options
        return feed

    def update(self) -> None:
        self.snapshot = self.engine.snapshot()
        if self._still is not None:
            self.snapshot = replace(self.snapshot, estimate=None, **self._at_still)
        if self.file is not None:
            self._keep_read_ahead()
            self.snapshot = self._in_review(self.snapshot)

    def recent(self, seconds: float) -> RecentSignal | None:
        return (self._still or self.engine).recent(seconds)

    def all_markers(self) -> list[Marker]:
        """The same list until they change. Many thousands are slow to gather, and may lag."""
        moment = self.engine.clock()
        if moment >= self._markers_due:
            markers = self._markers_between(0.0, math.inf)
            self._markers_due = moment + len(markers) // _MARKERS_A_SECOND
            if markers != self._markers:
                self._markers = markers
                self._intervals = [marker for marker in markers if marker.duration_s]
        return self._markers

    def markers_showing(self, from_s: float, to_s: float) -> list[Marker]:
        """With the intervals that began earlier and reach into this stretch."""
        self.all_markers()
        earlier = (m for m in self._intervals if m.onset_s < from_s < m.onset_s + m.duration_s)
        return [*earlier, *self._markers_between(from_s, to_s)]

    def _markers_between(self, from_s: float, to_s: float) -> list[Marker]:
        markers = self.engine.markers(from_s, to_s)
        if not self.shows_recorded:
            return markers
        own = {id(marker) for marker in self.file_markers} if any(map(_is_alert, markers)) else ()
        return [marker for marker in markers if not _is_alert(marker) or id(marker) in own]

    def timeline(self) -> Timeline:
        if self.recorded and self.shows_recorded:
            return self.recorded.timeline
        return (self._read_ahead or self.engine).timeline()

    def set_profile(self, profile: Profile | None) -> None:
        self.engine.set_profile(profile)

    def stop(self) -> list[Path]:
        """End the threads and any recording, whose files it returns."""
        self._stopped = True
        self._end_read_ahead()
        return self.engine.stop()

    @property
    def has_signal(self) -> bool:
        return self.snapshot.info is not None

    @property
    def is_lsl(self) -> bool:
        return isinstance(self.engine.source, LslSource)

    @property
    def link_is_down(self) -> bool:
        link = self.snapshot.link
        return self.snapshot.finished or (link is not None and link.state != LinkState.STREAMING)

    # Review of a file

    @property
    def shows_recorded(self) -> bool:
        """Not while the replay is recorded, since the new file stores what the dial shows."""
        recorded = self.recorded
        available = recorded is not None and (recorded.loading or recorded.gauge is not None)
        return available and not self.read_again and self.engine.recording is None

    @property
    def is_review(self) -> bool:
        """While a replay is being recorded, markers go to the new recording instead."""
        return self.file is not None and self.engine.recording is None

    @property
    def paused(self) -> bool:
        return self.replay is not None and self.replay.paused

    @property
    def at_end(self) -> bool:
        return self.file is not None and self.snapshot.t >= self.file.duration_s - 1e-6

    def pause(self, paused: bool) -> None:
        assert self.replay is not None
        if not paused:
            if self.at_end:
                self.replay.seek(0)
            self._still = None
        self.replay.paused = paused

    def seek(self, t_s: float) -> None:
        """While paused the engine gets no samples, so what leads up to t_s is read here."""
        assert self.replay is not None and self.file is not None
        t_s = float(np.clip(t_s, 0, self.file.duration_s))
        self.replay.seek(t_s)
        if self.paused:
            rate_hz = self.file.info.rate_hz
            stop = max(1, round(t_s * rate_hz))
            chunk = self.file.read(max(0, stop - KEPT_S * rate_hz), stop)
            self._still = SignalBuffer(rate_hz)
            self._still.add(chunk)
            contact = None if chunk.contact is None else tuple(chunk.contact[-1].tolist())
            self._at_still = {"t": t_s, "contact": contact}
        self.snapshot = replace(self.snapshot, t=t_s)

    def _in_review(self, snapshot: Snapshot) -> Snapshot:
        """With the reading at the cursor, and no advice that only a live headset could take."""
        if self.recorded and self.shows_recorded:
            reading = self.recorded.at(snapshot.t)
            return replace(
                snapshot,
                estimate=reading,
                alerts=(),
                checked=bool(reading and reading.checked),
                alerts_held_back=self.recorded.holds_back_at(snapshot.t),
            )
        estimate = snapshot.estimate
        if estimate is None and self.paused and self._read_ahead:
            estimate = self._read_ahead.at(snapshot.t)
            snapshot = replace(snapshot, checked=estimate.checked) if estimate else snapshot
        alerts = (replace(a, message=_PAST_ALERTS.get(a.kind, a.message)) for a in snapshot.alerts)
        estimate = estimate and replace(estimate, remedy="")
        return replace(snapshot, estimate=estimate, alerts=tuple(alerts))

    def _keep_read_ahead(self) -> None:
        """While the file is read afresh, a read-ahead with the same choices fills the timeline."""
        profile, signal_alone = self.engine.profile, self.engine.signal_alone_at(0)
        read_ahead = self._read_ahead
        if read_ahead and (
            read_ahead.profile is not profile or read_ahead.signal_alone != signal_alone
        ):
            self._end_read_ahead()
        if self.file and not (self._read_ahead or self.shows_recorded or self._stopped):
            self._read_ahead = ReadAhead(self.file, self.file_markers, profile, signal_alone)

    def _end_read_ahead(self) -> None:
        read_ahead, self._read_ahead = self._read_ahead, None
        if read_ahead is not None:
            read_ahead.stop()

    def edit_markers(self, remove: Marker | None = None, add: Marker | None = None) -> None:
        """Change the file's markers in a side file. The recording itself is never written."""
        assert self.file is not None
        markers = list(self.file_markers)
        if remove is not None:
            markers.remove(remove)
        markers = sorted(markers if add is None else [*markers, add])
        save_edits(self.file, self.file_markers, markers)
        self.file_markers = markers
        self.engine.set_source_markers(markers)
        self._markers_due = -math.inf
