"""Makes chunks of an EDF's records."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from .....device.chunk import Chunk, StreamInfo
from ....errors import InputError
from ...interpreting.columns import Columns, last_percent, motion_counts, stored_contact
from ...interpreting.units.scale import Scale
from .records import EVERY_STORED_VALUE, Records

_GYRO_REST_S = 30


@dataclass(frozen=True, eq=False)
class EdfSamples:
    records: Records
    columns: Columns
    info: StreamInfo
    starts: NDArray[np.int64]
    """Each record's first sample index."""

    def __call__(self, start: int, stop: int) -> Chunk:
        first, last = self.starts.searchsorted([start, max(stop - 1, start)], "right") - 1
        records, digital = self._read(first, last + 1)
        rows = self._rows(start, stop, first, last)
        columns = self.columns
        contact = motion = percent = None
        if columns.contact:
            contact = _contact(records, digital, columns.contact)[rows]
        if columns.gyro:
            motion = motion_counts(self._gyro(records, digital)[rows], self._gyro_rest)
        if (battery := columns.find("BATTERYPERCENT")) is not None:
            percent = last_percent(records.physical(digital, battery)[rows])
        samples_uv = records.microvolts(digital, columns.eeg)[rows]
        filled = np.zeros(stop - start, bool)
        return Chunk(
            self.info,
            start,
            samples_uv,
            filled,
            contact=contact,
            motion=motion,
            battery_percent=percent,
        )

    def _read(self, start: int, stop: int) -> tuple[Records, NDArray[np.int16]]:
        try:
            return self.records, self.records.read(start, stop)
        except InputError:
            widened = self.records.widened()
            return widened, widened.read(start, stop)

    def _rows(self, start: int, stop: int, first: int, last: int) -> slice | NDArray[np.int64]:
        """Where these samples lie in the records from first to last. A pause repeats a sample."""
        per_record = self.records.header.signals[self.columns.eeg[0]].samples
        origin = self.starts[first]
        has_pause = self.starts[last] - origin > (last - first) * per_record
        if not has_pause and stop <= self.starts[last] + per_record:
            return slice(start - origin, stop - origin)
        indexes = np.arange(start, stop)
        numbers = self.starts.searchsorted(indexes, "right") - 1
        within = np.minimum(indexes - self.starts[numbers], per_record - 1)
        rows: NDArray[np.int64] = (numbers - first) * per_record + within
        return rows

    def _gyro(self, records: Records, digital: NDArray[np.int16]) -> NDArray[np.float64]:
        return np.stack([records.physical(digital, axis) for axis in self.columns.gyro]).T

    @cached_property
    def _gyro_rest(self) -> NDArray[np.float64]:
        """What the gyroscope reads when still, which differs from one headset to the next."""
        n_records = math.ceil(_GYRO_REST_S / self.records.header.record_s)
        rest: NDArray[np.float64] = np.median(self._gyro(*self._read(0, n_records)), axis=0)
        return rest


def _contact(records: Records, digital: NDArray[np.int16], signals: list[int]) -> NDArray[np.int8]:
    levels = []
    for signal in signals:
        table = _contact_table(records.header.signals[signal].scale)
        levels.append(table.take(records.stored(digital, signal).view(np.uint16)).ravel())
    return np.stack(levels, axis=1)


@lru_cache(maxsize=32)
def _contact_table(scale: Scale) -> NDArray[np.int8]:
    return stored_contact(EVERY_STORED_VALUE * scale.step + scale.offset)
