"""Making, relabelling and moving stretches: what follows a drag on the timeline, or a key."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PyQt6.QtCore import QPoint

from ...errors import InputError
from ...storage.markers import Marker, Phase
from ..choices import Menu
from ..command_ids import Id
from ..context import Context
from ..feed import Review
from ..panels.marker_list import MarkerList
from ..panels.timeline_plot import TimelinePlot
from .edits import MarkerEdits
from .stretch_dialog import StretchDialog
from .stretches import (
    LEVEL_OF,
    is_phase,
    phase_edits,
    placed,
    span_of,
    stretch_over,
    text_for,
    word_of,
)

_PROPOSED_S = 30


class Labelling:
    """The plots show a phase with its length, and the list shows the marker that begins it."""

    def __init__(
        self,
        context: Context,
        plots: Sequence[TimelinePlot],
        marker_list: MarkerList,
        edits: MarkerEdits,
    ) -> None:
        self._context, self._plots, self._list, self._edits = context, plots, marker_list, edits
        self._menu = Menu(plots[0])
        self._menu.aboutToHide.connect(partial(self._show_draft, None))
        for plot in plots:
            plot.pointer.drawn.connect(self._ask_label)
            plot.pointer.moved.connect(self._save_or_tell)
            plot.pointer.picked.connect(lambda s: marker_list.choose(s and self._stored(s)))
            plot.pointer.menu_asked.connect(self._offer_changes)
            plot.pointer.opened.connect(self.edit)
        marker_list.chosen_changed.connect(self._show_chosen)
        context.add_review_command(Id.STRETCH, self._add_at_cursor, self._why_not)

    def edit(self, stretch: Marker) -> None:
        self._open_dialog(self._shown(stretch), self._shown(stretch))

    def _phase_of(self, stretch: Marker) -> Phase | None:
        phases = self._context.feed.phases()
        return next((each for each in phases if stretch in (each.marker, span_of(each))), None)

    def _stored(self, stretch: Marker) -> Marker:
        return phase.marker if (phase := self._phase_of(stretch)) else stretch

    def _shown(self, stretch: Marker) -> Marker:
        return span_of(phase) if (phase := self._phase_of(stretch)) else stretch

    def _show_chosen(self) -> None:
        chosen = self._list.chosen
        for plot in self._plots:
            plot.show_chosen(chosen and self._shown(chosen))

    def _show_draft(self, draft: Marker | None) -> None:
        for plot in self._plots:
            plot.show_draft(draft)

    def _why_not(self, review: Review) -> str:
        return "" if review.can_edit else "The replay is being recorded. Stop recording first."

    def _add_at_cursor(self, review: Review) -> None:
        t_s = round(review.snapshot.t, 1)
        end_s = min(t_s + _PROPOSED_S, review.file.duration_s)
        start_s = max(0.0, end_s - _PROPOSED_S) if review.at_end else t_s
        self._open_dialog(None, stretch_over((start_s, end_s), ""))

    def _ask_label(self, draft: Marker, place: QPoint) -> None:
        self._list_labels(None, draft)
        self._menu.add("A phase, by its &name…", partial(self._open_dialog, None, draft))
        self._show_draft(draft)
        self._menu.popup(place)

    def _offer_changes(self, stretch: Marker, place: QPoint) -> None:
        self._list_labels(stretch, stretch)
        self._menu.add("&Name and times…", partial(self.edit, stretch))
        self._menu.addSeparator()
        self._menu.add("&Delete", partial(self._edits.make, self._stored(stretch), None))
        self._menu.popup(place)

    def _list_labels(self, old: Marker | None, stretch: Marker) -> None:
        self._menu.clear()
        for word in () if is_phase(stretch) else LEVEL_OF:
            new = replace(stretch, text=text_for(word, old))
            ticked = None if old is None else word == word_of(old)
            self._menu.add(f"&{word.capitalize()}", partial(self._save_or_tell, old, new), ticked)

    def _open_dialog(self, old: Marker | None, stretch: Marker) -> None:
        StretchDialog(self._context.window, stretch, partial(self._save, old)).open()

    def _save_or_tell(self, old: Marker | None, new: Marker) -> None:
        try:
            self._save(old, new)
        except InputError as error:
            self._context.told.emit(f"Nothing was changed. {error}")

    def _save(self, old: Marker | None, new: Marker) -> None:
        if (review := self._context.review) is None:
            return
        trimmed = placed(new, old, review.file_markers, review.file)
        if old and is_phase(old) and (phase := self._phase_of(old)):
            for removed, added in phase_edits(phase, trimmed, review.phases()):
                self._edits.make(removed, added)
            return
        is_cut = new.duration_s - trimmed.duration_s > 0.05
        self._edits.make(
            old and self._stored(old), trimmed, "It was cut to the room there is." if is_cut else ""
        )
