"""Markers as UDP datagrams, from this computer only."""

import socket

from ...errors import InputError
from ..engine import Engine
from .marker_input import POLL_S

LARGEST_DATAGRAM = 65_535


class UdpInput:
    """Each datagram is one marker's text, in UTF-8."""

    def __init__(self, port: int) -> None:
        self.name = f"UDP port {port}"
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
            self._socket.bind(("127.0.0.1", port))
        except (OSError, OverflowError) as error:
            self._socket.close()
            raise InputError(f"Cannot listen on {self.name}: {error}. Pick another.") from None
        self._socket.settimeout(POLL_S)

    def poll(self, engine: Engine) -> None:
        try:
            datagram = self._socket.recv(LARGEST_DATAGRAM)
        except TimeoutError:
            return
        at = engine.clock()
        # `echo` adds a newline, and C programs send their string's final NUL.
        text = datagram.rstrip(b"\r\n\0").decode("utf-8-sig", "backslashreplace")
        if text:
            engine.mark(text, at)

    def close(self) -> None:
        self._socket.close()
