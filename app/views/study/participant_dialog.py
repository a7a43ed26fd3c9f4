"""Asks who takes part, before a study begins."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PyQt6.QtWidgets import (
    QDialog,
    QFileDialog,
    QLayout,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QWidget,
)

from ...engine.places import check_place
from ...errors import InputError
from ...protocols.participants import (
    LONGEST_CODE,
    Proposal,
    Run,
    number_for,
    propose,
    recorded_runs,
    same_code,
)
from ...protocols.study import Study, schedule
from ...storage.disk import upload_warning
from ...storage.profiles import wearer_name
from ...storage.recordings import Details
from ...storage.writing import new_recording_path
from ..dialogs.form import dialog_button, form
from ..widgets import STRETCH, column, confirm, plain_label, row, set_tone, set_why_not
from .runner import other_screen


@dataclass(frozen=True)
class Situation:
    """What the window knows when a study is about to begin."""

    folder: Path
    simulated: bool
    wearer: str
    notice: str


class ParticipantDialog(QDialog):
    def __init__(
        self,
        study: Study,
        situation: Situation,
        change_wearer: Callable[[str], bool],
        parent: QWidget,
    ) -> None:
        super().__init__(parent)
        self._change_wearer = change_wearer
        self.setWindowTitle("Run a study")
        self._study, self._situation = study, situation
        self._runs: list[Run] = []
        self._proposal = Proposal("", "")
        self.folder = situation.folder
        self.code = QLineEdit()
        self.code.setPlaceholderText("A code such as P07")
        self.code.setMaxLength(LONGEST_CODE)
        self.code.textChanged.connect(self._follow_code)
        self.number = QSpinBox()
        self.number.setRange(1, 9999)
        self.number.setToolTip("Picks the order of the blocks. Count your participants from 1.")
        self._folder_field = QLineEdit()
        self._folder_field.setReadOnly(True)
        self._folder_field.setAccessibleName("Folder")
        choose = dialog_button("C&hoose…", self._choose_folder)
        place = QWidget()
        place.setLayout(row(self._folder_field, choose))
        self._origin = plain_label(role="muted", wrap=True)
        self._warning = plain_label(wrap=True)
        set_tone(self._warning, "warning")
        self.start = QPushButton("Start")
        self.start.clicked.connect(self.accept)
        self._lay_out(place)
        self.start.setDefault(True)
        self._use_folder(self.folder)

    def _lay_out(self, place: QWidget) -> None:
        minutes = max(1, round(sum(item.seconds for item in schedule(self._study, 1, 0)) / 60))
        where = "on the other screen" if other_screen(self) else "over this screen"
        about = (
            f"About {minutes} min, plus instructions and ratings. The participant's window opens "
            f"{where}. Escape pauses the study and comes back here."
        )
        cancel = dialog_button("Cancel", self.reject)
        title = plain_label(self._study.title, "title", wrap=True)
        title.setMinimumWidth(560)
        layout = column(
            title,
            plain_label(about, "muted", wrap=True),
            form(
                ("Participant", self.code),
                ("Number, for counterbalancing", self.number),
                ("Recordings go to", place),
            ),
            self._origin,
            self._warning,
            row(STRETCH, cancel, self.start),
            spacing=14,
        )
        layout.setContentsMargins(24, 20, 24, 20)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(layout)

    @property
    def participant(self) -> str:
        return self.code.text().strip()

    def accept(self) -> None:
        if not self.participant:
            return
        if self._earlier_run():
            question = f"{self.participant} has taken part already. The earlier recording is kept."
            if not confirm(self, question, "Run it again", "Change the code"):
                self._select_code()
                return
        try:
            code = wearer_name(self.participant)
            check_place(new_recording_path(self.folder, Details(code)))
        except InputError as error:
            self._warn(str(error))
            return
        if self._change_wearer(code):
            super().accept()

    def _earlier_run(self) -> Run | None:
        return next((r for r in reversed(self._runs) if same_code(r.code, self.participant)), None)

    def _choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Record to", str(self.folder)):
            self._use_folder(Path(name))

    def _use_folder(self, folder: Path) -> None:
        situation = self._situation
        is_typed = self.participant != self._proposal.code
        self.folder = folder
        self._folder_field.setText(str(folder))
        self._runs = recorded_runs(folder, self._study.title, simulated=situation.simulated)
        self._proposal = propose(self._runs, situation.wearer)
        if not is_typed:
            self.code.setText(self._proposal.code)
        self._follow_code()
        self._select_code()

    def _select_code(self) -> None:
        self.code.setFocus()
        self.code.selectAll()

    def _follow_code(self) -> None:
        code = self.participant
        self.number.setValue(number_for(code, self._runs))
        set_why_not(self.start, "" if code else "Type the participant's code first.")
        reason = self._proposal.reason if code == self._proposal.code else ""
        self._origin.setText(f"{self._so_far()} {reason}".strip())
        run = self._earlier_run()
        self._warn(f"{run.code} has taken part already: {run.path.name}" if run else "")

    def _so_far(self) -> str:
        where = " on the simulator" if self._situation.simulated else ""
        if not self._runs:
            return f"This folder has no run of the study{where} yet."
        count = "1 run" if len(self._runs) == 1 else f"{len(self._runs)} runs"
        return f"This folder has {count}{where}, the latest by {self._runs[-1].code}."

    def _warn(self, caution: str) -> None:
        warnings = (caution, self._situation.notice, upload_warning(self.folder))
        self._warning.setText("\n".join(filter(None, warnings)))
        self._warning.setVisible(any(warnings))
