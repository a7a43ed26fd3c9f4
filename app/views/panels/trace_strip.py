"""The picture of the traces, like a chart recorder's paper.

The paper is a little wider than the view. Each frame adds only the new samples and shows the paper
further right. When the paper runs out, it is scrolled back and ruled afresh.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from math import ceil

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QLineF, QRectF, QSize
from PyQt6.QtGui import QPainter, QPen, QPixmap

from ....montage import CHANNELS, POSITIONS, columns
from ...engine.snapshot import RecentSignal
from ...storage.recordings import spans_where
from ...time_text import moment_text
from .. import theme
from ..drawing import CENTRE, polyline, tick_step_s

AXIS_PX = 16
_SPARE_PX = 256
_LOOK_BACK_S = 0.5

Reader = Callable[[float], RecentSignal | None]


@dataclass(frozen=True)
class TraceStyle:
    channels: tuple[str, ...]
    bad_sensors: tuple[str, ...]
    scale_uv: int
    """From one trace to the next."""
    span_s: int
    filtered: bool
    zero: datetime | None = None
    """The time of day at 0 s, if the axis is to go by it."""

    def lanes(self, height_px: float) -> tuple[float, dict[str, float]]:
        """A lane's height, and each channel's y. The top is left free for markers' labels."""
        lane_px = height_px / (len(self.channels) + 1.5)
        return lane_px, {name: (n + 1.6) * lane_px for n, name in enumerate(self.channels)}

    def colour_of(self, name: str) -> str:
        if name in self.bad_sensors:
            return "muted"
        return "accent" if POSITIONS[name][0] < 0 else "good"


class TraceStrip:
    """Works in device pixels, so that scrolling is exact at any screen scale."""

    def __init__(self, style: TraceStyle, size: QSize, ratio: float) -> None:
        self.latest: RecentSignal | None = None
        self._made_for = (style, size, ratio, theme.colours())
        self._style, self._ratio = style, ratio
        self._width_px, height_px = ceil(size.width() * ratio), ceil(size.height() * ratio)
        self._paper = QPixmap(self._width_px + _SPARE_PX, height_px)
        self._paper.fill(theme.colour("panel"))
        self._px_per_s = self._width_px / style.span_s
        # Of the paper's and the view's left edges, counted from the stream's start.
        self._paper_px = self._view_px = 0

        self._lanes_px = height_px - AXIS_PX * ratio
        lane_px, centres_px = style.lanes(self._lanes_px)
        self._lane_px, self._centres_px = lane_px, np.array(list(centres_px.values()))
        self._columns = np.array(columns(style.channels))
        self._reach = np.where([name in style.bad_sensors for name in style.channels], 0.45, 2.5)
        self._pens = [QPen(theme.colour(style.colour_of(name)), 0) for name in style.channels]
        self._zeros_uv: NDArray[np.float32] = np.zeros(len(CHANNELS), np.float32)
        self._zeroed_s = 0.0

    def suits(self, style: TraceStyle, size: QSize, ratio: float) -> bool:
        return self._made_for == (style, size, ratio, theme.colours())

    def x_of(self, t_s: float) -> float:
        """In the widget's pixels."""
        return (t_s * self._px_per_s - self._view_px) / self._ratio

    def paint(self, painter: QPainter) -> None:
        shown = QRectF(self._view_px - self._paper_px, 0, self._width_px, self._paper.height())
        target = QRectF(0, 0, shown.width() / self._ratio, shown.height() / self._ratio)
        painter.drawPixmap(target, self._paper, shown)

    def advance(self, read: Reader) -> bool:
        """Draw up to the latest sample. False if nothing has changed."""
        signal, drawn = read(_LOOK_BACK_S), self.latest
        if signal is None or not len(signal.filled):
            return False
        new_s = end_s(signal) - end_s(drawn) if drawn and drawn.rate_hz == signal.rate_hz else -1
        if new_s == 0:
            return False
        if drawn and 0 < new_s < self._style.span_s and not self._has_drifted(signal):
            if new_s >= _LOOK_BACK_S:
                signal = read(new_s + _LOOK_BACK_S) or signal
            joint = drawn.first_index + len(drawn.filled) - 1 - signal.first_index
            if 0 <= joint < len(signal.filled):  # or else a seek has skipped samples
                self._extend(signal, joint)
                return True
        self._start_again(read(self._style.span_s + _LOOK_BACK_S) or signal)
        return True

    def _has_drifted(self, signal: RecentSignal) -> bool:
        """Raw traces wander from their lanes, and are put back at most every two seconds."""
        if self._style.filtered or end_s(signal) - self._zeroed_s < 2:
            return False
        return bool(np.any(abs(signal.raw_uv[-1] - self._zeros_uv) > self._style.scale_uv))

    def _start_again(self, signal: RecentSignal) -> None:
        if not self._style.filtered:
            self._zeros_uv = np.median(signal.raw_uv[-signal.rate_hz :], axis=0)
            self._zeroed_s = end_s(signal)
        self._paper_px = self._left_edge_px(signal)
        self._rule(0)
        self._extend(signal, 0)

    def _extend(self, signal: RecentSignal, first: int) -> None:
        self.latest, self._view_px = signal, self._left_edge_px(signal)
        if (used := self._view_px - self._paper_px) >= _SPARE_PX:
            self._paper.scroll(-used, 0, self._paper.rect())
            self._paper_px = self._view_px
            self._rule(max(0, self._paper.width() - used))
        self._draw_samples(signal, first)

    def _left_edge_px(self, signal: RecentSignal) -> int:
        return int(end_s(signal) * self._px_per_s) - self._width_px

    def _rule(self, left: int) -> None:
        """Clear the paper from here on, and draw its grid and times."""
        step_s = tick_step_s(self._px_per_s / self._ratio)
        step_px, reach = step_s * self._px_per_s, 30 * self._ratio
        area = self._paper.rect().adjusted(left, 0, 0, 0)
        first = max(0, ceil((self._paper_px + left - reach) / step_px))
        with QPainter(self._paper) as painter:
            painter.setClipRect(area)
            painter.fillRect(area, theme.colour("panel"))
            painter.setFont(theme.font(theme.SMALL_PX * self._ratio))
            for tick in range(first, ceil((self._paper_px + area.right() + reach) / step_px)):
                x = round(tick * step_px) - self._paper_px
                painter.setPen(QPen(theme.colour("line", 0.7), 0))
                painter.drawLine(QLineF(x, 0, x, self._lanes_px))
                painter.setPen(theme.colour("muted"))
                box = QRectF(x - reach, self._lanes_px, 2 * reach, AXIS_PX * self._ratio)
                painter.drawText(box, CENTRE, moment_text(tick * step_s, self._style.zero))

    def _draw_samples(self, signal: RecentSignal, first: int) -> None:
        samples_uv = (signal.filtered_uv if self._style.filtered else signal.raw_uv)[first:]
        lanes = (self._zeros_uv - samples_uv)[:, self._columns] / self._style.scale_uv
        y = self._centres_px + np.fmax(np.fmin(lanes, self._reach), -self._reach) * self._lane_px
        n, start = len(y), signal.first_index + first
        x = np.arange(start, start + n) * (self._px_per_s / signal.rate_hz) - self._paper_px
        points = polyline(x, np.minimum(y, self._lanes_px - 2).T)
        with QPainter(self._paper) as painter:
            if (lost := signal.filled[first + 1 :]).any():
                for before, last in spans_where(lost):
                    left, right = round(x[before]), round(x[last])
                    area = QRectF(left, 0, max(1, right - left), self._lanes_px)
                    painter.fillRect(area, theme.colour("danger", 0.2))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for place, pen in enumerate(self._pens):
                line = points.mid(place * n, n)
                painter.setPen(pen)
                painter.drawPolyline(line)
                if self._ratio >= 1.5:  # two hairlines, since Qt strokes wider pens far more slowly
                    painter.drawPolyline(line.translated(-0.6, 0.8))


def end_s(signal: RecentSignal) -> float:
    return (signal.first_index + len(signal.filled)) / signal.rate_hz
