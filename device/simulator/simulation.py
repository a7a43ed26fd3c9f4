"""A simulated headset, whose encrypted reports go through the real decoder."""

from collections.abc import Generator
from dataclasses import replace
from threading import Event

import numpy as np

from ..chunk import Chunk, indices_to_fill, join
from ..clock import Clock, now
from ..decoding.identify import Mode
from ..decoding.keys import Clues
from ..decoding.layouts import REPORT_BYTES
from ..decoding.receiver import Receiver
from ..source import DeviceError, LinkStatus, Source
from .transmitter import EPOC, FEATURE_REPORT, SERIAL, Transmitter
from .wearer import SimulatedWearer

_POLL_S = 0.03
_AHEAD_S = 0.25
"""Reports are made this far ahead, because making them one by one costs ten times as much."""
_LARGEST_STEP_S = 8


class Simulation:
    """The simulator without a thread or a clock. The wearer may be changed between calls."""

    def __init__(self, wearer: SimulatedWearer, mode: Mode = EPOC, seed: int = 0) -> None:
        self.rate_hz = mode.rate_hz
        self.n_samples = 0
        self._transmitter = Transmitter(wearer, mode, seed)
        self._receiver = Receiver(simulated=True)
        self._receiver.connect(Clues(SERIAL, FEATURE_REPORT), 0.0)
        self._reports = b""
        self._indices = np.empty(0, np.int64)
        self._untaken: list[Chunk] = []

    def advance(self, n: int, ahead: int = 0) -> list[Chunk | LinkStatus]:
        """What the decoder gives as n samples pass. Arrival times count from the first."""
        self.n_samples += n
        missing = self.n_samples - self._transmitter.n_samples
        if missing > 0:
            reports, indices = self._transmitter.send(max(missing, ahead))
            self._reports += reports
            self._indices = np.append(self._indices, indices)
        n_due = int(self._indices.searchsorted(self.n_samples))
        reports = self._reports[: n_due * REPORT_BYTES]
        arrivals_s = self._indices[:n_due] / self.rate_hz
        self._reports = self._reports[n_due * REPORT_BYTES :]
        self._indices = self._indices[n_due:]
        return list(self._receiver.receive(reports, arrivals_s, self.n_samples / self.rate_hz))

    def take(self, seconds: float) -> Chunk:
        """Exactly the next so many seconds. After a silence, a change shows up to 1 s late."""
        n = round(seconds * self.rate_hz)
        started_at = self.n_samples
        while (missing := n - sum(map(len, self._untaken))) > 0:
            items = self.advance(min(missing, _LARGEST_STEP_S * self.rate_hz))
            self._untaken += [item for item in items if isinstance(item, Chunk)]
            if not self._untaken and self.n_samples > started_at + n + 10 * self.rate_hz:
                raise DeviceError("The simulated headset has sent nothing. Clear `silent` first.")
        chunk = join(self._untaken)
        self._untaken = [chunk.cut(n, len(chunk))] if len(chunk) > n else []
        return chunk.cut(0, n)


class SimulatorSource(Source):
    """Yields whatever is due by the clock. A speed of None means flat out."""

    name = "Simulator"
    kind = "simulator"
    is_real = False
    wearer: SimulatedWearer
    mode: Mode

    def __init__(
        self,
        wearer: SimulatedWearer | None = None,
        *,
        speed: float | None = 1.0,
        clock: Clock = now,
        seed: int = 0,
        mode: Mode = EPOC,
    ) -> None:
        self.wearer = wearer or SimulatedWearer(seed)
        # In real time it stands in for a headset, so nothing may hold it up.
        self.live = speed == 1
        self.speed = speed
        self._clock = clock
        self._seed = seed
        self.mode = mode

    def stream(self, stop: Event) -> Generator[Chunk | LinkStatus, None, None]:
        start_s = self._clock()
        simulation = Simulation(self.wearer, self.mode, self._seed)
        rate_hz = simulation.rate_hz
        largest = _LARGEST_STEP_S * rate_hz
        n_skipped = next_index = 0
        while not stop.is_set():
            n = largest
            if self.speed is not None:
                due = int((self._clock() - start_s) * self.speed * rate_hz) + 1
                if self.live:  # like a headset, it sends nothing while the computer sleeps
                    behind = indices_to_fill(simulation.n_samples + n_skipped, due, rate_hz)
                    n_skipped = behind.start - simulation.n_samples
                n = min(due - n_skipped - simulation.n_samples, largest)
            if n > 0:
                for item in simulation.advance(n, round(_AHEAD_S * rate_hz)):
                    if isinstance(item, Chunk):
                        first = item.first_index + n_skipped
                        item = replace(item, first_index=first, after_pause=first > next_index)
                        item = self._on_clock(item, start_s + n_skipped / rate_hz)
                        next_index = item.end_index
                    yield item
            if n < largest:
                stop.wait(_POLL_S)

    def _on_clock(self, chunk: Chunk, start_s: float) -> Chunk:
        if chunk.arrival_s is None:
            return chunk
        if self.speed is None:
            return replace(chunk, arrival_s=self._clock())
        return replace(chunk, arrival_s=start_s + chunk.arrival_s / self.speed)
