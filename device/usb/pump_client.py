"""Offers the methods of the Usb that runs in the pump."""

import logging
import sys
from threading import Event
from typing import Any

from ..clock import Clock, now
from ..pump.process import Pump, PumpLost
from .dongle import HIDAPI, Dongle, ReportBatch, Usb

_REQUEST_S = 10.0
"""Listing and opening devices can take a system several seconds."""


class UsbPump:
    """Its methods raise PumpLost if the process has died or is frozen."""

    def __init__(self, stop: Event | None = None) -> None:
        self._pump = Pump(f"{__package__}.pump", stop)

    def find(self) -> list[Dongle]:
        return [Dongle(**_with_bytes(found, "paths")) for found in self._ask("find")]

    def open(self, paths: list[bytes]) -> str:
        return str(self._ask([path.hex() for path in paths]))

    @property
    def has_batch(self) -> bool:
        """Whether one waits to be read."""
        return self._pump.next_answer is not None

    def read(self) -> ReportBatch:
        """The next batch. Those that have piled up come as one, which is quicker to decode."""
        batch = self._pump.answer()
        while batch["reports"] and not batch["failure"] and self._goes_on(batch):
            later = self._pump.answer()
            batch["reports"] += later["reports"]
            batch["arrivals_s"] += later["arrivals_s"]
            batch["failure"] = later["failure"]
            batch["feature_report"] = later["feature_report"]
        if batch["feature_report"] is not None:
            batch["feature_report"] = bytes.fromhex(batch["feature_report"])
        return ReportBatch(**_with_bytes(batch, "reports"))

    def close(self) -> None:
        self._pump.close()

    def _goes_on(self, batch: dict[str, Any]) -> bool:
        later = self._pump.next_answer
        return bool(later and later["reports"] and later["interface"] == batch["interface"])

    def _ask(self, request: object) -> Any:
        self._pump.send(request)
        return self._pump.answer(_REQUEST_S)


def start_usb(clock: Clock = now, stop: Event | None = None) -> Usb | UsbPump:
    """The pump, or failing that, hidapi on the calling thread."""
    module = sys.modules.get(HIDAPI)
    # A stand-in that has been put in hidapi's place cannot reach another process.
    if module is None or getattr(module, "__spec__", None):
        try:
            return UsbPump(stop)
        except (OSError, PumpLost) as error:
            if isinstance(error, PumpLost) and error.is_frozen:
                raise  # what froze the pump would freeze this thread too
            logging.getLogger(__name__).warning("The pump process did not start: %r", error)
    return Usb(clock)


def _with_bytes(fields: dict[str, Any], name: str) -> dict[str, Any]:
    return fields | {name: [bytes.fromhex(text) for text in fields[name]]}
