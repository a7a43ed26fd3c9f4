"""Workload over time, as shapes on a grid of 1000 by 100 for the page to draw."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ....dsp.windows import STEP_S, WINDOW_S, Array
from ....models.figures import Readings, minute_means
from ...storage.markers import ISA, BlockLabel, Marker, ratings_in
from ...storage.recordings import Recording, spans_where
from ...time_text import clock_text
from ..entries import label_of
from ..results import Result
from .summary import Summary

WIDTH = 1000

_MOST_POINTS = 500
_POINTS_PER_PHASE = 40
_PAUSE_SHARE = 0.03
_MOST_LANES = 3
_TICK_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400)

Band = tuple[float, float]
"""Left and width."""


@dataclass(frozen=True)
class TimelinePicture:
    line: str
    """An SVG path of the readings, broken where the gauge was withheld."""
    mean_line: str
    """The same for the one-minute mean."""
    withheld: list[Band]
    pauses: list[Band]
    blocks: list[tuple[Band, BlockLabel]]
    phases: list[tuple[Band, int, str]]
    """Each with the lane of its name, since a named stretch may lie inside a phase."""
    notes: list[float]
    """The place of each of the summary's notes."""
    markers: dict[int, str]
    """The first of the other markers at each place."""
    ratings: list[tuple[float, float]]
    """Place and ISA rating."""
    alerts: list[float]
    ticks: list[tuple[float, int]]
    """Place and seconds."""


class _Axis:
    """Turns seconds into places. A pause of any length takes a narrow strip."""

    def __init__(self, recording: Recording) -> None:
        self.spans = np.array(recording.played_spans) / recording.info.rate_hz
        self._edges_s = self.spans.ravel()
        widths = np.diff(self._edges_s)
        self.played_s = float(widths[::2].sum())
        widths[1::2] = self.played_s * min(_PAUSE_SHARE, 0.2 / len(self.spans))
        self._places = np.append(0, widths.cumsum()) * WIDTH / widths.sum()

    def places(self, t_s: Array) -> Array:
        return np.asarray(np.interp(t_s, self._edges_s, self._places))

    def place(self, t_s: float) -> float:
        return float(self.places(np.array(t_s)))

    def band(self, start_s: float, end_s: float) -> Band:
        return self.place(start_s), self.place(end_s) - self.place(start_s)


def draw_timeline(summary: Summary) -> TimelinePicture:
    """One recording's chart."""
    recording, readings = summary.entry.recording, summary.readings
    axis, means = _Axis(recording), minute_means(readings)
    step_s = math.ceil(axis.played_s / _MOST_POINTS / STEP_S) * STEP_S
    line, mean_line, withheld = "", "", []
    for start_s, end_s in axis.spans:
        # The first reading takes a window of signal, unless the gauge was running already.
        first_s = readings["t"][readings["t"] > start_s].min(initial=start_s + WINDOW_S)
        edges_s = np.append(np.arange(first_s - STEP_S, end_s, step_s), end_s)
        x = axis.places(edges_s[1:])
        y = _thinned(readings, readings["workload"], edges_s)
        line += _path(x, y)
        mean_line += _path(x, _thinned(readings, means, edges_s))
        withheld += [axis.band(edges_s[a], edges_s[b]) for a, b in spans_where(np.isnan(y))]
    given = [each for each in ratings_in(recording.markers) if each.name == ISA]
    return TimelinePicture(
        line=line,
        mean_line=mean_line,
        withheld=withheld,
        pauses=[axis.band(*pause) for pause in axis.spans.ravel()[1:-1].reshape(-1, 2)],
        blocks=[
            (axis.band(block.start_s, block.end_s), label_of(block))
            for block in summary.entry.stretches
            if block.start_s < recording.duration_s
        ],
        phases=list(_phases(summary.phases, axis)),
        notes=[axis.place(note.onset_s) for note in summary.notes],
        markers=_markers(summary.other_markers, axis),
        ratings=[(axis.place(each.t), each.value) for each in given if 1 <= each.value <= 5],
        alerts=[axis.place(alert.t) for alert in summary.shift.alerts],
        ticks=list(_ticks(axis)),
    )


def draw_overlay(summary: Summary, phase_names: Sequence[str]) -> str:
    """An SVG path of the one-minute mean, with each phase drawn out to an equal width."""
    stretches = [summary.phases.get(name) for name in phase_names] or [summary.results.whole]
    path = ""
    for n, stretch in enumerate(stretches):
        if stretch is not None:
            own = stretch.own(summary.readings)  # so that no phase carries over into the next
            n_points = min(_POINTS_PER_PHASE, int(stretch.duration_s))
            shares = np.linspace(0, 1, n_points + 1)
            y = _thinned(own, minute_means(own), stretch.start_s + shares * stretch.duration_s)
            path += _path((n + shares[1:]) * WIDTH / len(stretches), y)
    return path


def _thinned(readings: Readings, values: Array, edges_s: Array) -> Array:
    """A point between each two edges, or NaN where most of the values are missing."""
    ends = readings["t"].searchsorted(edges_s, "right")
    sums = np.diff(np.append(0, np.nancumsum(values))[ends])
    counts = np.diff(np.append(0, np.isfinite(values).cumsum())[ends])
    return np.asarray(sums / np.where(2 * counts * STEP_S > np.diff(edges_s), counts, np.nan))


def _path(x: Array, y: Array) -> str:
    return "".join(
        "M" + " ".join(f"{x[n]:.1f},{100 - y[n]:.1f}" for n in range(start, stop))
        for start, stop in spans_where(np.isfinite(y))
    )


def _phases(phases: dict[str, Result], axis: _Axis) -> Iterator[tuple[Band, int, str]]:
    ends_s = [0.0] * _MOST_LANES
    for name, phase in phases.items():
        free = (lane for lane, end_s in enumerate(ends_s) if end_s <= phase.start_s)
        lane = next(free, _MOST_LANES - 1)
        ends_s[lane] = phase.end_s
        yield axis.band(phase.start_s, phase.end_s), lane, name


def _markers(markers: Sequence[Marker], axis: _Axis) -> dict[int, str]:
    found: dict[int, str] = {}
    for marker in markers:
        if not BlockLabel.parse(marker.text) and 0 <= marker.onset_s <= axis.spans[-1, 1]:
            text = f"{clock_text(round(marker.onset_s))} {marker.text[:80]}"
            found.setdefault(round(axis.place(marker.onset_s) / 3) * 3, text)
    return found


def _ticks(axis: _Axis) -> Iterator[tuple[float, int]]:
    step_s = next((s for s in _TICK_STEPS_S if axis.played_s / s <= 9), _TICK_STEPS_S[-1])
    last = -math.inf
    for start_s, end_s in axis.spans:
        for t_s in range(math.ceil(start_s / step_s) * step_s, int(end_s) + 1, step_s):
            place = axis.place(t_s)
            if last + 0.08 * WIDTH <= place <= 0.97 * WIDTH:  # room for the labels
                last = place
                yield place, t_s
