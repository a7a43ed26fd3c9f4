"""Listens to the headset for a limited time, and sums up how the link did."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from threading import Event

import numpy as np

from ..montage import CHANNELS
from . import status
from .bluetooth.source import BluetoothSource
from .chunk import UNKNOWN_CONTACT, Chunk, StreamInfo
from .clock import now
from .decoding.keys import Clues
from .decoding.layouts import REPORT_BYTES
from .source import LinkState, LinkStatus
from .usb.headset import HeadsetSource


@dataclass
class Findings:
    link: LinkStatus = status.SILENT
    clues: Clues = field(default_factory=Clues)
    arrivals_s: list[float] = field(default_factory=list)
    """Of every report, if they were saved."""
    n_reports: int = 0
    info: StreamInfo | None = None
    n_samples: int = 0
    n_lost: int = 0
    battery_percent: float | None = None
    contact: dict[str, int] = field(default_factory=dict)

    def add(self, chunk: Chunk) -> None:
        self.info, self.battery_percent = chunk.info, chunk.battery_percent
        self.n_samples += len(chunk)
        self.n_lost += int(np.count_nonzero(chunk.filled))
        if chunk.contact is not None:
            levels = zip(CHANNELS, chunk.contact[-1].tolist(), strict=True)
            self.contact = {name: level for name, level in levels if level != UNKNOWN_CONTACT}


class _Deadline(Event):
    """An event that sets itself. It counts from the first `is_set`, so start-up takes no time."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self.restart(seconds)

    def restart(self, seconds: float) -> None:
        self._seconds = seconds
        self._end_s: float | None = None

    def is_set(self) -> bool:
        if self._end_s is None:
            self._end_s = now() + self._seconds
        return now() >= self._end_s

    def wait(self, timeout: float | None = None) -> bool:
        super().wait(timeout)
        return self.is_set()


def check_link(
    source: HeadsetSource | BluetoothSource,
    wait_s: float,
    listen_s: float,
    show: Callable[[LinkStatus], None],
    save: Callable[[bytes], object] | None,
) -> Findings:
    """Wait for the first report, then listen. Ctrl-C ends it early, with what was found."""
    findings = Findings()

    def hear(reports: bytes, arrivals_s: list[float]) -> None:
        if not findings.n_reports:
            deadline.restart(listen_s)
        findings.n_reports += len(reports) // REPORT_BYTES
        if save:
            save(reports)
            findings.arrivals_s += arrivals_s

    source.on_reports = hear
    deadline = _Deadline(wait_s)
    with suppress(KeyboardInterrupt), closing(source.stream(deadline)) as stream:
        for item in stream:
            if isinstance(item, Chunk):
                findings.add(item)
            else:
                findings.link = item
                show(item)
                if item.state is LinkState.SEVERAL_HEADSETS:
                    break
    has_no_dongle = findings.link.state in (LinkState.NO_DONGLE, LinkState.SEVERAL_DONGLES)
    if findings.n_reports or not has_no_dongle:
        findings.clues = source.clues
    return findings
