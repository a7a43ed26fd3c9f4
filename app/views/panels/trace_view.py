"""The traces on screen: the scrolled picture, the markers over it, and the names beside it."""

from collections.abc import Sequence

from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QSizePolicy, QWidget

from ...storage.markers import Marker
from .. import theme
from ..drawing import LEFT, RIGHT, hatch, is_alert
from ..labelling.stretches import block_of, name_of, tint_of
from .trace_strip import AXIS_PX, Reader, TraceStrip, TraceStyle

_LABEL_PX = 170


class TraceView(QWidget):
    def __init__(self, read: Reader, style: TraceStyle) -> None:
        super().__init__()
        self.markers: Sequence[Marker] = ()
        self.withheld_s: Sequence[tuple[int, int]] = ()
        self.strip: TraceStrip | None = None
        self.names = TraceNames(style)
        self._read = read
        self.setAccessibleName("EEG traces")
        self.setToolTip("Red stretches were lost. In hatched ones the gauge was withheld.")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(200, 120)

    def set_style(self, style: TraceStyle) -> None:
        if style != self.names.trace_style:
            self.names.trace_style = style
            self.names.update()
            self.update()

    def redraw(self) -> None:
        self.strip = None
        self.update()

    def show_overlays(self, markers: list[Marker], withheld_s: list[tuple[int, int]]) -> None:
        if (markers, withheld_s) != (self.markers, self.withheld_s):
            self.markers, self.withheld_s = markers, withheld_s
            self.update()

    def advance(self) -> None:
        """Paint the newest samples now, ahead of whatever slower panels have queued."""
        if self.strip is not None and self.strip.advance(self._read):
            self.repaint()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        wanted = (self.names.trace_style, self.size(), self.devicePixelRatioF())
        if self.strip is None or not self.strip.suits(*wanted):
            self.strip = TraceStrip(*wanted)
            self.strip.advance(self._read)
        strip, height = self.strip, self.height() - AXIS_PX
        with QPainter(self) as painter:
            strip.paint(painter)
            painter.setBrushOrigin(round(strip.x_of(0)) % 8, 0)  # so the hatching scrolls along
            for start_s, stop_s in self.withheld_s:
                hatch(painter, self._between(strip, start_s, stop_s, height))
            if self.markers:
                self._draw_markers(painter, strip, height)

    def _between(self, strip: TraceStrip, start_s: float, stop_s: float, height: int) -> QRectF:
        left, right = max(0, strip.x_of(start_s)), min(self.width(), strip.x_of(stop_s))
        return QRectF(left, 0, max(0, right - left), height)

    def _draw_markers(self, painter: QPainter, strip: TraceStrip, height: int) -> None:
        painter.setFont(theme.font(theme.SMALL_PX, bold=True))
        metrics = painter.fontMetrics()
        free_from = [-1.0, -1.0]  # two rows of labels; a label with no room is left out
        previous_x = None
        for marker in self.markers:
            x, end_s = round(strip.x_of(marker.onset_s)), marker.onset_s + marker.duration_s
            if x > self.width() or strip.x_of(end_s) < 0:
                continue
            tint = theme.colour("danger" if is_alert(marker) else tint_of(marker))
            if block_of(marker):
                wash = theme.colour(tint_of(marker), 0.07)
                painter.fillRect(self._between(strip, marker.onset_s, end_s, height), wash)
            if marker.duration_s:
                painter.fillRect(self._between(strip, marker.onset_s, end_s, 3), tint)
            if x != previous_x:
                painter.setPen(QPen(tint, 1))
                painter.drawLine(QLineF(x, 0, x, height))
            previous_x, x = x, max(0, x)
            line = next((n for n, free in enumerate(free_from) if x >= free), None)
            if line is not None:
                words = name_of(marker)[:200]
                text = metrics.elidedText(words, Qt.TextElideMode.ElideRight, _LABEL_PX)
                tag = QRectF(x, line * 17, metrics.horizontalAdvance(text) + 10, 16)
                painter.fillRect(tag, tint)
                painter.setPen(theme.colour("on_colour"))
                painter.drawText(tag.translated(5, 0), LEFT, text)
                free_from[line] = tag.right() + 2


class TraceNames(QWidget):
    """The channels' names, and a bar as tall as the scale. Apart, so that frames skip it."""

    def __init__(self, style: TraceStyle) -> None:
        super().__init__()
        self.trace_style = style
        self.setFixedWidth(52)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        style, lanes_px = self.trace_style, self.height() - AXIS_PX
        lane_px, centres = style.lanes(lanes_px)
        with QPainter(self) as painter:
            painter.setFont(theme.font(min(12, lane_px), bold=True))
            for name, centre in centres.items():
                bad = name in style.bad_sensors
                painter.setPen(theme.colour("danger" if bad else style.colour_of(name)))
                box = QRectF(0, centre - 10, self.width() - 8, 20)
                painter.drawText(box, RIGHT, f"× {name}" if bad else name)
            painter.setPen(QPen(theme.colour("text"), 1))
            x, top = self.width() - 3, round(lanes_px - 1 - lane_px)
            painter.drawLine(QLineF(x, top, x, lanes_px - 1))
            for y in (top, lanes_px - 1):
                painter.drawLine(QLineF(x - 2, y, x + 2, y))
            painter.setFont(theme.font(theme.SMALL_PX))
            box = QRectF(0, lanes_px, self.width() - 4, AXIS_PX)
            painter.drawText(box, RIGHT, f"{style.scale_uv} µV")
