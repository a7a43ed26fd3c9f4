"""One profile's calibrations and refreshes, any of which can be taken back."""

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QDialog, QPushButton, QWidget

from ....models import history
from ....models.errors import ModelError
from ....models.profile import Profile
from ...errors import InputError
from ...offline.calibration import take_back
from ...protocols.result_words import entry_kind, verdict_of
from ...storage.profiles import ProfileChangedError, load_profile, update_profile
from ...time_text import date_text
from ..dialogs.form import dialog_button
from ..widgets import STRETCH, column, confirm, plain_label, row, set_tone, set_why_not
from .table import Table


class HistoryDialog(QDialog):
    changed = pyqtSignal()  # type: ignore[call-arg]

    def __init__(self, name: str, parent: QWidget | None = None) -> None:
        """Raises InputError if the profile cannot be read."""
        profile = load_profile(name)
        super().__init__(parent)
        self._name, self._profile = name, profile
        self.setWindowTitle("History")
        self.table = Table("Calibrations and refreshes", ("When", "What", "Verdict", "Held out"))
        self.status = plain_label(role="muted", wrap=True)
        self._take_back = dialog_button("&Take back…", self._confirm)
        close = QPushButton("Close")
        close.setDefault(True)
        close.clicked.connect(self.accept)
        title = plain_label(", ".join(filter(None, (profile.wearer, profile.work))), "title")
        layout = column(
            title, self.table, self.status, row(self._take_back, STRETCH, close), spacing=14
        )
        layout.setContentsMargins(24, 20, 24, 20)
        self.setLayout(layout)
        self.resize(720, 400)
        self._list("Take back one that went badly, and the gauge is fitted again without it.")

    def _list(self, message: str) -> None:
        entries = history.entries(self._profile)
        self.table.fill([_cells(entry) for entry in entries], len(entries) - 1)
        only = "Only one calibration is here, so there is nothing to take back."
        set_why_not(self._take_back, "" if len(entries) > 1 else only)
        self.status.setText(message if len(entries) > 1 else only)
        set_tone(self.status, "")

    def _confirm(self) -> None:
        index = self.table.currentRow()
        when, what, *_ = _cells(history.entries(self._profile)[index])
        question = f"Take back the {what} of {when}? Its recording is kept."
        if not confirm(self, question, "Take back", "Keep it"):
            return
        try:
            profile = take_back(self._profile, index)
            update_profile(self._profile, profile, self._name)
        except ProfileChangedError:
            self._refuse("The profile has changed meanwhile. Open its history again.")
        except (InputError, ModelError, OSError) as error:
            self._refuse(str(error))
        else:
            self._profile = profile
            self._list(f"Took back the {what} of {when}.")
            self.changed.emit()

    def _refuse(self, why: str) -> None:
        self.status.setText(why)
        set_tone(self.status, "danger")


def _cells(entry: Profile) -> tuple[str, ...]:
    accuracy = entry.held_out_accuracy
    return (
        date_text(entry.created.astimezone()),
        entry_kind(entry),
        verdict_of(entry),
        "" if accuracy is None else f"{accuracy:.0%}",
    )
