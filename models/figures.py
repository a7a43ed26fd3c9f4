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
    peak_s: float | None = None
    """When that minute ended."""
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


def figures_of(readings: Readings, start_s: float, end_s: float, away_s: float = 0.0) -> Figures:
    """If any of the readings come from a profile, only those count: the others have no scale.

    `away_s` is time within the stretch in which no reading was due, such as a pause.
    """
    t = readings["t"]
    inside = readings[t.searchsorted(start_s + WINDOW_S) : t.searchsorted(end_s, "right")]
    n_due = max(len(inside), int((end_s - start_s - away_s - WINDOW_S) / STEP_S))
    counted = inside[np.isfinite(inside["workload"])]
    withheld_share = 1 - len(counted) / n_due if n_due > 0 else None
    if not len(counted):
        return Figures(withheld_share=withheld_share)
    if calibrated := bool(counted["calibrated"].any()):
        counted = counted[counted["calibrated"]]
    is_whole = counted["t"] >= start_s + WINDOW_S + MINUTE_S - STEP_S
    means = np.where(is_whole, minute_means(counted), np.nan)
    peak_at = np.nanargmax(means) if np.isfinite(means).any() else None
    return Figures(
        mean=float(counted["workload"].mean()),
        peak=None if peak_at is None else float(means[peak_at]),
        peak_s=None if peak_at is None else float(counted["t"][peak_at]),
        high_share=float(counted["is_high"].mean()) if calibrated else None,
        withheld_share=withheld_share,
        calibrated=calibrated,
        checked=bool(counted["checked"].all()) if calibrated else None,
        read_s=len(counted) * STEP_S,
    )


def mean_of(stretches: Iterable[Figures]) -> float | None:
    """The mean over all the readings of several stretches, which must be on one scale."""
    return _weighted((each.mean, each.read_s) for each in stretches)


def high_share_of(stretches: Iterable[Figures]) -> float | None:
    """The share of all the readings of several stretches that the dial called High."""
    return _weighted((each.high_share, each.read_s) for each in stretches)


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


def _weighted(figures: Iterable[tuple[float | None, float]]) -> float | None:
    known = [(value, read_s) for value, read_s in figures if value is not None]
    return sum(value * s for value, s in known) / sum(s for _, s in known) if known else None
