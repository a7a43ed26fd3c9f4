"""An engine whose chunks come from the test, one call at a time."""

import queue
import time

import numpy as np

from mindgauge.app.engine.engine import Engine
from mindgauge.device.chunk import Chunk, StreamInfo
from mindgauge.device.source import Source

from .clock import ManualClock

INFO = StreamInfo("EPOC", 128, 14)
_walk = np.cumsum(np.random.default_rng(0).normal(0, 6, (128 * 200, 15)), axis=0)
COUNTS = np.round(8192 + _walk[:, :14] / 2 + _walk[:, 14:])


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.005)
    return result


def press_stop(engine):
    """End the recordings with the call that the window's Stop makes, and wait for their files."""
    ended = engine.end_recordings()
    wait_until(lambda: all(recorder.saved.is_set() for recorder in ended))
    return [path for recorder in ended for path in recorder.paths]


class FedSource(Source):
    name = "Test"
    kind = "headset"

    def __init__(self):
        self.items = queue.Queue()

    def stream(self, stop):
        while not stop.is_set():
            try:
                item = self.items.get(timeout=0.01)
            except queue.Empty:
                continue
            if isinstance(item, Exception):
                raise item
            yield item
            self.items.task_done()


class FedEngine(Engine):
    def __init__(self, **options):
        super().__init__(FedSource(), clock=ManualClock(), **options)
        self.index = 0

    def send(self, item):
        self.source.items.put(item)
        self.source.items.join()

    def feed(self, seconds, *, filled=False, analysed=True):
        """The clock stands at the moment when the next sample would arrive."""
        for _ in range(round(seconds * 4)):
            self.clock.advance(0.25)
            counts = COUNTS[self.index : self.index + 32]
            arrival_s = None if filled else self.clock() - 1 / 128
            flags = np.full(32, filled)
            self.send(Chunk(INFO, self.index, counts / 1.95, flags, arrival_s=arrival_s))
            self.index += 32
        if analysed:
            wait_until(lambda: self.snapshot().t == self.index / 128)


def counts_in(*recordings):
    return np.round(np.vstack([r.read(0, r.n_samples).samples_uv for r in recordings]) * 1.95)
