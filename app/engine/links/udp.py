"""Markers as UDP datagrams, from this computer only.

The system drops what does not fit in the socket's buffer, so reading comes before marking, which
is far slower. Linux also notes when each datagram came, and counts those that it dropped.
"""

import select
import socket
import struct
import sys
import time
from collections import deque
from contextlib import suppress
from threading import Lock

from ....device.clock import ClockTime, now
from ...errors import InputError
from ..engine import Engine
from .marker_input import POLL_S, StallWatch

LARGEST_DATAGRAM = 65_535
BUFFER_BYTES = 32 << 20
MOST_WAITING = 200_000
ON_LINUX = sys.platform == "linux"
_MARKS_BETWEEN_READS = 20
_SHORT_DATAGRAM_BYTES = 1024
"""About what a short datagram takes of the buffer, with the system's own bookkeeping."""
# Linux's numbers, for which Python has no names.
_SO_TIMESTAMP, _TIMEVAL = 29, struct.Struct("ll")
_SO_MEMINFO, _DROPS = 55, struct.Struct("32xI")


class UdpInput:
    """Each datagram is one marker's text, in UTF-8."""

    def __init__(self, engine: Engine, port: int) -> None:
        self.name = f"UDP port {port}"
        self._engine = engine
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._buffer_bytes = _widen(self._socket)
            if ON_LINUX:
                self._socket.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMP, 1)
            self._socket.bind(("127.0.0.1", port))
        except (OSError, OverflowError) as error:
            self._socket.close()
            raise InputError(f"Cannot listen on {self.name}: {error}. Pick another.") from None
        self._socket.setblocking(False)
        self._lock = Lock()
        self._waiting: deque[tuple[bytes, ClockTime]] = deque()
        self._stalls = StallWatch(self.name)
        self._empty_s = now()
        self._n_dropped = 0

    def poll(self, engine: Engine) -> None:
        if not self._waiting:
            select.select([self._socket], [], [], POLL_S)
        with self._lock:
            self._read()
            self._mark(_MARKS_BETWEEN_READS)
            if not self._waiting:
                self._tell_dropped()

    def collect(self) -> None:
        """Mark all that has come. Any thread may call this."""
        with self._lock:
            if self._socket.fileno() >= 0:
                self._read()
                self._mark(len(self._waiting))
                self._tell_dropped()

    def close(self) -> None:
        self.collect()
        with self._lock:
            self._socket.close()

    def _read(self) -> None:
        n_before, began_s = len(self._waiting), now()
        with suppress(BlockingIOError):
            while len(self._waiting) < MOST_WAITING:
                datagram, age_s = _receive(self._socket)
                # The system stamps by the time of day, which may have been set since.
                age_s = min(max(age_s, 0.0), now() - self._empty_s)
                self._waiting.append((datagram, ClockTime(self._engine.clock() - age_s)))
        if len(self._waiting) < MOST_WAITING:
            self._empty_s = began_s
        if not ON_LINUX:
            n_read = len(self._waiting) - n_before
            self._stalls.looked(self._engine, n_read > 0)
            if n_read * _SHORT_DATAGRAM_BYTES >= self._buffer_bytes:
                self._tell_lost("Some of the markers", "may have been")

    def _mark(self, most: int) -> None:
        for _ in range(min(most, len(self._waiting))):
            datagram, at = self._waiting.popleft()
            # `echo` adds a newline, and C programs send their string's final NUL.
            if text := datagram.rstrip(b"\r\n\0").decode("utf-8-sig", "backslashreplace"):
                self._engine.mark(text, at)

    def _tell_dropped(self) -> None:
        if ON_LINUX:
            with suppress(OSError):  # before Linux 4.12
                counts = self._socket.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _DROPS.size)
                [n_dropped] = _DROPS.unpack(counts)
                if n_dropped > self._n_dropped:
                    self._tell_lost(f"{n_dropped - self._n_dropped:,} of the markers", "were")
                self._n_dropped = n_dropped

    def _tell_lost(self, markers: str, were: str) -> None:
        self._engine.notices.tell(
            f"{markers} sent to {self.name} {were} lost, because they came faster than they could "
            f"be read. Send no more than {self._buffer_bytes // _SHORT_DATAGRAM_BYTES:,} at once.",
            is_error=True,
        )


def _widen(port: socket.socket) -> int:
    """Get the largest buffer on offer. Linux trims a size that is too large; macOS refuses it."""
    for halvings in range(8):
        with suppress(OSError):
            port.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, BUFFER_BYTES >> halvings)
            break
    return port.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF)


def _receive(port: socket.socket) -> tuple[bytes, float]:
    """A datagram, and how many seconds ago it came if the system says so."""
    if sys.platform != "win32" and ON_LINUX:
        datagram, notes, _, _ = port.recvmsg(LARGEST_DATAGRAM, socket.CMSG_SPACE(_TIMEVAL.size))
        seconds, microseconds = _TIMEVAL.unpack(notes[0][2])
        return datagram, time.time() - seconds - microseconds / 1e6
    return port.recv(LARGEST_DATAGRAM), 0.0
