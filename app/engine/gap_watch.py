"""Counts the samples that were lost, and tells the user how long each gap was."""

import numpy as np

from ...device.chunk import LONGEST_FILL_S, Chunk
from ..time_text import clock_text
from .notices import Notices
from .snapshot import Life
from .streams import end_of, start_of

SHORTEST_TOLD_S = 1.0
_MATTER = "gap"


class GapWatch:
    """It follows one stream after another. Of a file's gaps, it tells only of the pauses."""

    def __init__(self, notices: Notices, *, is_replay: bool) -> None:
        self.lost_samples = 0
        self._notices = notices
        self._shortest_s = LONGEST_FILL_S if is_replay else SHORTEST_TOLD_S
        self._signal_until_s = self._heard_until_s = 0.0

    def begin_stream(self, first: Chunk) -> None:
        """Time starts anew with this chunk."""
        self.finish()
        self._signal_until_s = self._heard_until_s = start_of(first)

    def follow(self, chunk: Chunk) -> None:
        """A gap is told of when it ends."""
        rate_hz = chunk.info.rate_hz
        n_skipped = chunk.first_index - round(self._heard_until_s * rate_hz)
        self.lost_samples += n_skipped + int(np.count_nonzero(chunk.filled))
        self._heard_until_s = end_of(chunk)
        if len(real := chunk.first_index + np.flatnonzero(~chunk.filled)):
            self._tell(until_s=int(real[0]) / rate_hz)
            self._signal_until_s = (int(real[-1]) + 1) / rate_hz

    def finish(self) -> None:
        """Tell of a gap that lasts to the end."""
        self._tell(self._heard_until_s)

    def _tell(self, until_s: float) -> None:
        seconds = until_s - self._signal_until_s
        if seconds >= self._shortest_s:
            since = clock_text(self._signal_until_s, always_hours=True)
            self._notices.tell(
                f"There was a gap of {_in_words(seconds)} in the signal, from {since} on.",
                matter=_MATTER,
                life=Life.SOURCE if seconds > LONGEST_FILL_S else Life.NEWS,
            )


def _in_words(seconds: float) -> str:
    if seconds <= LONGEST_FILL_S:
        return f"{seconds:.1f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"
