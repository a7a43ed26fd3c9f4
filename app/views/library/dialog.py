"""The list of a folder's recordings, from which to open, correct, report on or export them."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QFileDialog, QLineEdit

from ...errors import InputError
from ...storage.recordings import Correction, Listing, correct, describe, undo_correction
from ..command_ids import Id
from ..context import Context
from ..dialogs.form import Dialog, dialog_button
from ..dialogs.read_options import as_refusal
from ..theme import THEMES
from ..widgets import STRETCH, ShortLabel, column, confirm, inform, plain_label, row, set_why_not
from . import words
from .correcting import CorrectionDialog, move_to_trash
from .scan import MOST_FILES, Scan, Workload
from .table import RecordingsTable

_POLL_MS = 40
_ROWS_A_POLL = 50
_EMPTY = (
    "There are no recordings in this folder yet. Press Record in the main window to make one, or "
    "choose another folder. Files from TestBench and EmotivPRO are listed too."
)
_SCALES = (
    "Each person’s scale is their own, so compare a person’s days, and not people. An unchecked "
    "day can read too high or too low."
)

Act = Callable[[Id, list[Listing], Dialog], None]
"""Opens, reports on or exports the recordings."""


def running_files(context: Context) -> set[Path]:
    return {each.status.path.resolve() for each in context.main.feed.engine.recordings.running}


def is_running(listing: Listing, running: set[Path]) -> bool:
    return bool(running) and any(path.resolve() in running for path in listing.files)


def _counts(listing: Listing) -> bool:
    return not (listing.fault or listing.excluded)


def _undo(listing: Listing) -> None:
    if listing.correction:
        undo_correction(listing.files)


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
        self.filter.setPlaceholderText("Filter by person, date, scenario, notes or file name")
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
        self.correct = dialog_button("Correct or exclude…", self._ask_for_correction)
        self.undo = dialog_button("Undo correction", lambda: self._change(_undo))
        self.trash = dialog_button("Move to trash…", self._trash)
        changes = self.correct, self.undo, self.trash
        bottom = row(*changes, STRETCH, *self.buttons.values(), dialog_button("Close", self.reject))
        scales = plain_label(_SCALES, "muted", wrap=True)
        layout = column(top, self.filter, self.table, scales, self.status, bottom, spacing=10)
        layout.setContentsMargins(20, 16, 20, 16)
        self.setLayout(layout)
        self.buttons[wanted].setDefault(True)
        self.resize(min(1240, context.window.width()), min(600, context.window.height()))
        self.setTabOrder(self.filter, self.table)
        self.filter.setFocus()

        self.is_loading = True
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
        self.is_loading = True
        self._timer.start()
        self.table.empty()
        self.filter.clear()
        self.filter.setFocus()
        self._show_state()

    def _take_rows(self) -> None:
        running = running_files(self._context)
        found, was_loading = self._scan.take(_ROWS_A_POLL), self.is_loading
        for each in found:
            if isinstance(each, Workload):
                self.table.show_workload(each)
            else:
                self.table.show_listing(each, self.folder, is_running(each, running))
        if self._scan.is_done:
            self._timer.stop()
        if was_loading and (self._scan.has_listed or self._scan.is_done):
            self.is_loading = False
            if not self.table.selected:
                self.table.select_newest()
        if was_loading:
            self._show_state()

    def _filter(self, text: str) -> None:
        self.table.show_only(text)
        if not self.table.selected:
            self.table.select_newest()
        self._show_state()

    def _do(self, id: Id) -> None:
        if not self._why_not(id):
            listings = self.table.selected
            # The list stays open behind a report or an export, so cancelling keeps the selection.
            if id is Id.OPEN:
                self.accept()
            else:
                listings = [listing for listing in listings if _counts(listing)]
            self._act(id, listings, self)

    def _why_not(self, id: Id) -> str:
        listings = self.table.selected
        if not listings:
            return "Select a recording first."
        if id is not Id.OPEN:
            if all(listing.fault for listing in listings):
                return as_refusal(listings[0].fault)
            if not any(map(_counts, listings)):
                return "It is excluded. Include it again with Correct or exclude."
        elif len(listings) > 1:
            return "Select a single recording to open."
        elif is_running(listings[0], running_files(self._context)):
            return "It is still being recorded. Stop the recording first."
        return self._context.commands.why_not(id)

    def _why_not_change(self) -> str:
        listings = self.table.selected
        if not listings:
            return "Select a recording first."
        if any(is_running(each, running_files(self._context)) for each in listings):
            return "It is still being recorded. Stop the recording first."
        return ""

    def _ask_for_correction(self) -> None:
        dialog = CorrectionDialog(self, self.table.selected, self.table.listings)
        dialog.accepted.connect(lambda: self._correct(dialog.change))
        dialog.open()

    def _correct(self, change: Correction) -> None:
        if change != Correction():
            self._change(lambda listing: correct(listing.files, change))

    def _trash(self) -> None:
        listings = self.table.selected
        what = (
            words.in_two_lines(listings[0], False)
            if len(listings) == 1
            else f"{len(listings)} recordings"
        )
        question = (
            f"Move this to the trash, with its side files? You can restore it from there.\n\n{what}"
        )
        if confirm(self, question, "Move to trash", "Keep"):
            self._change(move_to_trash)
            self._list(self.folder)

    def _change(self, change: Callable[[Listing], None]) -> None:
        """Each selected recording in turn, up to the first that fails."""
        for listing in self.table.selected:
            try:
                change(listing)
            except (InputError, OSError) as error:
                cause = error.strerror if isinstance(error, OSError) else error
                inform(self, f"{listing.path.name} was not changed. {cause}")
                break
            self.table.show_listing(describe(listing.files), self.folder, is_running=False)
        self._show_state()

    def _show_state(self) -> None:
        table = self.table
        self._place.setText(str(self.folder))
        self._home.setVisible(self.folder != self._context.folder)
        for id, button in self.buttons.items():
            set_why_not(button, self._why_not(id))
        reason, listings = self._why_not_change(), table.selected
        unread = any(each.fault for each in listings)
        set_why_not(self.correct, reason or ("It cannot be read." if unread else ""))
        is_corrected = any(each.correction for each in listings)
        set_why_not(self.undo, reason or ("" if is_corrected else "It has no correction to undo."))
        set_why_not(self.trash, reason)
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
        if n_excluded := sum(1 for listing in selected if listing.excluded):
            return f"{text}Reports and exports leave out the {n_excluded} excluded."
        if self._scan.too_many:
            return f"{text}Only {MOST_FILES} files are listed. Choose a smaller folder."
        return f"{text}Hold Shift or Ctrl to select several."
