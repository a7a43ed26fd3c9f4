"""The markers in a table's columns."""

import math
import re
from itertools import groupby

from ...disk.tables import number, plain_cell
from ...interpreting.events import MARKER_KEYS, STATE_KEYS, MarkerColumn, cell_text, combine
from ...markers.marker import Marker
from .layout import TableLayout, split_line
from .rows import Portion

_NO_MARKER = {"", "0", "0.0", "0.000000", "[]", "nan", "NaN", "NA", "None"}
_CORTEX_MARKER = re.compile(r"\{[^{}]*\}")
_CORTEX_FIELDS = [
    re.compile(rf"""["']{name}["']+\s*:\s*["']*([^"',}}]*)""") for name in ("label", "value")
]


class TableMarkers:
    """Collects them portion by portion, timed in rows until the rate is known."""

    def __init__(self, layout: TableLayout) -> None:
        self._layout = layout
        self._columns = {
            name: MarkerColumn() for name in layout.columns.keys if name in MARKER_KEYS + STATE_KEYS
        }
        self._events: list[tuple[int, Marker]] = []
        self._unnamed = _UnnamedColumn(layout)

    def add(self, first_index: int, portion: Portion) -> None:
        keys, delimiter = self._layout.columns.keys, self._layout.delimiter
        names = [*self._columns, "EVENTID"] if "EVENTID" in keys else list(self._columns)
        self._unnamed.add(first_index, portion)
        for name in names:
            text = portion.cells(keys.index(name))
            if name in STATE_KEYS:
                self._add_states(self._columns[name], first_index, text)
                continue
            for row in [row for row, cell in enumerate(text) if cell not in _NO_MARKER]:
                index, cell = first_index + row, text[row]
                if name == "EVENTID":
                    events = _openvibe_markers(
                        split_line(portion.lines[row], delimiter), keys.index(name)
                    )
                    self._events += [(index, marker) for marker in events]
                elif cell.startswith("[{"):  # a Cortex list, whose commas split it over cells
                    self._events += [
                        (index, marker) for marker in _cortex_markers(portion.lines[row])
                    ]
                elif (plain := cell_text(cell)) != "0":
                    self._columns[name].add(index, plain_cell(plain))

    def _add_states(self, collected: MarkerColumn, index: int, text: list[str]) -> None:
        for cell, run in groupby(text):
            n_rows = len(list(run))
            if cell:
                collected.add(index, cell_text(cell), n_rows)
            index += n_rows

    def markers(self, rate_hz: int) -> list[Marker]:
        markers = [
            Marker(max(index / rate_hz + marker.onset_s, 0), marker.text, marker.duration_s)
            for index, marker in self._events
        ]
        return markers + combine({**self._columns, "": self._unnamed.markers}, rate_hz)

    def warnings(self) -> list[str]:
        return self._unnamed.warnings()


class _UnnamedColumn:
    """The column after the last that has a name. It holds markers if most of its cells are 0."""

    def __init__(self, layout: TableLayout) -> None:
        self._column = layout.n_named
        self.markers = MarkerColumn()
        self._n_zeros = self._n_taken = self._n_left_out = 0

    def add(self, first_index: int, portion: Portion) -> None:
        if self._column is None or not portion.reaches(self._column):
            return
        cells = portion.cells(self._column)
        for row in portion.misshapen:
            cells[row] = ""
        self._n_zeros += sum(number(cell) == 0 for cell in cells)
        rows = [row for row, cell in enumerate(cells) if cell not in _NO_MARKER and number(cell)]
        rows = [row for row in rows if "[{" not in portion.lines[row]]  # a Cortex list's rest
        if self._n_zeros <= self._n_taken + self._n_left_out + len(rows):
            self._n_left_out += len(rows)
            return
        self._n_taken += len(rows)
        for row in rows:
            self.markers.add(first_index + row, plain_cell(cell_text(cells[row])))

    def warnings(self) -> list[str]:
        unnamed, warnings = f"Column {(self._column or 0) + 1} has no name", []
        if self._n_taken:
            warnings.append(f"{unnamed}. It is mostly 0, so its other values are read as markers.")
        if self._n_left_out:
            warnings.append(
                f"{unnamed}, and {self._n_left_out} values in it are left out. "
                "If they are markers, name the column “marker” in the file."
            )
        return warnings


def _cortex_markers(line: str) -> list[Marker]:
    texts = (
        "/".join(match[1].strip() for field in _CORTEX_FIELDS if (match := field.search(entry)))
        for entry in _CORTEX_MARKER.findall(line)
    )
    return [Marker(0.0, text or "marker") for text in texts]


def _openvibe_markers(row: list[str], column: int) -> list[Marker]:
    """A row's events, timed from the row. Several are listed with colons between."""
    ids, dates, durations = (cell.split(":") for cell in [*row, "", "", ""][column : column + 3])
    markers = []
    for n, event in enumerate(ids):
        delay_s = number(dates[n]) - number(row[0]) if n < len(dates) else math.nan
        duration_s = number(durations[n]) if n < len(durations) else math.nan
        markers.append(
            Marker(
                delay_s if abs(delay_s) < 60 else 0.0,
                cell_text(event) or "marker",
                duration_s if 0 < duration_s < 1e9 else 0.0,
            )
        )
    return markers
