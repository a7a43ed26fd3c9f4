"""The headset as a source: waits for its dongle, streams, and comes back after any dropout."""

import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from threading import Event

import numpy as np

from . import status
from .block import Block
from .clock import Clock, now
from .dongle import Dongle, OpenDongle, find_dongles, load_hidapi
from .receiver import Receiver
from .source import LinkStatus

_LOOK_EVERY_S = 0.25
_SWITCH_INTERVAL_S = 0.0001


def dongle_present() -> bool:
    return any(not dongle.is_cable for dongle in find_dongles(load_hidapi()))


class HeadsetSource:
    """Once it has streamed, it yields filled blocks while the link is down, so that time goes on.

    Make it on the main thread. `on_reports` gets the raw reports as they come, decodable or not.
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
        self._hidapi = load_hidapi()
        self._clock = clock
        self._on_reports = on_reports
        self._bystanders: set[str] = set()

    def stream(self, stop: Event) -> Generator[Block | LinkStatus, None, None]:
        receiver = Receiver()
        while not stop.is_set():
            picked = self._pick(find_dongles(self._hidapi))
            if isinstance(picked, LinkStatus):
                yield from receiver.absent(picked, self._clock())
            else:
                self.serial = picked.serial
                refusal = yield from self._listen(picked, receiver, stop)
                found = find_dongles(self._hidapi)
                # Dongles that were there beside ours are someone else's: never switch to them.
                self._bystanders = {other.serial for other in found} - {picked.serial}
                if refusal and picked in found:
                    yield from receiver.absent(status.no_permission(refusal), self._clock())
            stop.wait(_LOOK_EVERY_S)

    def _listen(
        self, picked: Dongle, receiver: Receiver, stop: Event
    ) -> Generator[Block | LinkStatus, None, str]:
        """Stream until the dongle goes. Returns the cause if it could not be read at all."""
        try:
            dongle = OpenDongle(self._hidapi, picked, self._clock)
        except OSError as error:
            return str(error)
        receiver.connect(picked.serial, self._clock())
        with closing(dongle), _quick_turns():
            batch = dongle.read()
            # Windows opens a dongle that another program holds, and fails only on reading.
            if batch.failure and not batch.reports:
                return batch.failure
            while True:
                reports = b"".join(batch.reports)
                if self._on_reports and reports:
                    self._on_reports(reports)
                yield from receiver.receive(reports, np.array(batch.arrivals_s), batch.until_s)
                if batch.failure or stop.is_set():
                    break
                batch = dongle.read()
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
