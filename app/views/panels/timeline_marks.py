"""The drawing of what lies on a trend: phases, blocks, notes, ratings and alerts."""

from collections.abc import Sequence

from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QPainter, QPen, QPolygonF

from ...storage.markers import Marker, Phase, Rating
from .. import theme
from ..drawing import CENTRE, LEFT
from ..labelling.stretches import extent_of, extent_text, name_of, span_of, tint_of
from .trend import Events
from .visible_span import VisibleSpan

_NOTE_ROWS = 3
_NOTE_LETTERS = 40


class MarkPainter:
    """Phases have their names above `area`. Blocks and notes may lie in them, and are named low."""

    def __init__(
        self, painter: QPainter, area: QRectF, axis: VisibleSpan, text_px: int, *, is_roomy: bool
    ) -> None:
        self._painter, self._area, self._axis = painter, area, axis
        self._text_px, self._line_px, self._is_roomy = text_px, 1.5 * text_px, is_roomy

    def phases(self, phases: Sequence[Phase], chosen: Marker | None) -> None:
        """They have no colours of their own, since a colour means a level."""
        painter = self._painter
        for number, phase in enumerate(phases):
            box = self._box(phase.start_s, phase.end_s).adjusted(0, -self._line_px, 0, 0)
            if box.width() <= 0:
                continue
            tag = QRectF(box.left(), box.top(), box.width(), self._line_px)
            painter.fillRect(box, theme.colour("muted", 0.14 if number % 2 else 0.05))
            painter.fillRect(tag, theme.colour("line"))
            if self._axis.shows(phase.start_s):
                edge = QRectF(box.left(), box.top(), 1, box.height())
                painter.fillRect(edge, theme.colour("muted"))
            if number == len(phases) - 1:  # it may have only just begun
                tag.setRight(self._area.right())
            self._name(tag, phase.name, "text")
            if span_of(phase) == chosen:
                self._outline(box, QPen(theme.colour("text"), 2))

    def stretch(self, stretch: Marker, *, chosen: bool) -> None:
        box, tint = self._box(*extent_of(stretch)), tint_of(stretch)
        if box.width() <= 0:
            return
        tag = QRectF(box.left(), box.bottom() - self._line_px, box.width(), self._line_px)
        self._painter.fillRect(box, theme.colour(tint, 0.22 if chosen else 0.08))
        self._painter.fillRect(tag, theme.colour(tint))
        self._outline(box, QPen(theme.colour("text" if chosen else tint), 2 if chosen else 1))
        self._name(tag, name_of(stretch), "on_colour")

    def draft(self, draft: Marker) -> None:
        """The stretch under the mouse, with its times."""
        painter, area, box = self._painter, self._area, self._box(*extent_of(draft))
        painter.fillRect(box, theme.colour(tint_of(draft) if draft.text else "text", 0.2))
        self._outline(box, QPen(theme.colour("text"), 1, Qt.PenStyle.DashLine))
        painter.setFont(theme.font(self._text_px, bold=True))
        words = f"{extent_text(draft)} · Esc cancels"
        width = painter.fontMetrics().horizontalAdvance(words) + 12
        left = max(area.left(), min(box.center().x() - width / 2, area.right() - width))
        readout = QRectF(left, 0, width, self._line_px)
        painter.fillRect(readout, theme.colour("text"))
        painter.setPen(theme.colour("panel"))
        painter.drawText(readout, CENTRE, words)

    def events(self, events: Events) -> None:
        painter, axis, top = self._painter, self._axis, self._area.top()
        # One for each column of pixels, since another program may send thousands.
        notes = {round(axis.x_of(m.onset_s)): m for m in events.notes if axis.shows(m.onset_s)}
        for x in notes:
            painter.fillRect(QRectF(x - 1, top, 2, 7), theme.colour("marker"))
        if self._is_roomy:
            self._write_notes(notes)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour("danger"))
        size = self._text_px / 2
        for tip in (axis.x_of(t_s) for t_s in events.alerts_s if axis.shows(t_s)):
            corners = ((tip - size, top), (tip + size, top), (tip, top + 1.8 * size))
            painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in corners]))
        for rating in events.ratings:
            if axis.shows(rating.t):
                self._rating(rating)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def _write_notes(self, notes: dict[int, Marker]) -> None:
        """The newest first. One that finds no room keeps only its tick."""
        painter, area, line_px = self._painter, self._area, self._line_px
        painter.setFont(theme.font(self._text_px))
        free_to = [area.right()] * _NOTE_ROWS
        for x in sorted(notes, reverse=True):
            words = name_of(notes[x])
            words = words if len(words) <= _NOTE_LETTERS else f"{words[:_NOTE_LETTERS]}…"
            width = painter.fontMetrics().horizontalAdvance(words) + 10
            left = min(x, area.right() - width)
            line = next((n for n, to in enumerate(free_to) if left + width <= to), None)
            if line is None:
                continue
            free_to[line] = left - 2
            box = QRectF(left, area.bottom() - (line + 2.2) * (line_px + 1), width, line_px)
            painter.setPen(theme.colour("marker", 0.45))
            painter.drawLine(QLineF(x, area.top(), x, box.top()))
            painter.fillRect(box, theme.colour("marker"))
            painter.setPen(theme.colour("on_colour"))
            painter.drawText(box, CENTRE, words)

    def _rating(self, rating: Rating) -> None:
        """The five answers stand in the middles of five equal bands of the scale."""
        painter, area = self._painter, self._area
        y = area.bottom() - (rating.value - 0.5) / 5 * area.height()
        centre = QPointF(self._axis.x_of(rating.t), y)
        radius = 0.85 * self._text_px if self._is_roomy else 3
        painter.setPen(QPen(theme.colour("text"), 1.5))
        painter.setBrush(theme.colour("panel"))
        painter.drawEllipse(centre, radius, radius)
        if self._is_roomy:
            painter.setFont(theme.font(self._text_px, bold=True))
            box = QRectF(centre.x() - radius, y - radius, 2 * radius, 2 * radius)
            painter.drawText(box, CENTRE, f"{rating.value:.0f}")

    def _name(self, tag: QRectF, name: str, tint: str) -> None:
        painter, room_px = self._painter, int(tag.width()) - 8
        painter.setFont(theme.font(self._text_px, bold=True))
        painter.setPen(theme.colour(tint))
        if room_px >= 2.5 * self._text_px:
            elide = Qt.TextElideMode.ElideRight
            words = painter.fontMetrics().elidedText(" ".join(name[:200].split()), elide, room_px)
            painter.drawText(tag.adjusted(6, 0, 0, 0), LEFT, words)
        elif room_px >= 0:
            painter.drawText(tag, CENTRE, name[:1].upper())

    def _outline(self, box: QRectF, pen: QPen) -> None:
        self._painter.setBrush(Qt.BrushStyle.NoBrush)
        self._painter.setPen(pen)
        self._painter.drawRect(box)

    def _box(self, start_s: float, end_s: float) -> QRectF:
        area, axis = self._area, self._axis
        left, right = max(area.left(), axis.x_of(start_s)), min(area.right(), axis.x_of(end_s))
        return QRectF(left, area.top(), right - left, area.height())
