"""Saves each edit to an open recording's markers, says what it did, and can take it back."""

from dataclasses import dataclass

from ...engine.snapshot import Life
from ...errors import InputError
from ...storage.markers import Marker
from ...time_text import clock_text
from ..command_ids import Id
from ..commands import key_text
from ..context import Context
from ..feed import Review
from ..panels.marker_list import MarkerList
from .stretches import extent_text, name_of

_MATTER = "marker edit"


@dataclass(frozen=True)
class _Edit:
    removed: Marker | None
    added: Marker | None

    @property
    def words(self) -> str:
        old, new = self.removed, self.added
        if old and new and old.text != new.text:
            return f"renamed {_quoted(old)} to {_described(new)}"
        if new:
            return f"{'moved' if old else 'added'} {_described(new)}"
        assert old is not None
        return f"deleted {_described(old)}"


class MarkerEdits:
    def __init__(self, context: Context, marker_list: MarkerList) -> None:
        self._context, self._list = context, marker_list
        self._done: list[_Edit] = []
        self._undone: list[_Edit] = []
        context.add_review_command(Id.UNDO, self._undo, lambda _: _why_not(self._done, "undo"))
        context.add_review_command(Id.REDO, self._redo, lambda _: _why_not(self._undone, "redo"))
        context.feed_changed.connect(self._forget)

    def make(self, remove: Marker | None, add: Marker | None, remark: str = "") -> None:
        if remove == add or not self._save(remove, add):
            return
        edit = _Edit(remove, add)
        self._done.append(edit)
        self._undone.clear()
        did = edit.words[0].upper() + edit.words[1:]
        self._tell(f"{did}.", remark, "Saved beside the recording.", self._offer(Id.UNDO, "undoes"))

    def _undo(self, _: Review) -> None:
        edit = self._done[-1]
        if self._save(edit.added, edit.removed):
            self._undone.append(self._done.pop())
            self._tell(f"Undone: {edit.words}.", self._offer(Id.REDO, "redoes"))

    def _redo(self, _: Review) -> None:
        edit = self._undone[-1]
        if self._save(edit.removed, edit.added):
            self._done.append(self._undone.pop())
            self._tell(f"Redone: {edit.words}.", self._offer(Id.UNDO, "undoes"))

    def _save(self, remove: Marker | None, add: Marker | None) -> bool:
        context, review = self._context, self._context.review
        if review is None or (remove is not None and remove not in review.file_markers):
            return False
        try:
            review.edit_markers(remove, add)
        except (InputError, OSError) as error:
            text = f"The marker edit was not saved. {error}"
            context.notices.warn(_MATTER, text, life=Life.MATTER)
            return False
        context.notices.clear(_MATTER)
        self._list.choose(add)
        return True

    def _forget(self) -> None:
        self._done.clear()
        self._undone.clear()

    def _offer(self, id: Id, verb: str) -> str:
        return f"{key_text(self._context.actions[id])} {verb} it."

    def _tell(self, *sentences: str) -> None:
        self._context.told.emit(" ".join(filter(None, sentences)))
        self._context.acted.emit()


def _why_not(edits: list[_Edit], verb: str) -> str:
    return "" if edits else f"There is no marker edit to {verb}."


def _quoted(marker: Marker) -> str:
    return f"“{name_of(marker)[:40]}”"


def _described(marker: Marker) -> str:
    if marker.duration_s:
        return f"{_quoted(marker)}, {extent_text(marker)}"
    return f"{_quoted(marker)} at {clock_text(marker.onset_s, 1)}"
