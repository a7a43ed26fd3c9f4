"""The two ways in which rows tell the time: a column of stamps, and the headset's counter."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

HEADSET_RATES_HZ = (128, 256)
LEAST_JUMP_S = 0.25

_DECIMAL_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9)
_UNITS_S = (*_DECIMAL_UNITS_S, 1e-7, 86400.0)  # with .NET's ticks and a spreadsheet's days
_WRAPS_S = (60, 3600, 12 * 3600, 24 * 3600)
_LONGEST_BATCHES_S = (6, 1.5, 0.3, 0.05)
_SAME_RATE = 0.02  # a real EPOC+ ran at 126.9 Hz
_LOSSY_RATE = 0.12
_FEWEST_ROWS_PER_S = 8
_BATTERY = 128
"""The first EPOC counts to 127, and then sends a packet with the battery's level, 128 or more."""
_LONGEST_GLITCH = 3
_SHORT_SKIP = 8


@dataclass(frozen=True)
class Clock:
    """What a column of stamps measures: its unit, its usual step and how exact it is."""

    unit_s: float
    rate_hz: int
    step_s: float
    """From one sample to the next by this clock, which is not quite the headset's."""
    even: bool
    """False for stamps that are coarse, or that tell when a batch of samples arrived."""
    kept_per_s: float | None = None
    """How many rows there are to a second, if the logger kept far fewer than the headset sent."""

    def steps_s(self, stamps: NDArray[np.float64]) -> NDArray[np.float64]:
        """From each row to the next, also where the clock passes a minute, an hour or midnight."""
        steps = np.diff(stamps) * self.unit_s
        for at in np.flatnonzero(steps < -_WRAPS_S[0] / 2):
            for wrap_s in _WRAPS_S:
                can_wrap = stamps[at] * self.unit_s < 1.1 * wrap_s  # 12:59 comes before 1:00
                if can_wrap and 0 <= steps[at] + wrap_s <= wrap_s / 30:
                    steps[at] += wrap_s
        return steps


def find_clock(
    stamps: NDArray[np.float64], advances: NDArray[np.int64], stated_hz: int | None
) -> Clock | None:
    """None if the stamps match no likely rate. `advances` count samples from row to row."""
    steps = np.diff(stamps)
    known = np.isfinite(steps)
    steps, advances = steps[known], advances[known]
    if not steps.any():
        return None
    rates_hz = (stated_hz, *HEADSET_RATES_HZ) if stated_hz else HEADSET_RATES_HZ
    step = _even_step(steps)
    if step:
        for unit_s in _UNITS_S:
            if rate_hz := _near(1 / (step * unit_s), rates_hz, _SAME_RATE):
                return Clock(unit_s, rate_hz, step * unit_s, even=True)
    # The rows of a batch may be evenly stamped too, but then most time passes between batches.
    batched = _batched_clock(steps, advances, rates_hz)
    if step and (batched is None or step * batched.unit_s > 0.6 * batched.step_s):
        for unit_s in _DECIMAL_UNITS_S:
            # A step of 1 is a row number, and not a millisecond.
            highest_hz = 8000 if unit_s == 1 else 999
            if 32 <= 1 / (step * unit_s) <= highest_hz:
                return Clock(unit_s, round(1 / (step * unit_s)), step * unit_s, even=True)
    return batched


def lossy_clock(stamps: NDArray[np.float64], stated_hz: int | None) -> Clock | None:
    """For stamps that rise, but too slowly for the headset's rate: samples were lost throughout."""
    steps = np.diff(stamps[np.isfinite(stamps)])
    if (steps > 0).sum() <= len(steps) / 2:
        return None
    for unit_s in _DECIMAL_UNITS_S:
        per_s = _mean_rate(steps * unit_s, np.ones(len(steps), np.int64), _LONGEST_BATCHES_S[1])
        for rate_hz in (stated_hz,) if stated_hz else HEADSET_RATES_HZ:
            if _FEWEST_ROWS_PER_S <= per_s < rate_hz:
                return Clock(unit_s, rate_hz, 1 / rate_hz, even=False, kept_per_s=per_s)
    return None


def _even_step(steps: NDArray[np.float64]) -> float | None:
    """The usual step. Losses only lengthen some steps, whereas jitter also shortens some."""
    middle = np.median(steps)
    usual = (steps > 0.6 * middle) & (steps < 1.4 * middle)
    if usual.mean() < 0.5 or (steps <= 0.6 * middle).mean() > 0.02:
        return None
    return float(steps[usual].mean())


def _batched_clock(
    steps: NDArray[np.float64], advances: NDArray[np.int64], rates_hz: tuple[int, ...]
) -> Clock | None:
    """Tries each unit, and each limit above which a step is a pause and not a batch's wait."""
    measured = [
        (unit_s, _mean_rate(steps * unit_s, advances, longest_s))
        for unit_s in _UNITS_S
        for longest_s in _LONGEST_BATCHES_S
    ]
    for tolerance in (_SAME_RATE, _LOSSY_RATE):
        for unit_s, measured_hz in measured:
            if rate_hz := _near(measured_hz, rates_hz, tolerance):
                return Clock(unit_s, rate_hz, 1 / rate_hz, even=False)
    return None


def _mean_rate(
    steps_s: NDArray[np.float64], advances: NDArray[np.int64], longest_s: float
) -> float:
    back = steps_s < -LEAST_JUMP_S
    if back.sum() > max((steps_s > 0).sum() / 5, 1):  # a column of reaction times, say
        return 0.0
    kept = (steps_s <= longest_s) & ~back
    if kept.sum() <= (steps_s == 0).sum() + (~kept).sum():  # too few steps are of this size
        return 0.0
    steps_s, advances = steps_s[kept], advances[kept]
    waits = np.flatnonzero(steps_s > steps_s.mean())
    if 0 < len(waits) < len(steps_s) / 8:  # the first and the last batch are not whole
        whole = slice(waits[0] + 1, waits[-1] + 1)
        steps_s, advances = steps_s[whole], advances[whole]
    return float(advances.sum() / steps_s.sum()) if steps_s.sum() > 1e-9 else 0.0


def _near(measured_hz: float, rates_hz: tuple[int, ...], tolerance: float) -> int | None:
    return next((rate for rate in rates_hz if abs(measured_hz / rate - 1) < tolerance), None)


@dataclass(frozen=True)
class Counter:
    """The packets that a headset's counter shows to be missing."""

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
    steps = np.diff(counts)
    counts_on = steps == 1
    # Where a logger loses most packets, the counter still moves on in short steps.
    skips_on = counts_on.mean() > 0.2 and ((steps >= 1) & (steps <= _SHORT_SKIP)).mean() > 0.85
    if counts_on.mean() < 0.6 and not skips_on:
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
