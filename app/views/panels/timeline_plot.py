"""The drawing of the timeline."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QPainter, QPaintEvent, QPen, QPolygonF, QResizeEvent
from PyQt6.QtWidgets import QSizePolicy

from ...engine.timeline import Timeline
from ...storage.markers import Marker
from ...storage.recordings import spans_where
from ...time_text import clock_text
from .. import theme
from ..drawing import CENTRE, RIGHT, hatch, polyline, tick_step_s
from .timeline_input import TimelineInput
from .timeline_stretches import TAG_PX, draw_draft, draw_stretch

Values = TypeVar("Values", float, NDArray[np.float64])

_GUTTER_PX, _AXIS_PX, _FLAGS_PX = 54, 14, 9


class TimelinePlot(TimelineInput):
    def __init__(self) -> None:
        super().__init__()
        self.timeline: Timeline | None = None
        self.chosen: Marker | None = None
        self._unlabelled: Marker | None = None
        self.threshold: float | None = None
        self.markers_s: NDArray[np.float64] = np.empty(0)
        self.alerts_s: NDArray[np.float64] = np.empty(0)
        self.setAccessibleName("Workload over time")
        self.setToolTip("The dashed line is the threshold of the high-workload alert.")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(56)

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
        has_tags = self.pointer.can_edit or self.pointer.stretches
        top_px = _FLAGS_PX + TAG_PX if has_tags else _FLAGS_PX
        return QRectF(self.rect()).adjusted(_GUTTER_PX, top_px, -2, -_AXIS_PX)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        area, px_per_s, pointer = self._area(), self.axis.px_per_s, self.pointer
        lanes, chosen = area.adjusted(0, -TAG_PX, 0, 0), self.chosen
        with QPainter(self) as painter:
            self._draw_axes(painter, area, px_per_s)
            painter.setClipRect(self.rect().adjusted(_GUTTER_PX - 5, 0, 0, 0))
            if self.timeline is not None:
                self._draw_readings(painter, area, px_per_s, self.timeline)
            for stretch in pointer.stretches:
                if stretch != pointer.held:
                    draw_stretch(painter, lanes, self.axis, stretch, chosen=stretch == chosen)
            self._draw_events(painter, area)
            if draft := pointer.draft or self._unlabelled:
                draw_draft(painter, lanes, self.axis, draft)

    def _draw_axes(self, painter: QPainter, area: QRectF, px_per_s: float) -> None:
        painter.setFont(theme.font(theme.SMALL_PX))
        for value in (0, 50, 100):
            y = round(_y(area, value))
            painter.setPen(theme.colour("line"))
            painter.drawLine(QLineF(area.left(), y, area.right(), y))
            painter.setPen(theme.colour("muted"))
            painter.drawText(QRectF(0, y - 8, _GUTTER_PX - 10, 16), RIGHT, str(value))
        step_s = tick_step_s(px_per_s * 0.8)
        first_s = (int(self.axis.from_s) // step_s + 1) * step_s
        for t_s in range(first_s, int(self.axis.to_s - 25 / px_per_s) + 1, step_s):
            box = QRectF(self.axis.x_of(t_s) - 50, area.bottom() + 1, 100, _AXIS_PX)
            painter.drawText(box, CENTRE, clock_text(t_s))
        if self.threshold is not None:
            y = round(_y(area, self.threshold))
            painter.setPen(QPen(theme.colour("high", 0.6), 1, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(area.left(), y, area.right(), y))

    def _draw_readings(
        self, painter: QPainter, area: QRectF, px_per_s: float, timeline: Timeline
    ) -> None:
        bin_s = int(np.ceil(3 / px_per_s))  # a shift has many more seconds than there are pixels
        bin_px = bin_s * px_per_s
        shown = slice(int(self.axis.from_s // bin_s) * bin_s, int(self.axis.to_s) + bin_s)
        left = self.axis.x_of(shown.start)
        for start, stop in spans_where(_means(timeline.withheld[shown], bin_s) >= 0.25):
            width = (stop - start) * bin_px
            hatch(painter, QRectF(left + start * bin_px, area.top(), width, area.height()))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for values, tint in ((timeline.workload, "accent"), (timeline.stress, "good")):
            means = _means(values[shown], bin_s)
            x, y = left + (np.arange(len(means)) + 0.5) * bin_px, _y(area, means)
            for start, stop in spans_where(np.isfinite(means)):
                xs = np.r_[x[start] - bin_px / 2, x[start:stop], x[stop - 1] + bin_px / 2]
                ys = np.r_[y[start], y[start:stop], y[stop - 1]]
                if values is timeline.workload:
                    floor = area.bottom()
                    painter.setPen(Qt.PenStyle.NoPen)
                    painter.setBrush(theme.colour(tint, 0.2))
                    painter.drawPolygon(polyline(np.r_[xs, xs[-1], xs[0]], np.r_[ys, floor, floor]))
                dashes = Qt.PenStyle.DotLine if values is timeline.stress else Qt.PenStyle.SolidLine
                painter.setPen(QPen(theme.colour(tint), 1.4, dashes))
                painter.drawPolyline(polyline(xs, ys))

    def _draw_events(self, painter: QPainter, area: QRectF) -> None:
        axis = self.axis

        def columns(times_s: NDArray[np.float64]) -> list[float]:
            shown_s = times_s[(times_s >= axis.from_s) & (times_s <= axis.to_s)] - axis.from_s
            # A set, because np.unique imports numpy.ma and would delay the first frame.
            return list({area.left() + px for px in np.round(shown_s * axis.px_per_s).tolist()})

        for x in columns(self.markers_s):
            painter.fillRect(QRectF(x - 1, 1, 2, _FLAGS_PX - 2), theme.colour("marker"))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour("danger"))
        for x in columns(self.alerts_s):
            painter.drawPolygon(QPolygonF([QPointF(x - 5, 0), QPointF(x + 5, 0), QPointF(x, 9)]))
        if self.playhead_s is not None and axis.shows(self.playhead_s):
            x = round(axis.x_of(self.playhead_s))
            painter.fillRect(QRectF(x - 1, 0, 2, area.bottom()), theme.colour("text"))


def _y(area: QRectF, value: Values) -> Values:
    return area.bottom() - value / 100 * area.height()


def _means(values: NDArray[np.float32] | NDArray[np.bool_], size: int) -> NDArray[np.float64]:
    """The mean of each `size` values, without those that are NaN."""
    bins = np.pad(values.astype(float), (0, -len(values) % size), constant_values=np.nan)
    bins = bins.reshape(-1, size)
    counts = np.isfinite(bins).sum(axis=1)
    means: NDArray[np.float64] = np.nansum(bins, axis=1) / np.where(counts, counts, np.nan)
    return means
