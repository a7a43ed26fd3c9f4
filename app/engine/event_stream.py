"""Every estimate, alert and notice in order, for callers that have no window."""

from collections.abc import Iterator

from ...device.source import LinkStatus
from ...dsp.windows import STEP_S
from ...models.estimate import Estimate
from .backlog import Backlog
from .engine import Engine
from .snapshot import Alert, Notice

KEPT_S = 3600.0
FILE_KEPT_S = 86_400.0
"""A file can race through hours before its caller begins to listen."""
AHEAD_S = 120.0
TICK_S = 0.1


class EventStream:
    """Make it before the engine starts, and close it before the engine stops."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._backlog: Backlog[Estimate | Alert | LinkStatus] = Backlog(
            KEPT_S if engine.source.live else FILE_KEPT_S
        )
        self._is_flat_out = engine.source.speed is None
        self._is_followed = self._overflowed = False
        engine.add_listener(self._hear)

    def batches(self) -> Iterator[list[Estimate | Alert | LinkStatus | Notice]]:
        """Yields at least ten times a second, if only an empty list, until the source ends."""
        finished, self._is_followed = False, True
        try:
            while not finished:
                finished = self._engine.finished
                events = self._backlog.take(0 if finished else TICK_S) or []
                if self._overflowed:
                    self._overflowed = False
                    self._engine.notices.tell("Estimates were not taken in time, and were skipped.")
                yield [*events, *self._engine.take_notices()]
        finally:
            self._is_followed = False

    def close(self) -> None:
        self._backlog.close()

    def last_words(self) -> list[Alert | Notice]:
        """What came up while the engine was stopping, such as a disk that failed at the close."""
        alerts = [event for event in self._backlog.take(0) or [] if isinstance(event, Alert)]
        return [*alerts, *self._engine.take_notices()]

    def _hear(self, event: object) -> None:
        if isinstance(event, Estimate):
            # Only a source with no pace of its own waits, and only for a caller who is listening.
            while self._is_flat_out and self._is_followed:
                if self._backlog.wait_below(AHEAD_S, TICK_S):
                    break
            if not self._backlog.put(event, STEP_S):
                self._overflowed = True
        elif isinstance(event, Alert | LinkStatus):
            self._backlog.put(event)
