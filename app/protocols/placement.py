"""Getting the headset to sit well, and noticing when it no longer does."""

from collections import defaultdict
from dataclasses import dataclass, replace

from ...device.chunk import UNKNOWN_CONTACT
from ...device.source import LinkState
from ...dsp.quality import OK
from ...models.estimate import Estimate
from ...montage import CHANNELS
from ..engine.signal_alone import CAUTION, DISAGREEMENT
from ..engine.snapshot import Snapshot

GOOD_CONTACT = 3
MOST_IGNORED_IN_GUIDE = 4
"""Fewer than a profile may ignore, because during the guide a sensor can still be mended."""
MOST_LOST_S = 1.0
MOST_WITHOUT_CONTACT_S = 2.0
MOST_WITHHELD_S = 5.0
"""One brief artefact withholds about four seconds of readings, and is let pass."""


@dataclass(frozen=True)
class Advice:
    title: str
    text: str
    ready: bool = False
    can_go_on: bool = False
    without: tuple[str, ...] = ()
    """The sensors that going on would leave out."""
    levels: tuple[int, ...] | None = None
    """The contact levels to draw on the head map, so that it agrees with the advice."""
    offers_signal_alone: bool = False


def advise(snapshot: Snapshot, ignored: tuple[str, ...]) -> Advice:
    """The one thing to do next."""
    link, estimate = snapshot.link, snapshot.estimate
    if link is not None and link.state is not LinkState.STREAMING:
        return Advice(link.message, link.remedy)
    if estimate is None:
        text = "Switch it on and put it on the wearer's head."
        return Advice("Listening to the headset", text, levels=snapshot.contact)
    # The last 4 s may still hold contact levels from before they were set aside.
    if snapshot.signal_alone and estimate.cause == "no-contact":
        return Advice("Listening to the signal alone", "Keep still for a moment.")
    if estimate.contact_disputed:
        return _offer_signal_alone("Contact and signal disagree", DISAGREEMENT, snapshot)
    # Sensors report their contact in turn, and each has had several turns by the first estimate.
    if UNKNOWN_CONTACT in (snapshot.contact or ()):
        if estimate.state != OK:
            return Advice(estimate.message, estimate.remedy, levels=snapshot.contact)
        text = "The headset leaves contact levels out, but the signal looks like EEG."
        return _offer_signal_alone("Contact levels are missing", text, snapshot)
    # A sensor whose signal is bad has no contact, whatever the headset says.
    contact = snapshot.contact or (GOOD_CONTACT,) * len(CHANNELS)
    levels = {
        name: 0 if name in estimate.bad_sensors else level
        for name, level in zip(CHANNELS, contact, strict=True)
    }
    advice = _advise_on(levels, estimate, ignored)
    if advice.ready and snapshot.signal_alone:
        advice = replace(advice, title="The signal looks good")
    # Contact that flickers is lost too briefly to withhold the gauge, but holds up the placement.
    if estimate.state == OK and snapshot.contact and not (advice.ready or advice.can_go_on):
        advice = replace(advice, text=f"{advice.text}\n\n{CAUTION}", offers_signal_alone=True)
    return replace(advice, levels=tuple(levels.values()))


def _offer_signal_alone(title: str, finding: str, snapshot: Snapshot) -> Advice:
    text = (
        f"{finding} Wet the two references behind the ears, and then the other sensors. If that "
        f"does not help, you can go on by the signal alone.\n\n{CAUTION}"
    )
    return Advice(title, text, levels=snapshot.contact, offers_signal_alone=True)


def _advise_on(levels: dict[str, int], estimate: Estimate, ignored: tuple[str, ...]) -> Advice:
    levels = {name: level for name, level in levels.items() if name not in ignored}
    dead = tuple(name for name, level in levels.items() if level == 0)
    weak = tuple(name for name, level in levels.items() if 0 < level < GOOD_CONTACT)
    if len(dead) >= len(levels) - 2:
        return Advice(
            "Start with the two references",
            "They sit behind the ears, and no other sensor reads until they do. "
            "Wet both with saline and press them against the skin.",
        )
    can_go_on = len(dead) + len(ignored) <= MOST_IGNORED_IN_GUIDE and estimate.state == OK
    if dead:
        text = "Wet the felt with saline, part the hair, and move the sensor until it meets skin."
        return Advice(f"Wet and move {listed(dead)}", text, can_go_on=can_go_on, without=dead)
    if weak:
        text = "Contact is weak. Add a few drops of saline and press gently."
        return Advice(f"Wet {listed(weak)}", text, can_go_on=can_go_on)
    if estimate.state != OK:
        return Advice(estimate.message, estimate.remedy)
    return Advice("Contact is good", "Keep still for a moment.", ready=True)


def listed(names: tuple[str, ...]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


class BlockWatch:
    """Adds up what goes wrong with the signal during one block."""

    def __init__(self, snapshot: Snapshot, now: float, ignored: tuple[str, ...]) -> None:
        self._ignored = ignored
        self._lost_before = snapshot.lost_samples
        self._seen_at = now
        self._without_contact_s: dict[str, float] = defaultdict(float)
        self._withheld_s = 0.0
        self.fault = ""
        """Why the block is spoiled and what to do about it, or ""."""
        self.lost_sensors: tuple[str, ...] = ()
        self.offers_signal_alone = False
        """Contact levels spoiled the block, though the signal looked like EEG."""

    def observe(self, snapshot: Snapshot, now: float) -> None:
        seconds, self._seen_at = now - self._seen_at, now
        estimate = snapshot.estimate
        if self.fault or estimate is None or snapshot.info is None:
            return
        for name, level in zip(CHANNELS, snapshot.contact or (), strict=False):
            if level == 0 and name not in self._ignored:
                self._without_contact_s[name] += seconds
        if estimate.state != OK:
            self._withheld_s += seconds
        lost_s = (snapshot.lost_samples - self._lost_before) / snapshot.info.rate_hz
        if lost_s > MOST_LOST_S:
            self.fault = "Packets were lost. Bring the headset closer to its dongle or computer."
        elif max(self._without_contact_s.values(), default=0) > MOST_WITHOUT_CONTACT_S:
            self.lost_sensors = tuple(self._without_contact_s)
            self.fault = f"Contact was lost at {listed(self.lost_sensors)}. Wet and press gently."
            self.offers_signal_alone = estimate.contact_disputed or estimate.state == OK
        elif self._withheld_s > MOST_WITHHELD_S:
            self.fault = f"{estimate.message.rstrip('.')}. {estimate.remedy}"
            self.offers_signal_alone = estimate.contact_disputed
