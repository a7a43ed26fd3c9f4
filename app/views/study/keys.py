"""Key presses as the scripts name them, with the moment at which each went down."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QKeyEvent, QKeySequence

from ....device.clock import Clock
from ..keyboard import latin_key

_SHORTCUT = (
    Qt.KeyboardModifier.ControlModifier
    | Qt.KeyboardModifier.AltModifier
    | Qt.KeyboardModifier.MetaModifier
)
_LONGEST_WAIT_S = 2.0


def key_name(event: QKeyEvent) -> str:
    """Such as "h", "7", "left" or "enter". A shortcut has none."""
    if event.modifiers() & _SHORTCUT:
        return ""
    name = QKeySequence(latin_key(event)).toString().lower()
    return "enter" if name == "return" else name


class KeyClock:
    """Puts the window system's timestamps on our clock.

    A press can wait in the queue while another view is painted. The event that waited least gives
    the offset between the two clocks.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._offset_s = float("inf")

    def time_of(self, event: QKeyEvent) -> float:
        now, stamp_s = self._clock(), event.timestamp() / 1000
        if not stamp_s:
            return now
        waited_s = now - stamp_s - self._offset_s
        # A very long wait means that the timestamps wrapped round, or stood still during sleep.
        if not 0 <= waited_s <= _LONGEST_WAIT_S:
            self._offset_s = now - stamp_s
        return stamp_s + self._offset_s
