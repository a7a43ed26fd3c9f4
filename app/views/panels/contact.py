"""The head map of contact, and what to do about it."""

from collections.abc import Callable
from typing import NamedTuple

from PyQt6.QtCore import Qt

from ..context import Context
from ..feed import Feed
from ..head_map import BAD_SIGNAL, GOOD, IGNORED, NONE, WEAK, HeadMap, Look
from ..widgets import STRETCH, Card, column, plain_label, row, set_tone

_MOST_NAMED = 4
_COUNTED = (GOOD, WEAK, NONE, BAD_SIGNAL, IGNORED)


class Line(NamedTuple):
    text: str
    tone: str = ""


class ContactPanel(Card):
    def __init__(self, context: Context, crossed_out: Callable[[], tuple[str, ...]]) -> None:
        """`crossed_out` gives the sensors that are crossed out in the traces, even paused ones."""
        super().__init__("Contact")
        self._context, self._crossed_out = context, crossed_out
        self.map = HeadMap()
        self.advice = plain_label(wrap=True)
        self.advice.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop)
        self._counts = {look: plain_label(role="small") for look in _COUNTED}
        words = column(
            plain_label("CONTACT", "heading"),
            self.advice,
            STRETCH,
            *self._counts.values(),
            spacing=4,
        )
        words.setContentsMargins(0, 4, 0, 4)
        self.advice.setFixedWidth(112)
        self.fill(row(words, self.map, spacing=0))

    def refresh(self) -> None:
        feed = self._context.feed
        snapshot, profile = feed.snapshot, feed.origin.profile
        ignored = profile.ignored_sensors if profile else ()
        bad_sensors = {*_bad_now(feed), *self._crossed_out()}
        if feed.link_is_down:
            self.map.show_contact(None)
        else:
            self.map.show_contact(snapshot.contact, bad_sensors, ignored)
        looks = list(self.map.looks.values())
        for look, label in self._counts.items():
            label.setVisible(look in looks)
            label.setText(f"{look.sign or '●'}  {looks.count(look)} {look.words}")
            set_tone(label, look.colour)
        line = _advice(feed, self.map.looks)
        self.advice.setText(line.text)
        set_tone(self.advice, line.tone)


def _bad_now(feed: Feed) -> tuple[str, ...]:
    estimate = feed.snapshot.estimate
    return estimate.bad_sensors if estimate else ()


def _advice(feed: Feed, looks: dict[str, Look]) -> Line:
    """With no remedy in a replay, where it is too late, nor under an alert, which has one."""
    snapshot, is_live = feed.snapshot, feed.is_live
    advises = is_live and not any(alert.kind == "contact" for alert in snapshot.alerts)
    if feed.link_is_down:
        return Line("No link to the headset." if is_live else "The replay has ended.", "danger")
    if snapshot.signal_alone:
        return Line("Going by the signal alone.")
    if snapshot.contact is None:
        return Line("This source has no contact levels.")
    named = {look: [name for name in looks if looks[name] is look] for look in _COUNTED}
    if named[NONE] and not (named[GOOD] or named[WEAK] or named[BAD_SIGNAL]):
        remedy = " Wet and seat the two references first." if advises else ""
        return Line(f"No sensor has contact.{remedy}", "danger")
    if named[NONE]:
        names = _listed(named[NONE])
        return Line(f"Wet {names}." if advises else f"No contact at {names}.", "danger")
    if bad := [name for name in named[BAD_SIGNAL] if name in _bad_now(feed)]:
        return Line(f"Bad signal at {_listed(bad)}.", "danger")
    if named[WEAK]:
        names = _listed(named[WEAK])
        return Line(f"Press or wet {names}." if advises else f"Weak at {names}.", "warning")
    if named[BAD_SIGNAL]:
        return Line(f"Bad signal at {_listed(named[BAD_SIGNAL])} in the paused traces.", "warning")
    if not named[GOOD]:
        return Line("Waiting for contact levels." if is_live else "No contact levels here.")
    if snapshot.estimate is not None and snapshot.estimate.workload is None:
        return Line("Contact is good, but there is no reading.")
    if named[IGNORED]:
        return Line(f"The profile ignores {_listed(named[IGNORED])}. The rest are good.", "good")
    return Line("All sensors are good.", "good")


def _listed(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names)} sensors"
