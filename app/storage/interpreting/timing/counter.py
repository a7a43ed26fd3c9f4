"""The packets that a headset's counter shows to be missing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_BATTERY = 128
"""The first EPOC counts to 127, and then sends a packet with the battery's level, 128 or more."""
_LONGEST_GLITCH = 3
_SHORT_SKIP = 8


@dataclass(frozen=True)
class Counter:
    period: int
    skips: NDArray[np.int64]
    """The packets missing between each row and the next, not counting the counter's whole turns."""
    doubtful: NDArray[np.bool_]
    """Marks the skips that could also be a counter that restarted or stepped back."""
    repeats: NDArray[np.bool_]


def read_counter(values: NDArray[np.float64]) -> Counter | None:
    """None unless the values count packets: a row number or a count of seconds does not."""
    known = np.flatnonzero((values >= 0) & (values <= 256))
    if len(known) < max(len(values) / 2, 3) or (values > 256).mean() > 0.02:
        return None
    counts = values[known].round().astype(np.int64)
    counts_on = np.diff(counts) == 1
    if counts_on.mean() < 0.6:
        return None
    if (counts_on & (counts[1:] > _BATTERY + 1)).sum() < max(len(counts) / 20, 2):
        counts = np.minimum(counts, _BATTERY)
    period = _period(counts)
    # A garbled row may have had a count of its own, or may be no sample at all.
    found = (np.diff(counts) - 1) % period
    found -= np.minimum(np.diff(known) - 1, found)
    _clear_glitches(found, period)
    skips, restarts = np.zeros(len(values) - 1, np.int64), np.zeros(len(values) - 1, bool)
    skips[known[1:] - 1] = found
    restarts[known[1:] - 1] = counts[1:] == 0
    repeats = skips == period - 1
    skips[repeats] = 0
    doubtful = (restarts & (skips > _SHORT_SKIP)) | (skips > period - _SHORT_SKIP)
    return Counter(period, skips, doubtful, repeats)


def _period(counts: NDArray[np.int64]) -> int:
    low, high = int(counts.min()), int(counts.max())
    steps = np.diff(counts)
    if (steps == low - high).sum() >= max((steps < -1).sum() / 2, 3):
        return high - low + 1
    if high > _BATTERY:
        return 256
    n_starts = (counts == 0).sum()
    n_battery = (counts == _BATTERY).sum()
    return 129 if 0 < n_starts <= 2 * n_battery else 128


def _clear_glitches(skips: NDArray[np.int64], period: int) -> None:
    """Clear nearby skips that add up to whole turns. They come from a wrong or swapped count."""
    for row in np.flatnonzero(skips):
        ahead = skips[row : row + _LONGEST_GLITCH]
        mended = np.flatnonzero(ahead.cumsum() % period == 0)
        if len(mended):
            ahead[: mended[0] + 1] = 0
