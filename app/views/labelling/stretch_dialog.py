"""A stretch's label and its exact times, by keyboard."""

from collections.abc import Callable

from PyQt6.QtWidgets import QComboBox, QLineEdit, QWidget

from ...errors import InputError
from ...storage.markers import Marker
from ...time_text import clock_text
from ..dialogs.form import Dialog, form
from ..widgets import plain_label, set_tone
from .stretches import LEVEL_OF, extent_of, is_phase, seconds_in, stretch_over, text_for, word_of

_HELP = "Easy, hard and rest can calibrate the gauge. Any other name makes a phase."
_PHASE_HELP = "The phases before and after it follow its start and its end."


class StretchDialog(Dialog):
    def __init__(self, parent: QWidget, stretch: Marker, save: Callable[[Marker], None]) -> None:
        """An InputError from `save` is shown, and keeps the dialog open."""
        super().__init__(parent, "Phase" if is_phase(stretch) else "Stretch")
        self._stretch, self._save = stretch, save
        self.label = QComboBox()
        self.label.setEditable(True)
        self.label.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.label.setCompleter(None)  # it would turn the name "h" into "hard"
        self.label.addItems(() if is_phase(stretch) else LEVEL_OF)
        self.label.setEditText(word_of(stretch))
        self.start, self.end = (QLineEdit(clock_text(t_s, 1)) for t_s in extent_of(stretch))
        self._status = plain_label(_PHASE_HELP if is_phase(stretch) else _HELP, "muted", wrap=True)
        fields = form(("Label", self.label), ("From (min:s)", self.start), ("To (min:s)", self.end))
        self.fill(fields, self._status, accept="Save")
        self.setMinimumWidth(440)
        self.label.setFocus()
        if field := self.label.lineEdit():
            field.selectAll()

    def accept(self) -> None:
        try:
            self._save(self._entered())
        except InputError as error:
            self._status.setText(str(error))
            set_tone(self._status, "danger")
        else:
            super().accept()

    def _entered(self) -> Marker:
        name = self.label.currentText().strip()
        if not name:
            raise InputError("Give a label: easy, hard, rest or a name of your own.")
        old_start_s, old_end_s = extent_of(self._stretch)
        start_s, end_s = _time_in(self.start, old_start_s), _time_in(self.end, old_end_s)
        if end_s <= start_s:
            raise InputError("The end must come after the start.")
        return stretch_over((start_s, end_s), text_for(name, self._stretch))


def _time_in(field: QLineEdit, old_s: float) -> float:
    """A time that was left alone keeps the digits that are not shown."""
    return old_s if field.text() == clock_text(old_s, 1) else seconds_in(field.text())
