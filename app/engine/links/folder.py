"""Markers from `mindgauge mark` and `send_marker`."""

import time
from threading import Lock

from ....device.clock import ClockTime
from ...storage.markers import Inbox
from ..engine import Engine

POLL_S = 0.2


class FolderInput:
    name = "`mindgauge mark`"

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._inbox: Inbox | None = Inbox()
        self._lock = Lock()

    def poll(self, engine: Engine) -> None:
        time.sleep(POLL_S)
        self.collect()

    def collect(self) -> None:
        """Any thread may call this."""
        with self._lock:
            if self._inbox is not None:
                self._mark(self._inbox.collect())

    def close(self) -> None:
        with self._lock:
            if self._inbox is not None:
                self._mark(self._inbox.close())
                if n_unread := self._inbox.n_unread:
                    self._engine.notices.tell(
                        f"{n_unread} of the markers from {self.name} could not be read, because "
                        "another program held their files. A virus scanner may be the cause.",
                        is_error=True,
                    )
            self._inbox = None

    def _mark(self, notes: list[tuple[float, str, float]]) -> None:
        for at, text, duration_s in notes:
            self._engine.mark(text, ClockTime(at), duration_s)
        if self._inbox and self._inbox.n_spoilt:
            self._engine.notices.tell_once(
                "Another program left a marker without a usable text, time or duration in the "
                "marker inbox. Such markers are left out."
            )
