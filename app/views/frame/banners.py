"""Strips above the panels: alerts, which are acknowledged, and notices, which are dismissed."""

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QApplication, QFrame, QWidget

from ...engine.signal_alone import CAUTION, DISAGREEMENT
from ...engine.snapshot import Notice
from .. import sound
from ..command_ids import Id
from ..commands import with_key
from ..context import Context
from ..widgets import action_button, plain_label, row, set_tone

_CHIME_EVERY_S = 15
_LONGEST_NOTICE = 600


class Banner(QFrame):
    def __init__(self, name: str, *buttons: QWidget) -> None:
        super().__init__()
        self.setProperty("role", "banner")
        self.setAccessibleName(name)
        self.text = plain_label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = row(self.text, *buttons)
        layout.setStretch(0, 1)
        layout.setContentsMargins(10, 3, 4, 3)
        self.setLayout(layout)
        self.hide()

    def minimumSizeHint(self) -> QSize:
        """Count every wrapped line. Otherwise Qt squeezes the panels below their least height."""
        least = super().minimumSizeHint()
        return QSize(least.width(), max(least.height(), self.heightForWidth(self.width())))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.updateGeometry()


class AlertBanner(Banner):
    """The active alerts. Once acknowledged they stay, more quietly, while their cause does."""

    def __init__(self, context: Context) -> None:
        self._move = action_button(context.actions[Id.MOVE])
        self._acknowledge = action_button(context.actions[Id.ACKNOWLEDGE])
        super().__init__("Alerts", self._move, self._acknowledge)
        self._context = context
        self._heard: set[str] = set()
        self._chimed_at = 0.0
        _name_with_key(context, Id.ACKNOWLEDGE, "Acknowledge")
        _name_with_key(context, Id.MOVE, "Record elsewhere")
        context.commands.add(Id.ACKNOWLEDGE, lambda: context.feed.engine.acknowledge_alerts())

    def refresh(self) -> None:
        context = self._context
        alerts, now = context.feed.snapshot.alerts, context.feed.engine.clock()
        urgent = {alert.kind for alert in alerts if not alert.acknowledged}
        lines = [f"{'Acknowledged:' if a.acknowledged else '▲'}  {a.message}" for a in alerts]
        self.text.setText("\n".join(lines))
        set_tone(self, "danger" if urgent else "warning")
        self.setVisible(bool(alerts))
        self._acknowledge.setVisible(bool(urgent))
        self._move.setVisible(
            context.actions[Id.MOVE].isEnabled() and any(a.kind == "recording" for a in alerts)
        )
        is_new = bool(urgent - self._heard)
        is_due_again = bool(urgent) and now - self._chimed_at > _CHIME_EVERY_S
        if is_new or is_due_again:
            self._chimed_at = now
            QApplication.alert(context.window)
            # A calibration or a study keeps the chime for telling the wearer to open their eyes.
            if context.settings.alert_sound and not context.protocol_running:
                sound.chime()
        self._heard = urgent


class SignalAloneBanner(Banner):
    """Offers to set the contact levels aside, and stays for as long as they are."""

    def __init__(self, context: Context) -> None:
        self._action = context.actions[Id.SIGNAL_ALONE]
        super().__init__("Contact and signal", action_button(self._action))
        self._context = context
        context.commands.add(Id.SIGNAL_ALONE, self._switch)

    def refresh(self) -> None:
        context, snapshot = self._context, self._context.feed.snapshot
        on, estimate = snapshot.signal_alone, snapshot.estimate
        disputed = estimate is not None and estimate.contact_disputed
        self._action.setChecked(on)
        if on:
            self.text.setText(f"The contact levels are set aside. {CAUTION}")
            _name_with_key(context, Id.SIGNAL_ALONE, "Use them again")
        else:
            remedy = "Wet the sensors first. " if context.feed.is_live else ""
            self.text.setText(f"{DISAGREEMENT} {remedy}{CAUTION}")
            _name_with_key(context, Id.SIGNAL_ALONE, "Go on by the signal alone")
        set_tone(self, "" if on else "warning")
        self.setVisible(on or disputed)

    def _switch(self) -> None:
        self._context.feed.engine.set_signal_alone(self._action.isChecked())


class NoticeBanner(Banner):
    def __init__(self, context: Context) -> None:
        self._more = plain_label(role="small")
        super().__init__("Notices", self._more, action_button(context.actions[Id.DISMISS]))
        self._context = context
        self._board = context.notices
        _name_with_key(context, Id.DISMISS, "Dismiss")
        context.commands.add(
            Id.DISMISS,
            self._board.dismiss,
            lambda: "" if self._board.standing else "There is no notice to dismiss.",
        )
        context.notices_changed.connect(self._show)

    def refresh(self) -> None:
        for notice in self._context.feed.engine.take_notices():
            self._board.post(notice)
        self._board.refresh()

    def _show(self) -> None:
        """The newest first, since it answers what the user just did."""
        *older, newest = self._board.standing or [Notice("")]
        text = newest.text
        self.text.setText(text if len(text) <= _LONGEST_NOTICE else f"{text[:_LONGEST_NOTICE]}…")
        self._more.setText(f"{len(older)} more" if older else "")
        set_tone(self, "warning" if any(each.is_error for each in (*older, newest)) else "")
        self._context.commands.refresh()
        self.setVisible(bool(text))


def _name_with_key(context: Context, command: Id, text: str) -> None:
    action = context.actions[command]
    action.setIconText(with_key(text, action))
