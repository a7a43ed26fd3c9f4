"""Changing the source: a headset by dongle or Bluetooth, an LSL stream, the simulator or a file."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QApplication, QFileDialog

from ....device.lsl.network import Network
from ....device.source import DeviceError
from ...engine.session import SessionRequest
from ...errors import InputError
from ...storage.recordings import (
    ONLY_EEG,
    RECORDING_ENDINGS,
    InDoubt,
    ReadOptions,
    ending_of,
    has_side_name,
    recording_of,
)
from ..command_ids import Id
from ..context import Context
from ..dialogs.headsets import HeadsetsDialog
from ..dialogs.read_options import ReadOptionsDialog, as_warning, open_to_change
from ..dialogs.streams import StreamsDialog
from ..feed import Feed, Review, open_feed
from ..library.dialog import running_files
from .recording import RecordingControl

_EEG_FILES = f"EEG recordings (*{' *'.join(ONLY_EEG)})"
_EVERY_FORMAT = f"All formats, with CSV and other tables (*{' *'.join(RECORDING_ENDINGS)})"


def file_filters(folder: Path) -> str:
    """The filters for a file dialog, of which the first is the default.

    A dialog filters only by ending, and side files have the same endings as tables. So the default
    shows tables only in a folder that holds no other kind of recording.
    """
    filters = [_EEG_FILES, _EVERY_FORMAT]
    with suppress(OSError):
        files = (path for path in folder.iterdir() if ending_of(path))
        endings = {ending_of(path) for path in files if not has_side_name(path)}
        if endings and endings.isdisjoint(ONLY_EEG):
            filters.reverse()
    return ";;".join([*filters, "All files (*)"])


def pick_recording(context: Context) -> Path | None:
    folder = context.settings.opened_folder or str(context.folder)
    filters = file_filters(Path(folder))
    name, _ = QFileDialog.getOpenFileName(context.window, "Open a recording", folder, filters)
    return Path(name) if name else None


class Sources:
    def __init__(
        self, context: Context, recording: RecordingControl, review_beside: Callable[[Feed], None]
    ) -> None:
        self._context, self._recording, self._review_beside = context, recording, review_beside
        context.commands.add(Id.OPEN, self._pick_file, context.why_busy)
        context.commands.add(Id.HEADSET, self._use_headset, context.why_busy)
        context.commands.add(Id.BLUETOOTH, self._list_headsets, context.why_busy)
        context.commands.add(Id.DONGLE, lambda: self._connect(""), context.why_busy)
        context.commands.add(Id.SIMULATOR, self.simulate, context.why_busy)
        context.commands.add(Id.LSL, self._list_streams, context.why_busy)
        context.add_review_command(Id.OPEN_AGAIN, self._open_again, self._why_not_open_again)

    def open_file(self, path: Path) -> None:
        recording = recording_of(path)
        if has_side_name(recording) and recording.exists():
            advice = "Its recording is not in the same folder. Open the recording itself."
            self._context.notices.warn("opening", f"{path.name} is a side file. {advice}")
            return
        if recording.resolve() in running_files(self._context):
            self._context.told.emit(f"{recording.name} is being recorded. Stop that to open it.")
            return
        self._open(str(recording.absolute()), ReadOptions())
        if recording != path:
            self._context.told.emit(f"{path.name} belongs to the recording {recording.name}.")

    def simulate(self, model: str = "") -> None:
        self._open(f"simulator:{model}", ReadOptions())

    def pick_dongle(self, serial: str) -> None:
        self._pick("headset", ReadOptions(serial=serial))

    def _pick(self, source: str, options: ReadOptions) -> None:
        """Switch without asking. A recording that still waits for its first sample carries over."""
        feed = self._context.feed
        waiting = feed.engine.recording
        if picked := self._prepare(source, options, feed.seconds):
            self._switch(picked, waiting.path if waiting else None)

    def show_warnings(self) -> None:
        if (review := self._context.review) and (file := review.file).warnings:
            warnings = " ".join(map(as_warning, file.warnings))
            self._context.notices.warn("file", f"{file.path.name}: {warnings}")

    def _why_not_open_again(self, review: Review) -> str:
        if not open_to_change(review.file):
            return "This recording states its rate, its channels and its units."
        return self._context.why_busy()

    def _open_again(self, review: Review) -> None:
        dialog = ReadOptionsDialog.again(self._context.window, review.file, review.options)
        self._ask(dialog, str(review.file.path.absolute()))

    def _ask(self, dialog: ReadOptionsDialog, source: str) -> None:
        dialog.accepted.connect(lambda: self._open(source, dialog.options))
        dialog.open()

    def _use_headset(self) -> None:
        feed = self._context.feed
        if feed.engine.source.kind not in ("headset", "bluetooth"):
            self._open(self._context.settings.headset_source, ReadOptions())
        elif feed.link_is_down:
            self._open(self._present_source, ReadOptions())

    @property
    def _present_source(self) -> str:
        """With the id of a headset that was found by itself, so that no other takes its place."""
        feed = self._context.feed
        source = feed.engine.source
        if source.headset_id:
            return f"bluetooth:{source.headset_id}"
        return feed.session.request.source

    def _list_headsets(self) -> None:
        context, feed = self._context, self._context.feed
        is_in_use = feed.engine.source.kind == "bluetooth" and not feed.link_is_down
        in_use = feed.engine.source.name if is_in_use else ""
        dialog = HeadsetsDialog(context.window, context.settings.bluetooth_id, in_use)
        dialog.accepted.connect(lambda: self._connect(dialog.headset_id))
        dialog.open()

    def _connect(self, bluetooth_id: str) -> None:
        """Use this headset from now on, or the dongle if the id is ""."""
        context = self._context
        source = replace(context.settings, bluetooth_id=bluetooth_id).headset_source
        # A source finds its own headset again, and opening it anew would end the recording.
        if source != self._present_source or context.feed.snapshot.finished:
            use = self._open if context.feed.has_signal else self._pick
            use(source, ReadOptions())
        if source == self._present_source:
            context.change(bluetooth_id=bluetooth_id)

    def _list_streams(self) -> None:
        try:
            dialog = StreamsDialog(self._context.window, Network())
        except DeviceError as error:
            self._context.notices.warn("opening", str(error))
            return
        dialog.accepted.connect(lambda: self._use_stream(dialog.address))
        dialog.open()

    def _use_stream(self, address: str) -> None:
        use = self._open if self._context.feed.has_signal else self._pick
        use(f"lsl:{address}", ReadOptions())

    def _pick_file(self) -> None:
        if path := pick_recording(self._context):
            self.open_file(path)

    def _open(self, source: str, options: ReadOptions) -> None:
        feed = self._prepare(source, options)
        if isinstance(feed, Review) and self._context.feed.engine.recording is not None:
            self._context.change(opened_folder=str(feed.file.path.parent))
            self._review_beside(feed)
        elif feed is not None and self._recording.may_end("Another source"):
            self._switch(feed)

    def _prepare(
        self, source: str, options: ReadOptions, seconds: float | None = None
    ) -> Feed | None:
        """The present source runs on until the new one has opened."""
        QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            return open_feed(SessionRequest(source, options, seconds=seconds))
        except (InputError, DeviceError) as error:
            refusal = error
        finally:
            QApplication.restoreOverrideCursor()
        if isinstance(refusal, InDoubt):
            self._ask(ReadOptionsDialog.after(self._context.window, refusal.doubt, options), source)
        else:
            self._context.notices.warn("opening", str(refusal))
        return None

    def _switch(self, feed: Feed, record_to: Path | None = None) -> None:
        context, old = self._context, self._context.feed
        context.ending.emit()
        if old.engine.recording is not None:
            self._recording.stop()
        self._recording.finish()
        old.stop()
        for notice in old.engine.take_notices():
            context.notices.post(notice)
        context.feed = feed
        context.feed_changed.emit()
        if record_to is not None:
            self._recording.start(record_to)
        feed.engine.start()
        if review := context.review:
            context.change(opened_folder=str(review.file.path.parent))
        self.show_warnings()
