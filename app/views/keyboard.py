"""Keys on layouts such as Russian and Greek, which have no Latin letters.

A key that types a letter of another alphabet counts as the key in its place on a US keyboard.
"""

import sys
import unicodedata
from collections.abc import Callable, Iterable

from PyQt6.QtCore import QEvent, QKeyCombination, QObject, Qt
from PyQt6.QtGui import QAction, QKeyEvent, QKeySequence, QWindow
from PyQt6.QtWidgets import QApplication, QWidget


def _by_code(runs: dict[int, str]) -> dict[int, int]:
    """Each run of keys has codes that count up from its first. Qt's own code is the character's."""
    return {code: ord(key) for first, keys in runs.items() for code, key in enumerate(keys, first)}


_SCAN_CODES = _by_code({16: "QWERTYUIOP[]", 30: "ASDFGHJKL;'", 44: "ZXCVBNM,./"})
_MAC_CODES = _by_code({0: "ASDFHGZXCV", 11: "BQWERYT", 30: "]OU[IP", 37: "LJ'K;\\,/NM."})
_XKB_OFFSET = 8
"""X11 and Wayland add this to a scan code."""


def latin_key(event: QKeyEvent) -> int:
    """Use it in place of `event.key()` wherever a letter is expected."""
    key = event.key()
    if not _is_of_another_alphabet(key):
        return key
    if sys.platform == "darwin":  # Qt has no scan code there
        return _MAC_CODES.get(event.nativeVirtualKey(), key)
    offset = 0 if sys.platform == "win32" else _XKB_OFFSET
    return _SCAN_CODES.get(event.nativeScanCode() - offset, key)


def _is_of_another_alphabet(key: int) -> bool:
    if not 0 < key <= sys.maxunicode:
        return False
    is_letter = unicodedata.category(chr(key))[0] in "LM"  # Thai and Hindi vowels are marks
    return is_letter and not unicodedata.name(chr(key), "").startswith("LATIN")


class LatinShortcuts(QObject):
    """Runs the actions' shortcuts for such keys. Qt does so only on some systems and set-ups.

    It watches each window that gets the focus, which costs far less than watching every widget.
    """

    def __init__(
        self, main: QWidget, actions: Iterable[QAction], explain: Callable[[QKeySequence], None]
    ) -> None:
        super().__init__(main)  # type: ignore[arg-type]
        self._main, self._actions, self._explain = main, list(actions), explain
        application: object = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusWindowChanged.connect(self._watch)

    def _watch(self, window: QWindow | None) -> None:
        if window is not None:
            # Installing it a second time replaces the first.
            window.installEventFilter(self)  # type: ignore[arg-type]

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if not isinstance(event, QKeyEvent) or latin_key(event) == event.key():
            return False
        keys = QKeySequence(QKeyCombination(event.modifiers(), Qt.Key(latin_key(event))))
        action = next((each for each in self._in_reach() if keys in each.shortcuts()), None)
        if action is None or _focus_wants(event):
            return False
        if event.type() is QEvent.Type.KeyPress:
            if not action.isEnabled():
                self._explain(keys)
            elif action.autoRepeat() or not event.isAutoRepeat():
                action.trigger()
        event.accept()  # so that Qt does not run the shortcut as well
        return True

    def _in_reach(self) -> list[QAction]:
        window = QApplication.activeWindow()
        if window is None or QApplication.activePopupWidget():
            return []
        if window is self._main:
            return self._actions
        return [action for action in self._actions if action in window.actions()]


def _focus_wants(event: QKeyEvent) -> bool:
    """Ask as Qt does before any shortcut. A text field wants the keys that type or edit."""
    question = QKeyEvent(
        QEvent.Type.ShortcutOverride, latin_key(event), event.modifiers(), event.text()
    )
    question.ignore()
    if focus := QApplication.focusWidget():
        QApplication.sendEvent(focus, question)
    return question.isAccepted()
