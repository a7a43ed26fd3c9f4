"""The rate of a table that does not state it."""

import math
from contextlib import suppress
from datetime import datetime
from itertools import pairwise

from ..tables import number

TIME_KEYS = ("TIMES", "TIME", "TIMESTAMP", "SECONDS", "T", "TIMEMS")
HEADSET_RATES_HZ = (128, 256)


def seconds(cell: str) -> float:
    """A time cell as a number: plain, a date and time, or the 53:40.2 of a spreadsheet."""
    with suppress(ValueError, OverflowError, OSError):
        if "-" in cell[1:] and ":" in cell:
            return datetime.fromisoformat(cell).timestamp()
    return sum(number(part) * 60**n for n, part in enumerate(cell.split(":")[::-1][:3]))


def infer_rate(times: list[float], n_rows: int, counter_max: float) -> tuple[int, str | None]:
    """The rate, and a warning unless evenly spaced times settle it.

    `times` are those of the first rows, and then of the last.
    """
    remedy = "Give --rate if that is wrong."
    steps = [after - before for before, after in pairwise(times[:-1])]
    span = times[-1] - times[0] if times else math.nan
    if steps and span > 0:
        mean_step = span / (n_rows - 1)
        even = all(abs(step - mean_step) < 0.3 * mean_step for step in steps)
        for per_s in (1, 1000):  # seconds or milliseconds
            measured_hz = per_s / mean_step
            for rate_hz in HEADSET_RATES_HZ:
                if abs(measured_hz / rate_hz - 1) < (0.02 if even else 0.12):
                    warning = f"The rate is not stated: {rate_hz} Hz is assumed from the times."
                    return rate_hz, None if even else f"{warning} {remedy}"
            if even and 32 <= measured_hz < 1000 + 7000 * (per_s == 1):
                rate_hz = round(measured_hz)
                return rate_hz, f"The rate is not stated: the times give {rate_hz} Hz. {remedy}"
    if 200 < counter_max < 256:
        return 256, f"The rate is not stated: 256 Hz is assumed from the counter. {remedy}"
    return 128, f"The rate is not stated: 128 Hz is assumed. {remedy}"
