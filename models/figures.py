"""What a stretch's readings come to. Every mean that is shown or exported is computed here."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..dsp.windows import STEP_S, WINDOW_S, Array
from .estimate import Estimate

MINUTE_S = 60.0
READING = np.dtype(
    [("t", float), ("workload", float), ("is_high", bool), ("calibrated", bool), ("checked", bool)]
)
"""An `Estimate` as a row of an array. Its workload is NaN if it was withheld."""

Readings = NDArray[np.void]
"""Rows of `READING`, in order of time."""


@dataclass(frozen=True)
class Figures:
    """Of the readings whose 4 s lie inside a stretch. None means that the readings cannot tell."""

    mean: float | None = None
    peak: float | None = None
    """The highest one-minute mean. A stretch of under a minute has none."""
    high_share: float | None = None
    """Of the readings with a number, those that the dial called High. It needs a profile."""
    withheld_share: float | None = None
    """Of the readings that were due, those that were withheld or are missing."""
    calibrated: bool = False
    checked: bool | None = None
    """Whether the profile was checked at every reading that counts. It needs a profile."""
    read_s: float = 0.0
    """The time that the mean rests on."""


def row_of(estimate: Estimate) -> tuple[float, float, bool, bool, bool]:
    """An estimate as a row of `READING`."""
    workload = np.nan if estimate.workload is None else estimate.workload
    return estimate.t, workload, estimate.zone == "high", estimate.calibrated, estimate.checked


def as_array(estimates: Iterable[Estimate]) -> Readings:
    """Estimates, in order of time, as an array."""
    return np.fromiter(map(row_of, estimates), READING)


def figures_of(readings: Readings, start_s: float, end_s: float) -> Figures:
    """If any of the readings come from a profile, only those count: the others have no scale."""
    t = readings["t"]
    inside = readings[t.searchsorted(start_s + WINDOW_S) : t.searchsorted(end_s, "right")]
    n_due = max(len(inside), int((end_s - start_s - WINDOW_S) / STEP_S))
    counted = inside[np.isfinite(inside["workload"])]
    withheld_share = 1 - len(counted) / n_due if n_due > 0 else None
    if not len(counted):
        return Figures(withheld_share=withheld_share)
    if calibrated := bool(counted["calibrated"].any()):
        counted = counted[counted["calibrated"]]
    means = minute_means(counted)[counted["t"] >= start_s + WINDOW_S + MINUTE_S - STEP_S]
    return Figures(
        mean=float(counted["workload"].mean()),
        peak=float(np.nanmax(means)) if np.isfinite(means).any() else None,
        high_share=float(counted["is_high"].mean()) if calibrated else None,
        withheld_share=withheld_share,
        calibrated=calibrated,
        checked=bool(counted["checked"].all()) if calibrated else None,
        read_s=len(counted) * STEP_S,
    )


def mean_of(stretches: Iterable[Figures]) -> float | None:
    """The mean over all the readings of several stretches, which must be on one scale."""
    read = [(each.mean, each.read_s) for each in stretches if each.mean is not None]
    return sum(mean * s for mean, s in read) / sum(s for _, s in read) if read else None


def minute_means(readings: Readings) -> Array:
    """At each reading, the mean of the minute up to it. NaN where under half of it was read."""
    t, has_number = readings["t"], np.isfinite(readings["workload"])
    sums = np.cumsum(np.append(0, np.where(has_number, readings["workload"], 0)))
    counts = np.cumsum(np.append(0, has_number))
    firsts = t.searchsorted(t - MINUTE_S, "right")
    n_read = counts[1:] - counts[firsts]
    means: Array = (sums[1:] - sums[firsts]) / np.where(
        2 * n_read * STEP_S >= MINUTE_S, n_read, np.nan
    )
    return means
