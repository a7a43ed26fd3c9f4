"""The source with its battery and packet loss, and the main buttons."""

from PyQt6.QtCore import QEvent, QObject
from PyQt6.QtWidgets import QWidget

from ....device.source import LinkStatus
from ...time_text import clock_text
from ..command_ids import Id
from ..context import Context
from ..widgets import STRETCH, ShortLabel, action_button, plain_label, plain_tip, row, set_tone

_NOTABLE_LOSS = 0.01
_RECORD_PX = 124
_SOURCE_PX = 110
_GAP_PX = 14


class TopBar(QWidget):
    def __init__(self, context: Context, wearer_button: QWidget, study_button: QWidget) -> None:
        super().__init__()
        self._context = context
        self._noted: LinkStatus | None = None
        actions = context.actions
        self._source = ShortLabel("strong")
        self._source.setMaximumWidth(280)
        self.badge = plain_label(role="badge")
        self.badge.setFixedHeight(20)
        self.stream = ShortLabel("muted")
        self.battery, self.loss = plain_label(role="muted"), plain_label(role="muted")
        self.loss.setToolTip("The share of packets lost in the last 10 s")
        actions[Id.CALIBRATE].setIconText("Calibrate")
        self.record = action_button(actions[Id.RECORD])
        QObject.installEventFilter(self.record, self)
        facts = row(self._source, self.badge, self.stream, self.battery, self.loss, spacing=_GAP_PX)
        facts.setContentsMargins(4, 0, 8, 0)
        buttons = (wearer_button, action_button(actions[Id.CALIBRATE]), study_button)
        marker = action_button(actions[Id.MARK])
        actions[Id.LIBRARY].setIconText("Recordings")
        library = action_button(actions[Id.LIBRARY])
        self.setLayout(row(facts, STRETCH, library, *buttons, self.record, marker, spacing=6))

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """A double click on Record or Stop is one click: the second would undo the first."""
        return event is not None and event.type() is QEvent.Type.MouseButtonDblClick

    def refresh(self) -> None:
        feed = self._context.feed
        snapshot, info = feed.snapshot, feed.snapshot.info
        self._source.setText(feed.engine.source.name)
        self._source.setMinimumWidth(min(_SOURCE_PX, self._source.sizeHint().width()))
        kinds = []
        if info and info.simulated:
            kinds.append("SIMULATED")
        if not feed.is_live:
            kinds.append("REPLAY")
        self.badge.setText(" ".join(kinds))
        self.badge.setVisible(bool(self.badge.text()))
        self.stream.setText(f"{info.model[:24]} · {info.rate_hz} Hz" if info else "")
        self._source.setToolTip(plain_tip(f"{self._source.text()}\n{self.stream.text()}".strip()))
        link = snapshot.link
        if link != self._noted:
            self._noted = link
            self._context.notices.clear("link")
            if link and link.remedy and not feed.link_is_down:
                # The link is up but has a fault, which the waiting screen is not there to show.
                self._context.notices.warn("link", link.remedy)

        percent = None if feed.link_is_down else snapshot.battery_percent
        low = any(alert.kind == "battery" for alert in snapshot.alerts)
        self.battery.setVisible(percent is not None)
        charge = f"Battery {percent or 0:.0f}%"
        self.battery.setText(f"{charge}, low" if low else charge)
        set_tone(self.battery, "warning" if low else "")

        self.loss.setVisible(info is not None)
        if feed.link_is_down:
            self.loss.setText("No link")
            set_tone(self.loss, "danger")
        else:
            self.loss.setText(f"Packet loss {snapshot.recent_loss:.1%}")
            set_tone(self.loss, "warning" if snapshot.recent_loss >= _NOTABLE_LOSS else "")

        status = snapshot.recording
        text = f"■  Stop  {clock_text(status.seconds)}" if status else "●  Record"
        self._context.actions[Id.RECORD].setIconText(text)
        set_tone(self.record, "danger" if status else "")
        # The button only grows, so that the buttons beside it stand still while the digits change.
        wanted = max(_RECORD_PX, self.record.minimumWidth(), self.record.sizeHint().width())
        self.record.setMinimumWidth(wanted)
        self._show_stream_if_room()

    def _show_stream_if_room(self) -> None:
        """The model and the rate are the first to go from a narrow window."""
        wanted = self.sizeHint().width()
        if self.stream.isHidden():
            wanted += self.stream.sizeHint().width() + _GAP_PX
        self.stream.setVisible(wanted <= self.width())
