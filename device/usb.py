"""The headset as a source: waits for its dongle, streams, and comes back after any dropout."""

import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from threading import Event
from types import ModuleType

import numpy as np

from . import status
from .block import Block
from .clock import Clock, now
from .dongle import Dongle, OpenDongle, find_dongles, load_hidapi
from .receiver import Receiver
from .source import LinkStatus

_LOOK_EVERY_S = 0.25
_SWITCH_INTERVAL_S = 0.0005


class HeadsetSource:
    """Once it has streamed, it yields filled blocks while the link is down, so that time goes on.

    `on_reports` gets the raw reports as they come, decodable or not.
    """

    name = "Headset"
    live = True

    def __init__(
        self,
        serial: str | None = None,
        clock: Clock = now,
        on_reports: Callable[[bytes], object] | None = None,
    ) -> None:
        self.serial = serial
        """The dongle in use, or last in use."""
        self._wanted = serial
        self._clock = clock
        self._on_reports = on_reports
        self._bystanders: set[str] = set()

    def stream(self, stop: Event) -> Generator[Block | LinkStatus, None, None]:
        hidapi = load_hidapi()
        receiver = Receiver()
        while not stop.is_set():
            dongle = self._open(hidapi)
            if isinstance(dongle, LinkStatus):
                yield from receiver.absent(dongle, self._clock())
            else:
                receiver.connect(dongle.serial, self._clock())
                with closing(dongle), _quick_turns():
                    yield from self._listen(dongle, receiver, stop)
                # Dongles that were there beside ours are someone else's: never switch to them.
                self._bystanders = {other.serial for other in find_dongles(hidapi)}
                self._bystanders.discard(dongle.serial)
            stop.wait(_LOOK_EVERY_S)

    def _listen(
        self, dongle: OpenDongle, receiver: Receiver, stop: Event
    ) -> Iterator[Block | LinkStatus]:
        while not stop.is_set():
            batch = dongle.read()
            reports = b"".join(batch.reports)
            if self._on_reports and reports:
                self._on_reports(reports)
            yield from receiver.receive(reports, np.array(batch.arrivals_s), batch.until_s)
            if batch.is_last:
                break
        yield from receiver.interrupt()

    def _open(self, hidapi: ModuleType) -> OpenDongle | LinkStatus:
        dongle = self._pick(find_dongles(hidapi))
        if isinstance(dongle, LinkStatus):
            return dongle
        self.serial = dongle.serial
        try:
            return OpenDongle(hidapi, dongle, self._clock)
        except OSError as error:
            is_there = dongle in find_dongles(hidapi)
            return status.no_permission(str(error)) if is_there else status.no_dongle()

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


@contextmanager
def _quick_turns() -> Iterator[None]:
    """Make busy threads hand the interpreter over sooner.

    Every read gives the interpreter up, and by default a busy thread then keeps it for 5 ms. That
    allows 200 reads a second, and an EPOC+ sends 384 reports.
    """
    before_s = sys.getswitchinterval()
    sys.setswitchinterval(min(before_s, _SWITCH_INTERVAL_S))
    try:
        yield
    finally:
        sys.setswitchinterval(before_s)
