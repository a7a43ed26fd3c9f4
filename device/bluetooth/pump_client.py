"""Starts the Bluetooth pump, and reads its news. Nothing is searched for until one is started."""

from threading import Event

from ..pump.process import Pump
from ..source import DeviceError
from .news import News

_DISCONNECTING_S = 3.0


class BluetoothPump:
    """Its methods raise PumpLost if the process has died or is frozen."""

    def __init__(self, stop: Event) -> None:
        try:
            self._pump = Pump(f"{__package__}.pump", stop)
        except OSError as error:
            raise DeviceError(
                f"The process that reads Bluetooth did not start: {error}.\n"
                "Install Mindgauge again, or use the dongle."
            ) from error

    def connect(self, headset_id: str) -> None:
        """Now, and again whenever the link has been lost."""
        self._pump.send(headset_id)

    def read(self) -> News:
        """The next news, which comes at least ten times a second."""
        return News.from_answer(self._pump.answer())

    def close(self) -> None:
        self._pump.close(_DISCONNECTING_S)
