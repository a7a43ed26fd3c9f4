"""The gauge's history: every reading, and one value a second. That is 2.5 MB for a shift."""

from dataclasses import dataclass
from math import ceil
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from ...models.estimate import Estimate
from ...models.figures import READING, Readings, row_of
from .zones import MIDDLE, UNCALIBRATED

_NAMES = (*UNCALIBRATED, "low", MIDDLE, "moderate", "high", "read", "withheld")
"""A reading from a version 1 file has no zone, so it counts only as read."""
_WITHHELD = _NAMES.index("withheld")
_ROW = np.dtype([("workload", np.float32), ("stress", np.float32), ("zone", np.int8)])
_NOT_PLAYED = np.array((np.nan, np.nan, -1), _ROW)
_MORE_READINGS = 4096


@dataclass(frozen=True, eq=False)
class Timeline:
    """Entry i covers the second from i to i + 1. NaN where withheld or not played."""

    workload: NDArray[np.float32]
    stress: NDArray[np.float32]
    withheld: NDArray[np.bool_]
    zones: NDArray[np.int8]
    readings: Readings
    """Every reading, for the figures. They are not copied, so they must not be changed."""

    def seconds_at(self, from_s: float = 0.0, to_s: float | None = None) -> dict[str, int]:
        """The time spent in each part of the scale, and withheld."""
        zones = self.zones[round(from_s) : None if to_s is None else ceil(to_s)]
        return {name: int(np.sum(zones == i)) for i, name in enumerate(_NAMES)}


def _name_of(estimate: Estimate) -> str:
    if estimate.workload is None:
        return "withheld"
    return estimate.zone if estimate.zone in _NAMES else "read"


class History:
    def __init__(self) -> None:
        self._lock = Lock()
        self._rows = np.full(3600, _NOT_PLAYED)
        self._length = 0
        self._readings = np.empty(0, READING)
        self._n_readings = 0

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
            self._keep(estimate)

    def timeline(self) -> Timeline:
        with self._lock:
            rows, readings = self._rows[: self._length].copy(), self._readings[: self._n_readings]
        zones = rows["zone"]
        return Timeline(rows["workload"], rows["stress"], zones == _WITHHELD, zones, readings)

    def _keep(self, estimate: Estimate) -> None:
        """A row that a timeline may hold is never written again."""
        n = self._n_readings
        if n and estimate.t < self._readings["t"][n - 1]:  # a new stream has begun
            n = int(self._readings["t"][:n].searchsorted(estimate.t))
            self._readings = self._readings[:n]
        if n == len(self._readings):
            self._readings = np.append(self._readings, np.zeros(_MORE_READINGS, READING))
        self._readings[n] = row_of(estimate)
        self._n_readings = n + 1
