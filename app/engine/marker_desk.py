"""Puts each marker on its stream, and hands it to the display and to the recordings."""

from collections.abc import Callable
from threading import Lock
from typing import NamedTuple

from ...device.chunk import Chunk
from ...device.clock import Clock, ClockTime, StreamTime
from ..storage.markers import Marker
from ..storage.recordings import TrialRow
from .marker_log import MarkerLog
from .notices import Notices
from .recorder import Recorder
from .recordings import Recordings
from .streams import Stream, place, placed_marker


class _Pending(NamedTuple):
    """A marker that is timed by the clock, and has no place on a stream yet."""

    text: str
    start: ClockTime
    end: ClockTime
    recorders: list[Recorder]


class MarkerDesk:
    """The reader thread calls `observe`. Any thread may call the rest."""

    def __init__(
        self,
        pace: float | None,
        clock: Clock,
        recordings: Recordings,
        publish: Callable[[Marker], None],
    ) -> None:
        self.shown = MarkerLog()
        self._pace, self._clock, self._recordings, self._publish = pace, clock, recordings, publish
        self._lock = Lock()
        self._streams: list[Stream] = []
        self._unplaced: list[_Pending] = []
        """Markers that came before the first sample, when there was no stream to put them on."""

    def observe(self, chunk: Chunk) -> Stream | None:
        """Returns the stream that this chunk begins, if it does."""
        if self._streams and self._streams[-1].goes_on_in(chunk):
            self._streams[-1].observe(chunk)
            return None
        stream = Stream(len(self._streams), chunk, self._pace, self._clock())
        self._recordings.begin_stream(stream)
        with self._lock:
            self._streams = [*self._streams, stream]
            unplaced, self._unplaced = self._unplaced, []
        for marker in unplaced:
            self._place(marker)
        return stream

    def time_of(self, at: ClockTime) -> StreamTime:
        streams = self._streams
        return place(None, at, at, streams)[-1].start_s if streams else StreamTime(0.0)

    def mark(self, text: str, at: ClockTime, duration_s: float, delay_s: float) -> bool:
        """True if a recording takes it."""
        recorders = self._recordings.during(at, ClockTime(at + duration_s))
        start = ClockTime(at + delay_s)
        marker = _Pending(text, start, ClockTime(start + duration_s), recorders)
        with self._lock:
            has_stream = bool(self._streams)
            if recorders and not has_stream:
                self._unplaced.append(marker)
        self._show(self._place(marker) if has_stream else Marker(0.0, text))
        return bool(recorders)

    def mark_in_stream(self, marker: Marker, stream: Stream | None = None) -> None:
        """For a marker that is timed by the samples of this stream, or of the latest."""
        if self._streams:
            self._recordings.add(placed_marker(marker, stream or self._streams[-1]))
        self._show(marker)

    def copy(self, marker: Marker) -> None:
        """Record a replayed file's marker. The display has it already."""
        self._recordings.add(placed_marker(marker, self._streams[-1]))

    def add_trial(self, row: TrialRow, at: ClockTime) -> None:
        recorder = self._recordings.take or self._recordings.own
        if self._streams and recorder:
            recorder.backlog.put(place(row, at, at, self._streams)[-1])

    def tell_unplaced(self, notices: Notices) -> None:
        """Tell of the markers that are lost because the recordings end before any sample came."""
        with self._lock:
            lost = len(self._unplaced)
            self._unplaced = []
        if lost:
            notices.tell(f"No samples came, so no file took {lost} of the markers.")

    def _place(self, marker: _Pending) -> Marker:
        """Returns the marker as it lies in the latest stream that it touches."""
        pieces = place(marker.text, marker.start, marker.end, self._streams)
        for recorder in marker.recorders:
            for piece in pieces:
                recorder.backlog.put(piece)
        last = pieces[-1]
        return Marker(last.start_s, marker.text, last.end_s - last.start_s)

    def _show(self, marker: Marker) -> None:
        self.shown.add(marker)
        self._publish(marker)
