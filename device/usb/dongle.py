"""The USB dongle, through hidapi. Nothing is ever written to it: it is only read.

The pump process imports this, so it must not need numpy.
"""

import importlib
import sys
from dataclasses import dataclass
from typing import Any

from ..clock import Clock, now
from ..source import DeviceError
from .feature_asker import FeatureAsker

USB_IDS = ((0x1234, 0xED02), (0x21A1, 0x0001))
# On Linux, `hid` goes through libusb, which cannot even read the serial without permission.
HIDAPI = "hidraw" if sys.platform == "linux" else "hid"

_CHARGING_PRODUCT = "EPOC+"
_DATA_INTERFACE, _DATA_USAGE = 1, 2
_READ_BYTES = 64
_WAIT_MS, _SHORT_WAIT_MS = 100, 10
_BATCH_S = 0.022
"""Reports are gathered for this long, because a small chunk costs as much time as a large one."""
_LARGEST_BATCH = 1024
_SWITCH_INTERVAL_S = 0.0001
"""Each read gives up the interpreter lock, which a busy thread would otherwise keep for 5 ms."""


@dataclass(frozen=True)
class Dongle:
    serial: str
    paths: list[bytes]
    """The interfaces on which data may come."""
    is_cable: bool
    """An EPOC+ on its charging cable looks like a dongle, but sends nothing."""


@dataclass
class ReportBatch:
    interface: int
    """Its place among those that are open."""
    reports: list[bytes]
    arrivals_s: list[float]
    until_s: float
    """Nothing else arrived on this interface before this time."""
    failure: str = ""
    """Why no more can be read. Mostly, the dongle has been pulled out."""
    feature_report: bytes | None = None
    """The interface's latest answer. None while the first is awaited."""


class Usb:
    """Use it from one thread: hidapi on macOS crashes once the first that used it has ended."""

    def __init__(self, clock: Clock = now) -> None:
        remedy = (
            "Install Mindgauge again. If you installed it with pip, run `pip uninstall hid`, "
            "then `pip install --force-reinstall hidapi`."
        )
        try:
            self._hidapi = importlib.import_module(HIDAPI)
        except ImportError as error:
            raise DeviceError(f"The USB library did not load: {error}.\n{remedy}") from error
        if not hasattr(self._hidapi, "device"):
            raise DeviceError(f"Another package named `{HIDAPI}` hides the USB library.\n{remedy}")
        self._clock = clock
        self._handles: list[Any] = []
        self._askers: list[FeatureAsker] = []
        self._unclosed: list[tuple[Any, FeatureAsker]] = []
        self._interface = 0
        self._usual_switch_s = sys.getswitchinterval()

    def find(self) -> list[Dongle]:
        self._close_idle()
        by_device: dict[tuple[str, bool], list[dict[str, Any]]] = {}
        for vendor, product in USB_IDS:
            for found in self._hidapi.enumerate(vendor, product):
                is_cable = found.get("product_string") == _CHARGING_PRODUCT
                serial = (found.get("serial_number") or "").strip()
                by_device.setdefault((serial, is_cable), []).append(found)
        return [
            Dongle(serial, _data_paths(interfaces), is_cable)
            for (serial, is_cable), interfaces in sorted(by_device.items())
        ]

    def open(self, paths: list[bytes]) -> str:
        """Empty if some interface has opened, and otherwise the system's reason."""
        refusal = ""
        for path in paths:
            handle = self._hidapi.device()
            try:
                handle.open_path(path)
            except OSError as error:
                refusal = _cause(handle) or str(error)
            else:
                handle.set_nonblocking(True)
                self._handles.append(handle)
                self._askers.append(FeatureAsker(handle))
        if not self._handles:
            return refusal
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        return ""

    def read(self) -> ReportBatch:
        """All that waits, or the next few reports, or nothing after a tenth of a second.

        Several interfaces take turns. A failure closes them all.
        """
        self._interface = (self._interface + 1) % len(self._handles)
        handle, asker = self._handles[self._interface], self._askers[self._interface]
        wait_ms = _WAIT_MS if len(self._handles) == 1 else _SHORT_WAIT_MS
        # Timed before the read, so that a stall after it is never taken for silence.
        batch = ReportBatch(self._interface, reports=[], arrivals_s=[], until_s=self._clock())
        try:
            while len(batch.reports) < _LARGEST_BATCH:
                report = handle.read(_READ_BYTES, wait_ms)
                if not report:
                    break
                batch.reports.append(bytes(report))
                batch.arrivals_s.append(self._clock())
                is_young = batch.arrivals_s[-1] - batch.arrivals_s[0] < _BATCH_S
                wait_ms = _SHORT_WAIT_MS if is_young else 0
        except OSError as error:
            batch.failure = str(error) or "read error"
            self.close()
        else:
            if batch.reports:
                asker.heard_report(batch.arrivals_s[-1])
        batch.feature_report = asker.answer
        return batch

    def close(self) -> None:
        self._unclosed += zip(self._handles, self._askers, strict=True)
        self._handles, self._askers = [], []
        self._close_idle()
        sys.setswitchinterval(self._usual_switch_s)

    def _close_idle(self) -> None:
        """Closing a handle while a request is under way would crash hidapi, so that one waits."""
        for handle, asker in list(self._unclosed):
            if not asker.is_waiting:
                handle.close()
                self._unclosed.remove((handle, asker))


def _data_paths(interfaces: list[dict[str, Any]]) -> list[bytes]:
    """macOS may give no interface numbers, and then any interface may be the one."""
    if any(found["interface_number"] == _DATA_INTERFACE for found in interfaces):
        interfaces = [
            found
            for found in interfaces
            if found["interface_number"] == _DATA_INTERFACE or found.get("usage") == _DATA_USAGE
        ]
    return list(dict.fromkeys(found["path"] for found in interfaces))


def _cause(handle: Any) -> str:
    """hidapi's exception says only "open failed", and older versions know no more."""
    try:
        return str(handle.error() or "")
    except (OSError, ValueError):
        return ""
