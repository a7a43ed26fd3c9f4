"""Asks who takes part, before a study begins."""

from PyQt6.QtWidgets import QDialog, QFormLayout, QLineEdit, QPushButton, QSpinBox, QWidget

from ...protocols.study import Study, schedule
from ...protocols.study_session import number_in
from ..widgets import STRETCH, column, plain_label, row, set_tone


class ParticipantDialog(QDialog):
    def __init__(self, study: Study, notice: str, second_screen: bool, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Run a study")
        self.code = QLineEdit()
        self.code.setPlaceholderText("A code such as P07")
        self.code.setMaxLength(40)
        self.code.textChanged.connect(self._on_code)
        self.number = QSpinBox()
        self.number.setRange(1, 9999)
        self.number.setToolTip("Picks the order of the blocks. Count your participants from 1.")
        form = QFormLayout()
        form.addRow("&Participant", self.code)
        form.addRow("&Number, for counterbalancing", self.number)

        minutes = max(1, round(sum(item.seconds for item in schedule(study, 1, 0)) / 60))
        where = "on the other screen" if second_screen else "over this screen"
        about = (
            f"About {minutes} min, plus instructions and ratings. The participant's window opens "
            f"{where}. Escape pauses the study and comes back here."
        )
        warning = plain_label(notice, wrap=True)
        set_tone(warning, "warning")
        self._start = QPushButton("Start")
        self._start.setDefault(True)
        self._start.setEnabled(False)
        self._start.clicked.connect(self.accept)
        cancel = QPushButton("Cancel")
        cancel.setAutoDefault(False)
        cancel.clicked.connect(self.reject)
        layout = column(
            plain_label(study.title, "title", wrap=True),
            plain_label(about, "muted", wrap=True),
            form,
            warning,
            row(STRETCH, cancel, self._start),
            spacing=16,
        )
        layout.setContentsMargins(24, 20, 24, 20)
        self.setLayout(layout)
        warning.setVisible(bool(notice))
        self.setMinimumWidth(500)

    def _on_code(self, code: str) -> None:
        self.number.setValue(number_in(code))
        self._start.setEnabled(bool(code.strip()))
