"""The main window: it lays out the panels and controls, and its one timer drives them all."""

from functools import partial
from pathlib import Path

from PyQt6.QtCore import QByteArray, Qt, QTimer, pyqtSignal
from PyQt6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QKeyEvent,
    QKeySequence,
)
from PyQt6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from ...engine.snapshot import Notice
from ...storage.settings import SettingsFile
from .. import theme
from ..command_ids import Id
from ..context import Context
from ..controls.engine_setup import EngineSetup
from ..controls.marking import Marking
from ..controls.outputs import Outputs
from ..controls.phases import Phases
from ..controls.playback import PlaybackBar
from ..controls.protocols import Protocols
from ..controls.ratings import Ratings
from ..controls.recording import RecordingControl
from ..controls.simulator import SimulatorBar
from ..controls.sources import Sources
from ..controls.tlx_offer import TlxOffer
from ..controls.wearers import Wearers
from ..feed import Feed
from ..guard import Guard
from ..labelling.labelling import Labelling
from ..widgets import column, inform
from .banners import AlertBanner, NoticeBanner, SignalAloneBanner
from .frames import Frames
from .gauge_windows import GaugeWindows
from .menus import add_menus
from .monitor import MonitorPage
from .quitting import Quitting
from .status_bar import StatusBar
from .top_bar import TopBar
from .waiting import WaitingScreen

FIRST_SIZE = (1366, 768)
_FRAME_PX = 40


class MainWindow(QMainWindow):
    closed = pyqtSignal()  # type: ignore[call-arg]

    def __init__(self, feed: Feed, file: SettingsFile | None = None) -> None:
        file = file or SettingsFile()
        settings, complaint = file.load()
        theme.apply_theme(settings.theme)
        super().__init__()
        self.context = context = Context(self, feed, settings, file)
        self.guard = Guard(lambda text: context.notices.post(Notice(text, is_error=True)))
        self.last_words: list[Notice] = []
        """What became of the recording when the window closed."""
        self._theme = settings.theme
        self._is_shut = False
        self.reviews: list[MainWindow] = []

        self.notices = NoticeBanner(context)
        self.monitor = MonitorPage(context)
        self.recording = RecordingControl(context, feed.session.request.details)
        self.wearers = Wearers(context, self.recording)
        self.sources = Sources(context, self.recording, self._review_beside)
        self.protocols = Protocols(context, self.wearers, self.recording)
        self._quitting = Quitting(context, self.protocols)
        self.marking = Marking(context, self.monitor.analysis.marker_list)
        self._phases = Phases(context, self.marking)
        self.ratings = Ratings(context, self.marking)
        self.tlx = TlxOffer(context)
        plots = (self.monitor.timeline.plot, self.monitor.shift.recent.plot)
        self.labelling = Labelling(
            context,
            plots,
            self.monitor.analysis.marker_list,
            self.marking.edits,
        )
        self.playback = PlaybackBar(context, self.monitor.analysis.marker_list)
        self.simulator = SimulatorBar(context, self.sources.simulate)
        self.outputs = Outputs(context, self.recording, self.wearers, self.sources.open_file)
        self.alerts = AlertBanner(context)
        self.signal_alone = SignalAloneBanner(context)
        self.waiting = WaitingScreen(context, self.sources.pick_dongle)
        self.gauge_windows = GaugeWindows(context, lambda: self.ratings.is_due)
        self.marking.other_strips += [window.note for window in self.gauge_windows.both]
        self.top_bar = TopBar(
            context, self.recording, self.wearers.button, self.protocols.button, self.ratings.button
        )
        self.status_bar = StatusBar(
            context, self.recording, self.marking, self.outputs.writer.progress
        )
        self._setup = EngineSetup(context)
        self._lay_out()
        self.frames = self._schedule()

        for plot in plots:
            plot.pointer.clicked.connect(self.playback.seek)
        self.marking.stretch_asked.connect(self.labelling.edit)
        context.acted.connect(self.frames.refresh)
        context.feed_changed.connect(self._follow_feed)
        context.settings_changed.connect(self._show_theme)
        context.commands.add(Id.LIGHT, lambda: context.change(theme=self._other_theme()))
        context.commands.add(Id.QUIT, self.quit)
        self._show_theme()
        if complaint:
            context.notices.loss(complaint)

    def _lay_out(self) -> None:
        add_menus(self, self.context)
        self.setStatusBar(self.status_bar)
        self.setAcceptDrops(True)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.waiting)
        self._pages.addWidget(self.monitor)
        strips = (
            self.alerts,
            self.signal_alone,
            self.ratings.reminder,
            self.tlx,
            self.protocols.ended,  # above the notices, so that it stays put when one fades
            self.notices,
            self.marking.strip,
            self.protocols.strip,
        )
        self.strips = layout = column(
            self.top_bar, *strips, self._pages, self.playback, self.simulator, spacing=6
        )
        layout.setStretchFactor(self._pages, 1)
        layout.setContentsMargins(8, 2, 8, 0)
        centre = QWidget()
        centre.setLayout(layout)
        centre.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setCentralWidget(centre)
        centre.setFocus()
        if not self.restoreGeometry(QByteArray.fromHex(self.context.settings.geometry.encode())):
            self.resize(*FIRST_SIZE)
            screen = self.screen()
            if screen and screen.availableSize().height() < self.height() + _FRAME_PX:
                self.resize(self.size().boundedTo(screen.availableSize() * 0.9))
                self.setWindowState(Qt.WindowState.WindowMaximized)

    def _schedule(self) -> Frames:
        monitor, frames = self.monitor, Frames(self, self.guard)
        frames.every_frame(monitor.traces.view.advance, monitor.traces.view)
        frames.every_frame(self._watch_for_signal, self.waiting)
        frames.add(self._take_snapshot, slot=0)
        for slot, views in {
            0: (monitor.gauge, monitor.shift.gauge, *self.gauge_windows.both),
            3: (monitor.traces,),
            4: (monitor.contact, self.waiting),
            6: (monitor.timeline, monitor.shift.recent),
        }.items():
            for view in views:
                frames.add(view.refresh, slot=slot, view=view)
        frames.add(monitor.analysis.refresh, slot=5, view=monitor.analysis, rounds=2)
        frames.add(monitor.shift.phases.refresh, slot=7, view=monitor.shift.phases, rounds=4)
        for control in (
            self.recording,
            self.ratings,
            self.tlx,
            self.playback,
            self.simulator,
        ):
            frames.add(control.refresh, slot=1)
        frames.add(self.context.commands.refresh, slot=1)
        for bar in (self.alerts, self.signal_alone, self.notices, self.top_bar, self.status_bar):
            frames.add(bar.refresh, slot=2)
        frames.add(self._close_when_done, slot=7)
        return frames

    def start(self) -> None:
        """Raises, before anything shows, if the request's port or file is refused."""
        self.wearers.start()
        self._setup.start()
        self.context.feed.session.prepare()
        self.sources.show_warnings()
        self._take_snapshot()
        self.show()
        self.frames.follow(self.context.feed.engine)
        self.context.feed.engine.start()
        self.frames.start()

    def _follow_feed(self) -> None:
        self.frames.follow(self.context.feed.engine)
        self.frames.refresh()

    def _review_beside(self, feed: Feed) -> None:
        from .review_window import ReviewWindow

        review = ReviewWindow(feed, self)
        self.reviews.append(review)
        review.closed.connect(partial(self._forget, review))
        review.start()
        QTimer.singleShot(0, review.activateWindow)  # after the dialog that asked for it has closed

    def _forget(self, review: "MainWindow") -> None:
        self.reviews = [each for each in self.reviews if each is not review]

    def _watch_for_signal(self) -> None:
        if self.context.feed.recent(0) is not None:
            self.frames.refresh()

    def _take_snapshot(self) -> None:
        feed = self.context.feed
        feed.update()
        waits = not feed.has_signal and (feed.engine.source.is_real or feed.snapshot.finished)
        self._pages.setCurrentWidget(self.waiting if waits else self.monitor)
        # Qt takes "[*]" in a title for its own mark, unless it is doubled.
        self.setWindowTitle(f"{feed.engine.source.name} – Mindgauge".replace("[*]", "[*][*]"))

    def _other_theme(self) -> str:
        return "dark" if self._theme == "light" else "light"

    def _show_theme(self) -> None:
        if self.context.settings.theme != self._theme:
            self._theme = self.context.settings.theme
            theme.apply_theme(self._theme)
        self.context.actions[Id.LIGHT].setChecked(self._theme == "light")

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        """Gets the keys that no command and no widget took."""
        if event is not None and event.key() != Qt.Key.Key_Escape:
            self.context.commands.explain_key(QKeySequence(event.keyCombination()))

    # Files dropped on the window

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event is not None and _dropped_file(event) and self.context.actions[Id.OPEN].isEnabled():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event is not None and (path := _dropped_file(event)):
            # Later, because the file manager waits for this to return, and opening may ask things.
            QTimer.singleShot(0, partial(self.sources.open_file, path))

    # Ending

    def quit(self) -> None:
        self._quitting.quit()

    def _close_when_done(self) -> None:
        feed = self.context.feed
        if feed.seconds is not None and (feed.snapshot.finished or feed.at_end):
            self.shut_down()
            self.close()

    def closeEvent(self, event: QCloseEvent | None) -> None:
        # Only the close button's event is spontaneous.
        if event is not None and event.spontaneous() and not self._quitting.is_agreed():
            event.ignore()
            return
        status = self.context.feed.engine.recording
        self.shut_down()
        if status is not None and status.failure:
            inform(self, "\n".join(notice.text for notice in self.last_words))
        super().closeEvent(event)
        self.closed.emit()

    def shut_down(self) -> None:
        """End the recording and every thread. It does no harm to call this again."""
        if self._is_shut:
            return
        self._is_shut = True
        self.frames.stop()
        context = self.context
        for step in (self.protocols.stop, context.ending.emit, self.recording.finish):
            self.guard.run(step)
        files = context.feed.stop()
        self.last_words = context.feed.engine.take_notices()
        self.last_words += [Notice(f"Recorded {path}") for path in files]
        if failure := context.feed.snapshot.failure:
            self.last_words.append(Notice(failure, is_error=True))
        self.gauge_windows.close()
        for review in self.reviews:
            review.close()
        if self.isVisible():
            geometry = self.saveGeometry().toHex().data().decode()
            context.change(geometry=geometry, splitters=self.monitor.splitter_states())
        self.hide()
        self.outputs.writer.wait()
        self.status_bar.clearMessage()


def _dropped_file(event: QDropEvent) -> Path | None:
    content = event.mimeData()
    urls = content.urls() if content is not None else []
    return Path(urls[0].toLocalFile()) if urls and urls[0].isLocalFile() else None
