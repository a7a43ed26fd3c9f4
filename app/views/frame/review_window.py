"""A window of its own for an old recording, while the main window goes on recording."""

from dataclasses import replace

from PyQt6.QtGui import QAction

from ...engine.snapshot import Life
from ...storage.settings import Settings, SettingsFile
from ...time_text import clock_text
from ..command_ids import Id
from ..context import Context
from ..feed import Feed
from ..widgets import action_button, set_tone
from .banners import Banner
from .main_window import MainWindow

_MAIN_ONLY = (
    Id.HEADSET,
    Id.BLUETOOTH,
    Id.DONGLE,
    Id.SIMULATOR,
    Id.LSL,
    Id.RECORD,
    Id.DETAILS,
    Id.SETTINGS,
    Id.LIGHT,
    Id.WEARERS,
    Id.NEXT_WEARER,
    Id.STUDY,
    Id.NEXT_PARTICIPANT,
)
_INSET_PX = 32


class _Borrowed(SettingsFile):
    """The main window's settings. Nothing that is chosen for a review is saved."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = replace(settings, geometry="", alert_sound=False)

    def load(self) -> tuple[Settings, str]:
        return self._settings, ""

    def save(self, settings: Settings) -> None:
        pass


class ReviewWindow(MainWindow):
    def __init__(self, feed: Feed, main: MainWindow) -> None:
        super().__init__(feed, _Borrowed(main.context.settings))
        self._main = main
        self.context.main = main.context
        self.status_bar.removeWidget(self.status_bar.place)  # it would say "Not recording"
        for id in _MAIN_ONLY:
            self.context.commands.forbid(id, "This works only in the main window.")
        back = QAction("Back to the main window", self)
        back.triggered.connect(self._go_back)
        self.live = _LiveBanner(main.context, back)
        self.strips.insertWidget(0, self.live)
        self.frames.add(self.live.refresh, slot=2)
        self.closed.connect(self.deleteLater)
        self.setGeometry(main.geometry().adjusted(_INSET_PX, _INSET_PX, -_INSET_PX, -_INSET_PX))

    def quit(self) -> None:
        self._main.quit()

    def _go_back(self) -> None:
        if self._main.isMinimized():
            self._main.showNormal()
        self._main.raise_()
        self._main.activateWindow()


class _LiveBanner(Banner):
    """The main window's recording and alerts, which the review may cover."""

    def __init__(self, live: Context, back: QAction) -> None:
        super().__init__("The running recording", action_button(back))
        self._live = live
        self.show()

    def refresh(self) -> None:
        snapshot = self._live.feed.snapshot
        state = "The main window is not recording."
        if status := snapshot.recording:
            who = f" {status.details.participant}" if status.details.participant else ""
            state = f"●  The main window is recording{who}: {clock_text(status.seconds)}."
        lines = [f"{state} Markers set here go into the old recording."]
        lines += [
            f"{'Acknowledged:' if a.acknowledged else '▲'}  {a.message}" for a in snapshot.alerts
        ]
        has_notice = any(each.life is not Life.NEWS for each in self._live.notices.standing)
        if has_notice:
            lines.append("A notice waits in the main window.")
        self.text.setText("\n".join(lines))
        is_urgent = any(not alert.acknowledged for alert in snapshot.alerts)
        is_amiss = status is None or has_notice or bool(snapshot.alerts)
        set_tone(self, "danger" if is_urgent else "warning" if is_amiss else "")
