"""Contact, motion and battery, from the numbers that Emotiv's programs write for them."""

import numpy as np
from numpy.typing import NDArray

from .....device.chunk import UNKNOWN_CONTACT

_Numbers = NDArray[np.float64]


def stored_contact(numbers: _Numbers) -> NDArray[np.int8]:
    is_level = (numbers > -0.5) & (numbers < 5.5)  # Emotiv's first SDK had a level above good
    return np.where(is_level, numbers.round().clip(max=4), UNKNOWN_CONTACT).astype(np.int8)


def motion_counts(gyro: _Numbers, rest: _Numbers) -> NDArray[np.float32]:
    # TestBench writes a zero for the gyroscope of a lost packet.
    return np.where((gyro != 0) & (abs(gyro) < 1e6), gyro - rest, 0).astype(np.float32)


def last_percent(battery: _Numbers) -> float | None:
    percent = battery[(battery >= 0) & (battery <= 100)]
    return float(percent[-1]) if len(percent) else None
