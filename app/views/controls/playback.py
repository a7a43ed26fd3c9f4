"""Play, pause, speed and seek for a recording under review."""

from functools import partial

from PyQt6.QtWidgets import QWidget

from ...errors import InputError
from ...offline.readings import other_person_warning
from ...storage.markers import Marker
from ...time_text import clock_text
from ..choices import JumpSlider, Menu, MenuButton
from ..command_ids import Id
from ..context import Context
from ..feed import Review
from ..labelling.stretches import name_of
from ..panels.marker_list import MarkerList
from ..widgets import action_button, plain_label, row, set_why_not

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0)
STEP_S = 10
LEAD_IN_S = 2
_BUTTONS = {
    Id.BACK: "−10 s",
    Id.FORWARD: "+10 s",
    Id.PREVIOUS_MARKER: "← Marker",
    Id.NEXT_MARKER: "Marker →",
}
_SLIDER_STEPS = 10_000


class PlaybackBar(QWidget):
    def __init__(self, context: Context, marker_list: MarkerList) -> None:
        super().__init__()
        self._context, self._list = context, marker_list
        self._jumped_to: Marker | None = None
        play = action_button(context.actions[Id.PAUSE])
        play.setMinimumWidth(72)
        for command, text in _BUTTONS.items():
            context.actions[command].setIconText(text)
        back, forward, *markers = (action_button(context.actions[name]) for name in _BUTTONS)
        self.position = plain_label()
        self.slider = JumpSlider("Position in the recording", _SLIDER_STEPS)
        self.slider.setTracking(False)
        self._speed = MenuButton("Speed", "Speed ([ and ])", self._list_speeds)
        self.setLayout(
            row(play, back, forward, self.slider, self.position, self._speed, *markers, spacing=6)
        )
        self.hide()

        self.slider.valueChanged.connect(self._slide)
        marker_list.picked.connect(self._jump)
        add, no_seek = context.add_review_command, Review.why_not_seek
        add(Id.BACK, lambda review: self.seek(review.snapshot.t - STEP_S), no_seek)
        add(Id.FORWARD, lambda review: self.seek(review.snapshot.t + STEP_S), no_seek)
        add(Id.REWIND, lambda _: self.seek(0), no_seek)
        add(Id.PREVIOUS_MARKER, partial(self._jump_by, -1), no_seek)
        add(Id.NEXT_MARKER, partial(self._jump_by, 1), no_seek)
        add(Id.SLOWER, partial(_change_speed, -1))
        add(Id.FASTER, partial(_change_speed, 1))
        add(Id.READ_AGAIN, self._switch_readings, Review.why_only_afresh)

    def refresh(self) -> None:
        review, read_again = self._context.review, self._context.actions[Id.READ_AGAIN]
        self.setVisible(review is not None)
        read_again.setChecked(review is not None and not review.shows_recorded)
        if review is None:
            return
        is_stopped = review.paused or review.at_end
        self._context.actions[Id.PAUSE].setIconText("Play" if is_stopped else "Pause")
        t_s, duration_s, speed = review.snapshot.t, review.file.duration_s, review.replay.speed
        self.position.setText(f"{clock_text(t_s)} / {clock_text(duration_s)}")
        self.position.setMinimumWidth(
            self.fontMetrics().horizontalAdvance("0" * len(self.position.text()))
        )
        set_why_not(self.slider, review.why_not_seek())
        self.slider.show_value(round(t_s / max(duration_s, 1e-9) * _SLIDER_STEPS))
        self._speed.setText("Max" if speed is None else f"{speed:g}×")

    def seek(self, t_s: float) -> None:
        self._jumped_to = None
        if (review := self._context.review) and not review.why_not_seek():
            try:
                review.seek(t_s)
            except (InputError, OSError) as error:
                self._context.notices.warn("seeking", f"The file can no longer be read. {error}")
            else:
                self._context.notices.clear("seeking")
            self._context.acted.emit()

    def _switch_readings(self, review: Review) -> None:
        review.read_again, profile = not review.read_again, review.engine.profile
        if review.read_again and (warning := other_person_warning(review.file, profile)):
            self._context.notices.warn(
                "other person",
                warning,
                holds=lambda: review.read_again and review.engine.profile is profile,
            )

    def _slide(self, value: int) -> None:
        if review := self._context.review:
            self.seek(value / _SLIDER_STEPS * review.file.duration_s)

    def _jump(self, marker: Marker) -> None:
        """Seek to just before the marker. While paused, centre it in the traces instead."""
        context = self._context
        self.seek(
            marker.onset_s + (context.settings.span_s / 2 if context.feed.paused else -LEAD_IN_S)
        )
        self._jumped_to = marker

    def _jump_by(self, step: int, review: Review) -> None:
        context, from_s, last = self._context, review.snapshot.t, self._jumped_to
        if last is not None and (review.paused or from_s < last.onset_s + LEAD_IN_S):
            from_s = last.onset_s
        markers = self._list.listed()
        if step > 0:
            marker = next((m for m in markers if m.onset_s > from_s), None)
        else:
            marker = next((m for m in reversed(markers) if m.onset_s < from_s), None)
        if marker is None:
            context.told.emit(f"There is no {'later' if step > 0 else 'earlier'} marker.")
            return
        self._jump(marker)
        self._list.choose(marker)
        context.told.emit(f"“{name_of(marker)[:80]}” at {clock_text(marker.onset_s)}")

    def _list_speeds(self, menu: Menu) -> None:
        if review := self._context.review:
            for speed in SPEEDS:
                choose = partial(setattr, review.replay, "speed", speed)
                menu.add(f"{speed:g}×", choose, speed == review.replay.speed)


def _change_speed(step: int, review: Review) -> None:
    replay = review.replay
    now = replay.speed or float("inf")
    if step > 0:
        replay.speed = min((s for s in SPEEDS if s > now), default=replay.speed)
    else:
        replay.speed = max((s for s in SPEEDS if s < now), default=replay.speed)
