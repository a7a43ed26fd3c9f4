"""Who and what the next recording is about, and where it goes."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PyQt6.QtWidgets import QFileDialog, QLineEdit, QPlainTextEdit, QWidget

from ...errors import InputError
from ...storage.disk import recordings_folder, upload_warning
from ...storage.profiles import wearer_name
from ...storage.recordings import Details
from ..context import Context
from ..guide.name_box import name_box
from ..widgets import plain_label, row, set_tone
from .form import Dialog, dialog_button, form
from .scenario_box import ScenarioBox


class DetailsDialog(Dialog):
    def __init__(
        self, context: Context, details: Details, change_wearer: Callable[[str], bool]
    ) -> None:
        super().__init__(context.window, "Wearer and recording")
        self._context, self._details, self._change_wearer = context, details, change_wearer
        self.wearer, self.scenario = name_box(), ScenarioBox(context)
        self.wearer.setEditText(context.wearer)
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
            ("Wearer", self.wearer),
            *self.scenario.rows,
            ("Notes", self.notes),
            ("Folder", place),
        )
        hint = "All are optional. The wearer and the scenario go into the file's name and header."
        if context.feed.engine.recording is not None:
            hint = "A change of wearer ends the recording. The rest applies to the next one."
        self._hint = plain_label(hint, "small", wrap=True)
        self.uploads = plain_label(wrap=True)
        set_tone(self.uploads, "warning")
        self.fill(fields, self.uploads, self._hint, accept="Save")
        self.folder.textChanged.connect(self._warn_of_uploads)
        self._warn_of_uploads()
        self.wearer.editTextChanged.connect(self._drop_old_notes)
        self.wearer.setFocus()
        if field := self.wearer.lineEdit():
            field.selectAll()

    @property
    def details(self) -> Details:
        return replace(self._details, notes=self.notes.toPlainText().strip())

    def accept(self) -> None:
        before, typed = self._context.wearer, self.wearer.currentText().strip()
        try:
            if typed != before and not self._change_wearer(typed and wearer_name(typed)):
                return
        except InputError as error:
            self._hint.setText(str(error))
            set_tone(self._hint, "danger")
            return
        if self._context.wearer != before:
            self._details = Details()
        self.scenario.choose()
        if (folder := self.folder.text().strip()) != str(self._context.folder):
            self._context.change(recordings_folder=folder)
        super().accept()

    def _drop_old_notes(self) -> None:
        """They were about the last wearer."""
        if self.notes.toPlainText() == self._details.notes:
            self.notes.clear()

    def _warn_of_uploads(self) -> None:
        warning = upload_warning(Path(self.folder.text().strip() or recordings_folder()))
        self.uploads.setText(warning)
        self.uploads.setVisible(bool(warning))

    def _browse(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Record to", self.folder.text()):
            self.folder.setText(folder)
