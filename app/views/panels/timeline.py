"""The two charts of workload over time: the whole shift or file, and its last ten minutes."""

import math

import numpy as np
from PyQt6.QtWidgets import QLabel

from ...time_text import clock_text
from .. import theme
from ..context import Context
from ..feed import Feed
from ..widgets import STRETCH, Card, ShortLabel, column, plain_label, row, set_tone
from .timeline_plot import TimelinePlot
from .trend import Events, Trend, events_in

RECENT_S = 600
_SHORTEST_S = 120
_GROWTH = 1.25
_STEP_PX, _LONGEST_STEP_S = 2, 10
"""A chart is repainted when it has moved on by so much."""
_LEAD = 0.03
"""The share of the recent chart that lies ahead of the present."""
_HOW_TO_LABEL = (
    "Drag along the timeline to name a phase, or to label a stretch as easy, hard or rest. "
    "A click jumps, and the wheel zooms."
)
_HOW_TO_EDIT = (
    "Drag the ends of a phase or a stretch to move them, and right-click it to rename or delete "
    "it. The wheel zooms."
)
_NO_TEST = "This profile was fitted to this recording, so its readings here are no test of it."
_LEGEND = {
    "one-minute mean": ("━", "text"),
    "stress": ("···", "good"),
    "own rating": ("○", "text"),
    "note": ("<b>|</b>", "marker"),
    "alert": ("▼", "danger"),
    "withheld": ("///", "muted"),
}


class _ChartPanel(Card):
    """Feeds a plot, and repaints it only when it would look different."""

    def __init__(self, context: Context, name: str, text_px: int) -> None:
        super().__init__(name)
        self._context = context
        self.plot = TimelinePlot(text_px)
        self.heading, self.legend = plain_label(role="heading"), QLabel()
        self.legend.setProperty("role", "small")
        self.legend.setMinimumWidth(1)  # it gives way in a narrow window
        for label in (self.heading, self.legend):
            label.setStyleSheet(f"font-size: {min(text_px, max(11, text_px * 3 // 4))}px")
        self._shown: object = None
        self._markers: object = None
        self._events = Events()
        context.feed_changed.connect(self._start_afresh)

    def refresh(self) -> None:
        feed, plot = self._context.feed, self.plot
        if (markers := feed.all_markers()) is not self._markers:
            self._markers, self._events, self._shown = markers, events_in(markers), None
        timeline, t_s = feed.timeline(), feed.snapshot.t
        threshold = feed.alert_threshold(self._context.settings.alert_high)
        plot.pointer.can_edit = feed.can_edit
        step_s = min(max(1, round(_STEP_PX / plot.axis.px_per_s)), _LONGEST_STEP_S)
        readings = (0 if feed.is_live else len(timeline.readings), timeline.readings[:1].tobytes())
        now_s = t_s if feed.paused or feed.at_end else t_s // step_s
        moment = (
            now_s,
            readings,
            feed.shift_s[0],
            feed.can_edit,
            feed.origin.is_no_test,
            threshold,
            theme.colours(),
        )
        if moment == self._shown:
            return
        self._shown = moment
        trend = Trend(timeline, feed.shift_s[0], feed.zero, threshold, feed.phases(), self._events)
        self._set_axis(feed)
        if not feed.is_live:
            self._follow_playhead(t_s)
        plot.playhead_s = None if feed.is_live else t_s
        plot.show_trend(trend)
        self.legend.setText(_legend(with_stress=bool(np.isfinite(timeline.stress).any())))
        self._describe(feed, trend)

    def _set_axis(self, feed: Feed) -> None:
        raise NotImplementedError

    def _describe(self, feed: Feed, trend: Trend) -> None:
        raise NotImplementedError

    def _start_afresh(self) -> None:
        self.plot.axis.zoom, self.plot.axis.from_s, self.plot.playhead_s = 1.0, 0.0, None
        self.plot.pointer.cancel()
        self._shown = None

    def _follow_playhead(self, t_s: float) -> None:
        """Scroll when the playhead leaves a zoomed view, unless the user scrolled away in play."""
        plot, before_s = self.plot, self.plot.playhead_s
        if before_s == t_s:
            return
        follows = before_s is None or plot.axis.shows(before_s) or self._context.feed.paused
        if follows and not plot.axis.shows(t_s) and not plot.pointer.is_down:
            plot.axis.start_at(t_s - plot.axis.shown_s / 4)


class TimelinePanel(_ChartPanel):
    """The whole of it, small, with the time spent in each part of the scale."""

    def __init__(self, context: Context) -> None:
        super().__init__(context, "Timeline", theme.SMALL_PX)
        self.totals, self.hint = ShortLabel("small"), ShortLabel("small")
        self.totals.setToolTip("Time spent in each part of the scale")
        head = row(self.heading, self.legend, STRETCH, self.totals, spacing=16)
        self.fill(column(head, self.plot, self.hint, spacing=2))

    def _set_axis(self, feed: Feed) -> None:
        axis, from_s = self.plot.axis, feed.shift_s[0]
        if review := self._context.review:
            axis.whole_s = max(1.0, review.file.duration_s)
        else:
            axis.from_s, axis.whole_s = from_s, _round_span_s(feed.snapshot.t - from_s)

    def _describe(self, feed: Feed, trend: Trend) -> None:
        self.heading.setText("WHOLE SHIFT" if feed.is_live else "WHOLE RECORDING")
        from_s, to_s = feed.shift_s  # after Stop, the totals stay the recording's
        spent = trend.timeline.seconds_at(from_s, to_s if to_s > from_s else None)
        totals = (
            f"{n.capitalize()} {clock_text(s)}" for n, s in spent.items() if s or n == "withheld"
        )
        self.totals.setText("  ·  ".join(totals))
        is_no_test = feed.origin.is_no_test
        how = _HOW_TO_EDIT if trend.stretches else _HOW_TO_LABEL
        self.hint.setText(_NO_TEST if is_no_test else how)
        set_tone(self.hint, "warning" if is_no_test else "")
        self.hint.setVisible(feed.can_edit)


class RecentPanel(_ChartPanel):
    """The last ten minutes, large. In review, ten minutes that hold the cursor."""

    def __init__(self, context: Context, text_px: int) -> None:
        super().__init__(context, "Trend", text_px)
        head = row(self.heading, STRETCH, self.legend, spacing=16)
        self.fill(column(head, self.plot, spacing=6))

    def _set_axis(self, feed: Feed) -> None:
        axis, from_s, t_s = self.plot.axis, feed.shift_s[0], feed.snapshot.t
        if (review := self._context.review) is None:
            axis.whole_s = min(_round_span_s((t_s - from_s) / (1 - _LEAD)), RECENT_S / (1 - _LEAD))
            axis.from_s = max(from_s, t_s - (1 - _LEAD) * axis.whole_s)
        elif self.plot.playhead_s is None:
            axis.whole_s = max(1.0, review.file.duration_s)
            axis.zoom = max(1.0, axis.whole_s / RECENT_S)

    def _describe(self, feed: Feed, trend: Trend) -> None:
        self.heading.setText("THE LAST 10 MINUTES" if feed.is_live else "AROUND THE CURSOR")


def _legend(*, with_stress: bool) -> str:
    return (4 * "&nbsp;").join(
        f"<font color='{theme.colour(tint).name()}'>{sign}</font> {words}"
        for words, (sign, tint) in _LEGEND.items()
        if with_stress or words != "stress"
    )


def _round_span_s(t_s: float) -> float:
    """The axis grows in steps, so that it stands still most of the time."""
    return _SHORTEST_S * _GROWTH ** math.ceil(math.log(max(1, t_s / _SHORTEST_S), _GROWTH))
