"""A recording under review. Its engine plays it, and its readings are recorded or made afresh."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from ....device.replay import ReplaySource
from ....dsp.windows import WINDOW_S
from ....models.estimate import Estimate
from ....models.profile import Profile
from ...engine.session import Session, SessionRequest
from ...engine.signal_alone import OFF, ON
from ...engine.signal_buffer import KEPT_S, SignalBuffer
from ...engine.snapshot import RecentSignal, Snapshot
from ...engine.timeline import Timeline
from ...offline.labelled_files import was_fitted_to
from ...offline.readings import read_afresh
from ...storage.markers import ALERT_PREFIX, Marker
from ...storage.recordings import Excerpt, Recording, StoredGauge, save_edits
from .base import Feed
from .file_readings import FileReadings
from .origin import afresh_origin, recorded_origin

_WAIT_S = 0.3


def open_feed(request: SessionRequest) -> Feed:
    session = Session(request, attended=True)
    return Review(session, session.file) if session.file else Feed(session)


class Review(Feed):
    is_live = False

    def __init__(self, session: Session, file: Recording) -> None:
        super().__init__(session)
        self.replay = cast(ReplaySource, self.engine.source)
        self.file, self.options = file, session.request.options
        self.file_markers = list(file.markers)
        self.shift_s = (0.0, file.duration_s)
        self.read_again = session.request.profile is not None
        """The user wants the chosen profile's readings, and not the recorded ones."""
        self._still: SignalBuffer | None = None
        self._at_still: dict[str, Any] = {}
        self._afresh: FileReadings | None = None
        self._afresh_with: tuple[Profile | None, bool] = (None, False)
        self._fitted_to_it: list[Profile] = []
        self._stored: StoredGauge | None = None
        self._recorded = FileReadings(self._load_stored(), self.engine.notices)
        self._recorded.join(_WAIT_S)

    # What the views read

    def update(self) -> None:
        snapshot = self.engine.snapshot()
        if self._still is not None:
            snapshot = replace(snapshot, estimate=None, **self._at_still)
        if self.shows_recorded:
            self._show_recorded(snapshot)
        else:
            self._show_afresh(snapshot)
        if self.can_edit:
            self.shift_s = (0.0, self.file.duration_s)
        self._follow_recording()

    def recent(self, seconds: float) -> RecentSignal | None:
        return (self._still or self.engine).recent(seconds)

    def timeline(self) -> Timeline:
        readings = self._recorded if self.shows_recorded else self._read_afresh()
        return readings.history.timeline()

    def alert_threshold(self, chosen: float | None) -> float | None:
        if not self.shows_recorded:
            return chosen
        return self._stored.alert_threshold if self._stored else None

    def _markers_between(self, from_s: float, to_s: float) -> list[Marker]:
        """The alerts that playing raises do not join the recorded ones."""
        markers = self.engine.markers(from_s, to_s)
        if not (self.shows_recorded and any(map(_is_alert, markers))):
            return markers
        own = {id(marker) for marker in self.file_markers}
        return [marker for marker in markers if not _is_alert(marker) or id(marker) in own]

    def stop(self) -> list[Path]:
        if self._afresh:
            self._afresh.is_wanted = False
            self._afresh.join(10)
        return super().stop()

    @property
    def paused(self) -> bool:
        return self.replay.paused

    @property
    def at_end(self) -> bool:
        return self.snapshot.t >= self.file.duration_s - 1e-6

    @property
    def can_edit(self) -> bool:
        """While the replay is being recorded, markers go to the new recording instead."""
        return self.engine.recording is None

    # Which readings

    @property
    def shows_recorded(self) -> bool:
        return not (self.read_again or self.why_only_afresh())

    def why_only_afresh(self) -> str:
        if self.engine.recording:  # the new file stores what the dial shows
            return "While the replay is being recorded, it is always read afresh."
        if not (self._recorded.is_alive() or self._stored):
            return "This recording shows no stored readings, so it is read afresh already."
        return ""

    def _show_recorded(self, snapshot: Snapshot) -> None:
        recorded, stored, t_s = self._recorded, self._stored, snapshot.t
        reading = recorded.at(t_s) if stored else None
        self.snapshot = replace(
            snapshot,
            estimate=reading,
            alerts=(),
            checked=bool(reading and reading.checked),
            alerts_held_back=bool(
                stored and reading and stored.alerts_held_back[recorded.count_to(t_s) - 1]
            ),
        )
        self.origin = replace(
            recorded_origin(self.file, stored, self.file_markers, self.snapshot),
            has_stress=recorded.has_stress,
            no_reading="Loading the readings…"
            if recorded.is_alive()
            else "No reading was stored here.",
        )

    def _show_afresh(self, snapshot: Snapshot) -> None:
        """With no advice that only a live headset could take."""
        estimate, whole = snapshot.estimate, self._read_afresh()
        if estimate is None and self.paused and (estimate := whole.at(snapshot.t)):
            snapshot = replace(snapshot, checked=estimate.checked)
        self.snapshot = replace(snapshot, estimate=estimate and replace(estimate, remedy=""))
        is_loading = self._recorded.is_alive()
        self.origin = afresh_origin(self.file, is_loading, self.engine.profile, self.snapshot)
        self.origin = replace(self.origin, is_no_test=self.engine.profile in self._fitted_to_it)
        if self.paused and snapshot.t >= WINDOW_S:
            self.origin = replace(
                self.origin, no_reading="The file is still being read up to here."
            )

    def _load_stored(self) -> Iterator[Estimate]:
        self._stored = self.file.stored_gauge
        yield from self._stored.readings if self._stored else ()

    def _read_afresh(self) -> FileReadings:
        """The whole file as the engine would read it. Other choices start that over."""
        profile, signal_alone = self.engine.profile, self.engine.signal_alone_at(0)
        if profile is not self._afresh_with[0] or signal_alone != self._afresh_with[1]:
            self._drop_afresh()
        if self._afresh is None:
            markers = [Marker(0, ON)] if signal_alone else self.file_markers
            readings = self._readings_of(replace(self.file, markers=tuple(markers)), profile)
            self._afresh = FileReadings(readings, self.engine.notices)
            self._afresh_with = profile, signal_alone
        return self._afresh

    def _readings_of(self, file: Recording, profile: Profile | None) -> Iterator[Estimate]:
        if profile and was_fitted_to(profile, [Excerpt(file)]):
            self._fitted_to_it.append(profile)
        for _, readings in read_afresh(file, profile, Recording.chunks):
            yield from readings

    def _drop_afresh(self) -> None:
        if self._afresh:
            self._afresh.is_wanted, self._afresh = False, None

    # What the commands do

    def play_or_pause(self) -> None:
        was_stopped = self.paused or self.at_end
        if self.at_end:
            self.replay.seek(0)
        self._still, self.replay.paused = None, not was_stopped

    def why_not_seek(self) -> str:
        if self.engine.recording:
            return "The replay is being recorded without a break. Stop recording first."
        return "The replay has ended. Open the recording again." if self.snapshot.finished else ""

    def seek(self, t_s: float) -> None:
        """While paused the engine gets no samples, so what leads up to t_s is read here."""
        t_s = min(max(t_s, 0.0), self.file.duration_s)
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

    def edit_markers(self, remove: Marker | None = None, add: Marker | None = None) -> None:
        """Change the file's markers in a side file. The recording itself is never written."""
        markers = list(self.file_markers)
        if remove is not None:
            markers.remove(remove)
        markers = sorted(markers if add is None else [*markers, add])
        save_edits(self.file, self.file_markers, markers)
        self.file_markers = markers
        self.engine.set_source_markers(markers)
        self._markers_due = -math.inf
        if any(marker and marker.text in (ON, OFF) for marker in (remove, add)):
            self._drop_afresh()


def _is_alert(marker: Marker) -> bool:
    return marker.text.startswith(ALERT_PREFIX)
