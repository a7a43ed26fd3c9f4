"""The clock that stamps reports, markers and stimuli."""

import sys
import time
from collections.abc import Callable

Clock = Callable[[], float]


def now() -> float:
    """Seconds on a fine, steady clock that runs on while the computer sleeps.

    time.monotonic stops in sleep on Linux and macOS, which would hide the gap, and on Windows it
    ticks only every 16 ms before Python 3.13.
    """
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    elif sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC_RAW)
    else:
        return time.perf_counter()
