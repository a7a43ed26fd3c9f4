"""The program's end of the pipe: starts a pump, talks to it, and notices if it dies or freezes."""

import json
import os
import subprocess
import sys
from collections import deque
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import Any

from ..source import DeviceError

FROZEN_S = 3.0
"""A pump that is reading answers ten times a second, even if the headset is silent."""
_STARTING_S = 60.0
_TICK_S = 0.1

# Ctrl-C must not reach the pump, which the program ends once the last reports are in. A session
# of its own would do that too, but a busy Linux then wakes the pump up to 100 ms late.
_DETACHED: dict[str, Any] = {"process_group": 0}
if sys.platform == "win32":
    _DETACHED = {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}


class PumpLost(Exception):
    """The pump has died or is frozen. Close it, and start another."""

    def __init__(self, is_frozen: bool = False) -> None:
        super().__init__("it is frozen" if is_frozen else "it has died")
        self.is_frozen = is_frozen


class Pump:
    """Runs a module as a pump. Once `stop` is set, it waits no longer than FROZEN_S for it."""

    def __init__(self, module: str, stop: Event | None = None) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, filter(None, sys.path)))},
            **_DETACHED,
        )
        self._stop = stop or Event()
        self._answers: deque[Any] = deque()
        self._unfinished = b""
        self._received: SimpleQueue[bytes] = SimpleQueue()
        # Windows cannot wait on a pipe with a time limit, so a thread does the waiting.
        Thread(target=self._receive, name="mindgauge-pump-pipe", daemon=True).start()
        try:
            if failure := self.answer(_STARTING_S):
                raise DeviceError(failure)
        except BaseException:
            self.close()
            raise

    @property
    def next_answer(self) -> Any:
        """What `answer` would give at once, or None."""
        return self._answers[0] if self._answers else None

    def send(self, request: object) -> None:
        assert self._process.stdin
        try:
            self._process.stdin.write(json.dumps(request).encode() + b"\n")
        except OSError as error:
            raise PumpLost from error

    def answer(self, patience_s: float | None = None) -> Any:
        """The next answer. Raises PumpLost if none comes in this time, or in FROZEN_S."""
        while not self._answers:
            received = self._wait(patience_s or FROZEN_S)
            if not received:
                raise PumpLost
            received += self._piled_up()
            *lines, self._unfinished = (self._unfinished + received).split(b"\n")
            self._answers.extend(map(json.loads, lines))
        return self._answers.popleft()

    def close(self, grace_s: float = 0.0) -> None:
        """End its requests, and kill it unless it ends by itself within this time."""
        assert self._process.stdin
        with suppress(OSError, subprocess.TimeoutExpired):
            self._process.stdin.close()
            self._process.wait(grace_s)
        self._process.kill()
        # A process that is stuck in a driver cannot even be killed.
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)

    def _wait(self, patience_s: float) -> bytes:
        """Ticks are counted, not seconds, so that this program's own stall or sleep is only one."""
        waited_s = 0.0
        while waited_s < patience_s and not (waited_s >= FROZEN_S and self._stop.is_set()):
            with suppress(Empty):
                return self._received.get(timeout=_TICK_S)
            waited_s += _TICK_S
        self._process.kill()
        raise PumpLost(is_frozen=True)

    def _piled_up(self) -> bytes:
        """All else that has come. The empty piece that marks the end is left for the next wait."""
        pieces = [self._received.get() for _ in range(self._received.qsize())]
        if b"" in pieces:
            self._received.put(b"")
        return b"".join(pieces)

    def _receive(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe, suppress(OSError):
            while received := pipe.read(1 << 16):
                self._received.put(received)
        self._received.put(b"")
