"""Gives a recording's chunks the contact, motion and battery that its status file holds."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from operator import itemgetter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .....device.chunk import UNKNOWN_CONTACT, Chunk
from .....montage import CHANNELS
from ...disk.tables import number, open_text
from .status import ROWS_PER_S, SENSORS, table_in

_PORTION_ROWS = 512

_Floats = NDArray[np.float32]


@dataclass(frozen=True)
class StoredSensors:
    """The sensors' columns of a status file, which are parsed at their first use."""

    path: Path
    n_rows: int
    """How many rows the recording's length calls for."""

    def add_to(self, chunk: Chunk) -> Chunk:
        """The chunk with the contact, motion and battery that were recorded for it."""
        contact, motion, battery = self._sensor_values
        rate_hz = chunk.info.rate_hz
        first = chunk.first_index * ROWS_PER_S // rate_hz
        end = math.ceil(chunk.end_index * ROWS_PER_S / rate_hz)
        edges = np.ceil(np.arange(first, end + 1) * rate_hz / ROWS_PER_S).astype(int)
        n_samples = np.diff(edges.clip(chunk.first_index, chunk.end_index))
        last = (chunk.end_index - 1) * ROWS_PER_S // rate_hz
        percent = float(battery[last]) if len(chunk) else math.nan
        return replace(
            chunk,
            contact=None if contact is None else contact[first:end].repeat(n_samples, axis=0),
            motion=None if motion is None else motion[first:end].repeat(n_samples, axis=0),
            battery_percent=round(percent, 1) if math.isfinite(percent) else None,
        )

    @cached_property
    def _sensor_values(self) -> tuple[NDArray[np.int8] | None, _Floats | None, _Floats]:
        """Contact, motion and battery for each quarter second."""
        contact = np.full((self.n_rows, len(CHANNELS)), UNKNOWN_CONTACT, np.int8)
        others = np.full((self.n_rows, 3), np.nan, np.float32)
        last = 0
        for times_s, values in self._portions():
            rows = times_s * ROWS_PER_S - 1
            used = (rows >= 0) & (rows <= self.n_rows - 1) & ~np.isnan(values).all(axis=1)
            at = rows[used].round().astype(int)
            levels, rest = np.split(values[used], [len(CHANNELS)], axis=1)
            contact[at] = np.nan_to_num(levels, nan=UNKNOWN_CONTACT).clip(UNKNOWN_CONTACT, 4)
            others[at] = rest
            last = at.max(initial=last)
        # A crash can lose the last few rows, so the last stored row stands in for them.
        for table in (contact, others):
            table[last : last + 3 * ROWS_PER_S] = table[last]
        motion = others[:, :2]
        return (
            contact if contact.max() > UNKNOWN_CONTACT else None,
            None if np.isnan(motion).all() else np.nan_to_num(motion),
            others[:, 2],
        )

    def _portions(self) -> Iterator[tuple[NDArray[np.float64], _Floats]]:
        """Times and the sensors' columns. A fault ends them quietly, so the EEG stays readable."""
        numbers = _Numbers()
        with suppress(OSError, ValueError), open_text(self.path) as file:
            names, cells = table_in(file)
            columns = [names.index(name.lower()) for name in ("time_s", *SENSORS)]
            contact_cells = itemgetter(*columns[1 : 1 + len(CHANNELS)])
            last_column = max(columns)
            rows = (row for row in cells if len(row) > last_column)
            while portion := list(islice(rows, _PORTION_ROWS)):
                # Contact seldom changes, so each distinct set of levels is parsed once.
                distinct: dict[tuple[str, ...], int] = {}
                which = [distinct.setdefault(contact_cells(row), len(distinct)) for row in portion]
                levels = np.array([numbers.parse(cells) for cells in distinct])[which]
                rest = [numbers.parse(map(itemgetter(c), portion)) for c in columns[-3:]]
                times_s = np.array([number(row[columns[0]]) for row in portion])
                yield times_s.clip(-1, 1e9), np.column_stack([levels, *rest])


class _Numbers(dict[str, float]):
    """Parses each distinct cell once."""

    def parse(self, cells: Iterable[str]) -> _Floats:
        return np.fromiter(map(self.__getitem__, cells), np.float32)

    def __missing__(self, cell: str) -> float:
        value = number(cell)
        return self.setdefault(cell, value if abs(value) < 1e6 else math.nan)
