"""What the window must ask of macOS itself, since Qt has no way to. Elsewhere it does nothing."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QApplication, QWidget

_USER_INITIATED_ALLOWING_IDLE_SLEEP = 0x00EFFFFF
_CAN_JOIN_ALL_SPACES = 1 << 0
_FULL_SCREEN_AUXILIARY = 1 << 8
_NONACTIVATING_PANEL = 1 << 7


@contextmanager
def without_app_nap() -> Iterator[None]:
    """App Nap slows the timers and the disk writes of a program whose windows are hidden."""
    with ExitStack() as ending:
        if _is_cocoa():
            with _optional("turn App Nap off"):
                import objc

                process = objc.lookUpClass("NSProcessInfo").processInfo()
                activity = process.beginActivityWithOptions_reason_(
                    _USER_INITIATED_ALLOWING_IDLE_SLEEP, "Watching and recording EEG"
                )
                ending.callback(process.endActivity_, activity)
        yield


def show_over_full_screen(window: QWidget) -> None:
    """A full-screen program has a Space of its own, which only a panel may join.

    Call it before the window is first shown.
    """
    if not _is_cocoa():
        return
    window.setWindowFlag(Qt.WindowType.Tool)  # which Qt makes a panel
    window.setAttribute(Qt.WidgetAttribute.WA_MacAlwaysShowToolWindow)
    with _optional("show the small gauge over full-screen programs"):
        import objc

        panel = objc.objc_object(c_void_p=int(window.winId())).window()
        panel.setStyleMask_(panel.styleMask() | _NONACTIVATING_PANEL)
        panel.setCollectionBehavior_(_CAN_JOIN_ALL_SPACES | _FULL_SCREEN_AUXILIARY)


def _is_cocoa() -> bool:
    return QApplication.platformName() == "cocoa"


@contextmanager
def _optional(aim: str) -> Iterator[None]:
    """A refusal must not keep the window from opening."""
    try:
        yield
    except Exception:
        logging.getLogger(__name__).exception("Could not %s", aim)
