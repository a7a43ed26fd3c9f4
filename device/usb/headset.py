"""The headset as a source: waits for its dongle, streams, and comes back after any dropout."""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from threading import Event

import numpy as np

from .. import status
from ..chunk import Chunk
from ..clock import Clock, now
from ..decoding.keys import Clues
from ..decoding.receiver import Receiver
from ..pump.process import PumpLost
from ..pump.restarting import restarting
from ..source import LinkStatus, Source
from .dongle import Dongle, Usb
from .interfaces import InterfacePicker, joined_reports
from .pump_client import UsbPump, start_usb

_GATHER_S = 0.2
_LOOK_EVERY_S = 0.25


def dongle_present() -> bool:
    try:
        with closing(start_usb()) as usb:
            return any(not dongle.is_cable for dongle in usb.find())
    except PumpLost:
        return False


class HeadsetSource(Source):
    """Once it has streamed, it yields filled chunks while the link is down, so that time goes on.

    `feature_report` stands in for the dongle's own until that gives one. `on_reports` gets the raw
    reports and their arrival times as they come, decodable or not. Another clock than `now` is
    only for use with a stand-in for hidapi.
    """

    name = "Headset"
    kind = "headset"

    def __init__(
        self,
        serial: str | None = None,
        clock: Clock = now,
        feature_report: bytes = b"",
    ) -> None:
        self.serial = serial
        """The dongle in use, or last in use."""
        self.feature_report = feature_report
        """That dongle's most telling answer so far."""
        self._wanted = serial
        self._clock = clock
        self.on_reports: Callable[[bytes, list[float]], object] | None = None
        self._bystanders: set[str] = set()

    @property
    def clues(self) -> Clues:
        return Clues(self.serial or "", self.feature_report)

    def stream(self, stop: Event) -> Generator[Chunk | LinkStatus, None, None]:
        receiver = Receiver()

        def watch() -> Iterator[Chunk | LinkStatus]:
            with closing(start_usb(self._clock, stop)) as usb:
                yield from self._watch(usb, receiver, stop)

        return restarting(watch, receiver, stop, self._clock)

    def _watch(
        self, usb: Usb | UsbPump, receiver: Receiver, stop: Event
    ) -> Iterator[Chunk | LinkStatus]:
        while not stop.is_set():
            picked = self._pick(usb.find())
            if isinstance(picked, LinkStatus):
                yield from receiver.absent(picked, self._clock())
            else:
                self.serial = picked.serial
                receiver.connect(self.clues, self._clock())
                refusal = usb.open(picked.paths)
                if not refusal:
                    refusal = yield from self._listen(usb, picked, receiver, stop)
                if stop.is_set() and not refusal:
                    return
                found = usb.find()
                # Dongles that were there beside ours are someone else's: never switch to them.
                self._bystanders = {other.serial for other in found} - {picked.serial}
                if refusal and picked in found:
                    yield from receiver.absent(status.no_permission(refusal), self._clock())
            stop.wait(_LOOK_EVERY_S)

    def _listen(
        self, usb: Usb | UsbPump, dongle: Dongle, receiver: Receiver, stop: Event
    ) -> Generator[Chunk | LinkStatus, None, str]:
        """Stream until the dongle goes. Returns the cause if it could not be read at all."""
        picker = InterfacePicker(receiver.clues, len(dongle.paths))
        batch = usb.read()
        # Windows opens a dongle that another program holds, and fails only on reading.
        if batch.failure and not batch.reports:
            return batch.failure
        stopped_s = math.inf
        while True:
            if data := picker.sift(batch):
                reports = joined_reports(data)
                if reports:
                    receiver.take_answer(data.feature_report)
                    self.feature_report = receiver.clues.feature_report
                    if self.on_reports:
                        self.on_reports(reports, data.arrivals_s)
                yield from receiver.receive(reports, np.array(data.arrivals_s), data.until_s)
            if stop.is_set():
                stopped_s = min(stopped_s, self._clock())
            # What had arrived by the stop is still wanted.
            heard_until_s = batch.until_s
            if batch.arrivals_s:
                heard_until_s = max(heard_until_s, batch.arrivals_s[-1])
            if batch.failure or heard_until_s >= stopped_s:
                break
            if self.may_gather and isinstance(usb, UsbPump) and not usb.has_batch:
                stop.wait(_GATHER_S)  # the pump goes on reading and timing the reports
            batch = usb.read()
        yield from receiver.interrupt()
        return ""

    def _pick(self, found: list[Dongle]) -> Dongle | LinkStatus:
        dongles = {dongle.serial: dongle for dongle in found if not dongle.is_cable}
        for serial, dongle in dongles.items():
            if self.serial and serial.casefold() == self.serial.strip().casefold():
                return dongle
        free = [] if self._wanted else [s for s in dongles if s not in self._bystanders]
        if len(free) == 1:
            return dongles[free[0]]
        if free:
            return status.several_dongles(tuple(free))
        if found and not dongles:
            return status.ON_CHARGER
        return status.no_dongle(self.serial, tuple(dongles))
