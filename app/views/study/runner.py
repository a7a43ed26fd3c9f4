"""The experimenter's strip in the main window, which owns the participant's window."""

from PyQt6 import sip
from PyQt6.QtCore import QEvent, QObject, Qt, QTimer, pyqtSignal
from PyQt6.QtGui import QGuiApplication, QKeyEvent, QScreen
from PyQt6.QtWidgets import QFrame, QProgressBar, QPushButton, QWidget

from ...protocols.blocks import TASK_DONE
from ...protocols.study_session import StudySession
from ..widgets import OneClickButton, ShortLabel, confirm, plain_label, row
from .canvas import WHITE_ON_BLACK
from .keys import key_name
from .screen import ParticipantScreen

_ALWAYS_TAKEN = ("h", "f", "left", "right", "esc")
_KEY_EVENTS = (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)


def other_screen(widget: QWidget) -> QScreen | None:
    return next((s for s in QGuiApplication.screens() if s is not widget.screen()), None)


class StudyRunner(QFrame):
    finished = pyqtSignal()  # type: ignore[call-arg]

    def __init__(self, session: StudySession, parent: QWidget) -> None:
        super().__init__(parent)
        self.session = session
        self._monitor: QObject | None = None
        self.participant_screen = ParticipantScreen(WHITE_ON_BLACK)
        self.participant_screen.setWindowTitle("Mindgauge study")
        QObject.installEventFilter(self.participant_screen, self)
        self.participant_screen.scene_changed.connect(self._place_window)
        # It has no parent, so that minimising the monitor leaves it up. Qt must own it all the
        # same, or Python's garbage collector could destroy it on one of the engine's threads.
        sip.transferto(self.participant_screen, self)
        self.destroyed.connect(self.participant_screen.deleteLater)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.tick)

        self._title, self._activity = plain_label(role="strong"), ShortLabel("muted")
        self._title.setMaximumWidth(360)
        self._progress = QProgressBar()
        self._progress.setRange(0, 1000)
        self._progress.setFixedWidth(160)
        self._progress.setAccessibleName("Progress of the study")
        self.done_button = QPushButton("Task is &done")
        self.done_button.clicked.connect(self._end_outside_task)
        self.pause_button = OneClickButton("Pa&use")
        self.pause_button.clicked.connect(self._toggle_pause)
        self.stop_button = QPushButton("St&op")
        self.stop_button.clicked.connect(self._confirm_stop)
        for button in (self.done_button, self.stop_button):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # or a later space bar would press it
        buttons = row(self.done_button, self.pause_button, self.stop_button)
        layout = row(self._title, self._activity, self._progress, buttons, spacing=16)
        layout.setStretch(1, 1)
        layout.setContentsMargins(14, 6, 8, 6)
        self.setLayout(layout)
        self.setProperty("role", "banner")
        self.setAccessibleName("Study")

    def begin(self) -> None:
        details = self.session.details
        self._title.setText(f"{details.participant} · {details.study}")
        window = self.window()
        self._monitor = window.windowHandle() if window else None
        if self._monitor is not None:
            QObject.installEventFilter(self._monitor, self)
        self.participant_screen.play(self.session.player)
        self._timer.start(200)
        self.tick()

    def stop(self) -> None:
        self.session.stop()
        self.tick()

    def hold(self) -> None:
        """Pause before a question takes the keyboard. A task in another program can go on."""
        if not self.session.player.scene.away:
            self._pause()

    def tick(self) -> None:
        session = self.session
        if not self._timer.isActive():
            return
        session.tick()
        if session.over:
            self._timer.stop()
            if self._monitor is not None:
                self._monitor.removeEventFilter(self)
            self.participant_screen.play(None)
            self.participant_screen.close()
            self.finished.emit()
            return
        self.participant_screen.tick()
        paused = session.player.paused
        self._activity.setText(session.activity)
        self._progress.setValue(round(1000 * session.progress))
        self.pause_button.setText("Res&ume" if paused else "Pa&use")
        self.done_button.setVisible(session.player.takes(TASK_DONE))

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """Pass on the participant's keys, even after a click has given the main window focus."""
        if event is None or self.session.over:
            return False
        if watched is self.participant_screen and event.type() is QEvent.Type.Close:
            event.ignore()
            self._pause()
            return True
        if not isinstance(event, QKeyEvent) or event.type() not in _KEY_EVENTS:
            return False
        player, key = self.session.player, key_name(event)
        if player.paused or player.scene.away or not (key in _ALWAYS_TAKEN or player.takes(key)):
            return False
        if event.type() is QEvent.Type.KeyPress and key == "esc":
            self._pause()
        elif event.type() is QEvent.Type.KeyPress:
            self.participant_screen.keyPressEvent(event)
        event.accept()
        return True

    def _place_window(self) -> None:
        window, other = self.participant_screen, other_screen(self)
        shapes = Qt.CursorShape
        window.setCursor(shapes.BlankCursor if window.scene.stimulus else shapes.ArrowCursor)
        if window.scene.away or (self.session.player.paused and other is None):
            window.hide()
        elif not window.isVisible():
            if screen := other or self.screen():
                window.setScreen(screen)
                window.setGeometry(screen.geometry())
            window.showFullScreen()
            window.activateWindow()

    def _toggle_pause(self) -> None:
        if self.session.player.paused:
            self.session.player.resume()
            self.pause_button.clearFocus()  # or the participant's space bar would press it
            self.tick()
            self.participant_screen.activateWindow()
        else:
            self._pause()

    def _pause(self) -> None:
        self.session.player.pause()
        self.tick()
        self.activateWindow()
        self.pause_button.setFocus()

    def _end_outside_task(self) -> None:
        self.participant_screen.press(TASK_DONE)

    def _confirm_stop(self) -> None:
        self.hold()
        question = "Stop the study? It cannot be taken up again. What has been recorded is kept."
        if confirm(self, question, "Stop the study", "Do not stop"):
            self.stop()
