"""Helpers for the views that paint themselves."""

from datetime import datetime

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QBrush, QPainter, QPolygonF

from ..storage.markers import Marker
from . import theme

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_TICKS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400)


def clock_unit(latest_s: float, zero: datetime | None) -> str:
    if zero is not None:
        return "time of day"
    return "time in h:min:s" if latest_s >= 3600 else "time in min:s"


def tick_step_s(px_per_s: float) -> int:
    return next((step for step in _TICKS_S if step * px_per_s >= 70), _TICKS_S[-1])


def polyline(x: NDArray[np.float64], y: NDArray[np.float64]) -> QPolygonF:
    """y may have several rows, which follow each other. Making each QPointF would be far slower."""
    line = QPolygonF()
    line.fill(QPointF(), y.size)
    memory = line.data()
    assert memory is not None
    memory.setsize(16 * y.size)
    points = np.frombuffer(memory, np.float64).reshape(*y.shape, 2)  # type: ignore[call-overload]
    points[..., 0], points[..., 1] = x, y
    return line


def hatch(painter: QPainter, area: QRectF) -> None:
    """The pattern of a stretch in which the gauge was withheld."""
    painter.fillRect(area, theme.colour("muted", 0.1))
    painter.fillRect(area, QBrush(theme.colour("muted", 0.3), Qt.BrushStyle.BDiagPattern))


def is_alert(marker: Marker) -> bool:
    return marker.text.startswith("alert/") and not marker.text.endswith("/acknowledged")
