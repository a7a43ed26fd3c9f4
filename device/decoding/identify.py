"""Finds the key, the rate and the sample size from the reports themselves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..chunk import StreamInfo
from .keys import SHARED_WITH_FLEX, Cipher, Clues, Key, keys_to_try
from .layouts import EPOC_X, Layout

# A wrong key steps the counter by one in about 0.5% of reports. The right one does so in all,
# less those that the radio lost.
_FEWEST_STEPS = 8
_LEAST_SHARE = 0.25
_RESTING_14_BIT_COUNTS = (7200, 9200)

REPORTS_TO_JUDGE = 128
"""If no key decodes this many reports, none will."""

Plain = NDArray[np.uint8]
"""(n, 32) decrypted reports."""


@dataclass(frozen=True)
class Mode:
    """All that must be known of a headset to decode it."""

    key: Key
    rate_hz: int
    bits: int

    @property
    def cycle(self) -> int:
        return self.key.layout.cycles[self.rate_hz]

    @property
    def info(self) -> StreamInfo:
        return StreamInfo(self.key.model, self.rate_hz, self.bits)


def find_key(reports: bytes, clues: Clues) -> Key | None:
    """The key under which the counter counts."""
    for key in keys_to_try(clues):
        if counts_up(key.layout, Cipher(key, clues).decrypt(reports)):
            return key
    return None


def counts_up(layout: Layout, plain: Plain) -> bool:
    steps = np.diff(layout.counters(plain))
    singles = np.count_nonzero(steps == 1)
    return bool(singles >= max(_FEWEST_STEPS, _LEAST_SHARE * np.count_nonzero(steps)))


def find_rate(key: Key, plain: Plain) -> int | None:
    """The rate, once the counter has shown where it turns round. That takes about a second."""
    slow_hz, fast_hz = min(key.layout.cycles), max(key.layout.cycles)
    counters = key.layout.counters(plain)
    if slow_hz == fast_hz:
        may_be_flex = key == SHARED_WITH_FLEX and not _has_battery_packet(counters)
        return None if may_be_flex else slow_hz
    turn = key.layout.cycles[slow_hz]
    # A stale report can hold any counter, so only those that follow another are believed.
    counted = counters[1:][counters[1:] - counters[:-1] == 1]
    if np.count_nonzero(counted >= turn) >= 2:
        return fast_hz
    # One fall could be half a second lost at the fast rate.
    falls = np.count_nonzero(counted[1:] < counted[:-1] - turn // 2)
    return slow_hz if _count_steps(counters, turn - 1, 0) or falls >= 3 else None


def is_flex_or_insight(key: Key, plain: Plain, turns: int) -> bool:
    """Whether the counter has gone round so often with none of an EPOC's battery packets."""
    counters = key.layout.counters(plain)
    if key != SHARED_WITH_FLEX or _has_battery_packet(counters):
        return False
    return _count_steps(counters, 127, 0) >= turns or len(counters) > (turns + 4) * 128


def find_bits(key: Key, plain: Plain, clues: Clues, earlier: int | None = None) -> int:
    """An EPOC X can be set to 14 bits, and then sends smaller numbers in the same words."""
    if key.layout is not EPOC_X:
        return key.layout.bits
    counts = key.layout.unpack(plain, np.zeros(len(plain)))["counts"]
    if np.median(counts.max(axis=1)) >= 2**14:
        return 16
    if _RESTING_14_BIT_COUNTS[0] < np.median(counts) < _RESTING_14_BIT_COUNTS[1]:
        return 14
    # The signal is far out of range for either size, so it cannot tell.
    if earlier:
        return earlier
    if clues.headset and clues.headset.bits == 16:
        return 16
    return 14


def _has_battery_packet(counters: NDArray[np.int16]) -> bool:
    """A garbled report can look like one, so two neighbours must vouch for it."""
    return _count_steps(counters, 127, 128) + _count_steps(counters, 128, 0) >= 2


def _count_steps(counters: NDArray[np.int16], before: int, after: int) -> int:
    return int(np.count_nonzero((counters[:-1] == before) & (counters[1:] == after)))
