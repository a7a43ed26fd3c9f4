"""Starts Qt and the main window, and sees that the recording is closed however the program ends."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from PyQt6.QtCore import QTimer, QtMsgType, qInstallMessageHandler
from PyQt6.QtGui import QIcon
from PyQt6.QtWidgets import QApplication

from ...resources import FOLDER
from ..engine.session import SessionRequest
from ..log import log_path
from ..qt_libraries import qt_remedy
from ..signals import on_ending_signal
from .feed import open_feed
from .frame.main_window import MainWindow
from .macos import without_app_nap


def run_window(request: SessionRequest) -> int:
    """A source, profile or file name that cannot be used raises before the window shows."""
    feed = open_feed(request)
    qInstallMessageHandler(_log_qt_message)
    application = QApplication(["Mindgauge"])
    QApplication.setDesktopFileName("mindgauge")
    QApplication.setWindowIcon(QIcon(str(FOLDER / "mindgauge.svg")))
    window = MainWindow(feed)
    application.aboutToQuit.connect(window.shut_down)  # on logging out, exec may never return
    window.closed.connect(QApplication.exit)
    with _hooks(window), without_app_nap():
        try:
            window.start()
            application.exec()
        finally:
            window.shut_down()
            qInstallMessageHandler(None)  # Qt may still log after Python has ended
    for notice in window.last_words:
        print(notice.text, file=sys.stderr)
    return 1 if any(notice.is_error for notice in window.last_words) else 0


def _log_qt_message(kind: QtMsgType, _: object, text: str | None) -> None:
    logging.getLogger(__name__).warning("Qt: %s", text)
    if kind is QtMsgType.QtFatalMsg and "platform plugin" in (text or ""):
        print(
            f"mindgauge: Qt cannot open a window. Check the display, and see {log_path()}.\n"
            f"{qt_remedy()}",
            file=sys.stderr,
            flush=True,
        )
        os._exit(1)  # Qt is about to abort


@contextmanager
def _hooks(window: MainWindow) -> Iterator[None]:
    """Report errors in the window, and end on a signal, even while a dialog is open."""
    # With Python's own hook in place, PyQt aborts the program at an error in a slot.
    hook = sys.excepthook
    sys.excepthook = lambda _, error, __: window.guard.report(error)
    try:
        with on_ending_signal(lambda: QTimer.singleShot(0, QApplication.exit)):
            yield
    finally:
        sys.excepthook = hook
