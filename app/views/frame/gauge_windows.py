"""The gauge by itself: full screen for across the room, or small and on top of other programs."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import QPoint, Qt, QTimer
from PyQt6.QtGui import QCloseEvent, QKeyEvent, QResizeEvent
from PyQt6.QtWidgets import QWidget

from ...engine.snapshot import Life
from ..command_ids import MARK_KEYS, RATING_KEYS, Id
from ..context import Context
from ..drawing import CENTRE
from ..macos import show_over_full_screen
from ..panels.gauge import GaugePanel
from ..panels.gauge_words import gauge_words
from ..panels.trust_chip import TrustDialog
from ..text_strip import TextStrip
from ..widgets import column, plain_label, set_tone
from .banners import Banner
from .shift import ShiftView

_COMMANDS = (
    Id.LARGE_GAUGE,
    Id.SMALL_GAUGE,
    Id.ACKNOWLEDGE,
    Id.RECORD,
    Id.MARK,
    Id.MARK_TEXT,
    Id.INTERVAL,
    Id.NEXT_PHASE,
    *RATING_KEYS.values(),
    *MARK_KEYS.values(),
    Id.QUIT,
    Id.CALIBRATE,
    Id.ABOUT_PROFILE,
)
_HINT = "A acknowledges  ·  T types a note  ·  F5 to F9 rate  ·  F12 next phase  ·  Esc goes back"
_RATE_NOW = "How is your workload now? F5 is the least, and F9 the most."
_TOLD_MS = 4000
_EDGE_PX = 48
_ALERT_WORDS = {
    "high-workload": "High workload",
    "low-workload": "Low workload",
    "contact": "Contact",
    "link": "Link lost",
    "battery": "Low battery",
    "recording": "Not recording",
}
_UNCALIBRATED_WORDS = {"high-workload": "Above baseline", "low-workload": "Below baseline"}


class GaugeWindow(QWidget):
    """It has no parent and is no Qt.Tool: either would hide it along with the main window."""

    def __init__(self, context: Context, is_large: bool, rating_is_due: Callable[[], bool]) -> None:
        super().__init__()
        text_px, hint = (_large_text_px(context), _HINT) if is_large else (11, "")
        self.setWindowTitle("Workload – Mindgauge")
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self._context, self._rating_is_due = context, rating_is_due
        self.alerts = Banner("Alerts")
        self.alerts.text.setStyleSheet(f"font-size: {text_px * 3 // 2 if is_large else 13}px")
        self.shift = ShiftView(context, text_px) if is_large else None
        self.gauge = self.shift.gauge if self.shift else GaugePanel(context, text_px)
        self.note = TextStrip(narrow=not hint)
        self.foot = plain_label(role="muted", wrap=True)
        self.foot.setAlignment(CENTRE)
        self.foot.setStyleSheet(f"font-size: {max(12, text_px * 4 // 5)}px")
        self._hint, self._told = hint, ""
        self._told_timer = QTimer(self)
        self._told_timer.setSingleShot(True)
        context.told.connect(self._tell)
        layout = column(self.alerts, self.note, self.shift or self.gauge, self.foot, spacing=4)
        layout.setStretchFactor(self.shift or self.gauge, 1)
        layout.setContentsMargins(4, 4, 4, 4)
        self.setLayout(layout)
        self.setFocus()  # or the first button would have it, for a stray space to press
        self.addActions([context.actions[command] for command in _COMMANDS])

    def refresh(self) -> None:
        alerts = self._context.feed.snapshot.alerts
        words = _ALERT_WORDS
        if self._context.feed.engine.profile is None:
            words = words | _UNCALIBRATED_WORDS
        elif not self._context.feed.snapshot.checked:
            words = words | {kind: f"{words[kind]} (unchecked)" for kind in _UNCALIBRATED_WORDS}
        urgent = [words[alert.kind] for alert in alerts if not alert.acknowledged]
        known = [words[alert.kind] for alert in alerts]
        sign = "▲ " if urgent else "Acknowledged:"
        self.alerts.text.setText(f"{sign} {' · '.join(urgent or known)}")
        self.alerts.setVisible(bool(alerts))
        set_tone(self.alerts, "danger" if urgent else "warning")
        self.gauge.refresh()
        if self.shift:
            self.shift.recent.refresh()
            self.shift.phases.refresh()
        self._show_foot()

    def _tell(self, text: str) -> None:
        """Repeat the status bar's message here, since the main window may be out of sight."""
        if self.isActiveWindow():
            self._told = text
            self._told_timer.start(_TOLD_MS)

    def _show_foot(self) -> None:
        text, tone = self._hint, ""
        if self._told_timer.isActive():
            text = self._told
        elif self._rating_is_due():
            text, tone = _RATE_NOW, "warning"
        elif any(notice.life is not Life.NEWS for notice in self._context.notices.standing):
            text, tone = f"A notice waits in the main window.\n{self._hint}".strip(), "warning"
        self.foot.setText(text)
        self.foot.setVisible(bool(text))
        set_tone(self.foot, tone)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """An alert or a note makes the small window taller, which must not push it off screen."""
        screen = self.screen()
        if screen and self.isVisible() and self.windowState() == Qt.WindowState.WindowNoState:
            overhang = self.frameGeometry().bottom() - screen.availableGeometry().bottom()
            if overhang > 0:
                self.move(self.x(), self.y() - overhang)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        self.note.take()
        super().closeEvent(event)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event is not None and event.key() == Qt.Key.Key_Escape:
            self.close()


def _large_text_px(context: Context) -> int:
    """To be read from across the room, on a screen of any size."""
    screen = context.window.screen()
    return max(14, screen.size().width() // 76) if screen else 18


class GaugeWindows:
    def __init__(self, context: Context, rating_is_due: Callable[[], bool]) -> None:
        self._context = context
        self.large = GaugeWindow(context, True, rating_is_due)
        self.small = GaugeWindow(context, False, rating_is_due)
        self.small.setWindowFlag(Qt.WindowType.WindowStaysOnTopHint)
        self.small.resize(270, 250)
        show_over_full_screen(self.small)
        self._small_is_placed = False
        self.both = (self.large, self.small)
        context.commands.add(Id.LARGE_GAUGE, partial(self._toggle, self.large))
        context.commands.add(Id.SMALL_GAUGE, partial(self._toggle, self.small))
        context.actions[Id.CALIBRATE].triggered.connect(self._make_way)
        context.commands.add(Id.ABOUT_PROFILE, self._tell_about_profile)

    def close(self) -> None:
        for window in self.both:
            window.close()
            window.deleteLater()

    def _make_way(self) -> None:
        """Uncover the main window, because the calibration guide opens over it."""
        self.large.close()
        if self._context.window.isMinimized():
            self._context.window.showNormal()

    def _tell_about_profile(self) -> None:
        parent = next((w for w in self.both if w.isActiveWindow()), self._context.window)
        feed, calibrate = self._context.feed, self._context.actions[Id.CALIBRATE]
        offer = feed.origin.offer if calibrate.isEnabled() else ""
        findings = gauge_words(feed).findings
        TrustDialog(parent, findings, feed.origin.about, offer, calibrate.trigger).open()

    def _place_small(self) -> None:
        """At first in the lower right corner, away from menus. Then where the user left it."""
        place = self.small.geometry()
        if not self._small_is_placed and (screen := self._context.window.screen()):
            corner = screen.availableGeometry().bottomRight()
            place.moveBottomRight(corner - QPoint(_EDGE_PX, _EDGE_PX))
        self._small_is_placed = True
        self.small.setGeometry(place)

    def _toggle(self, window: GaugeWindow) -> None:
        if window.isVisible():
            window.close()
            return
        window.refresh()
        if window is self.small:
            self._place_small()
            window.showNormal()
        else:
            if screen := self._context.window.screen():
                window.setGeometry(screen.geometry())
            window.showFullScreen()
        window.activateWindow()
