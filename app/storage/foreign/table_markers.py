"""The markers in a table's columns."""

import math
import re

from ..marker import Marker
from ..tables import number, plain_cell
from .events import MARKER_KEYS, STATE_KEYS, MarkerColumn, cell_text, combine
from .layout import Layout, split_line
from .rows import cells

_NO_MARKER = {"", "0", "0.0", "0.000000", "[]", "nan", "NaN", "NA", "None"}
_CORTEX_MARKER = re.compile(r"\{[^{}]*\}")
_CORTEX_FIELDS = [
    re.compile(rf"""["']{name}["']+\s*:\s*["']*([^"',}}]*)""") for name in ("label", "value")
]


class TableMarkers:
    """Collects them chunk by chunk, timed in samples until the rate is known."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._columns = {
            name: MarkerColumn() for name in layout.columns.keys if name in MARKER_KEYS + STATE_KEYS
        }
        self._events: list[tuple[int, Marker]] = []

    def add(self, first_index: int, lines: list[str]) -> None:
        keys, delimiter = self._layout.columns.keys, self._layout.delimiter
        for name, collected in self._columns.items():
            for row, cell in enumerate(cells(lines, delimiter, keys.index(name))):
                if name in STATE_KEYS:
                    if cell:
                        collected.add(first_index + row, cell_text(cell))
                elif cell in _NO_MARKER:
                    continue
                elif cell.startswith("[{"):  # a Cortex list, whose commas split it over cells
                    self._events += [(first_index + row, m) for m in _cortex_markers(lines[row])]
                elif (text := cell_text(cell)) != "0":
                    collected.add(first_index + row, plain_cell(text))
        if (ids := self._layout.columns.find("EVENTID")) is not None:
            for row, cell in enumerate(cells(lines, delimiter, ids)):
                if cell:
                    events = _openvibe_markers(split_line(lines[row], delimiter), ids)
                    self._events += [(first_index + row, marker) for marker in events]

    def markers(self, rate_hz: int) -> list[Marker]:
        markers = [
            Marker(max(index / rate_hz + marker.onset_s, 0), marker.text, marker.duration_s)
            for index, marker in self._events
        ]
        return markers + combine(self._columns, rate_hz)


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
