"""Stand-ins for hidapi, with its habits: short queues, bare errors and no report ids."""

import sys
import threading
import time
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from mindgauge.device.simulator.transmitter import SERIAL
from mindgauge.device.usb.dongle import HIDAPI
from mindgauge.device.usb.feature_asker import THREAD_NAME
from support.clock import ManualClock


@dataclass
class FakeDongle:
    """Reports are (time, bytes). Those that come while it is closed are lost."""

    reports: list = field(default_factory=list)
    serial: str = SERIAL
    plugged: tuple = ((0, np.inf),)
    allowed_from_s: float = 0
    usb_id: tuple = (0x1234, 0xED02)
    product: str = "EPOC BCI"
    interface_numbers: tuple = (0, 1)
    other_interface: list = field(default_factory=list)
    held_by_another: bool = False
    feature_reports: tuple = ()
    """(time, bytes) for each answer from that time on. With none, a request fails."""
    answers_after_s: float = 0
    asked_at_s: list = field(default_factory=list)

    def is_plugged(self, time_s):
        return any(start <= time_s < stop for start, stop in self.plugged)


class FakeHidapi:
    """On a clock of its own, which moves only while a read or the source waits."""

    def __init__(self, *dongles, queue=30, drops_newest=False):
        self.dongles = dongles
        self.queue = queue
        self.drops_newest = drops_newest
        self.clock = ManualClock(0.0)
        self.n_open = 0
        self.n_overflowed = 0
        self.is_over = False

    def install(self, monkeypatch):
        monkeypatch.setitem(sys.modules, HIDAPI, self)
        return self

    def sleep(self, seconds):
        self.clock.advance(seconds)

    def enumerate(self, vendor, product):
        return [
            {
                "path": f"{position} {interface}".encode(),
                "serial_number": dongle.serial,
                "product_string": dongle.product,
                "interface_number": number,
                "usage": 0,
            }
            for position, dongle in enumerate(self.dongles)
            if dongle.usb_id == (vendor, product) and dongle.is_plugged(self.clock())
            for interface, number in enumerate(dongle.interface_numbers)
        ]

    def device(self):
        return _Handle(self)


class RealTimeHidapi(FakeHidapi):
    """Its time starts with the first opening."""

    def __init__(self, *dongles):
        super().__init__(*dongles)
        self._start_s = None
        self.clock = lambda: 0.0 if self._start_s is None else time.perf_counter() - self._start_s

    def sleep(self, seconds):
        time.sleep(seconds)

    def device(self):
        self._start_s = self._start_s or time.perf_counter()
        return super().device()


def install_in_pump(monkeypatch, folder, source):
    """Make the pump process import this source in place of hidapi."""
    (folder / f"{HIDAPI}.py").write_text(source, encoding="utf-8")
    monkeypatch.syspath_prepend(folder)


class _Handle:
    def __init__(self, hidapi):
        self._hidapi = hidapi
        self._queue = deque()
        self._is_blocking = True
        self._answer_due_s = None
        self._askers = []

    def open_path(self, path):
        position, interface = map(int, path.split())
        self._dongle, time_s = self._hidapi.dongles[position], self._hidapi.clock()
        if time_s < self._dongle.allowed_from_s:
            raise OSError("open failed")
        reports = self._dongle.reports if interface else self._dongle.other_interface
        self._coming = deque(report for report in reports if report[0] >= time_s)
        self._hidapi.n_open += 1

    def error(self):
        return "Permission denied"

    def set_nonblocking(self, value):
        self._is_blocking = not value

    def get_feature_report(self, number, length):
        hidapi, dongle = self._hidapi, self._dongle
        self._askers = [threading.current_thread()]
        dongle.asked_at_s.append(hidapi.clock())
        self._answer_due_s = hidapi.clock() + dongle.answers_after_s
        while hidapi.clock() < self._answer_due_s and not hidapi.is_over:
            time.sleep(0.001)
        self._answer_due_s = None
        answers = [report for time_s, report in dongle.feature_reports if time_s <= hidapi.clock()]
        if number != 0 or not answers:
            raise OSError("read error")
        return list(answers[-1][:length])

    def _let_requests_run(self):
        """The made-up clock would otherwise race ahead of the thread that asks."""
        # A thread leaves the list a moment before it stops being alive.
        for thread in (*threading.enumerate(), *self._askers):
            while thread.name == THREAD_NAME and thread.is_alive():
                if (self._answer_due_s or 0) > self._hidapi.clock():
                    break
                thread.join(0.001)

    def read(self, length, timeout_ms=0):
        assert timeout_ms or not self._is_blocking, "this read could block for ever"
        hidapi = self._hidapi
        if isinstance(hidapi.clock, ManualClock):
            self._let_requests_run()
        self._fill_queue()
        next_s = self._coming[0][0] if self._coming else np.inf
        wait_s = min(timeout_ms / 1000, max(0.0, next_s - hidapi.clock()) + 1e-9)
        if wait_s and not self._queue:
            hidapi.sleep(wait_s)
        self._fill_queue()
        if self._dongle.held_by_another or not self._dongle.is_plugged(hidapi.clock()):
            raise OSError("read error")
        return list(self._queue.popleft()[:length]) if self._queue else []

    def close(self):
        assert self._answer_due_s is None, "closed while a request was under way"
        self._hidapi.n_open -= 1

    def _fill_queue(self):
        hidapi = self._hidapi
        while self._coming and self._coming[0][0] <= hidapi.clock():
            self._queue.append(self._coming.popleft()[1])
            if len(self._queue) > hidapi.queue:
                hidapi.n_overflowed += 1
                self._queue.pop() if hidapi.drops_newest else self._queue.popleft()


class Deadline:
    """The stop event of a source that runs on a FakeHidapi's clock."""

    def __init__(self, hidapi, seconds):
        self._hidapi = hidapi
        self._seconds = seconds

    def is_set(self):
        return self._hidapi.clock() >= self._seconds

    def wait(self, seconds):
        self._hidapi.sleep(seconds)
