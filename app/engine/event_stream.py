"""Every estimate, alert and notice in order, for callers that have no window."""

from collections.abc import Iterator

from ...device.source import LinkStatus
from ...dsp.windows import STEP_S
from ..errors import InputError
from .backlog import Backlog
from .engine import Engine
from .estimate import Estimate
from .places import spare_place
from .snapshot import Alert, Notice

KEPT_S = 3600.0
AHEAD_S = 120.0
TICK_S = 0.1


class EventStream:
    """Make it before the engine starts, and close it before the engine stops."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._backlog: Backlog[Estimate | Alert | LinkStatus] = Backlog(KEPT_S)
        self._moved_from: object = None
        engine.add_listener(self._hear)

    def batches(self) -> Iterator[list[Estimate | Alert | LinkStatus | Notice]]:
        """Yields at least ten times a second, if only an empty list, until the source ends."""
        finished = False
        while not finished:
            finished = self._engine.finished
            events = self._backlog.take(0 if finished else TICK_S) or []
            self._mind_recording()
            yield [*events, *self._engine.take_notices()]

    def close(self) -> None:
        self._backlog.close()

    def last_words(self) -> list[Alert | Notice]:
        """What came up while the engine was stopping, such as a disk that failed at the close."""
        alerts = [event for event in self._backlog.take(0) or [] if isinstance(event, Alert)]
        return [*alerts, *self._engine.take_notices()]

    def _hear(self, event: object) -> None:
        if isinstance(event, Estimate):
            while not (self._engine.source.live or self._backlog.wait_below(AHEAD_S, TICK_S)):
                pass
            self._backlog.put(event, STEP_S)
        elif isinstance(event, Alert | LinkStatus):
            self._backlog.put(event)

    def _mind_recording(self) -> None:
        """Nobody is there to pick another place for a failed recording, so take the first."""
        status = self._engine.recording
        if status is None or not status.failure or status.path == self._moved_from:
            return
        if spare := spare_place(status.path):
            try:
                self._engine.move_recording(spare)
            except InputError:
                return
            self._moved_from = status.path
            self._engine.notices.tell(f"The recording goes on in {spare}.")
