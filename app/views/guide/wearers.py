"""The list of saved profiles, to rename, export, import, delete and look back on."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QDialog, QFileDialog, QInputDialog, QPushButton, QWidget

from ....models import history
from ...errors import InputError
from ...protocols.guide import saved_profile
from ...protocols.result_words import verdict_of
from ...storage import profiles
from ...storage.profiles import GENERAL, full_name
from ...time_text import date_text
from ..dialogs.form import dialog_button
from ..widgets import STRETCH, column, confirm, plain_label, row, set_tone, set_why_not
from .history import HistoryDialog
from .table import Table

_COLUMNS = ("Wearer", "Work", "Latest", "Verdict", "Held out", "Stress gauge", "History")
_FILES = "Profiles (*.json);;All files (*)"


class WearersDialog(QDialog):
    changed = pyqtSignal()  # type: ignore[call-arg]
    renamed = pyqtSignal(str, str)  # type: ignore[call-arg]
    """The old name and the new. It comes before `changed`."""

    def __init__(
        self,
        parent: QWidget | None = None,
        in_use: str = "",
        may_rename: Callable[[str], bool] = lambda _: True,
    ) -> None:
        super().__init__(parent)
        self._may_rename = may_rename
        self.setWindowTitle("Wearers")
        self.table = table = Table("Saved wearers", _COLUMNS)
        self._rows: list[tuple[str, str]] = []
        self.status = plain_label(role="muted", wrap=True)

        edits = {
            "&History…": self._history,
            "&Rename…": self._rename,
            "&Export…": self._export,
            "&Delete": self._delete,
        }
        self._edits = [self._button(text, action) for text, action in edits.items()]
        close = QPushButton("Close")
        close.setDefault(True)
        close.clicked.connect(self.accept)
        buttons = row(*self._edits, self._button("&Import…", self._import), STRETCH, close)
        layout = column(plain_label("Wearers", "title"), table, self.status, buttons, spacing=14)
        layout.setContentsMargins(24, 20, 24, 20)
        self.setLayout(layout)
        self.resize(1000, 440)
        self._list(in_use)
        table.setFocus()

    def _button(self, text: str, action: Callable[[], str]) -> QPushButton:
        return dialog_button(text, partial(self._attempt, action))

    def _list(self, select: str = "") -> None:
        self._rows = rows = profiles.list_profiles()
        names = [profiles.profile_name(*each) for each in rows]
        self.table.fill(
            [_cells(*each) for each in rows], names.index(select) if select in names else 0
        )
        lack = "" if rows else "No wearers yet. Calibrate one, or import a profile."
        for button in self._edits:
            set_why_not(button, lack)
        self.status.setText(lack)

    @property
    def _selected(self) -> tuple[str, str]:
        """The wearer and the work."""
        return self._rows[max(0, self.table.currentRow())]

    def _attempt(self, action: Callable[[], str]) -> None:
        """An action returns what it did, or "" if it was cancelled."""
        try:
            message, tone = action(), ""
        except InputError as error:
            message, tone = str(error), "danger"
        except OSError as error:
            message, tone = f"{error.strerror}. Check the folder and its permissions.", "danger"
        if message:
            self.status.setText(message)
            set_tone(self.status, tone)

    def _history(self) -> str:
        name = profiles.profile_name(*self._selected)
        dialog = HistoryDialog(name, self)
        dialog.changed.connect(lambda: self._did("", name))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()
        return ""

    def _rename(self) -> str:
        old, work = self._selected
        text, accepted = QInputDialog.getText(self, "Rename", "New name", text=old)
        if not accepted:
            return ""
        new = profiles.wearer_name(text)
        if new == old or not self._may_rename(old):
            return ""
        profiles.rename_wearer(old, new)
        self.renamed.emit(old, new)
        return self._did(f"{old} is now {new}.", profiles.profile_name(new, work))

    def _export(self) -> str:
        name = full_name(*self._selected)
        suggested = str(Path.home() / profiles.export_name(profiles.load_profile(name)))
        path, _ = QFileDialog.getSaveFileName(self, "Export a wearer", suggested, _FILES)
        return f"Exported to {profiles.export_wearer(name, Path(path))}." if path else ""

    def _import(self) -> str:
        path, _ = QFileDialog.getOpenFileName(self, "Import a wearer", str(Path.home()), _FILES)
        if not path:
            return ""
        name = profiles.import_wearer(Path(path))
        return self._did(f"Imported {name}.", name)

    def _delete(self) -> str:
        name = profiles.profile_name(*self._selected)
        question = f"Delete the profile {name}, with its history? The recordings are kept."
        if not confirm(self, question, "Delete", "Keep it"):
            return ""
        profiles.delete_wearer(name)
        return self._did(f"Deleted {name}.")

    def _did(self, message: str, select: str = "") -> str:
        self._list(select)
        self.changed.emit()
        return message


def _cells(wearer: str, work: str) -> tuple[str, ...]:
    if (profile := saved_profile(wearer, work)) is None:
        return wearer, work or GENERAL, "", "cannot be read", "", "", ""
    count = len(history.entries(profile))
    accuracy = profile.held_out_accuracy
    return (
        wearer,
        work or GENERAL,
        date_text(profile.created.astimezone()),
        verdict_of(profile),
        "" if accuracy is None else f"{accuracy:.0%}",
        "on" if profile.has_stress else "off",
        "1 entry" if count == 1 else f"{count} entries",
    )
