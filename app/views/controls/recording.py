"""Starting, stopping and moving the recording."""

import math
from dataclasses import replace
from pathlib import Path

from PyQt6.QtCore import QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QApplication, QFileDialog

from ...engine.notices import DISK_SPACE
from ...engine.places import next_part, spare_place
from ...engine.recordings import saved_soon
from ...engine.snapshot import Life
from ...errors import InputError
from ...storage.recordings import Details
from ...storage.writing import new_recording_path
from ..command_ids import Id
from ..context import Context
from ..dialogs.saving import wait_for_files
from ..widgets import ask, confirm

_OTHER_FOLDER = "Choose a folder…"
DOUBLE_PRESS_S = 0.5


class RecordingControl:
    def __init__(self, context: Context, details: Details) -> None:
        self._context = context
        self.details = details
        """The notes and the session of this wearer's next recording."""
        self.last_files: list[Path] = []
        """The files of the recording that ended last, be it a study's or a calibration's."""
        self._pressed_at = -math.inf
        context.commands.add(Id.RECORD, self._start_or_stop, self._why_not_record)
        context.commands.add(Id.MOVE, self._move, self._why_not_move)
        context.commands.add(Id.SHOW_FOLDER, self._show_folder)

    @property
    def next_details(self) -> Details:
        return replace(self.details, participant=self._context.wearer, study=self._context.scenario)

    def refresh(self) -> None:
        self._note_saved()
        feed = self._context.feed
        if feed.snapshot.recording is not None and feed.at_end:
            self.stop()

    def _why_not_record(self) -> str:
        context, feed = self._context, self._context.feed
        if context.protocol_running or feed.snapshot.recording is not None:
            return context.why_busy()
        if feed.at_end or feed.snapshot.finished:
            return "The signal has ended, so there is nothing to record."
        return context.why_no_signal()

    def _why_not_move(self) -> str:
        if (status := self._context.feed.snapshot.recording) is None:
            return "Nothing is being recorded."
        return "The disk must answer before the recording can move." if status.stalled else ""

    def start(self, path: Path | None = None) -> None:
        context = self._context
        info = context.feed.snapshot.info
        context.notices.clear(DISK_SPACE)  # the new recording checks the disk again
        try:
            path = path or new_recording_path(
                context.folder, self.next_details, bool(info and info.simulated)
            )
            context.feed.engine.start_recording(path, self.next_details)
        except (InputError, OSError) as error:
            context.notices.warn(
                "recording",
                f"Not recording. {error}",
                holds=lambda: context.feed.engine.recording is None,
                life=Life.MATTER,
            )

    def stop(self) -> None:
        context = self._context
        context.ending.emit()
        for recorder in context.feed.engine.end_recordings():
            if not saved_soon(recorder):
                context.told.emit(f"Saving {recorder.status.path}…")
        context.feed.update()
        self._note_saved()

    def may_end(self, why: str) -> bool:
        """Ask whether the running recording may end, for a reason such as "Another source"."""
        if (status := self._context.feed.engine.recording) is None:
            return True
        whose = f" of {status.details.participant}" if status.details.participant else ""
        question = f"{why} ends the recording{whose}. Its file is kept."
        parent = QApplication.activeModalWidget() or self._context.window
        return confirm(parent, question, "End it", "Keep recording")

    def finish(self) -> None:
        """Halt the session, and keep the window responsive until its files are saved."""
        session = self._context.feed.session
        session.halt()
        wait_for_files(self._context.window, session.engine.recordings)
        self._note_saved()

    def _note_saved(self) -> None:
        for files in self._context.feed.engine.recordings.take_saved():
            if files:
                self.last_files = files
            self._context.told.emit(
                f"Saved {', '.join(map(str, files))}" if files else "Nothing was recorded."
            )

    def _start_or_stop(self) -> None:
        engine = self._context.feed.engine
        if engine.recording is None:
            self._pressed_at = engine.clock()
            self.start()
        elif engine.clock() - self._pressed_at >= DOUBLE_PRESS_S:
            self.stop()

    def _move(self) -> None:
        context, engine = self._context, self._context.feed.engine
        if (status := engine.recording) is None:
            return
        path = spare_place(status.path)
        question = status.failure or "The recording goes on in a new file."
        answers = [_OTHER_FOLDER]
        if path is not None:
            question += f"\n\nThere is room in {path.parent}."
            answers.insert(0, "Go on there")
        answer = ask(context.window, question, *answers)
        if answer == _OTHER_FOLDER:
            folder = QFileDialog.getExistingDirectory(context.window, "Record to", str(Path.home()))
            path = next_part(Path(folder) / status.path.name) if folder else None
        if answer is not None and path is not None:
            try:
                engine.move_recording(path)
            except InputError as error:
                context.notices.warn(
                    "moving", str(error), holds=lambda: engine.recording is not None
                )
            else:
                context.notices.clear("moving")
                context.notices.clear(DISK_SPACE)

    def _show_folder(self) -> None:
        context = self._context
        status = context.feed.engine.recording
        folder = status.path.parent if status else context.folder
        if not (folder.is_dir() and QDesktopServices.openUrl(QUrl.fromLocalFile(str(folder)))):
            context.told.emit(f"Recordings go to {folder}")
