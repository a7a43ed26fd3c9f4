"""The gauge's history, at one value a second, which is 250 kB for a shift."""

from dataclasses import dataclass
from math import ceil
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from ...models.estimate import Estimate
from .zones import MIDDLE, UNCALIBRATED

_NAMES = (*UNCALIBRATED, "low", MIDDLE, "moderate", "high", "read", "withheld")
"""A reading from a version 1 file has no zone, so it counts only as read."""
_WITHHELD = _NAMES.index("withheld")
_ROW = np.dtype([("workload", np.float32), ("stress", np.float32), ("zone", np.int8)])
_NOT_PLAYED = np.array((np.nan, np.nan, -1), _ROW)


@dataclass(frozen=True, eq=False)
class Timeline:
    """Entry i covers the second from i to i + 1. NaN where withheld or not played."""

    workload: NDArray[np.float32]
    stress: NDArray[np.float32]
    withheld: NDArray[np.bool_]
    seconds_at: dict[str, int]


def _name_of(estimate: Estimate) -> str:
    if estimate.workload is None:
        return "withheld"
    return estimate.zone if estimate.zone in _NAMES else "read"


class History:
    def __init__(self) -> None:
        self._lock = Lock()
        self._rows = np.full(3600, _NOT_PLAYED)
        self._length = 0

    def add(self, estimate: Estimate) -> None:
        second = max(0, ceil(estimate.t) - 1)
        with self._lock:
            if second >= len(self._rows):
                self._rows = np.append(self._rows, np.full(second, _NOT_PLAYED))
            self._rows[second] = (
                np.nan if estimate.workload is None else estimate.workload,
                np.nan if estimate.stress is None else estimate.stress,
                _NAMES.index(_name_of(estimate)),
            )
            self._length = max(self._length, second + 1)

    def timeline(self) -> Timeline:
        with self._lock:
            rows = self._rows[: self._length].copy()
        seconds_at = {name: int(np.sum(rows["zone"] == i)) for i, name in enumerate(_NAMES)}
        return Timeline(rows["workload"], rows["stress"], rows["zone"] == _WITHHELD, seconds_at)
