"""A calibration's result in plain words."""

from collections import Counter

from ...models.profile import Profile, Verdict
from ..storage.markers import BlockLabel
from ..time_text import date_text

# Verdict -> a headline, and how far to trust the gauge.
WORDS = {
    Verdict.GOOD: (
        "The gauge tells easy from hard",
        "It did so on blocks that it had not learned from. Trust it for work like this, and "
        "expect less on other work. Refresh it each time the headset is put on.",
    ),
    Verdict.FAIR: (
        "The gauge is only a rough guide",
        "It did better than guessing, but not by enough to be sure. More blocks may help.",
    ),
    Verdict.UNUSABLE: (
        "The gauge cannot tell easy from hard",
        "On blocks that it had not learned from, it did little or no better than guessing. "
        "Do not rely on it. More blocks, better contact or another task may help.",
    ),
    Verdict.UNVERIFIED: (
        "The gauge could not be tested",
        "Do not rely on it yet. The note below says what a test needs.",
    ),
}
_RANK = {Verdict.UNUSABLE: 0, Verdict.UNVERIFIED: 1, Verdict.FAIR: 2, Verdict.GOOD: 3}
# Pressing "not a target" every time already scores about this in the letter tasks.
LEAST_EASY_SCORE = 0.7


def is_worse(profile: Profile, earlier: Profile | None) -> bool:
    """Any profile from the simulator is worse than any from a head."""

    def worth(one: Profile) -> tuple[bool, int]:
        return not one.simulated, _RANK[one.verdict]

    return earlier is not None and worth(profile) < worth(earlier)


def verdict_of(profile: Profile) -> str:
    return f"{profile.verdict} (simulated)" if profile.simulated else profile.verdict


def entry_kind(entry: Profile) -> str:
    """What made one entry of a profile's history."""
    if entry.is_refresh:
        return "refresh"
    return "calibration" if entry.starts_afresh else "added calibration"


def summary(profile: Profile) -> str:
    accuracy = profile.held_out_accuracy
    tested = "" if accuracy is None else f", {accuracy:.0%} on held-out blocks"
    return f"{verdict_of(profile)}{tested}, from {date_text(profile.created.astimezone())}"


def task_scores(answers: Counter[tuple[BlockLabel, bool]]) -> dict[str, float]:
    """The share of right answers by level. The stress blocks have a task of their own."""
    counts: Counter[tuple[str, bool]] = Counter()
    for (label, correct), count in answers.items():
        if label.stress is None:
            counts[label.level, correct] += count
    totals = {level: counts[level, True] + counts[level, False] for level in ("low", "high")}
    return {level: counts[level, True] / total for level, total in totals.items() if total}


def cautions(profile: Profile, scores: dict[str, float]) -> list[str]:
    found = [profile.warning] if profile.warning else []
    if scores.get("low", 1.0) < LEAST_EASY_SCORE:
        found.append("Many easy trials were missed, so the wearer may not have followed the task.")
    return found


def stress_sentence(profile: Profile) -> str:
    if profile.stress_accuracy is None:
        return ""
    state = "on" if profile.has_stress else "off"
    return (
        f"The stress gauge is {state}. It scored {profile.stress_accuracy:.0%} on held-out blocks."
    )
