"""Someone at the real main window, with the keyboard and a clock that they move."""

import time

from PyQt6.QtCore import QEvent, QTimer
from PyQt6.QtGui import QKeySequence
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QLabel

from mindgauge.app.engine.session import Session, SessionRequest
from mindgauge.app.storage.recordings import ReadOptions, open_recording
from mindgauge.app.views.command_ids import Id
from mindgauge.app.views.feed import Feed, Review
from mindgauge.app.views.frame.main_window import MainWindow
from mindgauge.app.views.panels.trust_chip import TrustChip
from mindgauge.device.replay import ReplaySource
from mindgauge.device.simulator.simulation import SimulatorSource

from .clock import ManualClock


def settle():
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        settle()
        time.sleep(0.003)
    return result


def words_in(widget):
    labels = (label for label in widget.findChildren(QLabel) if label.isVisible())
    chips = (chip for chip in widget.findChildren(TrustChip) if chip.isVisible())
    shown = [f"{first.title}\n{first.reason}" for chip in chips for first in chip.findings[:1]]
    return "\n".join([*(label.text() for label in labels), *shown])


class Operator:
    def __init__(self, source=None, file=None, options=None, **request):
        """On the simulator, unless given a source or a file."""
        self.clock = clock = ManualClock()
        self._has_begun = False
        request, recording = SessionRequest(options=options or ReadOptions(), **request), None
        if file is not None:
            recording = open_recording(file, request.options)
            facts = (file.name, recording.read, recording.info, recording.n_samples)
            source = ReplaySource(*facts, hold_at_end=True, clock=self._source_clock)
        source = source or SimulatorSource(clock=self._source_clock)
        session = Session(request, attended=True, opened=(source, recording), clock=clock)
        self.window = MainWindow(Review(session, recording) if recording else Feed(session))
        self.monitor = self.window.monitor
        self.gauge = self.monitor.gauge

    def _source_clock(self):
        now_s, self._has_begun = self.clock(), True
        return now_s

    def start(self):
        self.window.start()
        self.window.showNormal()
        self.window.resize(1366, 768)
        self.activate()
        if not self.engine.source.is_real:
            until(lambda: self._has_begun)
        self.look()

    def activate(self):
        """A modal dialog keeps its window from becoming active, so it is activated instead."""
        front = self.dialog or self.window
        front.activateWindow()
        until(front.isActiveWindow)

    @property
    def feed(self):
        return self.window.context.feed

    @property
    def engine(self):
        return self.feed.engine

    @property
    def settings(self):
        return self.window.context.settings

    @property
    def notice(self):
        return self.window.notices.text.text()

    @property
    def dialog(self):
        return QApplication.activeModalWidget()

    def wait(self, seconds, lag_s=0.02):
        """Let signal pass. `lag_s` is how far behind the clock the stream may stay."""
        goal_s = self.engine.snapshot().t + seconds - lag_s
        self.clock.advance(seconds)
        until(lambda: self.engine.snapshot().t >= goal_s)
        self.look()

    def look(self):
        self.window.frames.refresh()
        settle()
        self.monitor.traces.view.advance()

    def sees(self, condition):
        return until(lambda: self.look() or condition())

    def press(self, *keys):
        """Each is a key, or the Id of a command to take from its menu."""
        for key in keys:
            if isinstance(key, Id):
                self.window.context.actions[key].trigger()
            else:
                combination = QKeySequence(key)[0]
                QTest.keyClick(self._target(), combination.key(), combination.keyboardModifiers())
            settle()
            if QApplication.activeWindow() is None and self.window.isVisible():
                self.activate()  # as a window manager would, after a dialog has closed

    def type(self, text):
        QTest.keyClicks(self._target(), text)

    def pick(self, text):
        """Walk down the open menu to an item, and take it."""
        menu = QApplication.activePopupWidget()
        for _ in menu.actions():
            if menu.activeAction().text().startswith(text):
                return self.press("Return")
            self.press("Down")
        raise AssertionError(f"{text} is not among {[a.text() for a in menu.actions()]}")

    def at_next_dialog(self, act):
        """For a dialog that holds up the key press that opened it."""

        def check():
            if dialog := self.dialog:
                timer.stop()
                act(dialog)

        timer = QTimer(self.window, interval=5, timeout=check)
        timer.start()

    def will_answer(self, button):
        """Returns a list that will hold the message box's question."""
        asked = []

        def answer(box):
            asked.append(box.text())
            next(b for b in box.buttons() if button in b.text()).click()

        self.at_next_dialog(answer)
        return asked

    def press_stop(self):
        self.press("Ctrl+R")
        return open_recording(self.window.recording.last_files[-1])

    def _target(self):
        window = self.dialog or QApplication.activeWindow() or self.window
        focus = window.focusWidget()  # a combo box without items counts as false
        return QApplication.activePopupWidget() or (window if focus is None else focus)
