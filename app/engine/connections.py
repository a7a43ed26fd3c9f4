"""Opens and closes the links to other programs that the user has turned on."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Self

from ...device.lsl.network import load_pylsl
from ...device.source import DeviceError
from ..errors import InputError
from .engine import Engine
from .links.folder import FolderInput
from .links.lsl_markers import LslInput
from .links.marker_input import InputThread, MarkerInput
from .links.serial_port import SerialInput
from .links.udp import UdpInput
from .snapshot import Life

DEFAULT_UDP_PORT = 5460


@dataclass(frozen=True)
class ConnectionSettings:
    udp_port: int | None = None
    serial_port: str | None = None
    serial_baud: int = 115200
    lsl_markers: bool = False
    lsl_outlets: bool = False


class Connections:
    def __init__(self, engine: Engine, settings: ConnectionSettings | None = None) -> None:
        self._engine = engine
        self._settings = settings or ConnectionSettings()
        self._open = ExitStack()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """Opens all of them or none."""
        try:
            self._open_all(self._settings)
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        self._open.close()

    def _open_all(self, settings: ConnectionSettings) -> None:
        try:
            folder = FolderInput(self._engine)
            self._listen(folder, folder.collect)
        except OSError as error:
            text = f"`mindgauge mark` will not work: {error}."
            self._engine.notices.tell(text, life=Life.SOURCE)
        if settings.udp_port is not None:
            udp = UdpInput(self._engine, settings.udp_port)
            self._listen(udp, udp.collect)
        if settings.serial_port:
            self._listen(SerialInput(settings.serial_port, settings.serial_baud))
        if settings.lsl_markers:
            _load_lsl()
            lsl = LslInput(self._engine)
            self._listen(lsl, lsl.collect)
        if settings.lsl_outlets:
            _load_lsl()
            from .links.lsl import LslOutlets

            outlets = LslOutlets(self._engine)
            self._engine.add_listener(outlets)
            self._open.callback(self._engine.remove_listener, outlets)

    def _listen(self, source: MarkerInput, last_call: Callable[[], None] | None = None) -> None:
        thread = InputThread(source, self._engine)
        last_calls = self._engine.recordings.last_calls
        fetch = last_call or thread.catch_up
        last_calls.append(fetch)
        self._open.callback(last_calls.remove, fetch)
        self._open.callback(thread.close)
        if last_call is None:
            self._open.callback(thread.catch_up)


def _load_lsl() -> None:
    try:
        load_pylsl()
    except DeviceError as error:
        raise InputError(str(error)) from None
