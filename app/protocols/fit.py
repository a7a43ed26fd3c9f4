"""Getting the headset to sit well, and noticing when it no longer does."""

from collections import defaultdict
from dataclasses import dataclass, replace

from ...device.block import NO_READING
from ...device.montage import CHANNELS
from ...device.source import LinkState
from ...dsp.quality import OK
from ..engine.estimate import Estimate
from ..engine.snapshot import Snapshot

GOOD_CONTACT = 3
MOST_IGNORED = 4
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
    """For the head map, so that it agrees with the words."""


def advise(snapshot: Snapshot, ignored: tuple[str, ...]) -> Advice:
    """The one thing to do next."""
    link, estimate = snapshot.link, snapshot.estimate
    if link is not None and link.state is not LinkState.STREAMING:
        return Advice(link.message, link.remedy)
    if estimate is None or NO_READING in (snapshot.contact or ()):
        text = "Switch it on and put it on the wearer's head."
        return Advice("Listening to the headset", text, levels=snapshot.contact)
    # A sensor whose signal is bad has no contact, whatever the headset says.
    contact = snapshot.contact or (GOOD_CONTACT,) * len(CHANNELS)
    levels = {
        name: 0 if name in estimate.bad_sensors else level
        for name, level in zip(CHANNELS, contact, strict=True)
    }
    return replace(_advise_on(levels, estimate, ignored), levels=tuple(levels.values()))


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
    can_go_on = len(dead) + len(ignored) <= MOST_IGNORED and estimate.state == OK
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
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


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
            self.fault = "Packets were lost. Bring the dongle closer, in sight of the headset."
        elif max(self._without_contact_s.values(), default=0) > MOST_WITHOUT_CONTACT_S:
            self.lost_sensors = tuple(self._without_contact_s)
            self.fault = f"Contact was lost at {listed(self.lost_sensors)}. Wet and press gently."
        elif self._withheld_s > MOST_WITHHELD_S:
            self.fault = f"{estimate.message.rstrip('.')}. {estimate.remedy}"
