"""Plays a recording or a capture as if it were a headset."""

from collections.abc import Callable, Generator
from dataclasses import replace
from threading import Event, Lock

from .chunk import Chunk, StreamInfo
from .clock import Clock, now
from .source import LinkState, LinkStatus, Source

_POLL_S = 0.03
_LARGEST_CHUNK_S = 30


class ReplaySource(Source):
    """`paused`, `speed` and `seek` may be used from any thread. A speed of None means flat out."""

    kind = "file"
    live = False
    is_real = False
    is_replay = True

    def __init__(
        self,
        name: str,
        read: Callable[[int, int], Chunk],
        info: StreamInfo,
        n_samples: int,
        *,
        speed: float | None = 1.0,
        hold_at_end: bool = False,
        clock: Clock = now,
    ) -> None:
        self.name = name
        self.speed = speed
        self.paused = False
        self.duration_s = n_samples / info.rate_hz
        self._read = read
        self._rate_hz = info.rate_hz
        self._n_samples = n_samples
        self._hold_at_end = hold_at_end
        self._clock = clock
        self._lock = Lock()
        self._next_index = 0
        self._due = 0.0
        """How far playing has come, in samples."""

    def seek(self, t_s: float) -> None:
        with self._lock:
            self._next_index = round(min(max(t_s, 0), self.duration_s) * self._rate_hz)
            self._due = self._next_index

    def stream(self, stop: Event) -> Generator[Chunk | LinkStatus, None, None]:
        before_s = self._clock()
        yield LinkStatus(LinkState.STREAMING, f"Replaying {self.name}.")
        ahead: Chunk | None = None
        while not stop.is_set() and (self._hold_at_end or self._next_index < self._n_samples):
            time_s = self._clock()
            start, end, is_behind = self._advance(time_s - before_s)
            before_s = time_s
            if end > start:
                # Reading a file for every few samples would cost more than all the rest.
                if ahead is None or start < ahead.first_index or end > ahead.end_index:
                    until = min(max(end, start + 4 * self._rate_hz), self._n_samples)
                    ahead = self._read(start, until)
                chunk = ahead.cut(start - ahead.first_index, end - ahead.first_index)
                yield replace(chunk, arrival_s=time_s)
            if not is_behind:
                stop.wait(_POLL_S)

    def _advance(self, elapsed_s: float) -> tuple[int, int, bool]:
        """The next chunk's start and end, and whether more is due already."""
        with self._lock:
            start, speed = self._next_index, self.speed
            largest = _LARGEST_CHUNK_S * self._rate_hz
            if self.paused:
                return start, start, False
            if speed is None:
                self._due = start + largest
            else:
                self._due += elapsed_s * speed * self._rate_hz
            self._due = min(self._due, self._n_samples)
            self._next_index = min(int(self._due), start + largest)
            return start, self._next_index, self._next_index - start == largest
