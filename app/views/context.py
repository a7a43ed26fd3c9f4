"""What the main window's panels and controls share: the feed, the settings and the commands."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtWidgets import QWidget

from ..storage.disk import recordings_folder
from ..storage.settings import Settings, SettingsFile
from .command_ids import Id
from .commands import Commands
from .feed import Feed, Review
from .notice_board import NoticeBoard

_NO_RECORDING = "This works only while a recording is open."


class Context(QObject):
    feed_changed = pyqtSignal()  # type: ignore[call-arg]
    settings_changed = pyqtSignal()  # type: ignore[call-arg]
    notices_changed = pyqtSignal()  # type: ignore[call-arg]
    told = pyqtSignal(str)  # type: ignore[call-arg]
    """Shows in the status bar for a few seconds."""
    ending = pyqtSignal()  # type: ignore[call-arg]
    """The recording or the feed is about to end: the last chance for a marker."""
    acted = pyqtSignal()  # type: ignore[call-arg]
    """The user did something whose result should show at once."""

    def __init__(self, window: QWidget, feed: Feed, settings: Settings, file: SettingsFile) -> None:
        super().__init__(window)  # type: ignore[arg-type]
        self.window = window
        self.feed = feed
        self.settings = settings
        self.commands = Commands(window, self.told.emit, self.acted.emit)
        self.actions = self.commands.actions
        self.notices = NoticeBoard(lambda: self.feed.engine.clock(), self.notices_changed.emit)
        self.feed_changed.connect(self.notices.leave_source)
        self.protocol_running = False
        """A calibration or a study is using the engine and its recorder."""
        self.main = self
        """The main window's context. A review beside a running recording has one of its own."""
        self.wearer = ""
        """Who wears the headset. They need no profile. Only `Wearers` changes this."""
        self.scenario = feed.session.request.details.study
        """What the wearer does, which the next recording stores as its `Details.study`."""
        self._file = file

    @property
    def folder(self) -> Path:
        """Where new recordings go."""
        return Path(self.settings.recordings_folder or recordings_folder()).expanduser()

    @property
    def review(self) -> Review | None:
        """The feed, if it is a recording."""
        return self.feed if isinstance(self.feed, Review) else None

    def add_review_command(
        self,
        id: Id,
        run: Callable[[Review], object],
        why_not: Callable[[Review], str] = lambda _: "",
    ) -> None:
        """The command is greyed out unless a recording is open."""
        self.commands.add(
            id,
            lambda: self.review and run(self.review),
            lambda: why_not(self.review) if self.review else _NO_RECORDING,
        )

    def why_busy(self) -> str:
        """A rule for commands that would disturb a calibration or a study."""
        return "A calibration or a study is running. End it first." if self.protocol_running else ""

    def why_no_signal(self) -> str:
        return "" if self.feed.has_signal else "There is no signal yet."

    def change(self, **values: Any) -> None:
        """Apply and save settings."""
        settings = replace(self.settings, **values)
        if settings == self.settings:
            return
        self.settings = settings
        self.settings_changed.emit()
        try:
            self._file.save(settings)
        except OSError as error:
            self.told.emit(f"Settings cannot be saved in {self._file.path}: {error.strerror}.")
