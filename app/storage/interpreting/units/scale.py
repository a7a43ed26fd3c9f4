"""How a channel's microvolts map to the 16-bit integers of an EDF."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .....device.chunk import COUNTS_PER_UV, StreamInfo
from .....montage import CHANNELS

INT16_MIN, INT16_MAX = -32768, 32767
HEADSET_RANGE_UV = 8402
"""From the lowest value that a headset can measure to the highest."""
MAX_UV = 1e7
"""A file's number of this size or more is taken for damage."""
_ROUNDING_UV = 0.006  # tables give two decimals or more


@dataclass(frozen=True)
class Scale:
    physical_min: float
    physical_max: float
    digital_min: float = INT16_MIN
    digital_max: float = INT16_MAX

    @property
    def step(self) -> float:
        return (self.physical_max - self.physical_min) / (self.digital_max - self.digital_min)

    @property
    def offset(self) -> float:
        """The physical value of a digital zero."""
        return self.physical_min - self.digital_min * self.step

    @classmethod
    def covering(cls, low_uv: float, high_uv: float) -> "Scale":
        """The finest scale for this range whose ends take at most the header's eight characters."""
        whole_digits = len(str(int(max(abs(low_uv), abs(high_uv))) + 1))
        unit = 10 ** max(6 - whole_digits, 0)
        low, high = math.floor(low_uv * unit), math.ceil(high_uv * unit)
        return cls(low / unit, max(high, low + 1) / unit)


# The digital values are the headset's own counts, less 32768 for 16-bit ones.
COUNT_SCALES = {14: Scale(0, 16000, 0, 31200), 16: Scale(0, 8401.923)}
_ANY_EEG = Scale(-HEADSET_RANGE_UV, HEADSET_RANGE_UV)


@dataclass(frozen=True)
class ScaledInfo(StreamInfo):
    """A file whose samples are not whole counts, with the scales that keep their precision."""

    scales: tuple[Scale, ...] = ()


def are_counts(samples_uv: NDArray[np.float64], bits: int) -> bool:
    """Whether every value is a whole count of a headset with samples of this width."""
    counts = samples_uv * COUNTS_PER_UV[bits]
    miss_uv = abs(counts - counts.round()).max() / COUNTS_PER_UV[bits]
    # Values in volts all round to a count of zero.
    return bool(miss_uv < _ROUNDING_UV and counts.min() >= 0 and 1 < counts.max() < 2**bits - 0.5)


def count_bits(samples_uv: NDArray[np.float64]) -> int | None:
    """The sample width of which every value is a whole count, if there is one."""
    return next((bits for bits in COUNTS_PER_UV if are_counts(samples_uv, bits)), None)


def scales_for(info: StreamInfo) -> tuple[Scale, ...]:
    if isinstance(info, ScaledInfo):
        return info.scales
    return (_ANY_EEG if info.bits is None else COUNT_SCALES[info.bits],) * len(CHANNELS)
