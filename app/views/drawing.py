"""Helpers for the views that paint themselves."""

import numpy as np
from numpy.typing import ArrayLike
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QBrush, QPainter, QPolygonF

from ..storage.marker import Marker
from . import theme

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_TICKS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400)


def clock_text(seconds: float) -> str:
    """12:40, or 1:02:03 from an hour on."""
    minutes, second = divmod(int(max(0, seconds)), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def tick_step_s(px_per_s: float) -> int:
    return next((step for step in _TICKS_S if step * px_per_s >= 70), _TICKS_S[-1])


def polyline(x: ArrayLike, y: ArrayLike) -> QPolygonF:
    """Filled through its memory, since making a QPointF for each sample is a hundredfold slower."""
    points = np.column_stack([x, y]).astype(np.float64)
    line = QPolygonF()
    line.fill(QPointF(), len(points))
    memory = line.data()
    memory.setsize(points.nbytes)
    np.frombuffer(memory, np.float64)[:] = points.ravel()  # type: ignore[call-overload]
    return line


def runs(flags: ArrayLike) -> list[tuple[int, int]]:
    """The start and stop of each stretch of True."""
    edges = np.flatnonzero(np.diff(np.asarray(flags, np.int8), prepend=0, append=0)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def hatch(painter: QPainter, area: QRectF) -> None:
    """The pattern of a stretch in which the gauge was withheld."""
    painter.fillRect(area, theme.colour("muted", 0.1))
    painter.fillRect(area, QBrush(theme.colour("muted", 0.3), Qt.BrushStyle.BDiagPattern))


def is_alert(marker: Marker) -> bool:
    return marker.text.startswith("alert/") and not marker.text.endswith("/acknowledged")
