"""The workload gauge, with stress beside it when the profile has one, and how far to trust it."""

from PyQt6.QtWidgets import QBoxLayout

from ..choices import quiet
from ..command_ids import Id
from ..context import Context
from ..drawing import CENTRE
from ..widgets import Card, ShortLabel, action_button, column, row, set_tone
from .dial import Dial
from .gauge_words import gauge_words, sensors_text
from .trust_chip import TrustChip


class GaugePanel(Card):
    def __init__(
        self, context: Context, text_px: int = 13, *, buttons: bool = False, tall: bool = False
    ) -> None:
        """A tall one has stress under workload, and counts the sensors."""
        super().__init__("Gauge")
        self._context, self._has_buttons = context, buttons
        self.workload, self.stress = Dial("Workload"), Dial("Stress")
        self.stress.hide()
        self._heading = ShortLabel("heading")
        self._heading.setStyleSheet(f"font-size: {round(0.8 * text_px)}px")
        head = row(self._heading, spacing=2)
        head.setStretch(0, 1)
        if buttons:
            for command, text in {Id.LARGE_GAUGE: "Full screen", Id.SMALL_GAUGE: "On top"}.items():
                context.actions[command].setIconText(text)
                head.addWidget(quiet(action_button(context.actions[command])))
        dials = row(self.workload, self.stress)
        self.chip = TrustChip(text_px)
        self.chip.clicked.connect(context.actions[Id.ABOUT_PROFILE].trigger)
        self.past_alerts, self.sensors = ShortLabel(), ShortLabel("muted")
        set_tone(self.past_alerts, "danger")
        self.past_alerts.hide()
        self.sensors.setVisible(tall)
        self.sensors.setAlignment(CENTRE)
        self.sensors.setStyleSheet(f"font-size: {text_px}px; margin: 4px")
        if tall:
            dials.setDirection(QBoxLayout.Direction.TopToBottom)
            dials.setStretch(0, 2)
            dials.setStretch(1, 1)
        layout = column(head, dials, self.past_alerts, self.chip, self.sensors, spacing=4)
        layout.setStretchFactor(dials, 1)
        self.fill(layout)

    def refresh(self) -> None:
        feed = self._context.feed
        origin, words, info = feed.origin, gauge_words(feed), feed.snapshot.info
        says_simulated = info and info.simulated and not self._has_buttons  # the top bar says it
        heading = (origin.how or "workload", "simulated" if says_simulated else "")
        self._heading.setText(" · ".join(filter(None, heading)).upper())
        caption = ""
        if origin.has_stress:
            caption = "workload"
        elif origin.uncalibrated:
            caption = "uncalibrated"
        self.workload.show_value(words.workload, words.level, caption)
        self.stress.setVisible(origin.has_stress)
        self.stress.show_value(words.stress, words.stress_level, "stress")
        self.chip.show_findings(words.findings)
        self.past_alerts.setText(origin.past_alerts)
        self.past_alerts.setVisible(bool(origin.past_alerts))
        self.sensors.setText(sensors_text(feed))
