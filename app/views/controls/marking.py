"""Markers from the keyboard, and edits to a reviewed file's markers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from PyQt6.QtCore import QObject, pyqtSignal

from ....device.clock import ClockTime
from ...storage.markers import Marker
from ...storage.settings import Settings
from ..command_ids import MARK_KEYS, Id
from ..context import Context
from ..feed import Review
from ..labelling.edits import MarkerEdits
from ..labelling.stretches import is_stretch, name_of
from ..panels.marker_list import MarkerList
from ..text_strip import TextStrip


def key_label(settings: Settings, key: int) -> str:
    return settings.marker_labels[key - 1] or str(key)


@dataclass(frozen=True)
class _Moment:
    at: ClockTime
    """On the engine's clock."""
    t_s: float
    """The time in the signal, which stands still while a replay is paused."""


class Marking(QObject):
    stretch_asked = pyqtSignal(Marker)  # type: ignore[call-arg]
    """A stretch is edited in a dialog, which has its times too."""

    def __init__(self, context: Context, marker_list: MarkerList) -> None:
        super().__init__()
        self._context, self._list = context, marker_list
        self.edits = MarkerEdits(context, marker_list)
        self._interval: _Moment | None = None
        self.strip = TextStrip()
        self.other_strips: list[TextStrip] = []
        """The strips of the other windows in which a note can be typed."""
        no_signal = context.why_no_signal
        context.commands.add(Id.MARK, partial(self.mark, "marker"), no_signal)
        for key, id in MARK_KEYS.items():
            context.commands.add(id, partial(self._mark_key, key), no_signal)
        context.commands.add(Id.MARK_TEXT, partial(self.ask_for_text, "Note at"), no_signal)
        context.commands.add(Id.INTERVAL, self._start_or_end_interval, no_signal)
        context.add_review_command(Id.RENAME_MARKER, self._rename, self._why_not_edit)
        context.add_review_command(Id.DELETE_MARKER, self._delete, self._why_not_edit)
        context.ending.connect(self._finish)

    @property
    def interval_from_s(self) -> float | None:
        """When the interval began, if one is running."""
        return self._interval.t_s if self._interval else None

    def mark(self, text: str) -> None:
        self._mark(text, self._now())

    def why_unsaved(self) -> str:
        """A rule for the markers that mean nothing outside a recording."""
        feed = self._context.feed
        if feed.can_edit or feed.engine.recordings.own is not None:
            return ""
        return "Phases and ratings belong to a recording. Press Record first."

    def _now(self) -> _Moment:
        feed = self._context.feed
        at = feed.engine.clock()
        feed.update()
        return _Moment(at, feed.snapshot.t)

    def _mark(self, text: str, start: _Moment, end: _Moment | None = None) -> None:
        end = end or start
        if self._context.feed.can_edit:
            self.edits.make(None, Marker(min(start.t_s, end.t_s), text, abs(end.t_s - start.t_s)))
            return
        engine = self._context.feed.engine
        is_taken = engine.mark(text, start.at, end.at - start.at)
        unsaved = "" if is_taken else " It is not saved, as nothing was being recorded."
        name, when = name_of(Marker(0, text))[:60], self._context.feed.time_text(start.t_s)
        self._context.told.emit(f"Marked “{name}” at {when}.{unsaved}")

    def _mark_key(self, key: int) -> None:
        self.mark(key_label(self._context.settings, key))

    def _start_or_end_interval(self) -> None:
        now, label = self._now(), self._context.settings.interval_label or "interval"
        if self._interval is not None:
            start, self._interval = self._interval, None
            self._mark(label, start, now)
            return
        self._interval = now
        if not self._context.feed.can_edit:
            self._mark(f"{label}/start", now)  # on disk even if a crash comes before its end

    def _finish(self) -> None:
        self._take_text()
        if self._interval is not None:
            self._start_or_end_interval()

    # Typed text

    def ask_for_text(self, prompt: str, usual: str = "", prefix: str = "") -> None:
        """The marker lies where the user asked, however long the typing takes."""
        now = self._now()
        prompt = f"{prompt} {self._context.feed.time_text(now.t_s)}"
        self._open_entry(prompt, usual, lambda text: self._mark(prefix + text, now))

    def _open_entry(self, prompt: str, text: str, on_text: Callable[[str], None]) -> None:
        self._take_text()
        in_front = (strip for strip in self.other_strips if strip.isActiveWindow())
        next(in_front, self.strip).open(prompt, text, on_text)

    def _take_text(self) -> None:
        for strip in (self.strip, *self.other_strips):
            strip.take()

    # Edits of a reviewed file

    def _why_not_edit(self, review: Review) -> str:
        chosen = self._list.chosen
        shows = chosen is not None and (self._list.isVisible() or is_stretch(chosen))
        if not shows or chosen not in review.file_markers:
            return "Choose a stretch on the timeline, or a marker in the Markers tab, first."
        return ""

    def _rename(self, _: Review) -> None:
        old = self._list.chosen
        if old is not None and is_stretch(old):
            self.stretch_asked.emit(old)
        elif old is not None:
            self._open_entry(
                "Rename to", old.text, lambda text: self.edits.make(old, replace(old, text=text))
            )

    def _delete(self, _: Review) -> None:
        self.edits.make(self._list.chosen, None)
