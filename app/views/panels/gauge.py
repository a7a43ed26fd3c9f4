"""The workload gauge, with stress beside it when the profile has one, and what it rests on."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QLabel

from .. import theme
from ..choices import quiet
from ..context import Context
from ..widgets import STRETCH, Card, action_button, column, plain_label, plain_tip, row, set_tone
from .dial import Dial
from .reading import Line, current_reading, provenance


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
        for command, text in {"large-gauge": "Full screen", "small-gauge": "On top"}.items():
            if buttons:
                context.actions[command].setIconText(text)
                head.addWidget(quiet(action_button(context.actions[command])))
        dials = row(self.workload, self.stress)
        layout = column(head, dials, *labels, spacing=2)
        layout.setStretchFactor(dials, 1)
        self.fill(layout)

    def refresh(self) -> None:
        feed = self._context.feed
        profile, reading, info = feed.engine.profile, current_reading(feed), feed.snapshot.info
        both = profile is not None and profile.has_stress
        self._heading.setText("WORKLOAD" + " · SIMULATED" * bool(info and info.simulated))
        caption = "workload" if both else "" if profile else "uncalibrated"
        self.workload.show_value(reading.workload, reading.level, caption)
        self.stress.setVisible(both)
        self.stress.show_value(reading.stress, _stress_level(reading.stress), "stress")
        _show(self.status, reading.status)
        _show(self.remedy, Line(reading.remedy))
        self.remedy.setVisible(bool(reading.remedy))
        _show(self.provenance, provenance(profile))
        self.provenance.setToolTip(plain_tip("\n".join(profile.notes)) if profile else "")
        if layout := self.layout():  # Qt would let wrapped text run over the dial
            self.setMinimumHeight(layout.minimumHeightForWidth(self.width()))


def _stress_level(stress: float | None) -> str:
    return "no reading" if stress is None else "high" if stress >= 50 else "low"


def _show(label: QLabel, line: Line) -> None:
    label.setText(line.text)
    set_tone(label, line.tone)
