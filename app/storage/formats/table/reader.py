"""Opens a table with a row for each sample.

One pass scans the file. Its portions are parsed again when their samples are asked for.
"""

import bisect
import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .....device.chunk import Chunk, StreamInfo
from .....montage import CHANNELS
from ....errors import InputError
from ...interpreting.side_markers import with_side_markers
from ...interpreting.units.scale import MAX_UV, Scale, ScaledInfo
from ...recording import ReadOptions, Recording, changed_in_use, gaps_from
from .layout import TableLayout, find_layout
from .rows import portion_at, portions
from .scan import TableScan

_N = len(CHANNELS)


def read_table(path: Path, options: ReadOptions, text_path: Path | None = None) -> Recording:
    """`text_path` holds the rows, if they are not in `path` itself."""
    text_path = text_path or path
    layout = find_layout(text_path, options.channel_order)
    found = TableScan(layout, options)
    for portion in portions(text_path, layout):
        found.add(portion)
    if empty := [name for name, has in zip(CHANNELS, found.has_numbers, strict=True) if not has]:
        raise InputError(
            f"{path.name} has no numbers for {', '.join(empty)}. "
            "Export it again with all 14 channels as plain numbers."
        )
    if found.rest_uv is None:
        raise InputError(f"{path.name} has no row with a number for each of the 14 channels.")
    axis = found.timing.axis(found.n_kept)
    rate_hz = axis.rate_hz
    info = _info(layout, found, rate_hz)
    rows = _Rows(text_path, layout, found, found.rest_uv)

    def fetch(start: int, stop: int) -> Chunk:
        values = rows.take(axis.rows_at(start, stop))
        return layout.columns.chunk(info, start, values, rows.gyro_rest)

    markers = [m for m in found.markers.markers(rate_hz) if m.onset_s < found.n_kept / rate_hz]
    bad_spans = [axis.span_of(span) for span in found.damaged + found.interpolated]
    start = layout.start
    recording = Recording(
        path=path,
        format=layout.dialect.name,
        info=info,
        n_samples=axis.n_samples,
        fetch=fetch,
        markers=tuple(sorted(map(axis.placed, markers))),
        gaps=gaps_from(bad_spans + axis.gaps, rate_hz, axis.n_samples),
        warnings=(*layout.warnings, *axis.warnings, *found.warnings(axis)),
        start=start.replace(tzinfo=None) if start else None,
        stated_units=layout.stated_units,
        signed_units=layout.dialect.signed_units,
        first_rows=layout.columns.first_rows,
        after_pauses=axis.placed,
    )
    return with_side_markers(recording, start, axis)


def read_written(path: Path, write: Callable[[Path], object], options: ReadOptions) -> Recording:
    """Read a table that `write` makes of the file, such as a workbook's sheet, at a given path.

    It waits in a temporary file for as long as the recording is in use, so memory stays flat.
    """
    folder = Path(tempfile.mkdtemp(prefix="mindgauge-"))
    try:
        text_path = folder / path.name  # so that messages name the user's file
        write(text_path)
        recording = read_table(path, options, text_path)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(recording.fetch, shutil.rmtree, folder, ignore_errors=True)
    return recording


def _info(layout: TableLayout, found: TableScan, rate_hz: int) -> StreamInfo:
    if found.bits:
        return StreamInfo(layout.model, rate_hz, found.bits[0], found.simulated)
    scales = tuple(map(Scale.covering, found.low_uv.tolist(), found.high_uv.tolist()))
    return ScaledInfo(layout.model, rate_hz, None, found.simulated, scales)


class _Rows:
    """The numbers in the table's measured columns."""

    def __init__(
        self, path: Path, layout: TableLayout, found: TableScan, rest_uv: NDArray[np.float64]
    ) -> None:
        self._path, self._layout, self._rest_uv = path, layout, rest_uv
        self._places, self._first_rows = found.places, found.first_rows
        self._in_memory = found.kept_values
        self._latest = 0, self._values(0)
        self.gyro_rest = layout.columns.gyro_rest(self._latest[1])

    def take(self, rows: NDArray[np.int64]) -> NDArray[np.float64]:
        """These rows, which are in order but may repeat."""
        values = np.empty((len(rows), len(self._layout.columns.measured)))
        done = 0
        while done < len(rows):
            portion = bisect.bisect_right(self._first_rows, rows[done]) - 1
            latest = self._latest  # replay asks for the same portion many times
            if latest[0] != portion:
                latest = self._latest = portion, self._values(portion)
            stop = int(rows.searchsorted(self._first_rows[portion + 1]))
            within = rows[done:stop] - self._first_rows[portion]
            latest[1].take(within, axis=0, out=values[done:stop], mode="clip")  # copies only once
            done = stop
        return values

    def _values(self, portion: int) -> NDArray[np.float64]:
        values = self._in_memory[portion] if self._in_memory else self._parse(portion)
        usable = abs(values) < MAX_UV
        if not usable.all():
            values = np.where(usable, values, np.nan)
            values[:, :_N] = np.where(usable[:, :_N], values[:, :_N], self._rest_uv)
        return values

    def _parse(self, number: int) -> NDArray[np.float64]:
        portion = portion_at(self._path, self._layout, self._places[number])
        if len(portion) < self._first_rows[number + 1] - self._first_rows[number]:
            raise changed_in_use(self._path)
        return portion.numbers(self._layout.columns.measured)
