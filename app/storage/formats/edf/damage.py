"""Finds the damaged records of an Emotiv EDF, by values that its signals cannot take."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...interpreting.columns import Columns
from ...interpreting.units.scale import INT16_MAX, INT16_MIN
from .header import Header
from .records import Records, is_dead, is_usable

_RANGES = {
    "COUNTER": (0, 256),
    "INTERPOLATED": (0, 255),
    "GYROX": (0, 32767),
    "GYROY": (0, 32767),
    "MARKER": (0, 32767),
}
_CONTACT_RANGE = (0, 5)  # Emotiv's first SDK had a level above good
_MAX_SLIP_BYTES = 32
_MAX_SEARCHES = 2000
_RECORDS_PER_CHECK = 128
_CARRIAGE_RETURN = 13


@dataclass(frozen=True, eq=False)
class Limits:
    """The lowest and highest stored value at each place in a sound record."""

    low: NDArray[np.int16]
    high: NDArray[np.int16]

    @classmethod
    def of(cls, header: Header, columns: Columns) -> "Limits":
        bounds = np.tile([[INT16_MIN], [INT16_MAX]], header.record_bytes // 2)
        ranges = {columns.find(name): limits for name, limits in _RANGES.items()}
        ranges |= dict.fromkeys(columns.contact, _CONTACT_RANGE)
        for index, (signal, place) in enumerate(zip(header.signals, header.places, strict=True)):
            scale = signal.scale
            if index in columns.eeg:
                stored = np.array([scale.digital_min, scale.digital_max])
                if scale.digital_max > INT16_MAX or is_dead(signal):
                    continue
            elif index in ranges and is_usable(scale):
                stored = np.sort((np.array(ranges[index]) - scale.offset) / scale.step).round()
            else:
                continue
            bounds[:, place] = stored.clip(INT16_MIN, INT16_MAX)[:, None]
        low, high = bounds.astype(np.int16)
        return cls(low, high)

    def broken(self, digital: NDArray[np.int16]) -> NDArray[np.bool_]:
        """Which of these records hold an impossible value."""
        return np.asarray(((digital < self.low) | (digital > self.high)).any(axis=-1))


def realign(records: Records, limits: Limits) -> Records:
    """Find the records again after bytes were lost or added, which shifts all that follow."""
    size, file_size = records.header.record_bytes, records.path.stat().st_size
    offsets: list[int] = []
    at, searches = records.header.size, 0
    with records.path.open("rb") as file:
        while at + size - _MAX_SLIP_BYTES <= file_size:
            file.seek(at)
            content = file.read(size * _RECORDS_PER_CHECK)
            digital = np.frombuffer(content, "<i2", len(content) // size * size // 2)
            broken = limits.broken(digital.reshape(-1, size // 2))
            must_search = broken.any() and searches < _MAX_SEARCHES
            n_sound = int(broken.argmax()) if must_search else len(broken)
            if n_sound:
                offsets += range(at, at + n_sound * size, size)
                at += n_sound * size
                continue
            searches += 1
            file.seek(at - _MAX_SLIP_BYTES)
            at += _slip(file.read(size + 2 * _MAX_SLIP_BYTES), limits)
            if at + size <= file_size:
                offsets.append(at)
            at += size
    return replace(records, offsets=np.array(offsets, np.int64))


def _slip(around: bytes, limits: Limits) -> int:
    """The smallest shift that makes the record in the middle of these bytes sound, or zero."""
    for slip in sorted(range(-_MAX_SLIP_BYTES, _MAX_SLIP_BYTES + 1), key=abs):
        content = around[_MAX_SLIP_BYTES + slip :][: limits.low.nbytes]
        if len(content) == limits.low.nbytes and not limits.broken(np.frombuffer(content, "<i2")):
            return slip
    return 0


def lost_line_feeds(records: Records) -> bool:
    """Whether a copy in text mode has turned every byte 10 into 13."""
    counts = np.bincount(records.read(0, 8).view(np.uint8).ravel(), minlength=256)
    return bool(counts[10] == 0 and counts[[9, 11, 12, _CARRIAGE_RETURN]].min() >= 8)


def doubtful_samples(digital: NDArray[np.int16], places: list[slice]) -> NDArray[np.bool_]:
    """The samples with a byte 13 in these signals. Before a text-mode copy it may have been 10."""
    values = np.stack([digital[:, place].ravel() for place in places], axis=1)
    return np.asarray((values.view(np.uint8) == _CARRIAGE_RETURN).any(axis=1))
