"""What the mouse means on the timeline: a click seeks, and a drag makes or moves a stretch."""

from collections.abc import Sequence
from dataclasses import dataclass

from PyQt6.QtCore import QObject, QPoint, Qt, pyqtSignal

from ...storage.markers import Marker
from ..labelling.stretches import block_of, extent_of, stretch_over
from .visible_span import VisibleSpan

_DRAG_PX = 5
# An end is taken mostly from inside, so that a new stretch can begin right beside it.
_INSIDE_PX, _OUTSIDE_PX = 6, 2


@dataclass(frozen=True)
class _Press:
    x: float
    fixed_s: float
    """The end that stays where it is."""
    held: Marker | None
    """The stretch whose other end was taken, if any."""


class TimelinePointer(QObject):
    clicked = pyqtSignal(float)  # type: ignore[call-arg]
    picked = pyqtSignal(object)  # type: ignore[call-arg]
    """The stretch that was clicked, or None."""
    drawn = pyqtSignal(Marker, QPoint)  # type: ignore[call-arg]
    moved = pyqtSignal(Marker, Marker)  # type: ignore[call-arg]
    """The stretch as it was, and as it was dragged."""
    opened = pyqtSignal(Marker)  # type: ignore[call-arg]
    menu_asked = pyqtSignal(Marker, QPoint)  # type: ignore[call-arg]

    def __init__(self, axis: VisibleSpan) -> None:
        super().__init__()
        self.stretches: Sequence[Marker] = ()
        self.can_edit = False
        self.draft: Marker | None = None
        """What the drag would give if it ended now."""
        self._axis = axis
        self._press: _Press | None = None

    @property
    def held(self) -> Marker | None:
        return self._press.held if self._press and self.draft else None

    @property
    def is_down(self) -> bool:
        return self._press is not None

    def press(self, x: float) -> None:
        self._press = self._end_at(x) or _Press(x, self._time_at(x), None)

    def move(self, x: float) -> None:
        press = self._press
        if press and self.can_edit and (self.draft or abs(x - press.x) >= _DRAG_PX):
            text = press.held.text if press.held else ""
            self.draft = stretch_over((press.fixed_s, self._time_at(x)), text)

    def release(self, x: float, place: QPoint) -> None:
        self.move(x)
        press, draft = self._press, self.draft
        self.cancel()
        if press is None:
            return
        if draft is None:
            self.clicked.emit(self._axis.time_at(x))
            if self.can_edit:
                self.picked.emit(self.stretch_at(x))
        elif press.held:
            self.moved.emit(press.held, draft)
        elif abs(x - press.x) >= _DRAG_PX:
            self.drawn.emit(draft, place)

    def cancel(self) -> None:
        self._press = self.draft = None

    def stretch_at(self, x: float) -> Marker | None:
        """The shortest, so that one inside another can be reached."""
        t_s = self._axis.time_at(x)
        under = (s for s in self.stretches if s.onset_s <= t_s <= s.onset_s + s.duration_s)
        return min(under, key=lambda stretch: stretch.duration_s, default=None)

    def shape_at(self, x: float) -> Qt.CursorShape:
        if self.draft or self._end_at(x):
            return Qt.CursorShape.SizeHorCursor
        return Qt.CursorShape.CrossCursor if self.can_edit else Qt.CursorShape.ArrowCursor

    def _time_at(self, x: float) -> float:
        return min(round(self._axis.time_at(x), 1), self._axis.whole_s)

    def _end_at(self, x: float) -> _Press | None:
        """The press that would take hold of a stretch's end at x, if one is in reach."""
        if not self.can_edit:
            return None
        found = []
        for stretch in self.stretches:
            # Narrow notes are skipped, or a marker for every trial would leave no place to drag.
            if stretch.duration_s * self._axis.px_per_s < 2 * _INSIDE_PX and not block_of(stretch):
                continue
            start_s, end_s = extent_of(stretch)
            depths_px = {end_s: x - self._axis.x_of(start_s), start_s: self._axis.x_of(end_s) - x}
            for fixed_s, depth_px in depths_px.items():
                if -_OUTSIDE_PX <= depth_px <= _INSIDE_PX:
                    rank = (depth_px < 0, abs(depth_px))  # inside first, and then the nearest
                    found.append((rank, _Press(x, fixed_s, stretch)))
        return min(found, key=lambda each: each[0])[1] if found else None
