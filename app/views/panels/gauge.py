"""The workload gauge, with stress beside it when the profile has one, and what it rests on."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QLabel, QToolButton

from ....models.importance import EYES, MUSCLE
from .. import theme
from ..choices import quiet
from ..command_ids import Id
from ..commands import key_text
from ..context import Context
from ..feed import Line
from ..widgets import (
    STRETCH,
    Card,
    ShortLabel,
    action_button,
    column,
    plain_label,
    plain_tip,
    row,
    set_tone,
)
from .dial import Dial
from .gauge_words import gauge_words

_SHORT_WARNINGS = {EYES: "Mostly follows the eyes", MUSCLE: "Mostly follows muscle"}


class GaugePanel(Card):
    def __init__(self, context: Context, text_px: int = 12, *, buttons: bool = False) -> None:
        super().__init__("Gauge")
        self._context = context
        self.workload, self.stress = Dial("Workload"), Dial("Stress")
        self.stress.hide()
        labels = [plain_label(wrap=True) for _ in range(3)]
        self.status, self.remedy, self.provenance = labels
        for label in labels:
            label.setFont(theme.font(text_px, bold=label is self.status))
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._heading = plain_label(role="heading")
        self._heading.setStyleSheet(f"font-size: {text_px - 1}px")
        head = row(self._heading, STRETCH, spacing=2)
        if buttons:
            for command, text in {Id.LARGE_GAUGE: "Full screen", Id.SMALL_GAUGE: "On top"}.items():
                context.actions[command].setIconText(text)
                head.addWidget(quiet(action_button(context.actions[command])))
        dials = row(self.workload, self.stress)
        self.warning, self.held_back = ShortLabel(), plain_label("Workload alerts held back")
        self.more, self.offer = self._button(Id.ABOUT_PROFILE), self._button(Id.CALIBRATE)
        self.more.setText("More")
        quiet(self.more)
        for widget in (self.warning, self.held_back, self.more, self.offer):
            widget.setStyleSheet(f"font-size: {text_px}px; padding: 2px 4px")
            widget.hide()
        self.warning.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        check = row(STRETCH, self.held_back, self.offer, STRETCH, spacing=2)
        caution = row(STRETCH, self.warning, self.more, STRETCH, spacing=0)
        layout = column(head, dials, *labels, check, caution, spacing=2)
        layout.setStretchFactor(dials, 1)
        self.fill(layout)

    def refresh(self) -> None:
        feed = self._context.feed
        origin, words, info = feed.origin, gauge_words(feed), feed.snapshot.info
        profile, alerts = origin.profile, origin.past_alerts
        self._heading.setText("WORKLOAD · SIMULATED" if info and info.simulated else "WORKLOAD")
        caption = ""
        if origin.has_stress:
            caption = "workload"
        elif origin.uncalibrated:
            caption = "uncalibrated"
        self.workload.show_value(words.workload, words.level, caption)
        self.stress.setVisible(origin.has_stress)
        self.stress.show_value(words.stress, words.stress_level, "stress")
        _show(self.status, words.status)
        _show(self.remedy, Line(alerts, "danger") if alerts else Line(words.remedy))
        self.remedy.setVisible(bool(alerts or words.remedy))
        _show(self.provenance, origin.line)
        self._show_doubts(profile.warning if profile else "")
        self.provenance.setToolTip(plain_tip("\n".join(profile.notes)) if profile else "")
        if layout := self.layout():  # Qt would let wrapped text run over the dial
            self.setMinimumHeight(layout.minimumHeightForWidth(self.width()))

    def _show_doubts(self, warning: str) -> None:
        feed, calibrate = self._context.feed, self._context.actions[Id.CALIBRATE]
        self.held_back.setVisible(feed.snapshot.alerts_held_back)
        way = feed.origin.offer
        self.offer.setText(f"{way} ({key_text(calibrate)})")
        self.offer.setVisible(bool(way) and calibrate.isEnabled())
        _show(self.warning, Line(_SHORT_WARNINGS.get(warning, warning), "warning"))
        self.warning.setToolTip(plain_tip(warning))
        for widget in (self.warning, self.more):
            widget.setVisible(bool(warning))

    def _button(self, command: Id) -> QToolButton:
        """A button for the command. It has no default action, which would overwrite its text."""
        button, action = QToolButton(), self._context.actions[command]
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.clicked.connect(action.trigger)
        return button


def _show(label: QLabel, line: Line) -> None:
    label.setText(line.text)
    set_tone(label, line.tone)
