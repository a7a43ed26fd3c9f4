"""The list of a folder's recordings, from which to open one, or report on or export several."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QFileDialog, QLineEdit

from ...storage.recordings import Listing
from ..command_ids import Id
from ..context import Context
from ..dialogs.form import Dialog, dialog_button
from ..dialogs.read_options import as_refusal
from ..theme import THEMES
from ..widgets import STRETCH, ShortLabel, column, plain_label, row, set_why_not
from .scan import MOST_FILES, Scan
from .table import RecordingsTable

_POLL_MS = 40
_ROWS_A_POLL = 50
_EMPTY = (
    "There are no recordings in this folder yet. Press Record in the main window to make one, or "
    "choose another folder. Files from TestBench and EmotivPRO are listed too."
)

Act = Callable[[Id, list[Listing], Dialog], None]
"""Opens, reports on or exports the recordings."""


def running_files(context: Context) -> set[Path]:
    return {recorder.status.path.resolve() for recorder in context.feed.engine.recordings.running}


def is_running(listing: Listing, running: set[Path]) -> bool:
    return bool(running) and any(path.resolve() in running for path in listing.files)


class LibraryDialog(Dialog):
    def __init__(self, context: Context, folder: Path, act: Act, wanted: Id = Id.OPEN) -> None:
        """Enter and a double click do what is `wanted`."""
        super().__init__(context.window, "Recordings")
        self._context, self._act, self._wanted = context, act, wanted
        self.folder = folder
        self._scan = Scan(folder)
        self._place = ShortLabel("strong")
        self._home = dialog_button("The recordings folder", lambda: self._list(context.folder))
        self.filter = QLineEdit()
        self.filter.setPlaceholderText("Filter by person, date, study, notes or file name")
        self.filter.setAccessibleName("Filter")
        self.filter.setClearButtonEnabled(True)
        self.table = RecordingsTable(THEMES[context.settings.theme])
        self._empty = plain_label(role="muted", wrap=True)
        over_table = column(STRETCH, row(STRETCH, self._empty, STRETCH), STRETCH)
        self._empty.setMinimumWidth(440)
        self.table.setLayout(over_table)
        self.status = plain_label(role="muted", wrap=True)
        self.buttons = {
            Id.OPEN: dialog_button("Open", lambda: self._do(Id.OPEN)),
            Id.REPORT: dialog_button("Report…", lambda: self._do(Id.REPORT)),
            Id.EXPORT: dialog_button("Export…", lambda: self._do(Id.EXPORT)),
        }
        top = row(self._place, self._home, dialog_button("Another folder…", self._choose_folder))
        top.setStretch(0, 1)
        bottom = row(self.status, *self.buttons.values(), dialog_button("Close", self.reject))
        bottom.setStretch(0, 1)
        layout = column(top, self.filter, self.table, bottom, spacing=10)
        layout.setContentsMargins(20, 16, 20, 16)
        self.setLayout(layout)
        self.buttons[wanted].setDefault(True)
        self.resize(min(1120, context.window.width()), min(600, context.window.height()))
        self.setTabOrder(self.filter, self.table)
        self.filter.setFocus()

        self._timer = QTimer(self)  # type: ignore[arg-type]
        self._timer.timeout.connect(self._take_rows)
        self._timer.start(_POLL_MS)
        self.filter.textChanged.connect(self._filter)
        self.table.doubleClicked.connect(lambda: self._do(wanted))
        if selection := self.table.selectionModel():
            selection.selectionChanged.connect(self._show_state)
        self.finished.connect(self._timer.stop)
        self.finished.connect(lambda: self._scan.stop())
        self._show_state()

    @property
    def is_loading(self) -> bool:
        return self._timer.isActive()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event is not None and event.key() == Qt.Key.Key_Down and self.filter.hasFocus():
            self.table.setFocus()
        else:
            super().keyPressEvent(event)

    def _choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "List a folder", str(self.folder)):
            self._list(Path(name))

    def _list(self, folder: Path) -> None:
        self._scan.stop()
        self.folder, self._scan = folder, Scan(folder)
        self._timer.start()
        self.table.empty()
        self.filter.clear()
        self.filter.setFocus()
        self._show_state()

    def _take_rows(self) -> None:
        running = running_files(self._context)
        listings = self._scan.take(_ROWS_A_POLL)
        for listing in listings:
            self.table.add(listing, self.folder, is_running(listing, running))
        if self._scan.is_done:
            self._timer.stop()
            if not self.table.selected:
                self.table.selectRow(0)
        if listings or not self.is_loading:
            self._show_state()

    def _filter(self, text: str) -> None:
        self.table.show_only(text)
        if not self.table.selected:
            self.table.selectRow(0)
        self._show_state()

    def _do(self, id: Id) -> None:
        if not self._why_not(id):
            listings = self.table.selected
            # The list stays open behind a report or an export, so cancelling keeps the selection.
            if id is Id.OPEN:
                self.accept()
            else:
                listings = [listing for listing in listings if not listing.fault]
            self._act(id, listings, self)

    def _why_not(self, id: Id) -> str:
        listings = self.table.selected
        if not listings:
            return "Select a recording first."
        if id is not Id.OPEN:
            if all(listing.fault for listing in listings):
                return as_refusal(listings[0].fault)
        elif len(listings) > 1:
            return "Select a single recording to open."
        elif is_running(listings[0], running_files(self._context)):
            return "It is still being recorded. Stop the recording first."
        return self._context.commands.why_not(id)

    def _show_state(self) -> None:
        table = self.table
        self._place.setText(str(self.folder))
        self._home.setVisible(self.folder != self._context.folder)
        for id, button in self.buttons.items():
            set_why_not(button, self._why_not(id))
        self._empty.setVisible(not table.n_shown and not self.is_loading)
        self._empty.setText("No recording matches the filter." if table.listings else _EMPTY)
        self.status.setText(self._status())

    def _status(self) -> str:
        table, selected = self.table, self.table.selected
        n_faulty = sum(1 for listing in selected if listing.fault)
        if len(selected) == 1 and n_faulty:
            return as_refusal(selected[0].fault)
        if self.is_loading:
            return f"Reading the folder… {len(table.listings)} so far."
        if not table.listings:
            return ""
        text = f"{len(selected)} of {table.n_shown} selected. "
        if n_faulty:
            return f"{text}Of these, {n_faulty} cannot be read and will be left out."
        if self._scan.too_many:
            return f"{text}Only {MOST_FILES} files are listed. Choose a smaller folder."
        return f"{text}Hold Shift or Ctrl to select several."
