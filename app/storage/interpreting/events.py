"""Markers that a file keeps in a column, as a value on the sample where they fell."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ..disk.tables import number
from ..markers.marker import Marker

MARKER_KEYS = (
    "MARKER", "MARKERS", "MARKERHARDWARE", "MARKERVALUEINT", "EVENT", "EVENTS", "TRIGGER", "STIM",
    "ANNOTATION", "MARKERINDEX",
    *(f"{word}{n}" for word in ("MARKER", "EVENT", "TRIGGER", "STIM") for n in range(10)),
)  # fmt: skip
STATE_KEYS = ("CLASS", "EYEDETECTION", "LABEL")
"""Columns that hold a value on every sample, so that only a change is an event."""


class MarkerColumn:
    """Collects one column's markers. A value held over several samples is one long marker."""

    def __init__(self) -> None:
        self._runs: list[tuple[int, int, str]] = []

    def add(self, index: int, text: str, n_samples: int = 1) -> None:
        if self._runs and self._runs[-1][1:] == (index, text):
            self._runs[-1] = self._runs[-1][0], index + n_samples, text
        else:
            self._runs.append((index, index + n_samples, text))

    def add_values(self, first_index: int, values: NDArray[np.float64]) -> None:
        codes = values.round()
        for at in np.flatnonzero(codes):
            self.add(first_index + int(at), f"{codes[at]:.0f}")

    def markers(self, rate_hz: int) -> list[Marker]:
        return [
            Marker(start / rate_hz, text, (stop - start) / rate_hz if stop - start > 1 else 0.0)
            for start, stop, text in self._runs
        ]

    def changes(self, name: str, rate_hz: int) -> list[Marker]:
        """A marker for the first value and each change. A leading 0 counts only as a label."""
        begins_with_none = name != "label" and self._runs and self._runs[0][2] == "0"
        runs = self._runs[1:] if begins_with_none else self._runs
        return [Marker(start / rate_hz, f"{name}/{text}") for start, _, text in runs]


def combine(columns: Mapping[str, MarkerColumn], rate_hz: int) -> list[Marker]:
    """The markers of a file's columns, which are given by key."""
    markers: set[Marker] = set()
    for key, column in columns.items():
        if key in STATE_KEYS:
            markers.update(column.changes(key.lower(), rate_hz))
        elif key != "MARKERINDEX":
            markers.update(column.markers(rate_hz))
    if "MARKERINDEX" in columns:  # EmotivPRO numbers its markers, also those whose value is 0
        valued = {marker.onset_s for marker in markers}
        numbered = {marker.onset_s for marker in columns["MARKERINDEX"].markers(rate_hz)}
        markers.update(Marker(onset_s, "0") for onset_s in numbered - valued)
    return sorted(markers)


def cell_text(cell: str) -> str:
    """A marker cell's text, with a whole number in its plain form."""
    value = number(cell)
    return f"{value:.0f}" if value.is_integer() else cell
