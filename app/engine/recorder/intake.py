"""Which of a source's samples belong in a recording."""

import math
from threading import Event

from ....device.chunk import LONGEST_FILL_S, Chunk
from ....device.clock import ClockTime
from ..streams import Stream, end_of, start_of

EARLIEST_S = 2.0
"""Samples from longer than this before Record were only held up on their way, and are left out."""
QUIET_S = 0.8
"""After Stop, the samples that were on their way count as all in once none has come for so long."""


class Intake:
    """A recording holds what was taken from Record to Stop, however late that is delivered.

    Of a gap it holds no more than the first LONGEST_FILL_S. The reader thread calls `share_of`.
    """

    def __init__(self, began_at: ClockTime) -> None:
        self.began_at, self.ended_at = began_at, ClockTime(math.inf)
        self._stream: Stream | None = None
        self._heard_s = 0.0
        self._fill_until_s: float | None = None
        """Stand-ins are stored up to this time in the stream. None until something is stored."""
        self._n_samples = 0
        self._complete = Event()

    @property
    def is_open(self) -> bool:
        """False once the recording has ended and its last samples are in."""
        return not self._complete.is_set()

    def follow(self, stream: Stream) -> None:
        """The next chunks are of this stream."""
        self._stream, self._heard_s, self._fill_until_s = stream, end_of(stream.latest), None

    def share_of(self, chunk: Chunk) -> Chunk:
        """The rows of the chunk that are to be stored, which may be none."""
        if self._fill_until_s is None:
            chunk = self._since_the_start(chunk)
        if not chunk.filled.all():
            self._n_samples += len(chunk)
            self._fill_until_s = end_of(chunk) + LONGEST_FILL_S
            return chunk
        if chunk.after_pause or not len(chunk):
            self._fill_until_s = None if self._fill_until_s is None else -math.inf
            return chunk.cut(0, 0)
        if self._fill_until_s is None:
            self._fill_until_s = start_of(chunk) + LONGEST_FILL_S
        room_s = max(0.0, self._fill_until_s - start_of(chunk))
        return chunk.cut(0, round(room_s * chunk.info.rate_hz))

    def heard(self, chunk: Chunk) -> None:
        """The recorder has been given its share of this chunk."""
        self._heard_s = end_of(chunk)
        self._close_if_complete()

    def end(self, at: ClockTime) -> None:
        """Samples that were taken by this moment are still wanted."""
        self.ended_at = min(at, self.ended_at)
        self._close_if_complete()

    def wait_for_the_rest(self) -> None:
        """After `end`, for as long as the samples that are owed keep coming."""
        n_before = None
        while n_before != self._n_samples:
            n_before = self._n_samples
            self._complete.wait(QUIET_S)
        self._complete.set()

    def _since_the_start(self, chunk: Chunk) -> Chunk:
        stream = self._stream
        if stream is None or stream.pace is None:
            return chunk
        early_s = stream.time_of(self.began_at) - start_of(chunk)
        if early_s <= EARLIEST_S * stream.pace:
            return chunk
        return chunk.cut(min(round(early_s * chunk.info.rate_hz), len(chunk)), len(chunk))

    def _close_if_complete(self) -> None:
        if self.ended_at < math.inf and self._n_owed() < 1:
            self._complete.set()

    def _n_owed(self) -> float:
        """How many samples were taken before the end, and have not come yet."""
        stream = self._stream
        if stream is None or stream.pace is None or stream.is_over:
            return 0
        return (stream.time_of(self.ended_at) - self._heard_s) * stream.latest.info.rate_hz
