"""Who and what the next recording is about, and where it goes."""

from pathlib import Path

from PyQt6.QtWidgets import QFileDialog, QLineEdit, QPlainTextEdit, QWidget

from ...engine.recordings import with_wearer
from ...storage.disk import recordings_folder, upload_warning
from ...storage.recordings import Details
from ..context import Context
from ..widgets import plain_label, row, set_tone
from .form import Dialog, dialog_button, form
from .scenario_box import ScenarioBox


class DetailsDialog(Dialog):
    def __init__(self, context: Context, details: Details) -> None:
        super().__init__(context.window, "Recording details")
        self._context = context
        self.participant, self.scenario = QLineEdit(details.participant), ScenarioBox(context)
        wearer = with_wearer(Details(), context.feed.engine.profile).participant
        self.participant.setPlaceholderText(
            f"{wearer}, the chosen wearer" if wearer else "A code such as P07, not a name"
        )
        self.notes = QPlainTextEdit(details.notes)
        self.notes.setTabChangesFocus(True)
        self.notes.setFixedHeight(84)
        self.folder = QLineEdit(str(context.folder))
        self.folder.setAccessibleName("Folder")
        self.folder.setMinimumWidth(340)
        browse = dialog_button("Choose…", self._browse)
        place = QWidget()
        place.setLayout(row(self.folder, browse))
        fields = form(
            ("Participant", self.participant),
            *self.scenario.rows,
            ("Notes", self.notes),
            ("Folder", place),
        )
        hint = (
            "All are optional. The participant and the scenario go into the file's name and header."
        )
        if context.feed.engine.recording is not None:
            hint = "These apply to the next recording. To add a note to this one, press T."
        self.uploads = plain_label(wrap=True)
        set_tone(self.uploads, "warning")
        self.fill(fields, self.uploads, plain_label(hint, "small", wrap=True), accept="Save")
        self.folder.textChanged.connect(self._warn_of_uploads)
        self._warn_of_uploads()
        self.participant.setFocus()

    @property
    def details(self) -> Details:
        return Details(
            participant=self.participant.text().strip(),
            notes=self.notes.toPlainText().strip(),
        )

    def accept(self) -> None:
        self.scenario.choose()
        if (folder := self.folder.text().strip()) != str(self._context.folder):
            self._context.change(recordings_folder=folder)
        super().accept()

    def _warn_of_uploads(self) -> None:
        warning = upload_warning(Path(self.folder.text().strip() or recordings_folder()))
        self.uploads.setText(warning)
        self.uploads.setVisible(bool(warning))

    def _browse(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Record to", self.folder.text()):
            self.folder.setText(folder)
