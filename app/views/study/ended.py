"""The strip that takes the runner's place when a study has ended."""

from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QFrame

from ..widgets import ShortLabel, action_button, row


class EndedStrip(QFrame):
    """It never takes the keyboard, which the participant may still be pressing."""

    def __init__(self, next_participant: QAction) -> None:
        super().__init__()
        self.setProperty("role", "banner")
        self.setAccessibleName("The study has ended")
        self.text = ShortLabel("strong")
        next_participant.setIconText("Next participant")
        close = QAction("Close", self)
        close.triggered.connect(self.hide)
        layout = row(self.text, action_button(next_participant), action_button(close))
        layout.setStretch(0, 1)
        layout.setContentsMargins(14, 6, 8, 6)
        self.setLayout(layout)
        self.hide()
