"""Listens to the headset for a limited time, and sums up how the link did."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from threading import Event, Timer

import numpy as np

from . import status
from .block import NO_READING, Block, StreamInfo
from .layouts import REPORT_BYTES
from .montage import CHANNELS
from .source import LinkState, LinkStatus
from .usb import HeadsetSource


@dataclass
class Findings:
    link: LinkStatus = status.SILENT
    serial: str | None = None
    n_reports: int = 0
    info: StreamInfo | None = None
    n_samples: int = 0
    n_lost: int = 0
    battery_percent: float | None = None
    contact: dict[str, int] = field(default_factory=dict)

    def add(self, block: Block) -> None:
        self.info, self.battery_percent = block.info, block.battery_percent
        self.n_samples += len(block)
        self.n_lost += int(np.count_nonzero(block.filled))
        if block.contact is not None:
            levels = zip(CHANNELS, block.contact[-1].tolist(), strict=True)
            self.contact = {name: level for name, level in levels if level != NO_READING}


class Checkup:
    def __init__(self, serial: str | None, save: Callable[[bytes], object] | None) -> None:
        self._source = HeadsetSource(serial, on_reports=self._hear)
        self._save = save
        self._findings = Findings()
        self._stop = Event()
        self._timer: Timer | None = None
        self._listen_s = 0.0

    def run(self, wait_s: float, listen_s: float, show: Callable[[LinkStatus], None]) -> Findings:
        """Wait for the first report, then listen. Ctrl-C ends it early, with what was found."""
        findings, self._listen_s = self._findings, listen_s
        self._stop_in(wait_s)
        try:
            with suppress(KeyboardInterrupt), closing(self._source.stream(self._stop)) as stream:
                for item in stream:
                    if isinstance(item, Block):
                        findings.add(item)
                    else:
                        findings.link = item
                        show(item)
        finally:
            self._stop_in(None)
        if findings.link.state not in (LinkState.NO_DONGLE, LinkState.SEVERAL_DONGLES):
            findings.serial = self._source.serial
        return findings

    def _hear(self, reports: bytes) -> None:
        if not self._findings.n_reports:
            self._stop_in(self._listen_s)
        self._findings.n_reports += len(reports) // REPORT_BYTES
        if self._save:
            self._save(reports)

    def _stop_in(self, seconds: float | None) -> None:
        if self._timer:
            self._timer.cancel()
        if seconds is not None:
            self._timer = Timer(seconds, self._stop.set)
            self._timer.name = "mindgauge-checkup"
            self._timer.start()
