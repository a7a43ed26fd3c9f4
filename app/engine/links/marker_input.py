"""What every way of sending markers has in common."""

from threading import Condition, Event, Thread
from typing import Protocol

from ....device.clock import now
from ..engine import Engine
from ..snapshot import Life

POLL_S = 0.1
CATCH_UP_S = 0.5
STALL_S = 0.5


class MarkerInput(Protocol):
    name: str

    def poll(self, engine: Engine) -> None:
        """Wait a moment, and mark whatever arrives."""

    def close(self) -> None: ...


class StallWatch:
    """For markers that are timed as they are read, and so are late if this program stood still."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._looked_s = now()
        self._stalled_s = 0.0

    def looked(self, engine: Engine, found: bool) -> None:
        """Call it after each read. One that a stall cut short may find nothing before the next."""
        since_s, self._looked_s = now() - self._looked_s, now()
        stalled_s = max(since_s, self._stalled_s)
        self._stalled_s = 0.0 if found else since_s
        if found and stalled_s > STALL_S:
            engine.notices.tell(
                f"Mindgauge stood still for {stalled_s:.1f} s. Markers that came from {self._name} "
                "meanwhile are late by up to that much."
            )


class InputThread:
    """A thread for each input, so that a marker is timed the moment that it arrives."""

    def __init__(self, source: MarkerInput, engine: Engine) -> None:
        self._source, self._engine = source, engine
        self._stop = Event()
        self._polled = Condition()
        self._n_polls = 0
        self._thread = Thread(target=self._run, name="mindgauge-markers", daemon=True)
        self._thread.start()

    def catch_up(self) -> None:
        """Wait for a whole poll that begins from now on."""
        with self._polled:
            wanted = self._n_polls + 2
            self._polled.wait_for(lambda: self._n_polls >= wanted, CATCH_UP_S)

    def close(self) -> None:
        self._stop.set()
        self._thread.join()

    def _run(self) -> None:
        failing = False
        notices, markers = self._engine.notices, f"Markers from {self._source.name}"
        while not self._stop.is_set():
            try:
                self._source.poll(self._engine)
                if failing:
                    text = f"{markers} are back. Any that were sent meanwhile may be missing."
                    notices.tell(text, matter=markers)
                failing = False
            except Exception as error:
                if not failing:
                    text = f"{markers} have stopped: {error}. Trying again."
                    notices.tell(text, is_error=True, matter=markers, life=Life.MATTER)
                failing = True
                self._stop.wait(1)
            with self._polled:
                self._n_polls += 1
                self._polled.notify_all()
        self._source.close()
