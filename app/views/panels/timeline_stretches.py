"""The drawing of the stretches on the timeline."""

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QPainter, QPen

from ...storage.markers import Marker
from .. import theme
from ..drawing import CENTRE, LEFT
from ..labelling.stretches import block_of, extent_of, extent_text, name_of, tint_of
from .visible_span import VisibleSpan

TAG_PX = 14


def draw_stretch(
    painter: QPainter, area: QRectF, axis: VisibleSpan, stretch: Marker, *, chosen: bool
) -> None:
    """Blocks have their tag at the top and names at the bottom, since the two may overlap."""
    box, tint = _box(area, axis, stretch), tint_of(stretch)
    if box.width() <= 0:
        return
    painter.fillRect(box, theme.colour(tint, 0.26 if chosen else 0.13))
    tag_top = box.top() if block_of(stretch) else box.bottom() - TAG_PX
    tag = QRectF(box.left(), tag_top, box.width(), TAG_PX)
    painter.fillRect(tag, theme.colour(tint))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(QPen(theme.colour("text"), 2) if chosen else QPen(theme.colour(tint), 1))
    painter.drawRect(box)
    painter.setFont(theme.font(theme.SMALL_PX, bold=True))
    painter.setPen(theme.colour("on_colour"))
    name, metrics, room_px = name_of(stretch)[:200], painter.fontMetrics(), int(tag.width()) - 6
    if room_px >= 28:
        words = metrics.elidedText(name, Qt.TextElideMode.ElideRight, room_px)
        painter.drawText(tag.adjusted(4, 0, 0, 0), LEFT, words)
    elif tag.width() >= 8:
        painter.drawText(tag, CENTRE, name[:1].upper())


def draw_draft(painter: QPainter, area: QRectF, axis: VisibleSpan, draft: Marker) -> None:
    """The stretch under the mouse, with its times."""
    box = _box(area, axis, draft)
    painter.setBrush(theme.colour(tint_of(draft) if draft.text else "text", 0.2))
    painter.setPen(QPen(theme.colour("text"), 1, Qt.PenStyle.DashLine))
    painter.drawRect(box)
    painter.setFont(theme.font(theme.SMALL_PX, bold=True))
    words = f"{extent_text(draft)} · Esc cancels"
    width = painter.fontMetrics().horizontalAdvance(words) + 12
    left = max(area.left(), min(box.center().x() - width / 2, area.right() - width))
    readout = QRectF(left, area.top(), width, TAG_PX + 2)
    painter.fillRect(readout, theme.colour("text"))
    painter.setPen(theme.colour("panel"))
    painter.drawText(readout, CENTRE, words)


def _box(area: QRectF, axis: VisibleSpan, stretch: Marker) -> QRectF:
    start_s, end_s = extent_of(stretch)
    left, right = max(area.left(), axis.x_of(start_s)), min(area.right(), axis.x_of(end_s))
    return QRectF(left, area.top(), right - left, area.height())
