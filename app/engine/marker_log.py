"""The stream's markers, kept for display. The recorder gets its own copy of each."""

from bisect import bisect_left, insort
from collections.abc import Iterable
from operator import attrgetter
from threading import Lock

from ..storage.markers import Marker

MOST_SHOWN = 200_000
_onset_s = attrgetter("onset_s")


class MarkerLog:
    def __init__(self, markers: Iterable[Marker] = ()) -> None:
        self._lock = Lock()
        self._markers = sorted(markers)

    def add(self, marker: Marker) -> None:
        with self._lock:
            insort(self._markers, marker, key=_onset_s)
            del self._markers[:-MOST_SHOWN]

    def between(self, start_s: float, stop_s: float) -> list[Marker]:
        """Those whose onset is at start_s or later, and before stop_s."""
        with self._lock:
            first = bisect_left(self._markers, start_s, key=_onset_s)
            return self._markers[first : bisect_left(self._markers, stop_s, key=_onset_s)]
