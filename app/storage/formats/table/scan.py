"""One pass over a table, which finds its markers, times and damage, and each portion's place."""

import numpy as np
from numpy.typing import NDArray

from .....device.chunk import COUNTS_PER_UV
from .....montage import CHANNELS
from ...interpreting.timing.time_axis import TimeAxis, Timing
from ...interpreting.units.scale import HEADSET_RANGE_UV, MAX_UV, are_counts
from ...recording import ReadOptions, Span, spans_where
from .layout import TableLayout, split_line
from .markers import TableMarkers
from .rows import Place, Portion
from .stamps import StampColumns

_N = len(CHANNELS)
_COUNTER_KEYS = ("COUNTER", "PACKETCOUNTER", "SAMPLECOUNTER", "COUNT", "CNT")
_NOTABLE_REPEATS = 0.05
"""The share of samples that are repeated. One long flat stretch counts as a single sample."""


class TableScan:
    def __init__(self, layout: TableLayout, options: ReadOptions) -> None:
        self._layout, self._in_memory = layout, options.in_memory
        self._stamps: StampColumns | None = None
        self.timing = Timing(options.rate_hz or layout.rate_hz)
        self.markers = TableMarkers(layout)
        self.places: list[Place] = []
        self.kept_values: list[NDArray[np.float64]] = []
        """Each portion's measured columns, if they are to stay in memory."""
        self.first_rows = [0]
        """The first row of each portion, followed by the count of all rows."""
        self.n_kept = 0
        """The count of rows up to the last sound one, which leaves out a footer or a cut row."""
        self.damaged: list[Span] = []
        self.interpolated: list[Span] = []
        self._n_repeats = self._n_repeated = 0
        """How many rows hold the same EEG as the row before, and how many samples they repeat."""
        self.simulated = False
        self.has_numbers = np.zeros(_N, bool)
        self.bits = sorted(COUNTS_PER_UV)
        """The sample widths of which every value so far may be a whole count, narrowest first."""
        self.low_uv, self.high_uv = np.full(_N, MAX_UV), np.full(_N, -MAX_UV)
        self.rest_uv: NDArray[np.float64] | None = None
        """What stands in for a cell that holds no number."""

    def add(self, portion: Portion) -> None:
        layout, first_row = self._layout, self.first_rows[-1]
        if self._stamps is None:
            self._stamps = StampColumns(layout, portion)
            if (column := layout.columns.find("SIMULATED")) is not None:
                self.simulated = portion.cells(column)[0] == "1"
        self.places.append(portion.place)
        self.first_rows.append(first_row + len(portion))
        self.markers.add(first_row, portion)

        flag, counter = layout.columns.find("INTERPOLATED"), layout.columns.find(*_COUNTER_KEYS)
        extras = [column for column in (flag, counter) if column is not None]
        read = layout.columns.measured if self._in_memory else layout.columns.eeg
        values = portion.numbers(read + extras + self._stamps.numeric)
        measured, extra_values, stamps = np.split(values, [len(read), len(read) + len(extras)], 1)
        eeg = measured[:, :_N]
        if self._in_memory:
            self.kept_values.append(measured)
        shaped = np.ones(len(portion), bool)
        shaped[portion.misshapen] = False
        usable = abs(eeg) < MAX_UV
        self.has_numbers |= usable.any(axis=0)
        sound = shaped & usable.all(axis=1)
        if portion.ends_in_line and self._is_cut(portion.lines, eeg):
            sound[-1] = False
        self.damaged += spans_where(~sound, first_row)
        is_filled = np.zeros(len(portion), bool) if flag is None else extra_values[:, 0] > 0
        self.interpolated += spans_where(is_filled, first_row)
        repeats = (eeg[1:] == eeg[:-1]).all(axis=1) & ~is_filled[1:]
        self._n_repeats += int(repeats.sum())
        self._n_repeated += int((repeats[:-1] & ~repeats[1:]).sum())
        counts = np.nan if counter is None else extra_values[:, -1]
        stamps = self._stamps.read(portion, stamps)
        self.timing.add(np.where(shaped, counts, np.nan), np.where(shaped[:, None], stamps, np.nan))
        if sound.any():
            self.n_kept = first_row + int(np.flatnonzero(sound)[-1]) + 1
            self._add_range(eeg[sound])

    def warnings(self, axis: TimeAxis) -> list[str]:
        """What is wrong with the rows, and what was left out of them."""
        warnings, n_rows = self.markers.warnings(), self.first_rows[-1]
        if self._n_repeated > _NOTABLE_REPEATS * (n_rows - self._n_repeats):
            warnings.append(
                f"{self._n_repeats} of {n_rows} rows repeat all 14 values of the row before, as "
                "when a logger writes faster than it reads. They are kept, but they distort the "
                "spectrum, so do not trust the gauge on this file."
            )
        if damaged := [span for span in self.damaged if span[0] < self.n_kept]:
            n_garbled = sum(min(stop, self.n_kept) - start for start, stop in damaged)
            warnings.append(
                f"The file is damaged: {n_garbled} rows are garbled and marked bad, "
                f"the first at {axis.samples_of(damaged[0][0]) / axis.rate_hz:.2f} s."
            )
        if n_left := n_rows - self.n_kept:
            warnings.append(
                f"{n_left} rows at the end are cut short or not samples, and are left out."
            )
        return warnings

    def _add_range(self, eeg: NDArray[np.float64]) -> None:
        """Update the range and the sample widths, ignoring spikes that no headset can measure."""
        low, high = eeg.min(axis=0), eeg.max(axis=0)
        if self.rest_uv is None or (high - low).max() > HEADSET_RANGE_UV:
            middle = np.quantile(eeg, 0.5, axis=0, method="lower")
            eeg = np.where(abs(eeg - middle) > HEADSET_RANGE_UV, middle, eeg)
            low, high = eeg.min(axis=0), eeg.max(axis=0)
            if self.rest_uv is None:
                self.rest_uv = middle
        self.low_uv, self.high_uv = np.minimum(self.low_uv, low), np.maximum(self.high_uv, high)
        while self.bits and not are_counts(eeg, self.bits[0]):
            del self.bits[0]

    def _is_cut(self, lines: list[str], eeg: NDArray[np.float64]) -> bool:
        """Whether the file ends inside the last channel's number, which would read as a spike."""
        columns = self._layout.columns.eeg
        if len(split_line(lines[-1], self._layout.delimiter)) != max(columns) + 1:
            return False
        before = eeg[-2] if len(eeg) > 1 else self.rest_uv
        if before is None:
            return False
        channel = columns.index(max(columns))
        expected, value = abs(before[channel]), abs(eeg[-1, channel])
        return bool(expected > 1000 and value < expected / 5)
