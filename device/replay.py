"""Plays a recording or a capture as if it were a headset."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from threading import Event, Lock

from .chunk import LEAD_IN_S, Chunk, StreamInfo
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
        pauses: Sequence[tuple[int, int]] = (),
        clock: Clock = now,
    ) -> None:
        """`pauses` are jumped over. Each is its first index, and the one after its last."""
        self.name = name
        self.speed = speed
        self.paused = False
        self.duration_s = n_samples / info.rate_hz
        self._read = read
        self._rate_hz = info.rate_hz
        self._n_samples = n_samples
        self._hold_at_end = hold_at_end
        self._pauses = dict(pauses)
        self._clock = clock
        self._lock = Lock()
        self._next_index = 0
        self._due = 0.0
        """How far playing has come, in samples."""

    def seek(self, t_s: float) -> None:
        """A seek into a pause goes on to its far side, so that steps back get across it too."""
        with self._lock:
            index = round(min(max(t_s, 0), self.duration_s) * self._rate_hz)
            for first, stop in self._pauses.items():
                if first <= index < stop:
                    before = max(0, first - LEAD_IN_S * self._rate_hz)
                    index = before if index < self._next_index else stop
            self._due = self._next_index = index

    def stream(self, stop: Event) -> Generator[Chunk | LinkStatus, None, None]:
        before_s = self._clock()
        yield LinkStatus(LinkState.STREAMING, f"Replaying {self.name}.")
        ahead: Chunk | None = None
        while not stop.is_set() and (self._hold_at_end or self._next_index < self._n_samples):
            time_s = self._clock()
            start, end, after_pause, is_behind = self._advance(time_s - before_s)
            before_s = time_s
            if end > start:
                # Reading a file for every few samples would cost more than all the rest.
                if ahead is None or start < ahead.first_index or end > ahead.end_index:
                    until = min(max(end, start + 4 * self._rate_hz), self._n_samples)
                    ahead = self._read(start, until)
                chunk = ahead.cut(start - ahead.first_index, end - ahead.first_index)
                yield replace(chunk, arrival_s=time_s, after_pause=after_pause)
            if not is_behind:
                stop.wait(_POLL_S)

    def _advance(self, elapsed_s: float) -> tuple[int, int, bool, bool]:
        """The next chunk's start and end, whether it follows a pause, and whether more is due."""
        with self._lock:
            start, speed = self._next_index, self.speed
            largest = _LARGEST_CHUNK_S * self._rate_hz
            if self.paused:
                return start, start, False, False
            if after_pause := start in self._pauses:
                start = self._pauses[start]
                self._due = start + 1
            if speed is None:
                self._due = start + largest
            else:
                self._due += elapsed_s * speed * self._rate_hz
            next_stop = min((i for i in self._pauses if i > start), default=self._n_samples)
            self._due = min(self._due, next_stop)
            self._next_index = min(int(self._due), start + largest)
            return start, self._next_index, after_pause, self._next_index - start == largest
