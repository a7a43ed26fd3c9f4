"""Markers from `mindgauge mark` and `send_marker`."""

import time

from ...storage.inbox import Inbox
from ..engine import Engine

POLL_S = 0.2


class FolderInput:
    name = "`mindgauge mark`"

    def __init__(self) -> None:
        self._inbox = Inbox()

    def poll(self, engine: Engine) -> None:
        time.sleep(POLL_S)
        for at, text, duration_s in self._inbox.collect():
            engine.mark(text, at, duration_s)

    def close(self) -> None:
        self._inbox.close()
