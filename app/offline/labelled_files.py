"""What a wearer's labelled recordings lack for a calibration, and the profile that they give."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import pairwise

from ...dsp.windows import WINDOW_S
from ...models import history
from ...models.profile import Profile
from ..storage.datasets import stretches_of
from ..storage.markers import BlockLabel, Marker
from ..storage.recordings import Excerpt, ReadOptions, Recording, found_in

SHORTEST_BLOCK_S = 2 * WINDOW_S + 1
"""Twice a window, and a second for the step between windows."""
WORDS = {"low": "easy", "high": "hard", "rest": "rest"}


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


def why_untested(files: Sequence[Recording]) -> str:
    """Why a calibration from these recordings could not be tested, or ""."""
    ordered = sorted(files, key=lambda file: file.start or datetime.min)
    levels = [each.level for file in ordered for each in stretches_of(file, "", "")]
    is_hard = [level == "high" for level in levels if level in WORDS]
    if min(is_hard.count(True), is_hard.count(False)) < 2:
        return "With fewer than two easy and two hard stretches, the gauge cannot be tested."
    if sum(one != following for one, following in pairwise(is_hard)) < 2:
        return (
            "All the stretches of one level come first, so drift could pass for workload and the "
            "gauge cannot be tested. Label one of that level later on."
        )
    return ""


def was_fitted_to(profile: Profile, signal: Iterable[Excerpt]) -> bool:
    """Whether the profile's model has learnt from any of this signal. It reads all of it."""
    return bool(found_in(signal, history.fingerprint_of_all(profile)))


def labelled_signal(file: Recording) -> list[Excerpt]:
    """What a calibration would learn from."""
    return [Excerpt(file, each.start_s, each.end_s) for each in stretches_of(file, "", "")]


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

    return calibrate(
        [file.path for file in files],
        wearer,
        earlier=earlier,
        afresh=afresh,
        work=work,
        options=options,
        one_person=True,
    )
