"""Takes the samples of a marker stream, down to the last one before its sender exits.

When liblsl finds a stream lost, it refuses to give out what the inlet still holds. An inlet that
may recover never finds that, but only a stream with a source id can be recovered. So a thread
waits for each sample as well, and a second inlet is there to notice the loss.
"""

import time
from collections import deque
from contextlib import suppress
from threading import Thread
from typing import Any, NamedTuple

from ..clock import Clock, ClockTime
from .network import ANSWER_S, load_pylsl

_WAIT_S = 0.25
_CATCH_UP_S = 2.0


class MarkerSample(NamedTuple):
    values: Any
    """An array of numbers or of bytes."""
    stamp_s: float
    """As its sender gave it."""
    absent_s: ClockTime
    """A moment at which it had not come yet."""
    arrival_s: ClockTime


class MarkerInlet:
    """Raises ConnectionError if the stream does not answer."""

    def __init__(self, found: Any, clock: Clock) -> None:
        self.samples: deque[MarkerSample] = deque()
        self.correction_s: float | None = None
        """What turns the sender's LSL clock into ours. None until it has answered a probe."""
        self._clock, pylsl = clock, load_pylsl()
        self._inlet = pylsl.StreamInlet(found, recover=True, as_numpy=True)
        self._watch = pylsl.StreamInlet(found, max_buflen=1, recover=False, as_numpy=True)
        try:
            self._inlet.open_stream(ANSWER_S)
        except RuntimeError as error:
            raise ConnectionError from error
        self._lost = self._closed = False
        self._n_withheld = 0
        self._thread = Thread(target=self._take, name="mindgauge-lsl-markers", daemon=True)
        self._thread.start()

    def check(self) -> bool:
        """Compare the clocks. False once the stream has gone, and no more samples will come."""
        with suppress(RuntimeError):  # the probes use UDP, which a firewall can block alone
            self.correction_s = self._watch.time_correction(0.0)
        try:
            self._watch.pull_sample(0.0)
        except RuntimeError:
            self._lost = True  # an inlet left to recover would take a successor's markers too
        return self._thread.is_alive()

    def catch_up(self) -> None:
        """Wait until all that has reached this computer is in `samples`."""
        deadline_s = time.monotonic() + _CATCH_UP_S
        while self._thread.is_alive() and time.monotonic() < deadline_s:
            caught_up = not self._inlet.samples_available()
            time.sleep(0.01)
            if caught_up:
                return

    def close(self) -> int:
        """Returns how many samples liblsl withheld because it had found the stream lost."""
        self._closed = True
        self._thread.join()
        return self._n_withheld

    def _take(self) -> None:
        absent_s = self._clock()
        try:
            while not self._closed:
                asked_s, lost = self._clock(), self._lost
                values, stamp_s = self._inlet.pull_sample(_WAIT_S)
                if values is not None:
                    self.samples.append(MarkerSample(values, stamp_s, absent_s, self._clock()))
                elif lost:
                    return
                else:
                    absent_s = asked_s
        except RuntimeError:
            # liblsl adds one empty sample of its own, to wake whoever waits.
            self._n_withheld = max(0, self._inlet.samples_available() - 1)
