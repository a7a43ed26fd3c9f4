"""The wearer's own rating of the moment, and the reminder to ask for it."""

from functools import partial

from ...storage.markers import ISA, Rating, ratings_in
from .. import sound
from ..choices import Menu, MenuButton
from ..command_ids import RATING_KEYS, Id
from ..commands import with_key
from ..context import Context
from ..frame.banners import Banner
from ..widgets import action_button, text_button
from .marking import Marking

_REMINDERS_MIN = (2, 3, 5, 10, 15)


class Ratings:
    def __init__(self, context: Context, marking: Marking) -> None:
        self._context = context
        self._asked_s = 0.0
        """When the last rating was given or skipped."""
        self._markers: object = None
        answers = []
        for value, id in RATING_KEYS.items():
            text = Rating(0, ISA, value).text
            context.commands.add(id, partial(marking.mark, text), marking.why_unsaved)
            action = context.actions[id]
            action.setIconText(with_key(id.value.text.removeprefix("Rate "), action))
            answers.append(action_button(action))
        self.reminder = Banner("Rating", *answers, text_button("Skip", self._skip))
        self.reminder.text.setText("Ask: how is your workload now?")
        self.button = MenuButton("Rate", "The wearer’s own rating of their workload", self._list)
        context.feed_changed.connect(self._skip)

    @property
    def is_due(self) -> bool:
        context, every_min = self._context, self._context.settings.rating_reminder_min
        feed = context.feed
        if every_min is None or feed.engine.recordings.own is None or context.protocol_running:
            return False
        return feed.shift_s[1] - max(feed.shift_s[0], self._asked_s) >= 60 * every_min

    def refresh(self) -> None:
        """A rating from another program answers the reminder too."""
        feed = self._context.feed
        if (markers := feed.all_markers()) is not self._markers:
            self._markers = markers
            given_s = [rating.t for rating in ratings_in(markers) if rating.scale == ISA]
            self._asked_s = max([self._asked_s, *given_s])
        self._asked_s = min(self._asked_s, feed.snapshot.t)  # a new stream counts from 0 again
        if self.is_due and self.reminder.isHidden() and self._context.settings.alert_sound:
            sound.chime()
        self.reminder.setVisible(self.is_due)

    def _skip(self) -> None:
        self._asked_s = self._context.feed.snapshot.t
        self.reminder.hide()

    def _list(self, menu: Menu) -> None:
        context, settings = self._context, self._context.settings
        menu.setToolTipsVisible(True)
        menu.addActions([context.actions[id] for id in RATING_KEYS.values()])
        menu.addSeparator()
        for minutes in (None, *_REMINDERS_MIN):
            text = "No reminder" if minutes is None else f"Remind me every {minutes} minutes"
            choose = partial(context.change, rating_reminder_min=minutes)
            menu.add(text, choose, minutes == settings.rating_reminder_min)
        menu.addSeparator()
        menu.addAction(context.actions[Id.OFFER_TLX])
