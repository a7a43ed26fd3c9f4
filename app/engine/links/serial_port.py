"""Markers from a serial port, as TestBench takes them: a byte from 1 to 255 for each."""

import serial

from ...errors import InputError
from ..engine import Engine
from .marker_input import POLL_S, StallWatch


class SerialInput:
    def __init__(self, port: str, baud: int) -> None:
        self.name = f"serial port {port}"
        try:
            # Two listeners would each get some of the triggers. Windows never shares a port.
            self._port = serial.Serial(port, baud, timeout=POLL_S, exclusive=True)
        except (OSError, ValueError) as error:
            raise InputError(
                f"Cannot open {self.name}: {error}. Check its name, and that it is not in use."
            ) from None
        self._stalls = StallWatch(self.name)

    def poll(self, engine: Engine) -> None:
        if not self._port.is_open:
            self._port.open()
            self._stalls = StallWatch(self.name)
        try:
            byte = self._port.read(1)
        except OSError:
            self._port.close()  # a USB adapter that is plugged in again needs opening again
            raise
        self._stalls.looked(engine, bool(byte))
        if byte and byte[0]:  # trigger boxes send 0 to reset their lines
            engine.mark(str(byte[0]))

    def close(self) -> None:
        self._port.close()
