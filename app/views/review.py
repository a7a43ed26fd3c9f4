"""The readings of a file under review: the recorded ones, or a whole new pass. No Qt here."""

from bisect import bisect_right
from collections.abc import Sequence
from threading import Thread

from ...device.replay import ReplaySource
from ...models.estimate import Estimate
from ...models.profile import Profile
from ..engine.engine import Engine
from ..engine.timeline import History, Timeline
from ..storage.markers.marker import Marker
from ..storage.recording import Recording
from ..storage.recordings import StoredGauge

_WAIT_S = 0.3
_LASTS_S = 1.0
"""A reading older than this is not the one at the cursor."""


def replay_of(file: Recording, speed: float | None, hold_at_end: bool = False) -> ReplaySource:
    return ReplaySource(
        file.path.name, file.read, file.info, file.n_samples, speed=speed, hold_at_end=hold_at_end
    )


def _at_cursor(readings: Sequence[Estimate], t_s: float) -> Estimate | None:
    """The latest reading up to this time, unless it is too old. They must be in order."""
    n_before = bisect_right(readings, t_s, key=lambda reading: reading.t)
    if n_before == 0:
        return None
    latest = readings[n_before - 1]
    return latest if t_s - latest.t <= _LASTS_S else None


class Recorded:
    """What the dial showed. A shift's readings take a while to load, so a thread does that."""

    def __init__(self, file: Recording) -> None:
        self.gauge: StoredGauge | None = None
        self.timeline = History().timeline()
        self.has_stress = False
        self._loader = Thread(target=self._load, args=[file], name="mindgauge-review", daemon=True)
        self._loader.start()
        self._loader.join(_WAIT_S)

    @property
    def loading(self) -> bool:
        return self._loader.is_alive()

    def at(self, t_s: float) -> Estimate | None:
        return _at_cursor(self.gauge.readings, t_s) if self.gauge else None

    def holds_back_at(self, t_s: float) -> bool:
        if not (self.gauge and self.at(t_s)):
            return False
        n_before = bisect_right(self.gauge.readings, t_s, key=lambda reading: reading.t)
        return self.gauge.alerts_held_back[n_before - 1]

    def _load(self, file: Recording) -> None:
        if gauge := file.stored_gauge:
            history = History()
            for reading in gauge.readings:
                history.add(reading)
            self.has_stress = any(reading.stress is not None for reading in gauge.readings)
            self.gauge, self.timeline = gauge, history.timeline()


class ReadAhead:
    """A second engine, which runs ahead through the whole file."""

    def __init__(
        self, file: Recording, markers: list[Marker], profile: Profile | None, signal_alone: bool
    ) -> None:
        self.profile, self.signal_alone = profile, signal_alone
        self._estimates: list[Estimate] = []
        self._engine = Engine(replay_of(file, None), profile=profile, file_start=file.start)
        self._engine.set_source_markers(markers)
        if signal_alone:
            self._engine.set_signal_alone(True)
        self._engine.add_listener(self._hear)
        self._engine.start()

    def at(self, t_s: float) -> Estimate | None:
        return _at_cursor(self._estimates, t_s)

    def timeline(self) -> Timeline:
        return self._engine.timeline()

    def stop(self) -> None:
        self._engine.stop()

    def _hear(self, event: object) -> None:
        if isinstance(event, Estimate):
            self._estimates.append(event)
