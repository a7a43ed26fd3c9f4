"""The traces with their controls: scale, span, raw or filtered, channels and pause."""

from functools import partial

import numpy as np

from ....montage import CHANNELS, REGIONS
from ...engine.signal_buffer import BAND_HZ, KEPT_S
from ...engine.snapshot import RecentSignal
from ...storage.recordings import spans_where
from ...storage.settings import SCALES_UV, SPANS_S
from ..choices import Menu, MenuButton, TickMenu, neighbour, quiet
from ..command_ids import Id
from ..context import Context
from ..drawing import clock_unit
from ..widgets import STRETCH, Card, action_button, column, plain_label, row, set_tone
from .trace_strip import TraceStyle, end_s
from .trace_view import TraceView


class TracesPanel(Card):
    def __init__(self, context: Context) -> None:
        super().__init__("Traces")
        self._context = context
        self._frozen: RecentSignal | None = None
        self.crossed_out: tuple[str, ...] = ()
        self.view = TraceView(self._read, self._style())
        self._state = plain_label(role="small")
        self._scale = MenuButton("Scale", "Larger or smaller traces", self._list_scales)
        self._span = MenuButton("Span", "Shorter or longer span", self._list_spans)
        self._filter = MenuButton("Filter", "Raw or filtered", self._list_filters)
        self._channels = MenuButton("Channels", "Channels", self._list_channels, TickMenu)
        self._pause = action_button(context.actions[Id.PAUSE])
        buttons = (self._scale, self._span, self._filter, self._channels, self._pause)
        head = row(plain_label("EEG", "heading"), self._state, STRETCH, *map(quiet, buttons))
        self.fill(column(head, row(self.view.names, self.view, spacing=2), spacing=2))

        context.commands.add(Id.LARGER, partial(self._step, "scale_uv", SCALES_UV, -1))
        context.commands.add(Id.SMALLER, partial(self._step, "scale_uv", SCALES_UV, 1))
        context.commands.add(Id.SHORTER, partial(self._step, "span_s", SPANS_S, -1))
        context.commands.add(Id.LONGER, partial(self._step, "span_s", SPANS_S, 1))
        context.commands.add(
            Id.FILTERED, lambda: context.change(filtered=not context.settings.filtered)
        )
        context.commands.add(Id.CHANNELS, self._channels.drop)
        context.commands.add(Id.PAUSE, self._pause_or_go_on, context.why_no_signal)
        context.feed_changed.connect(self._start_afresh)
        context.settings_changed.connect(self._show_settings)
        self._show_settings()

    def refresh(self) -> None:
        """Update the markers, withheld periods and bad sensors. The view draws the samples."""
        feed = self._context.feed
        if self._frozen is None:
            estimate = feed.snapshot.estimate
            self.crossed_out = estimate.bad_sensors if estimate else ()
        self.view.set_style(self._style())
        self._show_overlays(int(end_s(self._frozen) if self._frozen else feed.snapshot.t))
        stopped = self._frozen is not None or feed.paused or feed.at_end
        self._context.actions[Id.PAUSE].setIconText("Play" if stopped else "Pause")
        self._pause.setVisible(feed.is_live)
        unit = clock_unit(feed.snapshot.t, feed.zero)
        self._state.setText("Paused. Monitoring goes on." if self._frozen else unit)
        set_tone(self._state, "warning" if self._frozen else "")

    def _show_overlays(self, now_s: int) -> None:
        feed = self._context.feed
        from_s, to_s = max(0, now_s - self._context.settings.span_s - 1), now_s + 2
        withheld = feed.timeline().withheld[from_s:to_s]
        # The latest judgement holds up to the right edge, until the next one comes.
        withheld = np.append(withheld, withheld[-1:])
        self.view.show_overlays(
            feed.markers_showing(from_s, to_s),
            [(from_s + start, from_s + stop) for start, stop in spans_where(withheld)],
        )

    def _read(self, seconds: float) -> RecentSignal | None:
        return self._frozen or self._context.feed.recent(seconds)

    def _style(self) -> TraceStyle:
        settings = self._context.settings
        shown = tuple(name for name in CHANNELS if name not in settings.hidden_channels)
        return TraceStyle(
            shown,
            self.crossed_out,
            settings.scale_uv,
            settings.span_s,
            settings.filtered,
            self._context.feed.zero,
        )

    def _start_afresh(self) -> None:
        self._frozen = None
        self.view.redraw()

    def _pause_or_go_on(self) -> None:
        if review := self._context.review:
            review.play_or_pause()
        else:
            self._frozen = None if self._frozen else self._context.feed.recent(KEPT_S)

    def _show_settings(self) -> None:
        style = self._style()
        self.view.set_style(style)
        self._scale.setText(f"{style.scale_uv} µV")
        self._span.setText(f"{style.span_s} s")
        self._filter.setText(_filter_text(style.filtered))
        count = len(style.channels)
        self._channels.setText("1 channel" if count == 1 else f"{count} channels")
        self._context.actions[Id.FILTERED].setChecked(style.filtered)

    def _step(self, setting: str, choices: tuple[int, ...], step: int) -> None:
        current = getattr(self._context.settings, setting)
        self._context.change(**{setting: neighbour(choices, current, step)})

    def _list(self, menu: Menu, setting: str, texts: dict[int, str]) -> None:
        for value, text in texts.items():
            chosen = value == getattr(self._context.settings, setting)
            menu.add(text, partial(self._context.change, **{setting: value}), chosen)

    def _list_scales(self, menu: Menu) -> None:
        self._list(menu, "scale_uv", {uv: f"{uv} µV between traces" for uv in SCALES_UV})

    def _list_spans(self, menu: Menu) -> None:
        self._list(menu, "span_s", {seconds: f"{seconds} s" for seconds in SPANS_S})

    def _list_filters(self, menu: Menu) -> None:
        self._list(menu, "filtered", {choice: _filter_text(choice) for choice in (True, False)})

    def _list_channels(self, menu: Menu) -> None:
        for title, names in {"all": CHANNELS, **REGIONS}.items():
            hidden = tuple(name for name in CHANNELS if name not in names)
            menu.add(title.title(), partial(self._context.change, hidden_channels=hidden))
        menu.addSeparator()
        for name in CHANNELS:
            menu.add(name, partial(self._toggle, name), name in self._style().channels)

    def _toggle(self, name: str) -> None:
        hidden = set(self._context.settings.hidden_channels) ^ {name}
        if len(hidden) < len(CHANNELS):
            self._context.change(hidden_channels=tuple(n for n in CHANNELS if n in hidden))


def _filter_text(filtered: bool) -> str:
    return f"Filtered {BAND_HZ[0]:g}–{BAND_HZ[1]:g} Hz" if filtered else "Raw"
