"""Workload over the whole shift or file, with markers, alerts and withheld stretches."""

import math

import numpy as np
from PyQt6.QtWidgets import QLabel

from ...time_text import clock_text
from .. import theme
from ..context import Context
from ..drawing import clock_unit, is_alert
from ..feed import Feed
from ..labelling.stretches import is_stretch
from ..widgets import STRETCH, Card, ShortLabel, column, plain_label, row, set_tone
from .timeline_plot import TimelinePlot

_SHORTEST_S = 120
_GROWTH = 1.25
_HOW_TO_LABEL = (
    "Drag along the timeline to label a stretch as easy, hard, rest or by a name. "
    "A click jumps, and the wheel zooms."
)
_HOW_TO_EDIT = (
    "Drag a stretch's ends to move them, and right-click it to relabel or delete it. "
    "The wheel zooms. C calibrates from easy and hard stretches."
)
_NO_TEST = "This profile was fitted to this recording, so its readings here are no test of it."
_LEGEND = {
    "workload, 0–100": ("━", "accent"),
    "stress": ("···", "good"),
    "marker": ("<b>|</b>", "marker"),
    "alert": ("▼", "danger"),
    "withheld": ("///", "muted"),
}


class TimelinePanel(Card):
    def __init__(self, context: Context) -> None:
        super().__init__("Timeline")
        self._context = context
        self.plot = TimelinePlot()
        self.totals = ShortLabel("small")
        self.totals.setToolTip("Time spent in each part of the scale")
        self._axis = plain_label(role="small")
        self._legend = QLabel()
        self._legend.setProperty("role", "small")
        heading = plain_label("TIMELINE", "heading")
        head = row(heading, self._axis, self._legend, STRETCH, self.totals, spacing=16)
        self.hint = ShortLabel("small")
        self.fill(column(head, self.plot, self.hint, spacing=2))
        context.feed_changed.connect(self._zoom_out)
        self._shown: object = None
        self._markers: object = None

    def refresh(self) -> None:
        feed, plot = self._context.feed, self.plot
        markers, timeline, t_s = feed.all_markers(), feed.timeline(), feed.snapshot.t
        threshold = feed.alert_threshold(self._context.settings.alert_high)
        span_s, playhead_s, playhead_px = _round_span_s(t_s), None, None
        if review := self._context.review:
            span_s, playhead_s = max(1.0, review.file.duration_s), t_s
            playhead_px = round(t_s * plot.axis.px_per_s)
        plot.pointer.can_edit = feed.can_edit
        self._show_hint(feed)
        moment = (span_s, playhead_px, timeline.seconds_at, threshold, theme.colours())
        if markers is not self._markers:
            self._markers = markers
            plot.alerts_s = np.array([m.onset_s for m in markers if is_alert(m)])
            plot.markers_s = np.array([m.onset_s for m in markers if not is_alert(m)])
            plot.pointer.stretches = [m for m in markers if is_stretch(m)]
            self._show_hint(feed)
        elif moment == self._shown:
            return
        self._shown = moment
        plot.timeline, plot.threshold, plot.axis.whole_s = timeline, threshold, span_s
        self._follow_playhead(t_s)
        plot.playhead_s = playhead_s
        plot.update()
        spent = {name: s for name, s in timeline.seconds_at.items() if s or name == "withheld"}
        totals = (f"{name.capitalize()} {clock_text(s)}" for name, s in spent.items())
        self.totals.setText("  ·  ".join(totals))
        self._axis.setText(clock_unit(span_s))
        self._legend.setText(_legend(with_stress=bool(np.isfinite(timeline.stress).any())))

    def _zoom_out(self) -> None:
        self.plot.axis.zoom, self.plot.axis.from_s = 1.0, 0.0
        self.plot.pointer.cancel()

    def _follow_playhead(self, t_s: float) -> None:
        """Scroll when the playhead leaves a zoomed view, unless the user scrolled away in play."""
        plot, before_s = self.plot, self.plot.playhead_s
        if before_s is None or before_s == t_s:
            return
        follows = plot.axis.shows(before_s) or self._context.feed.paused
        if follows and not plot.axis.shows(t_s) and not plot.pointer.is_down:
            plot.axis.start_at(t_s - plot.axis.shown_s / 4)

    def _show_hint(self, feed: Feed) -> None:
        is_no_test = feed.origin.is_no_test
        how = _HOW_TO_EDIT if self.plot.pointer.stretches else _HOW_TO_LABEL
        self.hint.setText(_NO_TEST if is_no_test else how)
        set_tone(self.hint, "warning" if is_no_test else "")
        self.hint.setVisible(feed.can_edit)
        self.plot.setMinimumHeight(76 if feed.can_edit else 56)


def _legend(*, with_stress: bool) -> str:
    return (5 * "&nbsp;").join(
        f"<font color='{theme.colour(tint).name()}'>{sign}</font> {words}"
        for words, (sign, tint) in _LEGEND.items()
        if with_stress or words != "stress"
    )


def _round_span_s(t_s: float) -> float:
    """The axis grows in steps, so that it stands still most of the time."""
    return _SHORTEST_S * _GROWTH ** math.ceil(math.log(max(1, t_s / _SHORTEST_S), _GROWTH))
