"""The one type that carries samples from any source to any consumer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

UNKNOWN_CONTACT = -1
COUNTS_PER_UV = {14: 1.95, 16: 7.8}
LONGEST_FILL_S = 120
"""A longer gap is a pause, which is not filled in. The index jumps, by the computer's clock."""
LEAD_IN_S = 5
"""The end of a pause is filled all the same, so that the gauge has a window to judge at once."""


@dataclass(frozen=True)
class StreamInfo:
    """What stays the same through a stream."""

    model: str
    rate_hz: int
    bits: int | None = None
    """14 or 16 when samples are a headset's whole counts; None when they are only µV."""
    simulated: bool = False

    @property
    def counts_per_uv(self) -> float | None:
        return None if self.bits is None else COUNTS_PER_UV[self.bits]


@dataclass(frozen=True, eq=False)
class Chunk:
    """Consecutive samples. The sample index is the clock, so lost ones are filled and flagged."""

    info: StreamInfo
    first_index: int
    samples_uv: NDArray[np.float64]
    """(n, 14) in the order of montage.CHANNELS, with the headset's offset left in."""
    filled: NDArray[np.bool_]
    """(n,) True where the sample was lost or damaged, and a stand-in took its place."""
    contact: NDArray[np.int8] | None = None
    """(n, 14) each sensor's latest level, 0 to 4, or UNKNOWN_CONTACT before its first."""
    motion: NDArray[np.float32] | None = None
    """(n, 2) the gyroscope's X and Y in counts of the EPOC's sensor, about 0 at rest."""
    battery_percent: float | None = None
    arrival_s: float | None = None
    """When the last sample arrived, on the source's clock. None if it never did."""
    triggers: tuple[tuple[int, str], ...] = ()
    """Markers that came with the samples: each one's sample index, and its text."""
    after_pause: bool = False
    """The index has jumped over a pause to get here. Unlike a seek, that begins no new stream."""

    def __len__(self) -> int:
        return len(self.samples_uv)

    @property
    def end_index(self) -> int:
        return self.first_index + len(self)

    def cut(self, start: int, stop: int) -> "Chunk":
        """The rows from start to stop, counted from this chunk's first."""
        rows = slice(start, stop)
        return replace(
            self,
            first_index=self.first_index + start,
            samples_uv=self.samples_uv[rows],
            filled=self.filled[rows],
            contact=None if self.contact is None else self.contact[rows],
            motion=None if self.motion is None else self.motion[rows],
            arrival_s=self.arrival_s if stop >= len(self) else None,
            after_pause=self.after_pause and start == 0,
            triggers=tuple(
                (index, text)
                for index, text in self.triggers
                if start <= index - self.first_index < stop
            ),
        )

    def follows(self, earlier: "Chunk") -> bool:
        return self.first_index == earlier.end_index and self.info == earlier.info


def indices_to_fill(next_index: int, stop_index: int, rate_hz: int) -> range:
    """Which of these lost samples get a stand-in: all of them, or only the end of a pause."""
    is_pause = stop_index - next_index > LONGEST_FILL_S * rate_hz
    return range(stop_index - LEAD_IN_S * rate_hz if is_pause else next_index, stop_index)


def join(chunks: Sequence[Chunk]) -> Chunk:
    """One chunk from several that follow each other."""
    last = chunks[-1]
    if len(chunks) == 1:
        return last
    contact = motion = None
    if any(each.contact is not None for each in chunks):
        unread = np.full((1, last.samples_uv.shape[1]), UNKNOWN_CONTACT, np.int8)
        contact = np.concatenate(
            [
                unread.repeat(len(each), 0) if each.contact is None else each.contact
                for each in chunks
            ]
        )
    if any(each.motion is not None for each in chunks):
        motion = np.concatenate(
            [
                np.zeros((len(each), 2), np.float32) if each.motion is None else each.motion
                for each in chunks
            ]
        )
    return replace(
        last,
        first_index=chunks[0].first_index,
        after_pause=chunks[0].after_pause,
        samples_uv=np.concatenate([each.samples_uv for each in chunks]),
        filled=np.concatenate([each.filled for each in chunks]),
        contact=contact,
        motion=motion,
        triggers=tuple(trigger for each in chunks for trigger in each.triggers),
    )
