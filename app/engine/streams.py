"""Puts moments of the computer's clock on the streams that a source has sent.

A stream is a run of chunks on one time axis, which goes on through a pause. A seek or another
headset begins the next, with an axis of its own, so a stream time means nothing without its stream.
"""

from dataclasses import dataclass
from typing import Generic, TypeVar

from ...device.chunk import Chunk
from ...device.clock import ClockTime, StreamTime
from ..storage.markers import Marker
from .sample_clock import SampleClock

T = TypeVar("T")


def start_of(chunk: Chunk) -> StreamTime:
    return StreamTime(chunk.first_index / chunk.info.rate_hz)


def end_of(chunk: Chunk) -> StreamTime:
    return StreamTime(chunk.end_index / chunk.info.rate_hz)


class Stream:
    def __init__(self, number: int, first: Chunk, pace: float | None, now: ClockTime) -> None:
        """`pace` is stream seconds a second, or None for a source that keeps no steady pace."""
        self.number, self.pace, self.latest = number, pace, first
        self.start_s = start_of(first)
        self.is_over = False
        """Its source has ended, so no more chunks will come."""
        self._clock = SampleClock(pace is not None, pace or 1.0)
        self._clock.observe(first)
        lead_s = (len(first) - 1) / first.info.rate_hz / pace if pace else 0.0
        self.began_at = ClockTime((now if first.arrival_s is None else first.arrival_s) - lead_s)

    def goes_on_in(self, chunk: Chunk) -> bool:
        """False if the chunk begins another stream."""
        return chunk.follows(self.latest) or (chunk.after_pause and chunk.info == self.latest.info)

    def observe(self, chunk: Chunk) -> None:
        self._clock.observe(chunk)
        self.latest = chunk

    def time_of(self, at: ClockTime) -> StreamTime:
        return max(self.start_s, self._clock.time_of(at))

    def moment_of(self, t_s: StreamTime, now: ClockTime) -> ClockTime:
        """When this sample was taken. Without a steady pace, as if it had played in real time."""
        if self.pace is None:
            return ClockTime(now - (end_of(self.latest) - t_s))
        at = now
        for _ in range(3):  # a headset's clock is off by up to 1%, so each step gains two digits
            at = ClockTime(at - (self.time_of(at) - t_s) / self.pace)
        return at


@dataclass(frozen=True)
class Placed(Generic[T]):
    """An event with its place on a stream. Any time that `what` itself holds is ignored."""

    what: T
    stream: Stream
    start_s: StreamTime
    end_s: StreamTime
    ended_at: ClockTime | None = None
    """Its end on the computer's clock. None if it was timed by the samples."""
    goes_on: bool = False
    """An interval that has a further piece in a later stream."""


def placed_marker(marker: Marker, stream: Stream) -> Placed[str]:
    """For a marker that is in stream time already."""
    end_s = StreamTime(marker.onset_s + marker.duration_s)
    return Placed(marker.text, stream, StreamTime(marker.onset_s), end_s)


def place(what: T, start: ClockTime, end: ClockTime, streams: list[Stream]) -> list[Placed[T]]:
    """One piece for each stream that it touches. A silence belongs to the stream before it."""
    begun = [stream for stream in streams if stream.began_at < end or stream.began_at <= start]
    last, *earlier = reversed(begun or streams[:1])
    start_s = last.time_of(start) if start >= last.began_at else last.start_s
    pieces = [Placed(what, last, start_s, max(start_s, last.time_of(end)), end)]
    following = last
    for stream in earlier:
        if following.began_at <= start:
            break
        start_s, end_s = stream.time_of(start), end_of(stream.latest)
        if start_s < end_s:
            pieces.insert(0, Placed(what, stream, start_s, end_s, end, goes_on=True))
        following = stream
    return pieces
