"""The picture of the traces. Each frame scrolls it, and draws only the strip that is new."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QLineF, QRect, QRectF
from PyQt6.QtGui import QPainter, QPen, QPixmap

from ....dsp.scalp import CHANNELS, POSITIONS
from ...engine.snapshot import RecentSignal
from .. import theme
from ..drawing import CENTRE, clock_text, polyline, runs, tick_step_s

AXIS_PX = 16
_SEAM_PX = 3
"""Drawn again, because the next sample changes how the line ends."""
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

    def __init__(self, style: TraceStyle, width_px: int, height_px: int, ratio: float) -> None:
        self.style = style
        self.pixmap = QPixmap(max(1, width_px), max(1, height_px))
        self.pixmap.fill(theme.colour("panel"))
        self.latest: RecentSignal | None = None
        self._ratio = ratio
        self._px_per_s = self.pixmap.width() / style.span_s
        self._right_px = 0
        """The pixel at the right edge, counted from the stream's start."""
        self._centres_uv: NDArray[np.float32] = np.zeros(len(CHANNELS), np.float32)
        self._centred_s = 0.0

    def x_of(self, t_s: float) -> float:
        """In the widget's pixels."""
        return self._device_x(t_s) / self._ratio

    def advance(self, read: Reader) -> bool:
        """Draw up to the latest sample. False if nothing has changed."""
        signal, drawn = read(_LOOK_BACK_S), self.latest
        if signal is None or not len(signal.filled):
            return False
        same_stream = drawn is not None and drawn.rate_hz == signal.rate_hz
        new_s = _end_s(signal) - _end_s(drawn) if drawn and same_stream else -1.0
        if new_s == 0:
            return False
        whole = not 0 < new_s < self.style.span_s / 2 or self._has_drifted(signal)
        needed_s = (self.style.span_s if whole else new_s) + 2 * _SEAM_PX / self._px_per_s + 0.05
        if needed_s > _LOOK_BACK_S:
            signal = read(needed_s + _LOOK_BACK_S) or signal
        if not whole and drawn and signal.first_index / signal.rate_hz > _end_s(drawn):
            whole = True  # a seek has skipped samples
        self._draw(signal, whole)
        return True

    def _has_drifted(self, signal: RecentSignal) -> bool:
        """Raw traces wander from their lanes, and are put back at most every two seconds."""
        if self.style.filtered or _end_s(signal) - self._centred_s < 2:
            return False
        return bool(np.any(abs(signal.raw_uv[-1] - self._centres_uv) > self.style.scale_uv))

    def _draw(self, signal: RecentSignal, whole: bool) -> None:
        width, height = self.pixmap.width(), self.pixmap.height()
        right_px = int(_end_s(signal) * self._px_per_s)
        shift = width if whole else right_px - self._right_px
        self._right_px, self.latest = right_px, signal
        if not whole:
            self.pixmap.scroll(-shift, 0, self.pixmap.rect())
        elif not self.style.filtered:
            self._centres_uv = np.median(signal.raw_uv[-signal.rate_hz :], axis=0)
            self._centred_s = _end_s(signal)
        left = max(0, width - shift - _SEAM_PX - int(self._px_per_s / signal.rate_hz))
        strip = QRect(left, 0, width - left, height)
        lanes_px = height - AXIS_PX * self._ratio
        with QPainter(self.pixmap) as painter:
            painter.setClipRect(strip)
            painter.fillRect(strip, theme.colour("panel"))
            self._draw_time_axis(painter, left, lanes_px)
            self._draw_samples(painter, signal, left, lanes_px)

    def _draw_time_axis(self, painter: QPainter, left: int, lanes_px: float) -> None:
        step_s = tick_step_s(self._px_per_s / self._ratio)
        reach = 30 * self._ratio  # of a label, to each side of its tick
        first, last = (
            self._time_at(x) / step_s for x in (left - reach, self.pixmap.width() + reach)
        )
        for tick in range(max(0, int(np.ceil(first))), int(last) + 1):
            x = round(self._device_x(tick * step_s))
            painter.setPen(QPen(theme.colour("line", 0.7), 0))
            painter.drawLine(QLineF(x, 0, x, lanes_px))
            painter.setFont(theme.font(theme.SMALL_PX * self._ratio))
            painter.setPen(theme.colour("muted"))
            box = QRectF(x - reach, lanes_px, 2 * reach, AXIS_PX * self._ratio)
            painter.drawText(box, CENTRE, clock_text(tick * step_s))

    def _draw_samples(
        self, painter: QPainter, signal: RecentSignal, left: int, lanes_px: float
    ) -> None:
        style, rate_hz = self.style, signal.rate_hz
        first = max(0, int(self._time_at(left - _SEAM_PX) * rate_hz) - signal.first_index - 1)
        indices = signal.first_index + np.arange(first, len(signal.filled) + 1)
        x = indices * (self._px_per_s / rate_hz) - self._right_px + self.pixmap.width()
        if signal.filled[first:].any():
            for start, stop in runs(signal.filled[first:]):
                area = QRectF(x[start], 0, max(1, x[stop] - x[start]), lanes_px)
                painter.fillRect(area, theme.colour("danger", 0.2))
        samples_uv = (signal.filtered_uv if style.filtered else signal.raw_uv)[first:]
        lanes = np.nan_to_num((self._centres_uv - samples_uv) / style.scale_uv)
        lane_px, centres = style.lanes(lanes_px)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setClipRect(QRectF(left, 0, self.pixmap.width(), lanes_px))
        for name, centre in centres.items():
            reach = 0.45 if name in style.bad_sensors else 2.5
            y = centre + lanes[:, CHANNELS.index(name)].clip(-reach, reach) * lane_px
            line = polyline(x[:-1], y)
            painter.setPen(QPen(theme.colour(style.colour_of(name)), 0))
            painter.drawPolyline(line)
            if self._ratio >= 1.5:  # two hairlines, because Qt strokes wider pens far more slowly
                painter.drawPolyline(line.translated(-0.6, 0.8))

    def _device_x(self, t_s: float) -> float:
        return t_s * self._px_per_s - self._right_px + self.pixmap.width()

    def _time_at(self, x: float) -> float:
        return (x - self.pixmap.width() + self._right_px) / self._px_per_s


def _end_s(signal: RecentSignal) -> float:
    return (signal.first_index + len(signal.filled)) / signal.rate_hz
