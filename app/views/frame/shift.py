"""The Shift layout, for watching someone work: the dial, the trend and the phases."""

from PyQt6.QtWidgets import QWidget

from ..context import Context
from ..panels.gauge import GaugePanel
from ..panels.phases import PhasesPanel
from ..panels.timeline import RecentPanel
from ..widgets import column, row


class ShiftView(QWidget):
    """The main window has one, and the full-screen gauge another with larger text."""

    def __init__(self, context: Context, text_px: int, *, buttons: bool = False) -> None:
        super().__init__()
        self.gauge = GaugePanel(context, text_px + 1, buttons=buttons, tall=True)
        self.recent = RecentPanel(context, round(0.9 * text_px))
        self.phases = PhasesPanel(context, text_px)
        right = column(self.recent, self.phases, spacing=6)
        right.setStretch(0, 1)
        layout = row(self.gauge, right, spacing=6)
        layout.setStretch(0, 26)
        layout.setStretch(1, 74)
        self.setLayout(layout)
