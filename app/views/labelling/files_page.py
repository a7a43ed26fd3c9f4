"""The first page of calibrating from recordings: whose they are, the work, and which files."""

from dataclasses import replace
from pathlib import Path

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QHeaderView, QWidget

from ....models.profile import Profile
from ...errors import InputError
from ...offline.labelled_files import (
    labelled_signal,
    lengths_by_word,
    was_fitted_to,
    what_is_missing,
    why_untested,
)
from ...protocols.guide import saved_profile
from ...protocols.result_words import summary
from ...protocols.work import KINDS_OF_WORK
from ...storage.profiles import LONGEST_NAME, files_of
from ...storage.recordings import InDoubt, ReadOptions, Recording, open_recording, parts_of
from ..controls.sources import file_filters
from ..dialogs.form import dialog_button, form
from ..feed import Review
from ..guide.name_box import name_box
from ..guide.table import Table
from ..widgets import STRETCH, column, plain_label, row, set_tone, set_why_not


class FilesPage(QWidget):
    changed = pyqtSignal()  # type: ignore[call-arg]

    def __init__(self, review: Review) -> None:
        super().__init__()
        self.files = [replace(review.file, markers=tuple(review.file_markers))]
        self.options = review.options
        self.earlier: Profile | None = None
        self.missing = ""

        self.name = name_box()
        self.name.setEditText(review.file.details.participant[:LONGEST_NAME])
        if field := self.name.lineEdit():
            field.selectAll()
        self.kind = QComboBox()
        for kind in KINDS_OF_WORK:
            self.kind.addItem(kind.answer if kind.name else "No stated kind of work", kind.name)
        self.kind.setCurrentIndex(self.kind.findData("other work"))
        self.table = Table("Recordings", ("Recording", "Participant", "Easy", "Hard", "Rest"))
        if header := self.table.horizontalHeader():
            header.setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
            header.setMaximumSectionSize(320)
        add = dialog_button("&Add recordings…", self._pick)
        self._remove = dialog_button("&Remove", self._remove_chosen)
        self.afresh = QCheckBox("Start a&fresh, without the saved profile's blocks")
        self._outlook, self._status = plain_label(role="muted", wrap=True), plain_label(wrap=True)
        layout = column(
            plain_label("Calibrate from labelled recordings", "title"),
            form(("Whose are they?", self.name), ("What was the work?", self.kind)),
            self._outlook,
            self.afresh,
            self.table,
            row(add, self._remove, STRETCH, plain_label("Rest counts as easy.", "small")),
            self._status,
            spacing=12,
        )
        layout.setContentsMargins(28, 20, 28, 12)
        self.setLayout(layout)

        self.name.editTextChanged.connect(self.look_up)
        self.kind.currentIndexChanged.connect(self.look_up)
        self.afresh.toggled.connect(self._show_outlook)
        self._list_files()

    @property
    def work(self) -> str:
        return str(self.kind.currentData())

    @property
    def starts_afresh(self) -> bool:
        """A model that knows a recording already cannot be tested on it."""
        return self.afresh.isChecked() or bool(self._known_files())

    @property
    def saved_is_damaged(self) -> bool:
        return self.earlier is None and self.work in files_of(self.name.currentText())

    def refuse(self, why: str) -> None:
        self._status.setText(why)
        set_tone(self._status, "danger")

    def add(self, paths: list[Path]) -> None:
        refusals = []
        for path in paths:
            try:
                self.files.append(self._open(path))
            except InputError as error:
                refusals.append(f"{path.name} was not added. {error}")
        self._list_files()
        if refusals:
            more = f"\nNor were {len(refusals) - 3} more." if len(refusals) > 3 else ""
            self.refuse("\n".join(refusals[:3]) + more)

    def _open(self, path: Path) -> Recording:
        listed = {part.file.path.resolve() for file in self.files for part in parts_of(file)}
        if path.resolve() in listed:
            raise InputError("It is in the list already.")
        if self.options != ReadOptions() and path.suffix != self.files[0].path.suffix:
            raise InputError("The open file's unit, rate or column order may not suit its kind.")
        try:
            file = open_recording(path, self.options)
        except InDoubt:
            raise InputError(
                "It needs a unit, rate or order. Open it and calibrate there."
            ) from None
        if not any(lengths_by_word(file.markers).values()):
            raise InputError("It has no easy, hard or rest stretch. Open it and label it first.")
        return file

    def _pick(self) -> None:
        folder, title = self.files[-1].path.parent, "Add labelled recordings"
        names, _ = QFileDialog.getOpenFileNames(self, title, str(folder), file_filters(folder))
        self.add([Path(name) for name in names])

    def _remove_chosen(self) -> None:
        del self.files[max(0, self.table.currentRow())]
        self._list_files()

    def _list_files(self) -> None:
        self.table.fill([_cells(file) for file in self.files], len(self.files) - 1)
        set_why_not(self._remove, "" if len(self.files) > 1 else "One recording must stay.")
        self.look_up()

    def look_up(self) -> None:
        """Read the saved profile, and show what calibrating would do to it."""
        self.earlier = saved_profile(self.name.currentText(), self.work)
        self._show_outlook()
        markers = [marker for file in self.files for marker in file.markers]
        self.missing = what_is_missing(markers)
        cautions = list(filter(None, [why_untested(self.files)]))
        if len({file.details.participant for file in self.files} - {""}) > 1:
            cautions.append("The recordings name different people. All will count as this wearer.")
        self._status.setText(self.missing or "\n".join(cautions))
        set_tone(self._status, "danger" if self.missing else "warning")
        self.changed.emit()

    def _known_files(self) -> list[str]:
        if self.earlier is None:
            return []
        return [f.path.name for f in self.files if was_fitted_to(self.earlier, labelled_signal(f))]

    def _show_outlook(self) -> None:
        known = self._known_files()
        self.afresh.setVisible(self.earlier is not None and not known)
        if self.saved_is_damaged:
            text = "The saved profile for this work cannot be read. Saving would replace it."
        elif self.earlier is None and files_of(self.name.currentText()):
            text = "They have no profile for this work yet. Their other profiles are kept."
        elif self.earlier is None:
            text = "This makes a new profile."
        else:
            fate = "These stretches are added to it if they are of its tasks, or else replace it."
            if known:
                fate = f"It knows {known[0]} already, so the new one would replace it."
            elif self.afresh.isChecked():
                fate = "The new one would replace it."
            text = f"Saved profile: {summary(self.earlier)}. {fate} You see the result first."
        self._outlook.setText(text)


def _cells(file: Recording) -> list[str]:
    lengths = lengths_by_word(file.markers).values()
    counts = (f"{len(each)}, {sum(each):.0f} s in all" if each else "none" for each in lengths)
    return [file.path.name, file.details.participant, *counts]
