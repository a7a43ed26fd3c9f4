"""A recording's workload over time, as shapes on a grid of 1000 by 100 for the page to draw."""

import math
from dataclasses import dataclass

import numpy as np

from ...storage.markers import BlockLabel
from ...storage.recordings import spans_where
from ...time_text import clock_text
from ..entries import label_of
from .summary import Summary

WIDTH = 1000

_MOST_POINTS = 500
_TICK_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400)


@dataclass(frozen=True)
class TimelinePicture:
    line: str
    """An SVG path, broken where the gauge was withheld."""
    withheld: list[tuple[float, float]]
    """Left and width."""
    blocks: list[tuple[float, float, BlockLabel]]
    markers: dict[int, str]
    """The first marker's text at each place."""
    ticks: list[tuple[float, str]]


def draw_timeline(summary: Summary) -> TimelinePicture:
    recording = summary.entry.recording
    scale = WIDTH / recording.duration_s
    # Each point is the mean of its windows, and is withheld if most of them were.
    per_point = max(math.ceil(len(summary.t) / _MOST_POINTS), 1)
    points = np.arange(len(summary.t)) // per_point
    answered = np.isfinite(summary.workload)
    n_windows, n_answered = np.bincount(points), np.bincount(points, answered)
    x = np.bincount(points, summary.t) / n_windows * scale
    y = 100 - np.bincount(points, np.nan_to_num(summary.workload)) / np.maximum(n_answered, 1)
    shown = n_answered > n_windows / 2
    half = float(x[1] - x[0]) / 2 if len(x) > 1 else 1.0
    step_s = next((s for s in _TICK_STEPS_S if recording.duration_s / s <= 9), _TICK_STEPS_S[-1])
    markers: dict[int, str] = {}
    for marker in recording.markers:
        if not BlockLabel.parse(marker.text) and 0 <= marker.onset_s <= recording.duration_s:
            text = f"{clock_text(round(marker.onset_s))} {marker.text[:80]}"
            markers.setdefault(round(marker.onset_s * scale / 3) * 3, text)
    blocks = []
    for stretch in summary.entry.stretches:
        left, right = stretch.start_s * scale, min(stretch.end_s * scale, WIDTH)
        if left < WIDTH:
            blocks.append((left, right - left, label_of(stretch)))
    return TimelinePicture(
        line="".join(
            "M" + " ".join(f"{x[n]:.1f},{y[n]:.1f}" for n in range(start, stop))
            for start, stop in spans_where(shown)
        ),
        withheld=[(x[a] - half, x[b - 1] - x[a] + 2 * half) for a, b in spans_where(~shown)],
        blocks=blocks,
        markers=markers,
        ticks=[
            (t * scale, clock_text(t))
            for t in range(0, int(recording.duration_s * 0.97) + 1, step_s)
        ],
    )
