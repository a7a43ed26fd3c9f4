"""A session, as the views read it."""

import math
from datetime import datetime, timedelta
from pathlib import Path

from ....device.source import LinkState
from ....models.profile import Profile
from ...engine.recorder import Recorder
from ...engine.session import Session
from ...engine.snapshot import RecentSignal, Snapshot
from ...engine.timeline import Timeline
from ...storage.markers import PHASE_PREFIX, Marker, Phase, phases_in
from ...time_text import moment_text
from .origin import Origin, live_origin

_MARKERS_A_SECOND = 2000
_JUST_BEGUN_S = 0.01
_DRIFT = timedelta(seconds=3)


class Feed:
    """It answers for a live source. `Review` gives the same answers for a recording."""

    is_live = True
    """Somebody can still act on advice, and the signal has no known end."""

    def __init__(self, session: Session) -> None:
        self.session, self.engine = session, session.engine
        self.seconds = session.request.seconds
        """The window closes after this much signal."""
        self.snapshot, self.origin = Snapshot(), Origin()
        """Taken once a round, so that all panels tell the same story."""
        self.zero: datetime | None = None
        """The time of day at 0 s. A review has none, since it counts from the file's start."""
        self.shift_s = (0.0, 0.0)
        """From where to where the latest recording lies in the signal."""
        self._recorder: Recorder | None = None
        self._knows_start = False
        self._markers: list[Marker] = []
        self._lasting: list[Marker] = []
        """The few that cover a period."""
        self._markers_due = -math.inf

    def update(self) -> None:
        before_s, self.snapshot = self.snapshot.t, self.engine.snapshot()
        self.origin = live_origin(self.engine.profile, self.snapshot)
        if self.snapshot.t < before_s:  # a new stream has begun
            self.zero, self.shift_s, self._recorder = None, (0.0, 0.0), None
        if self.snapshot.t != before_s:
            self._set_clock()
        self._follow_recording()

    def _set_clock(self) -> None:
        """A headset's samples drift from the computer's clock, and the simulator may race."""
        zero = (datetime.now().astimezone() - timedelta(seconds=self.snapshot.t)).replace(
            microsecond=0
        )
        if self.zero is None or (self.engine.source.is_real and abs(zero - self.zero) > _DRIFT):
            self.zero = zero

    def _follow_recording(self) -> None:
        """The recorder takes a moment to say where its first file begins."""
        if (recorder := self.engine.recordings.own) is None:
            return
        from_s, t_s = self.shift_s[0], self.snapshot.t
        if recorder is not self._recorder:
            self._recorder, self._knows_start, from_s = recorder, False, t_s
        if not self._knows_start and (start_s := recorder.status.start_s) is not None:
            self._knows_start, from_s = True, start_s
        self.shift_s = (from_s, t_s)

    def time_text(self, t_s: float) -> str:
        """A moment of the signal, as every view names it."""
        return moment_text(t_s, self.zero)

    def phases(self) -> list[Phase]:
        """Those of the latest recording, as its file will give them."""
        from_s, to_s = self.shift_s
        self.all_markers()
        markers = [marker for marker in self._lasting if marker.onset_s >= from_s]
        if markers and self.engine.recordings.own:  # the newest may be ahead of the samples
            to_s = max(to_s, markers[-1].onset_s + _JUST_BEGUN_S)
        return phases_in(markers, to_s)

    def recent(self, seconds: float) -> RecentSignal | None:
        return self.engine.recent(seconds)

    def timeline(self) -> Timeline:
        return self.engine.timeline()

    def alert_threshold(self, chosen: float | None) -> float | None:
        """The threshold that goes with the timeline, given the one in the settings."""
        return chosen

    def all_markers(self) -> list[Marker]:
        """The same list until they change. Many thousands are slow to gather, and may lag."""
        moment = self.engine.clock()
        if moment >= self._markers_due:
            markers = self._markers_between(0.0, math.inf)
            self._markers_due = moment + len(markers) // _MARKERS_A_SECOND
            if markers != self._markers:
                self._markers = markers
                self._lasting = [
                    m for m in markers if m.duration_s or m.text.startswith(PHASE_PREFIX)
                ]
        return self._markers

    def markers_showing(self, from_s: float, to_s: float) -> list[Marker]:
        """With the intervals that began earlier and reach into this stretch."""
        self.all_markers()
        earlier = (m for m in self._lasting if m.onset_s < from_s < m.onset_s + m.duration_s)
        return [*earlier, *self._markers_between(from_s, to_s)]

    def _markers_between(self, from_s: float, to_s: float) -> list[Marker]:
        return self.engine.markers(from_s, to_s)

    def set_profile(self, profile: Profile | None) -> None:
        self.engine.set_profile(profile)

    def forget_wearer(self) -> None:
        """Clear the timeline of the last wearer's readings and markers."""
        if self.is_live:
            self.engine.forget_wearer()
            self.update()
            self.shift_s, self._markers_due = (self.snapshot.t, self.snapshot.t), -math.inf

    def stop(self) -> list[Path]:
        """End the threads and any recording, whose files it returns."""
        return self.session.stop()

    @property
    def has_signal(self) -> bool:
        return self.snapshot.info is not None

    @property
    def is_lsl(self) -> bool:
        return self.engine.source.kind == "lsl"

    @property
    def link_is_down(self) -> bool:
        link = self.snapshot.link
        return self.snapshot.finished or (link is not None and link.state != LinkState.STREAMING)

    @property
    def paused(self) -> bool:
        return False

    @property
    def at_end(self) -> bool:
        return False

    @property
    def can_edit(self) -> bool:
        """Whether a new marker is an edit of a finished recording."""
        return False
