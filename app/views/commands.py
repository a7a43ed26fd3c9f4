"""Each command's id, handler and enabling rule, in one record."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QWidget

from .command_ids import Id
from .keyboard import LatinShortcuts
from .widgets import plain_tip

WhyNot = Callable[[], str]
"""Gives a sentence that says why a command cannot run now, or "" if it can."""

# macOS moves these to the application menu. The others get NoRole, or Qt guesses from their text.
_ROLES = {
    Id.SETTINGS: QAction.MenuRole.PreferencesRole,
    Id.QUIT: QAction.MenuRole.QuitRole,
    Id.ABOUT: QAction.MenuRole.AboutRole,
}


@dataclass(frozen=True)
class Command:
    id: Id
    run: Callable[[], object]
    why_not: WhyNot | None = None


class Commands:
    def __init__(
        self, window: QWidget, tell: Callable[[str], None], after_each: Callable[[], None]
    ) -> None:
        self.actions = {each: _make_action(each, window) for each in Id}
        self.added: dict[Id, Command] = {}
        self._tell, self._after_each = tell, after_each
        self._shown_reasons: dict[Id, str] = {}
        LatinShortcuts(window, self.actions.values(), self.explain_key)  # the window owns it

    def add(self, id: Id, run: Callable[[], object], why_not: WhyNot | None = None) -> None:
        assert id not in self.added, f"{id.name} has a handler already"
        command = self.added[id] = Command(id, run, why_not)
        self.actions[id].triggered.connect(partial(self._run, command))

    def forbid(self, id: Id, reason: str) -> None:
        """Grey a command out for good."""
        self.added[id] = replace(self.added[id], why_not=lambda: reason)

    def why_not(self, id: Id) -> str:
        rule = self.added[id].why_not
        return rule() if rule else ""

    def refresh(self) -> None:
        """Grey out what cannot run, with the reason as its tooltip."""
        for id in self.added:
            reason = self.why_not(id)
            if reason != self._shown_reasons.get(id, ""):
                self._shown_reasons[id] = reason
                action = self.actions[id]
                action.setEnabled(not reason)
                action.setToolTip(plain_tip(reason) or _usual_tip(id, action))

    def explain_key(self, key: QKeySequence) -> None:
        """A greyed command's key does nothing, so say why."""
        for id, reason in self._shown_reasons.items():
            if reason and key in self.actions[id].shortcuts():
                self._tell(reason)

    def _run(self, command: Command, _checked: bool = False) -> None:
        # Things may have changed since the last refresh.
        if reason := self.why_not(command.id):
            self._tell(reason)
        else:
            command.run()
        self._after_each()


def key_text(action: QAction) -> str:
    """The key as this system writes it."""
    return action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)


def with_key(text: str, action: QAction) -> str:
    """The text, and then the action's key in brackets if it has one."""
    return f"{text} ({key})" if (key := key_text(action)) else text


def _make_action(id: Id, window: QWidget) -> QAction:
    item = id.value
    action = QAction(item.text, window)
    action.setShortcuts([QKeySequence(key) for key in item.keys.split(" or ") if key])
    action.setCheckable(item.checkable)
    action.setAutoRepeat(item.repeats)
    action.setMenuRole(_ROLES.get(id, QAction.MenuRole.NoRole))
    action.setToolTip(_usual_tip(id, action))
    return action


def _usual_tip(id: Id, action: QAction) -> str:
    return with_key(id.value.text.rstrip("…"), action)
