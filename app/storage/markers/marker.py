"""Events on a recording's time axis."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

BLOCK_PREFIX = "block/"
OWN_TASK = "own-task"
"""The task in a block marker when the wearer did their own work."""
LSL_MARKER_KINDS = ("markers", "marker", "events", "event", "trigger", "triggers")
"""The types that programs give to an LSL stream of markers, in lower case."""

_BAD = re.compile(r"bad(?![a-z])", re.IGNORECASE)
_VENDORS_CHANNELS = ["markertime", "markervalue", "currenttime"]
_UNIX_TIMES_S = (1e9, 1e10)


@dataclass(frozen=True, order=True)
class Marker:
    onset_s: float
    text: str
    duration_s: float = 0.0


@dataclass(frozen=True)
class BlockLabel:
    """What a block marker says, as in "block/2-back/high" or "block/modulus/low/stressed"."""

    task: str
    level: str
    """One of `datasets.stretch.LEVELS`."""
    stress: str | None = None
    """relaxed or stressed."""

    @property
    def text(self) -> str:
        words = (self.task.replace("/", "-"), self.level, self.stress)
        return BLOCK_PREFIX + "/".join(word for word in words if word)

    @classmethod
    def parse(cls, text: str) -> "BlockLabel | None":
        """None if the text is not a block marker's."""
        words = text.removeprefix(BLOCK_PREFIX).split("/")
        if not text.startswith(BLOCK_PREFIX) or len(words) not in (2, 3):
            return None
        return cls(task=words[0], level=words[1], stress=words[2] if len(words) == 3 else None)


def marks_bad_signal(text: str) -> bool:
    """Whether another program's annotation begins with the word "bad", as in `BAD_blink`."""
    return bool(_BAD.match(text))


def vendors_marker(
    values: Sequence[float], labels: Sequence[str] = ()
) -> tuple[float, float] | None:
    """The value of Emotiv's LSL marker, and how many seconds before its stamp the event was.

    Its channels are MarkerTime, MarkerValue and CurrentTime. Without labels, it is told by the
    two Unix times. None for any other sample.
    """
    if len(values) != len(_VENDORS_CHANNELS):
        return None
    event_s, value, sent_s = map(float, values)
    earliest_s, latest_s = _UNIX_TIMES_S
    if [label.lower() for label in labels] == _VENDORS_CHANNELS:
        earliest_s = 0
    if not all(earliest_s < time_s < latest_s for time_s in (event_s, sent_s)):
        return None
    return value, round(sent_s - event_s, 6)  # a Unix time holds no finer digits
