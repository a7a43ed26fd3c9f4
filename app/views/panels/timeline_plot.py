"""The drawing of a trend: the one-minute mean over a faint trace, at any size."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QBrush, QLinearGradient, QPainter, QPaintEvent, QPen, QResizeEvent
from PyQt6.QtWidgets import QSizePolicy

from ....dsp.windows import STEP_S
from ....models.figures import MINUTE_S, minute_means
from ...storage.markers import Marker
from ...storage.recordings import spans_where
from ...time_text import moment_text
from .. import theme
from ..drawing import CENTRE, LEFT, RIGHT, hatch, polyline, tick_step_s
from .timeline_input import TimelineInput
from .timeline_marks import MarkPainter
from .trend import Trend

Values = TypeVar("Values", float, NDArray[np.float64])

_ROOMY_PX = 170
"""A lower chart has ticks for its notes, and no words."""
_POINT_PX = 4
_LEVEL_STOPS = ((0.38, "accent"), (0.44, "text"), (0.56, "text"), (0.62, "high"))


class TimelinePlot(TimelineInput):
    """Give it a `Trend`, and set its `axis`."""

    def __init__(self, text_px: int = theme.SMALL_PX) -> None:
        super().__init__()
        self.trend = Trend()
        self.chosen: Marker | None = None
        self._unlabelled: Marker | None = None
        self._text_px = text_px
        self.setAccessibleName("Workload over time")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(76)

    def show_trend(self, trend: Trend) -> None:
        self.trend, self.pointer.stretches = trend, trend.stretches
        self.update()

    def show_chosen(self, marker: Marker | None) -> None:
        self.chosen = marker
        self.update()

    def show_draft(self, draft: Marker | None) -> None:
        """A new stretch, while its label is being chosen."""
        self._unlabelled = draft
        self.update()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.axis.left_px, self.axis.width_px = self._area().left(), self._area().width()

    def _area(self) -> QRectF:
        text_px = self._text_px
        return QRectF(self.rect()).adjusted(3 * text_px, 1.5 * text_px, -2, -1.5 * text_px)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        area, trend, pointer = self._area(), self.trend, self.pointer
        is_roomy = self.height() >= _ROOMY_PX
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("panel"))
            self._draw_axes(painter, area, is_roomy)
            painter.setClipRect(QRectF(area.left(), 0, area.width() + 2, self.height()))
            marks = MarkPainter(painter, area, self.axis, self._text_px, is_roomy=is_roomy)
            marks.phases(trend.phases, self.chosen)
            self._draw_traces(painter, area)
            self._draw_threshold(painter, area, is_roomy)
            self._draw_mean(painter, area, self._text_px / 4.5 if is_roomy else 1.6)
            for stretch in trend.other_stretches:
                if stretch != pointer.held:
                    marks.stretch(stretch, chosen=stretch == self.chosen)
            marks.events(trend.events)
            if self.playhead_s is not None and self.axis.shows(self.playhead_s):
                x = round(self.axis.x_of(self.playhead_s))
                painter.fillRect(QRectF(x - 1, 0, 2, area.bottom()), theme.colour("text"))
            if draft := pointer.draft or self._unlabelled:
                marks.draft(draft)

    def _draw_axes(self, painter: QPainter, area: QRectF, is_roomy: bool) -> None:
        axis, zero, text_px = self.axis, self.trend.zero, self._text_px
        painter.setFont(theme.font(text_px))
        for value in range(0, 101, 25 if is_roomy else 50):
            y = round(_y(area, value))
            painter.setPen(theme.colour("line", 0.5 if value % 50 else 1))
            painter.drawLine(QLineF(area.left(), y, area.right(), y))
            painter.setPen(theme.colour("muted"))
            box = QRectF(0, y - text_px, area.left() - 7, 2 * text_px)
            painter.drawText(box, RIGHT, str(value))
        step_s = tick_step_s(axis.px_per_s * 8 / text_px)
        day_s = 3600 * zero.hour + 60 * zero.minute + zero.second if zero else 0
        first_s = (math.floor(axis.from_s + day_s) // step_s + 1) * step_s - day_s
        for t_s in range(first_s, int(axis.to_s - 2.5 * text_px / axis.px_per_s) + 1, step_s):
            box = QRectF(axis.x_of(t_s) - 100, area.bottom() + 2, 200, 1.4 * text_px)
            painter.drawText(box, CENTRE, moment_text(t_s, zero, seconds=step_s < 60))

    def _draw_threshold(self, painter: QPainter, area: QRectF, is_roomy: bool) -> None:
        if (threshold := self.trend.threshold) is None:
            return
        y, height = round(_y(area, threshold)), 1.5 * self._text_px
        painter.setPen(QPen(theme.colour("high", 0.7), 1, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(area.left(), y, area.right(), y))
        if is_roomy:
            painter.setFont(theme.font(self._text_px))
            painter.setPen(theme.colour("high"))
            box = QRectF(area.left() + 6, y - height, area.width(), height)
            painter.drawText(box, LEFT, f"Alert above {threshold:g}")

    def _draw_traces(self, painter: QPainter, area: QRectF) -> None:
        axis, timeline = self.axis, self.trend.timeline
        bin_s = math.ceil(2 / axis.px_per_s)  # a shift has many more seconds than there are pixels
        bin_px = bin_s * axis.px_per_s
        shown = slice(int(axis.from_s // bin_s) * bin_s, int(axis.to_s) + bin_s)
        left = axis.x_of(shown.start)
        for start, stop in spans_where(_thinned(timeline.withheld[shown], bin_s) >= 0.25):
            width = (stop - start) * bin_px
            hatch(painter, QRectF(left + start * bin_px, area.top(), width, area.height()))
        pens = (
            (timeline.workload, QPen(theme.colour("muted", 0.5), 1)),
            (timeline.stress, QPen(theme.colour("good", 0.8), 1, Qt.PenStyle.DotLine)),
        )
        for values, pen in pens:
            thinned = _thinned(values[shown], bin_s)
            x = left + (np.arange(len(thinned)) + 0.5) * bin_px
            _draw_line(painter, pen, x, _y(area, thinned))

    def _draw_mean(self, painter: QPainter, area: QRectF, width_px: float) -> None:
        """It takes the dial's colours where a profile gives it levels."""
        axis, trend = self.axis, self.trend
        from_s = max(trend.from_s, axis.from_s - MINUTE_S)
        first, last = trend.timeline.readings["t"].searchsorted((from_s, axis.to_s))
        readings = trend.timeline.readings[first:last]
        if not len(readings):
            return
        # No line runs through a time without readings, though the minute before it has a mean.
        means = np.where(np.isfinite(readings["workload"]), minute_means(readings), np.nan)
        every = math.ceil(_POINT_PX / axis.px_per_s / STEP_S)
        picked = np.append(np.arange(-first % every, len(readings) - 1, every), len(readings) - 1)
        x = axis.left_px + (readings["t"][picked] - axis.from_s) * axis.px_per_s
        y = _y(area, means[picked])
        y[1:][np.diff(readings["t"][picked]) > max(MINUTE_S, every)] = np.nan  # a pause
        gradient = QLinearGradient(0, area.bottom(), 0, area.top())
        for place, tint in _LEVEL_STOPS:
            gradient.setColorAt(place, theme.colour(tint))
        brush = QBrush(gradient) if readings["calibrated"][-1] else QBrush(theme.colour("text"))
        _draw_line(painter, QPen(brush, width_px, cap=Qt.PenCapStyle.RoundCap), x, y)
        if self.playhead_s is None and np.isfinite(y[-1]):
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setBrush(brush)
            painter.drawEllipse(QPointF(x[-1], y[-1]), width_px, width_px)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def _draw_line(
    painter: QPainter, pen: QPen, x: NDArray[np.float64], y: NDArray[np.float64]
) -> None:
    """With a gap at each NaN."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(pen)
    for start, stop in spans_where(np.isfinite(y)):
        painter.drawPolyline(polyline(x[start:stop], y[start:stop]))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def _y(area: QRectF, value: Values) -> Values:
    return area.bottom() - value / 100 * area.height()


def _thinned(values: NDArray[np.float32] | NDArray[np.bool_], size: int) -> NDArray[np.float64]:
    """One value to draw for each `size` of them, from those that are not NaN."""
    bins = np.pad(values.astype(float), (0, -len(values) % size), constant_values=np.nan)
    bins = bins.reshape(-1, size)
    counts = np.isfinite(bins).sum(axis=1)
    thinned: NDArray[np.float64] = np.nansum(bins, axis=1) / np.where(counts, counts, np.nan)
    return thinned
