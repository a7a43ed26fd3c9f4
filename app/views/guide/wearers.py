"""The list of saved wearers, to rename, export, import and delete."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import (
    QDialog,
    QFileDialog,
    QHeaderView,
    QInputDialog,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ...errors import InputError
from ...protocols.guide import saved_profile
from ...protocols.verdict import verdict_of
from ...storage import profiles
from ...storage.names import safe_name
from ..widgets import STRETCH, ask, column, plain_label, row, set_tone

_COLUMNS = ("Wearer", "Calibrated", "Verdict", "Held out", "Stress gauge")
_FILES = "Profiles (*.json);;All files (*)"


class WearersDialog(QDialog):
    changed = pyqtSignal()  # type: ignore[call-arg]
    renamed = pyqtSignal(str, str)  # type: ignore[call-arg]
    """The old name and the new. It comes before `changed`."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Wearers")
        self.table = table = QTableWidget(0, len(_COLUMNS))
        table.setAccessibleName("Saved wearers")
        table.setHorizontalHeaderLabels(_COLUMNS)
        table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setShowGrid(False)
        table.setTabKeyNavigation(False)
        across, down = table.horizontalHeader(), table.verticalHeader()
        assert across is not None and down is not None
        across.setDefaultAlignment(plain_label().alignment())
        across.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        across.setHighlightSections(False)
        down.hide()
        self.status = plain_label(role="muted", wrap=True)

        edits = {"&Rename…": self._rename, "&Export…": self._export, "&Delete": self._delete}
        self._edits = [self._button(text, action) for text, action in edits.items()]
        close = QPushButton("Close")
        close.setDefault(True)
        close.clicked.connect(self.accept)
        buttons = row(*self._edits, self._button("&Import…", self._import), STRETCH, close)
        layout = column(plain_label("Wearers", "title"), table, self.status, buttons, spacing=14)
        layout.setContentsMargins(24, 20, 24, 20)
        self.setLayout(layout)
        self.resize(740, 420)
        self._list()

    def _button(self, text: str, action: Callable[[], str]) -> QPushButton:
        button = QPushButton(text)
        button.setAutoDefault(False)
        button.clicked.connect(partial(self._attempt, action))
        return button

    def _list(self, select: str = "") -> None:
        names = profiles.list_wearers()
        self.table.setRowCount(len(names))
        for line, name in enumerate(names):
            for place, text in enumerate(_cells(name)):
                self.table.setItem(line, place, QTableWidgetItem(text))
        self.table.selectRow(names.index(select) if select in names else 0)
        for button in self._edits:
            button.setEnabled(bool(names))
        self.status.setText("" if names else "No wearers yet. Calibrate one, or import a profile.")

    @property
    def _selected(self) -> str:
        item = self.table.item(max(0, self.table.currentRow()), 0)
        return item.text() if item else ""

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

    def _rename(self) -> str:
        old = self._selected
        text, accepted = QInputDialog.getText(self, "Rename", "New name", text=old)
        if not accepted:
            return ""
        new = profiles.wearer_name(text)
        profiles.rename_wearer(old, new)
        self.renamed.emit(old, new)
        return self._did(f"{old} is now {new}.", new)

    def _export(self) -> str:
        name = self._selected
        suggested = str(Path.home() / f"{safe_name(name)}{profiles.SUFFIX}")
        path, _ = QFileDialog.getSaveFileName(self, "Export a wearer", suggested, _FILES)
        return f"Exported to {profiles.export_wearer(name, Path(path))}." if path else ""

    def _import(self) -> str:
        path, _ = QFileDialog.getOpenFileName(self, "Import a wearer", str(Path.home()), _FILES)
        if not path:
            return ""
        name = profiles.import_wearer(Path(path))
        return self._did(f"Imported {name}.", name)

    def _delete(self) -> str:
        name = self._selected
        if not ask(self, f"Delete the profile of {name}? Their recordings are kept.", "Delete"):
            return ""
        profiles.delete_wearer(name)
        return self._did(f"Deleted {name}.")

    def _did(self, message: str, select: str = "") -> str:
        self._list(select)
        self.changed.emit()
        return message


def _cells(name: str) -> tuple[str, ...]:
    if (profile := saved_profile(name)) is None:
        return name, "", "cannot be read", "", ""
    accuracy = profile.held_out_accuracy
    return (
        name,
        f"{profile.created.astimezone():%Y-%m-%d %H:%M}",
        verdict_of(profile),
        "" if accuracy is None else f"{accuracy:.0%}",
        "on" if profile.has_stress else "off",
    )
