"""What the texts of markers mean: notes, ratings and alerts, which the EDF holds in this way."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..disk.tables import number
from .marker import BlockLabel, Marker

ALERT_PREFIX = "alert/"
BEGIN_PREFIX = "begin/"
PHASE_PREFIX = "phase/"
STUDY_BEGUN, STUDY_ENDED, STUDY_STOPPED = "study/seed/", "study/end", "study/stopped"
ISA = "isa"
"""The scale, from 1 to 5, on which a wearer rates the present moment."""

_PROGRAMS_WORDS = frozenset({
    "alert", "begin", "block", "choice", "consent", "ignore-sensors", "overall", "phase", "rating",
    "response", "screen", "signal-alone", "spoiled", "stimulus", "stopped", "study", "survey",
    "tracking",
})  # fmt: skip
_SLACK_S = 0.5


def is_note(marker: Marker) -> bool:
    """False for a marker whose text has a meaning to Mindgauge, as those of its tasks have."""
    word, slash, _ = marker.text.partition("/")
    return not (slash and word.removeprefix("practice-") in _PROGRAMS_WORDS)


@dataclass(frozen=True)
class Rating:
    """An answer on a scale, as in "rating/isa/3" or "overall/nasa-tlx/55"."""

    t: float
    scale: str
    value: float
    is_overall: bool = False
    """It is about the whole recording."""

    @property
    def text(self) -> str:
        return f"{'overall' if self.is_overall else 'rating'}/{self.scale}/{self.value:g}"

    @property
    def name(self) -> str:
        """What the results call its scale."""
        return f"overall-{self.scale}" if self.is_overall else self.scale


def ratings_in(markers: Iterable[Marker]) -> list[Rating]:
    """Each rating that the markers hold, in their order."""
    parts = ((marker.onset_s, marker.text.split("/")) for marker in markers)
    return [
        Rating(t, words[1], number(words[2]), is_overall=words[0] == "overall")
        for t, words in parts
        if len(words) == 3 and words[0] in ("rating", "overall") and math.isfinite(number(words[2]))
    ]


def rating_text(scale: str, value: float, *, of_block: bool) -> str:
    """An answer about how the participant feels, not about a block, is a "survey"."""
    return f"{'rating' if of_block else 'survey'}/{scale}/{value:g}"


def block_ratings(markers: Iterable[Marker], scale: str) -> dict[Marker, float]:
    """Each rated block marker's value on one scale.

    A rating belongs to the block before it. A pause cuts a block into several markers, all of
    which get the rating, and a begin marker tells a new block from the rest of the last one.
    """
    rated: dict[Marker, float] = {}
    last_block: list[Marker] = []
    markers = list(markers)
    has_begins = any(marker.text.startswith(BEGIN_PREFIX) for marker in markers)
    for marker in sorted(markers, key=_order):
        prefix, _, value = marker.text.rpartition("/")
        if marker.text.startswith(BEGIN_PREFIX):
            last_block = []
        elif BlockLabel.parse(marker.text):
            if not has_begins:  # without begin markers, each marker is taken for a new block
                last_block = []
            last_block = [
                each for each in last_block if each.text == marker.text and each not in rated
            ]
            last_block.append(marker)
        elif prefix == f"rating/{scale}" and math.isfinite(number(value)):
            rated.update(dict.fromkeys(last_block, number(value)))
    return rated


def _order(marker: Marker) -> tuple[float, bool]:
    """A block comes after its begin marker, even if the two were timed a little apart."""
    is_block = BlockLabel.parse(marker.text) is not None
    late_s = min(marker.duration_s / 2, _SLACK_S) if is_block else 0.0
    return marker.onset_s + late_s, not marker.text.startswith("rating/")


@dataclass(frozen=True)
class StoredAlert:
    kind: str
    t: float
    acknowledged_after_s: float | None = None

    @property
    def name(self) -> str:
        return self.kind.replace("-", " ").capitalize()


def stored_alerts(markers: Iterable[Marker]) -> list[StoredAlert]:
    """An acknowledgement answers the latest alert of its kind. Earlier ones had ended by then."""
    alerts: list[StoredAlert] = []
    waiting: dict[str, int] = {}
    for marker in sorted(each for each in markers if each.text.startswith(ALERT_PREFIX)):
        kind, _, answer = marker.text.removeprefix(ALERT_PREFIX).partition("/")
        if not answer:
            waiting[kind] = len(alerts)
            alerts.append(StoredAlert(kind, marker.onset_s))
        elif answer == "acknowledged" and kind in waiting:
            at = waiting.pop(kind)
            alerts[at] = replace(alerts[at], acknowledged_after_s=marker.onset_s - alerts[at].t)
    return alerts
