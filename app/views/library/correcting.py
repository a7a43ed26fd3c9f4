"""Files recordings under another person, scenario or session, excludes them, or trashes them."""

from collections.abc import Iterable, Sequence

from PyQt6.QtCore import QFile
from PyQt6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from ...errors import InputError
from ...storage.profiles import LONGEST_NAME, list_wearers
from ...storage.recordings import OUTCOMES, Correction, Listing, with_side_files
from ..dialogs.form import Dialog, form
from ..widgets import STRETCH, plain_label
from . import words

_AS_RECORDED = "As recorded"


class CorrectionDialog(Dialog):
    """Only the fields that the user changes become the correction."""

    def __init__(
        self, parent: QWidget, chosen: Sequence[Listing], listed: Sequence[Listing]
    ) -> None:
        super().__init__(parent, "Correct the details")
        people = [*list_wearers(), *(each.details.participant for each in listed)]
        self.fields = {
            "participant": _field([each.details.participant for each in chosen], people),
            "study": _field([each.details.study for each in chosen], (e.study for e in listed)),
            "session": _field([each.details.session for each in chosen], ()),
        }
        self.outcome = QComboBox()
        self.outcome.addItems([_AS_RECORDED, *OUTCOMES])
        outcomes = {each.correction.outcome if each.correction else None for each in chosen}
        self.outcome.setCurrentText(_only(outcomes) or _AS_RECORDED)
        self.exclude = QCheckBox("Leave out of every report and export")
        self.exclude.setChecked(all(each.excluded for each in chosen))
        self.reason = QLineEdit(_only({each.excluded for each in chosen}))
        self.reason.setPlaceholderText("Why, such as “the headset slipped”")
        self.reason.setEnabled(self.exclude.isChecked())
        self.exclude.toggled.connect(self.reason.setEnabled)
        self._before = self._values()
        about = (
            words.in_two_lines(chosen[0], False)
            if len(chosen) == 1
            else f"{len(chosen)} recordings"
        )
        self.fill(
            plain_label(about, "strong", wrap=True),
            form(
                ("Wearer", self.fields["participant"]),
                ("Scenario or study", self.fields["study"]),
                ("Session", self.fields["session"]),
                ("Outcome", self.outcome),
                ("Exclude", self.exclude),
                ("Reason", self.reason),
            ),
            plain_label("The recording itself is not changed, and you can undo this.", "muted"),
            STRETCH,
            accept="Save",
        )
        self.setMinimumWidth(520)
        self.fields["participant"].setFocus()

    @property
    def change(self) -> Correction:
        values = self._values()
        return Correction(**{name: v for name, v in values.items() if v != self._before[name]})

    def _values(self) -> dict[str, str]:
        values = {name: " ".join(box.currentText().split()) for name, box in self.fields.items()}
        values["outcome"] = self.outcome.currentText() if self.outcome.currentIndex() else ""
        reason = self.reason.text().strip() or "no reason was given"
        return values | {"excluded": reason if self.exclude.isChecked() else ""}


def move_to_trash(listing: Listing) -> None:
    """The recording goes first, so that a refusal leaves it whole. Raises InputError."""
    for path in with_side_files(listing.files):
        file = QFile(str(path))
        if not file.moveToTrash():
            raise InputError(
                f"{path.name} could not be moved to the trash: {file.errorString()}. "
                "Exclude the recording instead, or remove it in your file manager."
            )


def _field(present: Sequence[str], known: Iterable[str]) -> QComboBox:
    box = QComboBox()
    box.setEditable(True)
    box.setCompleter(None)  # it would turn a typed P1 into P10
    box.addItems(sorted(set(known) - {""}, key=str.casefold))
    box.setEditText(_only(set(present)))
    if edit := box.lineEdit():
        edit.setMaxLength(max(LONGEST_NAME, *map(len, present)))
        edit.selectAll()
        edit.setPlaceholderText("Several: each keeps its own" if len(set(present)) > 1 else "")
    return box


def _only(values: set[str] | set[str | None]) -> str:
    """The value that all the recordings share, or nothing."""
    return (next(iter(values)) or "") if len(values) == 1 else ""
