"""The source or the wearer, the recording's clock, the main buttons and the choice of layout."""

from datetime import timedelta
from functools import partial

from PyQt6.QtCore import QEvent, QObject
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QToolButton, QWidget

from ....device.source import LinkStatus
from ...time_text import clock_text, moment_text
from ..command_ids import Id
from ..context import Context
from ..controls.recording import RecordingControl
from ..widgets import (
    STRETCH,
    ShortLabel,
    action_button,
    menu_text,
    plain_label,
    plain_tip,
    row,
    set_tone,
    text_button,
)

_NOTABLE_LOSS = 0.01
_RECORD_PX = 104
_SOURCE_PX = 110
_GAP_PX = 14
_BUTTON_TEXTS = {
    Id.LIBRARY: "Recordings",
    Id.CALIBRATE: "Calibrate",
    Id.MARK: "Marker",
    Id.NEXT_WEARER: "Next wearer",
    Id.MARK_TEXT: "Note",
}


class TopBar(QWidget):
    """Record and the layouts stand at the right edge, so that nothing can move them."""

    def __init__(
        self,
        context: Context,
        recording: RecordingControl,
        wearer: QWidget,
        study: QWidget,
        rate: QWidget,
    ) -> None:
        super().__init__()
        self._context, self._recording = context, recording
        self._noted: LinkStatus | None = None
        actions = context.actions
        self.who = text_button("", lambda: self._who_action().trigger())
        self.who.setProperty("role", "who")
        self.who.setMinimumWidth(_SOURCE_PX)  # long names give way in a narrow window
        self._source = ShortLabel("strong")
        self._source.setMaximumWidth(280)
        self.badge = plain_label(role="badge")
        self.badge.setFixedHeight(20)
        self.clock, self.stream = ShortLabel(), ShortLabel("muted")
        self.battery, self.loss = ShortLabel("muted"), ShortLabel("muted")
        self.loss.setToolTip("The share of packets lost in the last 10 s")
        for id, text in _BUTTON_TEXTS.items():
            actions[id].setIconText(text)
        buttons = {id: action_button(actions[id]) for id in _BUTTON_TEXTS}
        self.record = action_button(actions[Id.RECORD])
        self.record.setMinimumWidth(_RECORD_PX)
        QObject.installEventFilter(self.record, self)
        self.layouts = {True: self._layout_button(True), False: self._layout_button(False)}
        of_shift = (buttons[Id.NEXT_WEARER], buttons[Id.MARK_TEXT], rate)
        of_signal = (wearer, buttons[Id.CALIBRATE], study, buttons[Id.MARK])
        self._only_in = {True: (self.who, *of_shift), False: (self._source, *of_signal)}
        facts = row(
            self.who,
            self._source,
            self.badge,
            self.clock,
            self.battery,
            self.loss,
            self.stream,
            spacing=_GAP_PX,
        )
        facts.setContentsMargins(4, 0, 8, 0)
        commands = (buttons[Id.LIBRARY], *of_signal, *of_shift, self.record)
        layouts = row(*self.layouts.values(), spacing=0)
        layouts.setContentsMargins(8, 0, 0, 0)
        self.setLayout(row(facts, STRETCH, *commands, layouts, spacing=6))
        context.settings_changed.connect(self._show_layout)
        self._show_layout()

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
        self._show_link()
        self._show_recording()
        self._show_stream_if_room()

    def _show_link(self) -> None:
        feed, snapshot = self._context.feed, self._context.feed.snapshot
        percent = None if feed.link_is_down else snapshot.battery_percent
        low = any(alert.kind == "battery" for alert in snapshot.alerts)
        self.battery.setVisible(percent is not None)
        charge = f"Battery {percent or 0:.0f}%"
        self.battery.setText(f"{charge}, low" if low else charge)
        set_tone(self.battery, "warning" if low else "")

        tone = "warning" if snapshot.recent_loss >= _NOTABLE_LOSS else ""
        tone = "danger" if feed.link_is_down else tone
        loss = f"Packet loss {snapshot.recent_loss:.1%}"
        self.loss.setText("No link" if feed.link_is_down else loss)
        set_tone(self.loss, tone)
        is_wanted = bool(tone) or not self._context.settings.shift_layout
        self.loss.setVisible(snapshot.info is not None and is_wanted)

    def _show_recording(self) -> None:
        context, feed = self._context, self._context.feed
        status, review, t_s = feed.snapshot.recording, context.review, feed.snapshot.t
        details = review.file.details if review else self._recording.next_details
        details = status.details if status else details
        names = (details.participant or "No wearer", details.study or "No scenario")
        self.who.setText(" · ".join(menu_text(name, 24) for name in names))
        self.who.setToolTip(self._who_action().toolTip())
        clock = ""
        if status:
            clock = f"●  {clock_text(status.seconds)}"
            from_s = feed.shift_s[0] if feed.engine.recordings.own else status.start_s
            if feed.zero and from_s is not None:
                clock += f", since {moment_text(from_s, feed.zero, seconds=False)}"
        elif review and review.file.start:
            clock = f"{review.file.start + timedelta(seconds=t_s):%Y-%m-%d %H:%M:%S}"
        self.clock.setText(clock)
        self.clock.setVisible(bool(clock))
        set_tone(self.clock, "danger" if status else "")
        context.actions[Id.RECORD].setIconText("■  Stop" if status else "●  Record")
        set_tone(self.record, "danger" if status else "")

    def _who_action(self) -> QAction:
        """A finished recording's wearer and scenario are corrected in the list."""
        return self._context.actions[Id.LIBRARY if self._context.feed.can_edit else Id.DETAILS]

    def _show_stream_if_room(self) -> None:
        """The model and the rate are the first to go from a narrow window."""
        wanted = self.sizeHint().width()
        if self.stream.isHidden():
            wanted += self.stream.sizeHint().width() + _GAP_PX
        self.stream.setVisible(wanted <= self.width() and not self._context.settings.shift_layout)

    def _layout_button(self, is_shift: bool) -> QToolButton:
        button = text_button("Shift" if is_shift else "Signal", partial(self._choose, is_shift))
        button.setProperty("role", "layout")
        button.setCheckable(True)
        button.setToolTip(self._context.actions[Id.SHIFT_LAYOUT].toolTip() if is_shift else "")
        return button

    def _choose(self, is_shift: bool) -> None:
        self._context.change(shift_layout=is_shift)
        self._show_layout()  # a click on the chosen one has unchecked it
        self._context.acted.emit()

    def _show_layout(self) -> None:
        chosen = self._context.settings.shift_layout
        for is_shift in (not chosen, chosen):  # hide first, or the window would grow to hold both
            self.layouts[is_shift].setChecked(is_shift == chosen)
            for widget in self._only_in[is_shift]:
                widget.setVisible(is_shift == chosen)
