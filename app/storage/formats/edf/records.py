"""An EDF's records, read from the disk when asked for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .....device.chunk import COUNTS_PER_UV
from ...interpreting.units.scale import COUNT_SCALES, Scale
from ...recording import changed_in_use
from .header import ANNOTATIONS_LABEL, Header, Signal, read_header

EVERY_STORED_VALUE = np.arange(2**16).astype(np.uint16).view(np.int16)
"""Every int16, ordered so that a look-up table made from them can be indexed by a uint16 view."""

_PORTION_BYTES = 2**21
_CACHED_VALUES = 2**15  # few enough to stay in the processor's cache
_LARGEST_VALUE = 1e6
_MICROVOLTS = {"v": 1e6, "mv": 1e3, "nv": 1e-3}
# The header's eight characters cannot hold 65535 / 7.8.
_EXACT_SCALES = {COUNT_SCALES[16]: Scale(0, 65535 / COUNTS_PER_UV[16])}


@dataclass(frozen=True, eq=False)
class Records:
    path: Path
    header: Header
    offsets: NDArray[np.int64]
    """Where each record begins in the file."""

    def __len__(self) -> int:
        return len(self.offsets)

    def read(self, start: int, stop: int) -> NDArray[np.int16]:
        """(records, values) as stored."""
        size = self.header.record_bytes
        offsets = self.offsets[start:stop]
        digital = np.empty((len(offsets), size // 2), "<i2")
        breaks = np.flatnonzero(np.diff(offsets) != size) + 1
        with self.path.open("rb") as file:
            if not self.header.is_in(file):
                raise changed_in_use(self.path)
            for run, places in zip(
                np.split(digital, breaks), np.split(offsets, breaks), strict=True
            ):
                if not len(run):
                    continue
                file.seek(places[0])
                if file.readinto(run.data) < run.nbytes:
                    raise changed_in_use(self.path)
        return digital

    def widened(self) -> "Records":
        """The same records, after the writer has replaced the file to make room for markers."""
        old, new = self.header, read_header(self.path)
        as_before = replace(new, signals=(*new.signals[:-1], old.signals[-1]))
        is_same = replace(as_before, n_records=old.n_records) == old
        end_in_annotations = new.signals[-1].label == old.signals[-1].label == ANNOTATIONS_LABEL
        if not (is_same and end_in_annotations):
            raise changed_in_use(self.path)
        return Records(self.path, new, new.size + np.arange(len(self)) * new.record_bytes)

    def portions(self) -> Iterator[tuple[int, NDArray[np.int16]]]:
        """Every record, a few megabytes at a time, with the first one's number."""
        step = math.ceil(_PORTION_BYTES / self.header.record_bytes)
        for start in range(0, len(self), step):
            yield start, self.read(start, start + step)

    def stored(self, digital: NDArray[np.int16], signal: int) -> NDArray[np.int16]:
        """(records, samples) of one signal."""
        return digital[:, self._places[signal]]

    def physical(self, digital: NDArray[np.int16], signal: int) -> NDArray[np.float64]:
        """One signal's values in these records, end to end."""
        scale = self.header.signals[signal].scale
        return self.stored(digital, signal).ravel() * scale.step + scale.offset

    def microvolts(self, digital: NDArray[np.int16], signals: Sequence[int]) -> NDArray[np.float64]:
        """(samples, signals)"""
        chosen = [self.header.signals[index] for index in signals]
        per_record = chosen[0].samples
        # A record's values are put in the order of the result, and then scaled as one long row.
        firsts = [self._places[index].start for index in signals]
        order = np.add.outer(np.arange(per_record), firsts).ravel()
        steps, offsets = np.tile(np.transpose([_step_and_offset(s) for s in chosen]), per_record)
        result = np.empty((len(digital), len(order)))
        batch = math.ceil(_CACHED_VALUES / len(order))
        for start in range(0, len(digital), batch):
            rows = result[start : start + batch]
            np.multiply(digital[start : start + batch].take(order, axis=1), steps, out=rows)
            rows += offsets
        result = result.reshape(-1, len(signals))
        for column, signal in enumerate(chosen):
            if overflows(signal):
                stored = self.stored(digital, signals[column]).view(np.uint16)
                result[:, column] = _unwrapped(signal.scale.step)[stored.ravel()]
        return result

    @cached_property
    def _places(self) -> list[slice]:
        return self.header.places


def is_usable(scale: Scale) -> bool:
    """Whether the scale has a step, and a step and an offset of a believable size."""
    if not scale.digital_max > scale.digital_min:  # also if a damaged field was read as NaN
        return False
    return 0 < abs(scale.step) < _LARGEST_VALUE and abs(scale.offset) < _LARGEST_VALUE


def is_dead(signal: Signal) -> bool:
    """Whether the limits are equal, as some exporters write them for a channel that is flat."""
    scale = signal.scale
    is_equal = scale.physical_min == scale.physical_max or scale.digital_min == scale.digital_max
    return is_equal and abs(microvolt_scale(signal).physical_min) < _LARGEST_VALUE


def _step_and_offset(signal: Signal) -> tuple[float, float]:
    scale = microvolt_scale(signal)
    if is_dead(signal):
        return 0.0, scale.physical_min
    scale = _EXACT_SCALES.get(scale, scale)
    return scale.step, scale.offset


def microvolt_scale(signal: Signal) -> Scale:
    factor, scale = _MICROVOLTS.get(signal.unit.lower(), 1), signal.scale
    return Scale(
        physical_min=scale.physical_min * factor,
        physical_max=scale.physical_max * factor,
        digital_min=scale.digital_min,
        digital_max=scale.digital_max,
    )


def overflows(signal: Signal) -> bool:
    """Whether this is one of the signals that TestBench scaled past 16 bits, and let wrap."""
    return signal.scale == Scale(0, 16000, 0, 1520000)


@cache
def _unwrapped(step_uv: float) -> NDArray[np.float64]:
    """Microvolts for each stored value. Of the values that wrap to it, a whole count is chosen."""
    stored = EVERY_STORED_VALUE
    best_uv, best_miss = np.zeros(len(stored)), np.full(len(stored), np.inf)
    for wraps in range(13):
        microvolts = (stored + 65536.0 * wraps) * step_uv
        counts = microvolts * COUNTS_PER_UV[14]
        miss = abs(counts - counts.round())
        best_uv = np.where(miss < best_miss, microvolts, best_uv)
        best_miss = np.minimum(miss, best_miss)
    return best_uv
