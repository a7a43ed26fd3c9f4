"""What a wearer's labelled recordings lack for a calibration, and the profile that they give."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...dsp.windows import WINDOW_S
from ...models import history
from ...models.profile import Profile
from ..engine.sitting.rules import believable_start
from ..storage.markers.marker import BlockLabel, Marker
from ..storage.recording import ReadOptions, Recording
from ..storage.recordings import parts_of

SHORTEST_BLOCK_S = 2 * WINDOW_S + 1
"""Twice a window, and a second for the step between windows."""
WORDS = {"low": "easy", "high": "hard", "rest": "rest"}
_CLOCK_SLACK_S = 5


def lengths_by_word(markers: Sequence[Marker]) -> dict[str, list[float]]:
    """The seconds of each easy, hard and rest stretch."""
    lengths: dict[str, list[float]] = {word: [] for word in WORDS.values()}
    for marker in markers:
        label = BlockLabel.parse(marker.text)
        if label and label.level in WORDS and marker.duration_s:
            lengths[WORDS[label.level]].append(marker.duration_s)
    return lengths


def what_is_missing(markers: Sequence[Marker]) -> str:
    """Why these markers cannot calibrate, or "". Rest counts as easy."""
    lengths = lengths_by_word(markers)
    sides = {"easy": lengths["easy"] + lengths["rest"], "hard": lengths["hard"]}
    remedy = "on the timeline, or add a recording that has one."
    if not any(sides.values()):
        return "There is no easy stretch and no hard one. Drag on the timeline to label them."
    for word, found in sides.items():
        if not found:
            counts = Counter({name: len(each) for name, each in lengths.items() if each})
            have = " and ".join(f"{count} {name}" for name, count in counts.items())
            lead = f"is {have} stretch" if counts.total() == 1 else f"are {have} stretches"
            return f"There {lead} and no {word} one. Label one {remedy}"
    for word, found in sides.items():
        if max(found) < SHORTEST_BLOCK_S:
            return (
                f"The longest {word} stretch lasts {max(found):.1f} s, and {SHORTEST_BLOCK_S:g} s "
                f"are needed. Make a longer one {remedy}"
            )
    return ""


def can_be_tested(markers: Sequence[Marker]) -> bool:
    """Whether a stretch of each level could be held out."""
    lengths = lengths_by_word(markers)
    return min(len(lengths["easy"] + lengths["rest"]), len(lengths["hard"])) >= 2


def was_fitted_to(profile: Profile, file: Recording) -> bool:
    """As far as it can be told: by the profile's notes, or by when its latest blocks ended."""
    for entry in reversed(history.entries(profile)):
        if _ends_in(entry, file) or any(_mention(file) in note for note in entry.notes):
            return True
        if entry.starts_afresh:
            break
    return False


def fit_files(
    files: Sequence[Recording],
    wearer: str,
    work: str,
    *,
    options: ReadOptions,
    earlier: Profile | None,
    afresh: bool,
) -> Profile:
    """The files are all this wearer's, whoever they name. Nothing is saved."""
    from .calibration import calibrate  # late, since the window imports this module as it opens

    profile = calibrate(
        [part.file.path for file in files for part in parts_of(file)],
        wearer,
        earlier=earlier,
        afresh=afresh,
        work=work,
        options=options,
        one_person=True,
    )
    names = ", ".join(map(_mention, files))
    note = f"It was fitted to the stretches of {names}. Its readings there are no test."
    return replace(profile, notes=(*profile.notes, note))


def _mention(file: Recording) -> str:
    """How a note names the file. It gives the length too, since many folders hold a run1.edf."""
    return f"“{file.path.name}” ({file.duration_s:.0f} s)"


def _ends_in(entry: Profile, file: Recording) -> bool:
    start = believable_start(file.start)
    if entry.recorded is None or start is None:
        return False
    end_s = (entry.recorded - start).total_seconds()
    if file.details.participant in ("", entry.wearer):
        return 0 < end_s <= file.duration_s + _CLOCK_SLACK_S
    # Another person may have been recorded at the same time, so a block must end just then.
    return any(abs(m.onset_s + m.duration_s - end_s) < 0.01 for m in file.markers if m.duration_s)
