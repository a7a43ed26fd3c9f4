"""The one rule for when the report may say that two stretches differ.

Readings overlap and drift, so they are not independent, and a test that counted them would find a
difference almost anywhere. The limits come from how far real, steady work wanders instead.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from enum import Enum

from ....models.profile import Verdict
from ...storage.datasets import UNNAMED
from ...storage.profiles import BUILT_IN
from ..readings import other_wearers
from ..results import Result

SHORTEST_MINUTES, SHORT_POINTS = 2, 35
LONG_MINUTES, LONG_POINTS = 5, 25
MOST_WITHHELD = 0.25


class Obstacle(Enum):
    """Why a stretch cannot be compared: a label for a table, and a clause for a sentence."""

    SIMULATED = "simulated", "the signal is simulated"
    NO_READINGS = "no readings", "the gauge gave no reading"
    UNKNOWN_PROFILE = "profile not stored", "the file does not say which profile was in use"
    UNCALIBRATED = "uncalibrated", "the gauge was uncalibrated"
    BUILT_IN = "built-in model", "the built-in model is not the wearer’s own profile"
    OTHER_PERSON = "another’s profile", "the readings came from another person’s profile"
    UNUSABLE = "unusable profile", "the profile failed its test"
    CHANGED = "profile changed", "the profile was changed on the way"
    SHORT = "too short", f"there are under {SHORTEST_MINUTES} minutes of signal"
    WITHHELD = "much withheld", f"over {MOST_WITHHELD:.0%} of the readings were withheld"
    UNCHECKED = "not checked", "the profile was not checked that day"
    OTHER_SCALE = "other scale", "the scale may have moved in between"

    def __init__(self, label: str, clause: str) -> None:
        self.label, self.clause = label, clause


def lacks_scale(result: Result) -> Obstacle | None:
    """Why its numbers are not on its own person's scale."""
    uses, person = result.profiles, result.entry.person
    if result.figures.mean is None:
        return Obstacle.NO_READINGS
    if not uses:
        return Obstacle.UNKNOWN_PROFILE
    if not result.figures.calibrated:
        return Obstacle.UNCALIBRATED
    if any(use.wearer == BUILT_IN for use in uses):
        return Obstacle.BUILT_IN
    if person != UNNAMED and other_wearers(uses, person):
        return Obstacle.OTHER_PERSON
    if any(use.verdict == Verdict.UNUSABLE for use in uses):
        return Obstacle.UNUSABLE
    return None


def obstacle_of(result: Result) -> Obstacle | None:
    """Why it cannot be compared even with another stretch of its own recording."""
    if result.entry.recording.info.simulated:
        return Obstacle.SIMULATED
    if obstacle := lacks_scale(result):
        return obstacle
    if len(_profiles(result)) > 1:
        return Obstacle.CHANGED
    if round(result.counted_s) < 60 * SHORTEST_MINUTES:
        return Obstacle.SHORT
    if (result.figures.withheld_share or 0.0) > MOST_WITHHELD:
        return Obstacle.WITHHELD
    return None


def obstacle_across_days(result: Result) -> Obstacle | None:
    """Why it cannot be compared with a stretch of another recording."""
    return obstacle_of(result) or (None if result.figures.checked else Obstacle.UNCHECKED)


def on_one_scale(results: Iterable[Result]) -> list[Result]:
    """The most of one person's stretches that can be compared with each other, in their order."""
    groups = defaultdict(list)
    for result in results:
        if not obstacle_of(result):
            groups[_scale(result)].append(result)
    return max(reversed(groups.values()), key=len, default=[])


def points(result: Result) -> int:
    """Its mean as the page shows it, so that a reader can apply the rule too."""
    assert result.figures.mean is not None
    return round(result.figures.mean)


def differ(one: Result, other: Result) -> bool:
    """For two stretches on one scale. A short one wanders further, so it must differ by more."""
    are_long = round(min(one.counted_s, other.counted_s)) >= 60 * LONG_MINUTES
    return abs(points(one) - points(other)) >= (LONG_POINTS if are_long else SHORT_POINTS)


def _profiles(result: Result) -> frozenset[tuple[str, str, str]]:
    return frozenset((use.wearer.casefold(), use.work, use.method) for use in result.profiles)


def _scale(result: Result) -> Hashable:
    """An unchecked scale is shifted by some amount, which holds only while the headset stays on."""
    if result.figures.checked:
        return _profiles(result)
    recording = result.entry.recording
    resumes_s = [stop / recording.info.rate_hz for _, stop in recording.pauses]
    wearings = frozenset(sum(t <= start_s for t in resumes_s) for start_s, _ in result.spans)
    return tuple(result.profiles), recording.path, wearings
