"""A session, as the views read it."""

import math
from pathlib import Path

from ....device.source import LinkState
from ....models.profile import Profile
from ...engine.session import Session
from ...engine.snapshot import RecentSignal, Snapshot
from ...engine.timeline import Timeline
from ...storage.markers import Marker
from .origin import Origin, live_origin

_MARKERS_A_SECOND = 2000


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
        self._markers: list[Marker] = []
        self._intervals: list[Marker] = []
        self._markers_due = -math.inf

    def update(self) -> None:
        self.snapshot = self.engine.snapshot()
        self.origin = live_origin(self.engine.profile, self.snapshot)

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
                self._intervals = [marker for marker in markers if marker.duration_s]
        return self._markers

    def markers_showing(self, from_s: float, to_s: float) -> list[Marker]:
        """With the intervals that began earlier and reach into this stretch."""
        self.all_markers()
        earlier = (m for m in self._intervals if m.onset_s < from_s < m.onset_s + m.duration_s)
        return [*earlier, *self._markers_between(from_s, to_s)]

    def _markers_between(self, from_s: float, to_s: float) -> list[Marker]:
        return self.engine.markers(from_s, to_s)

    def set_profile(self, profile: Profile | None) -> None:
        self.engine.set_profile(profile)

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
