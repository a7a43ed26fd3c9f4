"""The USB dongle, through hidapi. Nothing is ever written to it."""

import importlib
import sys
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from .clock import Clock
from .identify import find_key
from .layouts import REPORT_BYTES
from .source import DeviceError

USB_IDS = ((0x1234, 0xED02), (0x21A1, 0x0001))

_CHARGING_PRODUCT = "EPOC+"
_DATA_INTERFACE, _DATA_USAGE = 1, 2
_WAIT_MS = 100
_SHORT_WAIT_MS = 10
_BATCH_S = 0.007
"""A small block costs the program as much as a large one, so reports this close go together."""
_LARGEST_BATCH = 1024
_SEARCH_REPORTS = 32


@dataclass(frozen=True)
class Dongle:
    serial: str
    paths: tuple[bytes, ...]
    """The interfaces on which data may come."""
    is_cable: bool = False
    """An EPOC+ on its charging cable looks like a dongle, but sends nothing."""


def load_hidapi() -> ModuleType:
    """Call it on the main thread."""
    # On Linux, `hid` goes through libusb, which cannot even read the serial without permission.
    name = "hidraw" if sys.platform == "linux" else "hid"
    remedy = "Run `pip uninstall hid`, then `pip install --force-reinstall hidapi`."
    try:
        hidapi = importlib.import_module(name)
    except ImportError as error:
        raise DeviceError(f"The USB library did not load: {error}.\n{remedy}") from error
    if not hasattr(hidapi, "device"):
        raise DeviceError(f"Another package named `{name}` hides the USB library.\n{remedy}")
    # On macOS, hidapi ties itself to the first thread that uses it, and crashes once that thread
    # has ended. Reader threads come and go, so the first use is here, on the main thread.
    hidapi.enumerate(*USB_IDS[0])
    return hidapi


def find_dongles(hidapi: ModuleType) -> list[Dongle]:
    by_device: dict[tuple[str, bool], list[dict[str, Any]]] = {}
    for vendor, product in USB_IDS:
        for found in hidapi.enumerate(vendor, product):
            is_cable = found.get("product_string") == _CHARGING_PRODUCT
            serial = (found.get("serial_number") or "").strip()
            by_device.setdefault((serial, is_cable), []).append(found)
    return [
        Dongle(serial, _data_paths(interfaces), is_cable)
        for (serial, is_cable), interfaces in sorted(by_device.items())
    ]


def _data_paths(interfaces: list[dict[str, Any]]) -> tuple[bytes, ...]:
    """macOS may give no interface numbers, and then any interface may be the one."""
    if any(found.get("interface_number") == _DATA_INTERFACE for found in interfaces):
        interfaces = [
            found
            for found in interfaces
            if found["interface_number"] == _DATA_INTERFACE or found.get("usage") == _DATA_USAGE
        ]
    return tuple(dict.fromkeys(found["path"] for found in interfaces))


@dataclass
class Batch:
    reports: list[bytes]
    arrivals_s: list[float]
    until_s: float
    """Nothing else arrived before this time."""
    failure: str = ""
    """Why no more can be read. Mostly, the dongle has been pulled out."""


class OpenDongle:
    """Raises OSError, with the system's own words, if no interface can be opened."""

    def __init__(self, hidapi: ModuleType, dongle: Dongle, clock: Clock) -> None:
        self.serial = dongle.serial
        self._clock = clock
        self._handles: list[Any] = []
        cause = ""
        for path in dongle.paths:
            handle = hidapi.device()
            try:
                handle.open_path(path)
            except OSError as error:
                cause = _cause(handle) or str(error)
            else:
                handle.set_nonblocking(True)
                self._handles.append(handle)
        if not self._handles:
            raise OSError(cause)
        self._heard = [Batch([], [], clock()) for _ in self._handles]

    def read(self) -> Batch:
        """All that is waiting, or the next few reports, or nothing after a tenth of a second."""
        if len(self._handles) > 1:
            return self._search()
        return self._read(self._handles[0], _WAIT_MS)

    def close(self) -> None:
        for handle in self._handles:
            handle.close()

    def _read(self, handle: Any, wait_ms: int) -> Batch:
        # Timed before the read, so that a stall after it is never taken for silence.
        batch = Batch([], [], self._clock())
        try:
            while len(batch.reports) < _LARGEST_BATCH:
                report = handle.read(REPORT_BYTES, wait_ms)
                if not report:
                    break
                batch.reports.append(bytes(report).ljust(REPORT_BYTES, b"\0"))
                batch.arrivals_s.append(self._clock())
                is_young = batch.arrivals_s[-1] - batch.arrivals_s[0] < _BATCH_S
                wait_ms = _SHORT_WAIT_MS if is_young else 0
        except OSError as error:
            batch.failure = str(error) or "read error"
        return batch

    def _search(self) -> Batch:
        """Listen to every interface, until one sends what a key decodes. Then keep that one."""
        until_s = self._clock()
        for position, handle in enumerate(self._handles):
            batch = self._read(handle, _SHORT_WAIT_MS)
            if batch.failure:
                return batch
            heard = self._heard[position]
            heard.reports += batch.reports
            heard.arrivals_s += batch.arrivals_s
            if batch.reports and find_key(b"".join(heard.reports), self.serial):
                self._handles.remove(handle)
                self.close()
                self._handles = [handle]
                return heard
            if len(heard.reports) >= _SEARCH_REPORTS:
                # Pass them on all the same, so that the user hears that no key fits.
                self._heard[position] = Batch([], [], until_s)
                return heard
        return Batch([], [], until_s)


def _cause(handle: Any) -> str:
    """hidapi's exception says only "open failed"."""
    try:
        return str(handle.error() or "")
    except (OSError, ValueError):
        return ""
